"""How a cold scan's time and memory grow with the code, beside lizard's time.

python -m benchmarks.scan_scale [--no-peer] "FOLDER [FOLDER...]"...

Each argument is one scan; ratios are to the first. Memory is the peak, over time, of all the scan's processes together,
each counting its share of the pages that they have in common.
"""

import os
import re
import subprocess
import time
from argparse import ArgumentParser
from contextlib import suppress
from tempfile import TemporaryDirectory, TemporaryFile

import psutil

from benchmarks.scan_speed import installed, wall_seconds

_SAMPLE_SECONDS = 0.1


def memory_of(process: psutil.Process) -> int:
    total = 0
    with suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            usage = member.memory_full_info()
            total += getattr(usage, "pss", usage.rss)
    return total


def watched_scan(command: list[str], cache: str) -> tuple[int, int]:
    """The lines measured and the peak memory."""
    with TemporaryFile("w+") as output:
        scan = psutil.Popen(
            command, stdout=output, stderr=subprocess.DEVNULL, env=os.environ | {"STRESSPOINT_CACHE_DIR": cache}
        )
        peak = 0
        while scan.poll() is None:
            peak = max(peak, memory_of(scan))
            time.sleep(_SAMPLE_SECONDS)
        output.seek(0)
        lines = re.findall(r"Measured ([\d,]+) lines", output.read())[0]
    return int(lines.replace(",", "")), peak


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("scans", nargs="+")
    parser.add_argument("--no-peer", action="store_true")
    arguments = parser.parse_args()
    first = None
    for folders in map(str.split, arguments.scans):
        command = [installed("stresspoint"), "scan", "--no-history", "--jobs", "2", *folders]
        # Reading the memory slows the scan, so it has a run of its own.
        with TemporaryDirectory() as watched, TemporaryDirectory() as cache:
            lines, peak = watched_scan(command, watched)
            cold, warm = wall_seconds(command, cache), wall_seconds(command, cache)
        first = first or (lines, cold)
        peer = None if arguments.no_peer else wall_seconds([installed("lizard"), "-t2", *folders], "")
        print(
            f"{' '.join(folders)}: {lines:,} lines ({lines / first[0]:.1f}x); "
            f"cold {cold:.1f} s ({cold / first[1]:.1f}x)"
            f"{f', {cold / peer:.2f} of lizard' if peer else ''}; warm {warm:.1f} s; peak {peak / 1e6:,.0f} MB",
            flush=True,
        )


if __name__ == "__main__":
    main()
