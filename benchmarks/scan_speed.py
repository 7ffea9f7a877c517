"""Wall time of `scan --no-history`, cold and warm, beside lizard, radon, bca and the floor for any Python tool.

python -m benchmarks.scan_speed [--runs 7] FOLDER...

The commands take turns, so that a busy moment slows them all, and the median is shown. The floor parses each file with
tree-sitter and touches each node once, on two processes.
"""

import os
import subprocess
import sys
import sysconfig
import time
from argparse import ArgumentParser
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

_FLOOR = """
import importlib, multiprocessing, pathlib, sys, tree_sitter
def walk(path):
    grammar = importlib.import_module("tree_sitter_python" if path.suffix == ".py" else "tree_sitter_c")
    nodes = [tree_sitter.Parser(tree_sitter.Language(grammar.language())).parse(path.read_bytes()).root_node]
    while nodes:
        node = nodes.pop()
        node.kind_id
        nodes += node.children
paths = [path for path in pathlib.Path(sys.argv[1]).rglob("*") if path.suffix in (".py", ".c", ".h")]
with multiprocessing.get_context("fork").Pool(2) as pool:
    pool.map(walk, sorted(paths, key=lambda path: -path.stat().st_size), 1)
"""


def installed(name: str) -> str:
    return os.path.join(sysconfig.get_path("scripts"), name)


def wall_seconds(command: Sequence[str], cache: str) -> float:
    start = time.perf_counter()
    done = subprocess.run(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, env=os.environ | {"STRESSPOINT_CACHE_DIR": cache}
    )
    # lizard exits with 1 when it has warnings.
    if done.returncode not in (0, 1):
        sys.exit(f"{' '.join(command)} failed: {done.stderr.decode(errors='replace')}")
    return time.perf_counter() - start


def commands_for(folder: Path) -> dict[str, list[str]]:
    is_python = len(list(folder.rglob("*.py"))) > len(list(folder.rglob("*.c")))
    scan = [installed("stresspoint"), "scan", "--no-history", "--jobs", "2", str(folder)]
    sources = ["-I", "*.py"] if is_python else ["-I", "*.c", "-I", "*.h"]
    return {
        "cold scan": scan,
        "warm scan": scan,
        "warm scan, JSON": [*scan, "--format", "json"],
        # Left to itself, lizard also reads languages that we do not, such as Django's JavaScript.
        "lizard -t2": [installed("lizard"), "-t2", str(folder)],
        "same files": [installed("lizard"), "-t2", "-l", "python" if is_python else "cpp", str(folder)],
        "bca": [installed("bca"), "metrics", "-O", "json", *sources, str(folder)],
        "floor": [sys.executable, "-c", _FLOOR, str(folder)],
        **({"radon cc": [installed("radon"), "cc", str(folder)]} if is_python else {}),
        "--help": [installed("stresspoint"), "--help"],
    }


def medians(commands: Mapping[str, Sequence[str]], runs: int) -> dict[str, float]:
    times = defaultdict(list)
    for _ in range(runs):
        with TemporaryDirectory() as cache:
            for name, command in commands.items():
                times[name].append(wall_seconds(command, cache))
    return {name: median(values) for name, values in times.items()}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--runs", type=int, default=7)
    arguments = parser.parse_args()
    for folder in arguments.folders:
        times = medians(commands_for(folder), arguments.runs)
        peers = ("lizard -t2", "same files", "bca", "floor")
        print(f"\n{folder}\n{'':16} seconds", *(f"{'/ ' + peer:>13}" for peer in peers))
        for name, seconds in times.items():
            print(f"{name:16} {seconds:7.3f}", *(f"{seconds / times[peer]:13.2f}" for peer in peers))


if __name__ == "__main__":
    main()
