"""The CPU time of the Python front end and of its linking, as shares of what lizard takes in one process.

python -m benchmarks.python_speed FOLDER
"""

import argparse
import gc
import time
import tokenize
from collections.abc import Callable, Mapping
from pathlib import Path

import lizard

from stresspoint.frontends import SourceFile
from stresspoint.frontends.python import FRONTEND
from stresspoint.metrics.measuring import measure_file
from stresspoint.model.measurement import FileMeasurement


def read_sources(folder: Path) -> dict[str, str]:
    sources = {}
    for path in sorted(folder.rglob("*.py")):
        with tokenize.open(path) as file:
            sources[path.relative_to(folder).as_posix()] = file.read()
    return sources


def measure_all(sources: Mapping[str, str]) -> dict[str, FileMeasurement]:
    return {
        path: measure_file(FRONTEND.parse(SourceFile(path, text)), "python", text.count("\n"))
        for path, text in sources.items()
    }


def link_all(files: Mapping[str, FileMeasurement]) -> None:
    assert FRONTEND.scope
    scope = FRONTEND.scope(files, None)
    for path, file in files.items():
        for target in {call.target for unit in file.units for call in unit.calls if call.target}:
            scope.callees(path, target)
        for name in {name for unit in file.units for name in (*unit.reads, *unit.writes)}:
            scope.is_variable(path, name)
        for name, _ in file.includes:
            scope.included_path(path, name)


def cpu_seconds(work: Callable[[], object]) -> float:
    gc.collect()
    started = time.process_time()
    work()
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    sources = read_sources(arguments.folder)
    files = measure_all(sources)
    # As the command line does.
    gc.set_threshold(200_000, 50, 50)
    gc.freeze()
    contestants: dict[str, Callable[[], object]] = {
        "lizard": lambda: [lizard.analyze_file.analyze_source_code(path, text) for path, text in sources.items()],
        "parse and measure": lambda: measure_all(sources),
        "link": lambda: link_all(files),
    }
    rounds = [{name: cpu_seconds(work) for name, work in contestants.items()} for _ in range(arguments.rounds)]
    best = {name: min(each[name] for each in rounds) for name in contestants}
    for name, seconds in best.items():
        print(f"{name:18} {seconds:6.3f} s of CPU  {seconds / best['lizard']:5.2f} × lizard")


if __name__ == "__main__":
    main()
