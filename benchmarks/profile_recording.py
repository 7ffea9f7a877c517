"""How much recording slows a pytest suite, beside cProfile. Each FOLDER's suite is run with the given interpreter."""

import os
import subprocess
import sys
import time
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory


def cost(command: Sequence[str], folder: Path) -> tuple[float, float]:
    """Seconds of CPU, and on the clock."""
    before, start = os.times(), time.perf_counter()
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    after = os.times()
    if done.returncode > 1:
        sys.exit(f"{' '.join(command)} exited with {done.returncode}:\n{done.stdout}{done.stderr}")
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return cpu, time.perf_counter() - start


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--python", action="append", required=True, help="one that has the suite's dependencies")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--tests", action="append", default=[], help="run only these")
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        for folder in arguments.folders:
            for python in map(os.path.abspath, arguments.python):
                suite = ["-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments.tests]
                record = [sys.executable, "-m", "stresspoint", "profile", "run", "-o", f"{scratch}/profile.json", "--"]
                commands = {
                    "plain": [python, *suite],
                    "profile run": [*record, python, *suite],
                    "cProfile": [python, "-m", "cProfile", "-o", f"{scratch}/suite.prof", *suite],
                }
                # Fills the caches of bytecode and of measurements.
                cost([*commands["plain"], "--collect-only"], folder)
                cost([sys.executable, "-m", "stresspoint", "metrics"], folder)
                rounds = [
                    {name: cost(words, folder) for name, words in commands.items()} for _ in range(arguments.rounds)
                ]
                version = subprocess.run([python, "-V"], capture_output=True, text=True).stdout.strip()
                for name in list(commands)[1:]:
                    cpu, clock = (median(one[name][part] / one["plain"][part] for one in rounds) for part in (0, 1))
                    print(f"{folder.name}, {version}, {name}: {cpu:.2f} × the CPU, {clock:.2f} × the time", flush=True)


if __name__ == "__main__":
    main()
