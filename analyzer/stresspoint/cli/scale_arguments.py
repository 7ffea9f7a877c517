"""The flags of the commands that work with relative complexity."""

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
    return table


def add_comparison_arguments(parser: ArgumentParser) -> None:
    """For commands whose words name builds, so that paths need a flag."""
    parser.add_argument(
        "--path", action="append", default=[], metavar="PATH", help="only this file or folder (default: the project)"
    )
    add_source_arguments(parser, paths=False, rev=False)


def open_whole_project(arguments: Namespace) -> "Project":
    """Like `git diff` and `git log`, these commands cover the whole project from any of its folders."""
    project = open_project(arguments, arguments.path)
    return project if arguments.path else project.within(("",))
