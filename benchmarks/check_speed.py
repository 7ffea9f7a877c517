"""The time of `check` on one changed file, as a ratio to lizard's on that file alone.

python -m benchmarks.check_speed [--file PATH]... [--runs 11] [--cpu] CHECKOUT

The checkout is cloned to a scratch folder. The cache is warm for the project, but each run meets a new edit, as a
hook does. Without --file, the files of median and of 90th-percentile length are timed.
"""

import os
import subprocess
import sys
import time
from argparse import ArgumentParser
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from stresspoint.api.project import Project
from stresspoint.model.build import Build, MeasuredFile

_CHECK = (sys.executable, "-m", "stresspoint", "check")
_NEW_UNITS = {
    "c": "\nint edit_{0}(int x) {{ return x ? {0} : 0; }}\n",
    "python": "\n\ndef edit_{0}(x):\n    return {0} if x else 0\n",
}
_EDITS = count()

Clock = Callable[[], float]


def processor_time() -> float:
    """Of the finished child processes; Windows does not count it."""
    return os.times().children_user + os.times().children_system


def seconds(command: Sequence[str], folder: Path, clock: Clock) -> float:
    start = clock()
    done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
    elapsed = clock() - start
    # Both tools exit with 1 for a finding.
    if done.returncode not in (0, 1) or not done.stdout:
        sys.exit(f"{' '.join(command)} failed: {done.stderr.decode(errors='replace')}")
    return elapsed


def time_file(clone: Path, file: MeasuredFile, runs: int, clock: Clock) -> dict[str, float]:
    """The commands take turns, so that a busy moment slows them all."""
    commands = {
        "lizard FILE": (sys.executable, "-m", "lizard", file.path),
        "check --staged FILE": (*_CHECK, "--staged", file.path),
        "check": _CHECK,
        "check --max dg=1000 FILE": (*_CHECK, "--max", "dg=1000", file.path),
    }
    original = (clone / file.path).read_bytes()
    times = defaultdict(list)
    for _ in range(runs):
        for name, command in commands.items():
            (clone / file.path).write_bytes(original + _NEW_UNITS[file.language].format(next(_EDITS)).encode())
            subprocess.run(["git", "add", "--", file.path], cwd=clone, check=True)
            times[name].append(seconds(command, clone, clock))
    subprocess.run(["git", "checkout", "--quiet", "HEAD", "--", file.path], cwd=clone, check=True)
    return {name: median(values) for name, values in times.items()}


def typical_files(build: Build) -> list[MeasuredFile]:
    with_units = {unit.path for unit in build.units}
    files = [file for file in build.files if file.path in with_units and file.language in _NEW_UNITS]
    files.sort(key=lambda file: file.line_count)
    return [files[len(files) // 2], files[len(files) * 9 // 10]]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--file", action="append", default=[], metavar="PATH", help="from the checkout's root")
    parser.add_argument("--runs", type=int, default=11)
    parser.add_argument(
        "--cpu",
        dest="clock",
        action="store_const",
        const=processor_time,
        default=time.perf_counter,
        help="not wall time",
    )
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        clone = Path(scratch, "clone")
        subprocess.run(["git", "clone", "--quiet", "--shared", "--", arguments.checkout, clone], check=True)
        os.environ["STRESSPOINT_CACHE_DIR"] = str(Path(scratch, "cache"))
        # An installed package is compiled; an editable one need not be.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(Path(scratch, "bytecode"))
        build = Project(clone).build()
        print(f"{arguments.checkout.name}: {sum(file.line_count for file in build.files):,} lines")
        for file in [file for file in build.files if file.path in arguments.file] or typical_files(build):
            times = time_file(clone, file, arguments.runs, arguments.clock)
            print(f"{file.path}, {file.line_count:,} lines")
            for name, elapsed in times.items():
                print(f"  {name:<26} {elapsed:6.3f} s  {elapsed / times['lizard FILE']:5.2f}× lizard")


if __name__ == "__main__":
    main()
