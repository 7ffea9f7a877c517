"""Reads a checkout's C files and runs the front end on them directly, without the cache or the pool."""

import sys
from collections.abc import Mapping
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
