"""The flags that commands share."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

from stresspoint.cli.console import ProgressBar
from stresspoint.model.progress import no_progress

if TYPE_CHECKING:
    from stresspoint.api.project import Project

# Keeps the last project, and with it its build, from being freed only for the process to end.
_held: list["Project"] = []


def add_output_arguments(parser: ArgumentParser, formats: Sequence[str] = ("table", "json")) -> None:
    """`--format`, whose default is the first of `formats`, and `-o`."""
    parser.add_argument("--format", choices=formats, default=formats[0], help="default: %(default)s")
    parser.add_argument("-o", "--output", metavar="FILE", help="write the result here, not to standard output")


def add_source_arguments(parser: ArgumentParser, *, paths: bool = True, rev: bool = True) -> None:
    """`PATH...`, `--rev` and the flags that say how source is read; `open_project` takes the result."""
    if paths:
        parser.add_argument("paths", nargs="*", metavar="PATH", help="files and folders (default: .)")
    group = parser.add_argument_group("reading source")
    if rev:
        group.add_argument("--rev", help="read this git revision, without a checkout")
    group.add_argument(
        "--exclude", action="append", default=[], metavar="GLOB", help="leave out what matches, as in .gitignore"
    )
    group.add_argument(
        "--include",
        action="append",
        default=[],
        metavar="GLOB",
        help="measure what matches even if it looks generated or vendored",
    )
    group.add_argument("--level", choices=("unit", "file"), help="measure units (default) or whole files")
    group.add_argument("-j", "--jobs", type=positive_integer, metavar="N", help="processes (default: one a core)")
    group.add_argument("--no-cache", action="store_true", help="neither read nor write the cache")
    group.add_argument("--strict", action="store_true", help="exit with 2 if any file was not measured in full")
    group.add_argument("--config", metavar="FILE", help="read the settings from this file")


def open_project(arguments: Namespace, paths: Sequence[str] | None = None) -> "Project":
    from stresspoint.api.project import Project

    project = Project(
        getattr(arguments, "paths", ()) if paths is None else paths,
        config=arguments.config,
        exclude=arguments.exclude,
        include=arguments.include,
        level=arguments.level,
        jobs=arguments.jobs,
        cache=False if arguments.no_cache else None,
        progress=ProgressBar() if sys.stderr.isatty() else no_progress,
    )
    _held[:] = [project]
    arguments.strict |= project.settings.strict
    return project


def add_unit_argument(parser: ArgumentParser) -> None:
    """`ID [PATH...]`; `open_project_around_unit` takes the result."""
    parser.add_argument("id", metavar="ID", help="PATH::NAME, PATH:LINE, or a name that only one unit has")
    parser.add_argument("paths", nargs="*", metavar="PATH", help="the code it is part of (default: the whole project)")
    add_source_arguments(parser, paths=False)


def open_project_around_unit(arguments: Namespace, *, file_alone: bool = False) -> "Project":
    """Also respells the id's path from the project root, if it was given from the working directory."""
    from stresspoint.api.lookup import locate_unit

    arguments.id, paths = locate_unit(arguments.id, arguments.paths, file_alone=file_alone)
    return open_project(arguments, paths)


def positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)
