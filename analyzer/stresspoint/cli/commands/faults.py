"""Counts the faults of each unit, with their severity where it is known."""

from argparse import ArgumentParser, Namespace

from stresspoint.api.faults import count_faults
from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_source_arguments, open_project
from stresspoint.cli.table_arguments import add_table_arguments, table_options
from stresspoint.output.faults import faults_csv, faults_json, faults_table

_SCREENFUL = 20


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--from",
        dest="source",
        metavar="git|prologues|FILE",
        help="fix commits (default), HAL/S prologues, or a tracker's export or plain table",
    )
    parser.add_argument("--since", metavar="REV|DATE", help="count only later commits (default: all)")
    parser.add_argument("--all", action="store_true", help=f"list every faulty unit, not the first {_SCREENFUL}")
    add_output_arguments(parser, ("table", "csv", "json"))
    add_source_arguments(parser)
    add_table_arguments(parser)


def run(arguments: Namespace) -> int:
    project = open_project(arguments)
    build = project.build(arguments.rev, linked=arguments.format == "json")
    counts = count_faults(project, build, arguments.source, since=arguments.since, options=table_options(arguments))
    diagnostics = [*build.diagnostics, *counts.diagnostics]
    if arguments.format == "json":
        result = faults_json(counts, diagnostics)
    elif arguments.format == "csv":
        result = faults_csv(counts)
    else:
        result = faults_table(counts, console.screen(arguments), None if arguments.all else _SCREENFUL)
    return console.deliver(arguments, result, diagnostics)
