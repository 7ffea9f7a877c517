"""How long does `reliability growth --model all` take on FILE, imports included?"""

import subprocess
import sys
import time
from argparse import ArgumentParser
from statistics import median


def _seconds(*words: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *words], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    command = ("-m", "stresspoint", "reliability", "growth", arguments.file, "--model", "all")
    runs = [(_seconds(*command), _seconds("-c", "import scipy.optimize")) for _ in range(arguments.runs)]
    whole, imports = map(median, zip(*runs, strict=True))
    print(f"all models: {whole:.2f} s, or {whole / imports:.1f} times the {imports:.2f} s of importing scipy.optimize")


if __name__ == "__main__":
    main()
