"""The flags and last steps that the `profile` and `tests` commands share."""

import os
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

from stresspoint.cli import console
from stresspoint.cli.arguments import add_source_arguments, open_project, positive_integer
from stresspoint.cli.plots import add_plot_argument, write_plot
from stresspoint.cli.quantities import positive_number
from stresspoint.cli.scale_arguments import add_baseline_argument
from stresspoint.cli.table_arguments import add_table_arguments, table_options
from stresspoint.model.profile import PROFILE_FILE
from stresspoint.model.testing import Budget

if TYPE_CHECKING:
    from stresspoint.api.project import Project
    from stresspoint.api.recording import MadeProfile
    from stresspoint.api.testing import Sources

_SECONDS = {"ms": 0.001, "s": 1, "m": 60, "min": 60, "h": 3600}
_LARGEST_BUDGET = 1e15


def _add_scope_arguments(parser: ArgumentParser) -> None:
    """These commands' words name profiles or a command, so source needs a flag."""
    parser.add_argument(
        "--path", action="append", default=[], metavar="PATH", help="only this file or folder (default: the project)"
    )
    add_source_arguments(parser, paths=False, rev=False)


def _split_words(arguments: Namespace) -> tuple[list[str], list[str]]:
    """The profiles and the source among the words of a `tests` command. No profile is a folder or has such a suffix."""
    from stresspoint.frontends.registry import installed_frontends

    suffixes = tuple(suffix for frontend in installed_frontends().frontends.values() for suffix in frontend.suffixes)
    source = [word for word in arguments.paths if os.path.isdir(word) or word.endswith(suffixes)]
    return [word for word in arguments.paths if word not in source], source


def open_profiled_project(arguments: Namespace, source: Sequence[str] = ()) -> "Project":
    """Unless source is named, the whole project from any of its folders."""
    paths = [*arguments.path, *source]
    project = open_project(arguments, paths)
    return project if paths else project.within(("",))


def open_tested_project(arguments: Namespace) -> "Project":
    return open_profiled_project(arguments, _split_words(arguments)[1])


def add_saving_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", dest="file", metavar="FILE", help=f"default: {PROFILE_FILE} in the project's root"
    )
    parser.add_argument("--append", action="store_true", help="keep the file's other runs")
    parser.add_argument("--name", help="of the run, where there is only one")
    parser.add_argument("--suite", metavar="NAME", help="the functionality that the runs exercise")
    parser.add_argument("--format", choices=("table", "json"), default="table", help="of the summary")
    add_plot_argument(parser, "the units that cost most")
    _add_scope_arguments(parser)


def deliver_profile(arguments: Namespace, project: "Project", made: "MadeProfile", exit_code: int | None = None) -> int:
    from stresspoint.api.profiles import default_profile
    from stresspoint.api.recording import save_profile
    from stresspoint.output.profiles import profile_chart, profile_json, profile_text

    file = arguments.file or default_profile(project)
    made = save_profile(made, file, append=arguments.append)
    if arguments.plot:
        write_plot(arguments.plot, profile_chart(made.profile))
    if arguments.format == "json":
        return console.deliver(
            arguments, profile_json(made.profile, file, exit_code, made.diagnostics), made.diagnostics
        )
    return console.deliver(arguments, profile_text(made.profile, file, console.screen(arguments)), made.diagnostics)


def add_top_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--top", type=positive_integer, default=20, metavar="N", help="rows in a table (default: 20)")


def add_decision_arguments(parser: ArgumentParser, *, change: bool, rho: bool) -> None:
    parser.add_argument(
        "paths",
        nargs="*",
        metavar="PROFILE|PATH",
        help=f"profiles or tables (default: {PROFILE_FILE}), and source, as with --path",
    )
    parser.set_defaults(against=None, deltas=None, rho=None)
    if change:
        origin = parser.add_mutually_exclusive_group()
        origin.add_argument("--against", metavar="OLD", help="a revision, folder or snapshot, or A...B (default: HEAD)")
        origin.add_argument("--deltas", metavar="FILE", help="a table of each module's delta, in place of source")
    if rho:
        parser.add_argument("--rho", metavar="FILE", help="a table of each module's rho, in place of source")
    parser.add_argument("--rev", help="measure this revision, not the work tree")
    add_baseline_argument(parser, "the source")
    add_top_argument(parser)
    _add_scope_arguments(parser)
    add_table_arguments(parser)


def decision_sources(arguments: Namespace) -> "Sources":
    from stresspoint.api.testing import Sources

    return Sources(
        profiles=_split_words(arguments)[0],
        against=arguments.against or "HEAD",
        rev=arguments.rev,
        rhos=arguments.rho,
        deltas=arguments.deltas,
        baseline=arguments.baseline,
        options=table_options(arguments),
    )


def budget(text: str) -> Budget:
    match = re.fullmatch(r"([0-9.eE+-]+) ?(ms|s|min|m|h|%)?", text.strip())
    if not match or (amount := positive_number(match[1])) > _LARGEST_BUDGET:
        raise ArgumentTypeError(f"'{text}' is not a budget; write it as 90s, 5m, 1h or 10%")
    if match[2] == "%":
        return Budget(amount / 100, "share")
    return Budget(amount * _SECONDS[match[2]], "seconds") if match[2] else Budget(amount)
