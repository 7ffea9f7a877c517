"""Reads a checkout's C files and runs the front end on them directly, without the cache or the pool."""

import argparse
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

from stresspoint.frontends import MAX_NESTING, SourceFile
from stresspoint.frontends.c import FRONTEND
from stresspoint.metrics.measuring import measure_file
from stresspoint.model.measurement import FileMeasurement


def read_sources(folder: Path) -> dict[str, str]:
    """Each file's text by its path from `folder`."""
    paths = sorted(path for path in folder.rglob("*.[ch]") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text("utf-8-sig", errors="replace") for path in paths}


def measure(path: str, text: str) -> FileMeasurement:
    sys.setrecursionlimit(12 * MAX_NESTING)
    return measure_file(FRONTEND.parse(SourceFile(path, text)), FRONTEND.name, text.count("\n"))


def measure_all(sources: Mapping[str, str]) -> dict[str, FileMeasurement]:
    return {path: measure(path, text) for path, text in sources.items()}


def share(part: int, whole: int) -> str:
    return f"{part:,} of {whole:,} ({part / max(whole, 1):.2%})"


def compare_folders(compare: Callable[[Path, bool], None], description: str | None) -> None:
    """Calls `compare` with each folder on the command line, and whether to list each disagreement."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--list", action="store_true")
    arguments = parser.parse_args()
    for folder in arguments.folders:
        compare(folder, arguments.list)
