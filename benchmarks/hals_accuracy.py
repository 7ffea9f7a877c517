"""Holds the HAL/S front end to what the Intermetrics compiler lists for real programs.

usage: python -m benchmarks.hals_accuracy CHECKOUT LISTINGS.csv

CHECKOUT holds the yaShuttle folder of virtualagc. LISTINGS.csv has a row for each file that the compiler accepts with
CARDTYPE=YCZM: its `path` from CHECKOUT, its last statement number (`statements`), and its labelled `blocks`.
"""

import csv
import sys
from collections import defaultdict
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from stresspoint.api.project import Project
from stresspoint.model.build import Build, Unit


def measure(checkout: Path) -> Build:
    with TemporaryDirectory() as scratch, chdir(checkout):
        settings = Path(scratch, "stresspoint.toml")
        settings.write_text('hals.card_types = "YCZM"')
        paths = sorted(Path("yaShuttle").rglob("*.hal"))
        return Project(paths, config=settings, cache=False).build()


def compare(build: Build, listings: Path) -> bool:
    units: defaultdict[str, list[Unit]] = defaultdict(list)
    for unit in build.units:
        units[unit.path].append(unit)
    with listings.open(newline="") as stream:
        rows = list(csv.DictReader(stream))
    same_blocks = same_statements = 0
    for row in rows:
        blocks = [unit.name.rpartition(".")[2] for unit in units[row["path"]]]
        statements = sum(unit.metrics["statements"] for unit in units[row["path"]])
        same_blocks += blocks == row["blocks"].split()
        same_statements += statements == int(row["statements"])
        if (blocks, statements) != (row["blocks"].split(), int(row["statements"])):
            print(f"{row['path']}: {statements} {' '.join(blocks)}, but listed as {row['statements']} {row['blocks']}")
    for entry in build.diagnostics:
        print(f"{entry.path}:{entry.line}: {entry.message}")
    print(f"{len(build.files)} files measured, {len(build.diagnostics)} diagnostics")
    print(f"of {len(rows)} listed: same blocks in {same_blocks}, same number of statements in {same_statements}")
    return same_blocks == same_statements == len(rows) and not build.diagnostics


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(not compare(measure(Path(sys.argv[1])), Path(sys.argv[2])))
