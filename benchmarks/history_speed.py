"""What history adds to a scan: the first time, again, and after a few new commits.

    python -m benchmarks.history_speed FOLDER... [--rev REV] [--new N]

Each time is given as a ratio to a first scan with `--no-history` in the same run.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time

_LIMIT = 15


def seconds_to_scan(folder: str, cache: str, *options: str) -> float:
    command = [sys.executable, "-m", "stresspoint", "scan", *options]
    start = time.perf_counter()
    subprocess.run(
        command, cwd=folder, env=os.environ | {"STRESSPOINT_CACHE_DIR": cache}, capture_output=True, check=True
    )
    return time.perf_counter() - start


def measure(folder: str, rev: str, new: int) -> dict[str, float]:
    at_rev = ("--rev", rev)
    times = {}
    with tempfile.TemporaryDirectory() as plain, tempfile.TemporaryDirectory() as full:
        times["first, --no-history"] = seconds_to_scan(folder, plain, *at_rev, "--no-history")
        times["again, --no-history"] = seconds_to_scan(folder, plain, *at_rev, "--no-history")
        times["first"] = seconds_to_scan(folder, full, *at_rev)
        times["again"] = seconds_to_scan(folder, full, *at_rev)
    with tempfile.TemporaryDirectory() as behind:
        seconds_to_scan(folder, behind, "--rev", f"{rev}~{new}")
        times[f"after {new} new commits"] = seconds_to_scan(folder, behind, *at_rev)
    return times


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", metavar="FOLDER")
    parser.add_argument("--rev", default="HEAD")
    parser.add_argument("--new", type=int, default=5, metavar="N", help="commits between two scans (default: 5)")
    arguments = parser.parse_args()
    slowest = 0.0
    for folder in arguments.folders:
        times = measure(folder, arguments.rev, arguments.new)
        plain = times["first, --no-history"]
        print(folder)
        for name, seconds in times.items():
            print(f"  {name:<24}{seconds:7.2f} s{seconds / plain:7.2f}×")
        slowest = max(slowest, times["first"] / plain)
    return int(slowest >= _LIMIT)


if __name__ == "__main__":
    sys.exit(main())
