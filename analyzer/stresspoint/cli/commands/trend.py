"""Follows the relative complexity of the system, and of its units, over commits or releases."""

import os
from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, positive_integer
from stresspoint.cli.plots import add_plot_argument, write_plot
from stresspoint.cli.scale_arguments import add_baseline_argument, add_comparison_arguments, open_whole_project
from stresspoint.model.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("span", metavar="RANGE", nargs="?", help="A..B, or the revision to end at (default: HEAD)")
    steps = parser.add_mutually_exclusive_group()
    steps.add_argument("--tags", action="store_true", help="a build for each tag")
    steps.add_argument("--every", type=positive_integer, default=1, metavar="N", help="a build every N commits")
    parser.add_argument(
        "--last", type=positive_integer, metavar="N", help="only the last N builds (default: 100, or all of A..B)"
    )
    parser.add_argument("--unit", action="append", default=[], metavar="ID", help="follow this unit through renames")
    parser.add_argument(
        "--top", type=positive_integer, default=10, metavar="N", help="list the N units that rose most (default: 10)"
    )
    add_baseline_argument(parser, "the first build")
    add_output_arguments(parser, ("table", "json", "csv"))
    add_plot_argument(parser, "the system's rho, or that of each --unit")
    add_comparison_arguments(parser, "the revision to end at, in place of RANGE")


def run(arguments: Namespace) -> int:
    from stresspoint.api.trend import follow_builds
    from stresspoint.output.trend import trend_chart, trend_csv, trend_json, trend_table

    _sort_out_range(arguments)
    trend = follow_builds(
        open_whole_project(arguments),
        arguments.span,
        tags=arguments.tags,
        every=arguments.every,
        last=arguments.last,
        units=arguments.unit,
        top=arguments.top,
        baseline_file=arguments.baseline,
    )
    if arguments.plot:
        write_plot(arguments.plot, trend_chart(trend))
    if arguments.format == "table":
        text = trend_table(trend, console.screen(arguments))
    else:
        text = trend_json(trend) if arguments.format == "json" else trend_csv(trend)
    return console.deliver(arguments, text, trend.diagnostics)


def _sort_out_range(arguments: Namespace) -> None:
    """As for `git log`, the first word may be a path already."""
    word = arguments.span
    if word and os.path.lexists(word) and not _is_revision(arguments, word):
        arguments.paths.append(word)
        word = None
    if word and arguments.rev:
        raise InputError(f"{word} and --rev each say where to end; give one of them")
    arguments.span = word or arguments.rev


def _is_revision(arguments: Namespace, word: str) -> bool:
    repository = open_whole_project(arguments).repository
    return bool(repository and repository.find_commit(word))
