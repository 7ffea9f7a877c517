"""The flags of the commands that work with relative complexity."""

import os
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from stresspoint.cli.arguments import add_source_arguments, open_project
from stresspoint.cli.table_arguments import add_table_arguments
from stresspoint.model.errors import InputError

if TYPE_CHECKING:
    from stresspoint.api.project import Project


def add_baseline_argument(parser: ArgumentParser, otherwise: str) -> None:
    parser.add_argument(
        "--baseline",
        metavar="FILE",
        help=f"the scale (default: the project's baseline, else one fitted on {otherwise})",
    )


def add_table_source(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--table", metavar="FILE", help="read names and numbers from this table or snapshot, not source; - is a pipe"
    )
    add_table_arguments(parser)


def chosen_table(arguments: Namespace) -> str | None:
    table: str | None = arguments.table
    if table is not None and arguments.paths:
        raise InputError(f"--table and {arguments.paths[0]} each say what to read; give one of them")
    if table is None and len(arguments.paths) == 1 and _looks_like_a_table(path := arguments.paths[0]):
        raise InputError(f"{path}: not source; give a table as --table {path}")
    return table


def _looks_like_a_table(path: str) -> bool:
    return path.lower().endswith((".csv", ".tsv", ".txt", ".dat", ".arff", ".xlsx", ".json")) and os.path.isfile(path)


def add_comparison_arguments(parser: ArgumentParser, rev: str) -> None:
    """For commands whose first words name builds. Paths follow those, or take a flag."""
    parser.add_argument("paths", nargs="*", metavar="PATH", help="only these files and folders (default: the project)")
    parser.add_argument("--path", action="append", default=[], metavar="PATH", help="the same, in any place")
    parser.add_argument("--rev", help=rev)
    add_source_arguments(parser, paths=False, rev=False)


def open_whole_project(arguments: Namespace) -> "Project":
    """Like `git diff` and `git log`, these commands cover the whole project from any of its folders."""
    paths = [*arguments.paths, *arguments.path]
    project = open_project(arguments, paths)
    return project if paths else project.within(("",))
