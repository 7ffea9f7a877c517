"""The CPU time of the C front end as a ratio to lizard's, taken file by file in turns so that load hits both alike.

usage: python -m benchmarks.c_speed FOLDER...
"""

import gc
import sys
from collections.abc import Mapping
from pathlib import Path
from time import process_time

import lizard

from benchmarks.c_sources import measure, measure_all, read_sources
from stresspoint.frontends.c.scope import CScope
from stresspoint.model.measurement import FileMeasurement


def time_scope(files: Mapping[str, FileMeasurement]) -> float:
    """Building the scope and answering every question that a linked build asks."""
    questions = [
        (
            path,
            {call.target for unit in file.units for call in unit.calls if call.target},
            {name for unit in file.units for name in (*unit.reads, *unit.writes)},
        )
        for path, file in files.items()
    ]
    start = process_time()
    scope = CScope(files)
    for path, targets, names in questions:
        for target in targets:
            scope.callees(path, target)
        for name in names:
            scope.is_variable(path, name)
        for included, _ in files[path].includes:
            scope.included_path(path, included)
    return process_time() - start


def time_ours(path: str, text: str) -> float:
    """With the garbage collector set as our command line sets it."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000, 50, 50)
    start = process_time()
    measure(path, text)
    spent = process_time() - start
    gc.set_threshold(*usual)
    gc.freeze()
    return spent


def time_lizard(path: str, text: str) -> float:
    start = process_time()
    lizard.analyze_file.analyze_source_code(path, text)
    return process_time() - start


def compare(folder: Path) -> None:
    sources = read_sources(folder)
    files = measure_all(sources)
    ours = theirs = 0.0
    for path, text in sources.items():
        ours += time_ours(path, text)
        theirs += time_lizard(path, text)
    linking = min(time_scope(files) for _ in range(3))
    print(f"{folder}: {sum(file.line_count for file in files.values()):,} lines; lizard {theirs:.2f} s")
    print(f"  parse and measure  {ours:.2f} s  {ours / theirs:.2f} x lizard")
    print(f"  scope              {linking:.3f} s  {linking / theirs:.3f} x lizard")


if __name__ == "__main__":
    for argument in sys.argv[1:] or sys.exit(__doc__):
        compare(Path(argument))
