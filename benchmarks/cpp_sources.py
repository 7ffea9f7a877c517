"""Reads a checkout's C++ files and runs the front end on them directly, without the cache or the pool."""

import sys
from argparse import ArgumentParser
from collections.abc import Callable, Mapping
from pathlib import Path

from stresspoint.frontends import MAX_NESTING, SourceFile
from stresspoint.frontends.cpp import FRONTEND
from stresspoint.frontends.cpp.headers import is_cpp_header
from stresspoint.model.facts import FileFacts


def read_sources(folder: Path) -> dict[str, str]:
    """Each C++ file's text by its path from `folder`."""
    paths = sorted(path for path in folder.rglob("*") if path.suffix in (*FRONTEND.suffixes, ".h") and path.is_file())
    texts = {path.relative_to(folder).as_posix(): path.read_text("utf-8-sig", errors="replace") for path in paths}
    return {path: text for path, text in texts.items() if not path.endswith(".h") or is_cpp_header(text)}


def parse_all(sources: Mapping[str, str]) -> dict[str, FileFacts]:
    sys.setrecursionlimit(12 * MAX_NESTING)
    return {path: FRONTEND.parse(SourceFile(path, text)) for path, text in sources.items()}


def compare_each_folder(compare: Callable[[Path, bool], None], description: str | None) -> None:
    """The command line of the C++ benchmarks. `compare` is also told whether to list the differences."""
    parser = ArgumentParser(description=description)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--list", action="store_true")
    arguments = parser.parse_args()
    for folder in arguments.folders:
        compare(folder, arguments.list)
