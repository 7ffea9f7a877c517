"""The time of `trend` over 100 commits, as a ratio to one cold scan of the same paths.

python -m benchmarks.trend_speed [--path FOLDER]... [--commits 100] [--runs 3] CHECKOUT

The scan runs with --no-history, which makes it quicker and so the ratio harder to meet. `trend` is timed with an
empty cache, with the cache that one scan leaves, and with its own.
"""

import os
import subprocess
import sys
import time
from argparse import ArgumentParser
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

_SCAN = "cold scan"


def cost(words: Sequence[str], checkout: Path, cache: Path) -> tuple[float, float]:
    """Seconds on the clock, and of processor time with that of workers and git (which Windows does not report)."""
    before, start = os.times(), time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "stresspoint", *words],
        cwd=checkout,
        env=os.environ | {"STRESSPOINT_CACHE_DIR": str(cache)},
        capture_output=True,
        check=False,
    )
    elapsed, after = time.perf_counter() - start, os.times()
    if done.returncode:
        sys.exit(f"{' '.join(words)} failed: {done.stderr.decode(errors='replace')}")
    return elapsed, after.children_user + after.children_system - before.children_user - before.children_system


def one_round(checkout: Path, paths: Sequence[str], commits: int) -> Iterator[tuple[str, tuple[float, float]]]:
    trend = ["trend", f"HEAD~{commits}..HEAD", *(f"--path={path}" for path in paths)]
    with TemporaryDirectory() as scratch:
        scanned, empty = Path(scratch, "scanned"), Path(scratch, "empty")
        yield _SCAN, cost(["scan", "--no-history", *paths], checkout, scanned)
        yield "trend, empty cache", cost(trend, checkout, empty)
        yield "trend, after a scan", cost(trend, checkout, scanned)
        yield "trend, warm cache", cost(trend, checkout, scanned)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--path", action="append", default=[], metavar="FOLDER", help="from the checkout's root")
    parser.add_argument("--commits", type=int, default=100)
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    costs = defaultdict(list)
    for _ in range(arguments.runs):
        for name, seconds in one_round(arguments.checkout, arguments.path, arguments.commits):
            costs[name].append(seconds)
    medians = {name: [median(column) for column in zip(*rounds, strict=True)] for name, rounds in costs.items()}
    scan_clock, scan_processor = medians[_SCAN]
    print(f"{arguments.checkout.name}, {arguments.commits} commits")
    for name, (clock, processor) in medians.items():
        used = f"{processor:7.2f} s {processor / scan_processor:5.2f}× of processor" if scan_processor else ""
        print(f"  {name:<20} {clock:7.2f} s {clock / scan_clock:5.2f}× on the clock {used}")


if __name__ == "__main__":
    main()
