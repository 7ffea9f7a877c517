"""Ranks the units and lists the stress points, each with its reasons."""

from argparse import ArgumentParser, Namespace

from stresspoint.api.scan import scan
from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_source_arguments, open_project
from stresspoint.cli.ranking_arguments import add_cutoff_arguments, add_scoring_arguments, criteria
from stresspoint.output.scan import scan_json, scan_table

_SCREENFUL = 20


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--all", action="store_true", help=f"list every stress point, not the first {_SCREENFUL}")
    add_output_arguments(parser)
    add_scoring_arguments(parser)
    add_cutoff_arguments(parser)
    add_source_arguments(parser)


def run(arguments: Namespace) -> int:
    ranking = scan(open_project(arguments), arguments.rev, criteria(arguments))
    most = None if arguments.all or arguments.top or arguments.budget else _SCREENFUL
    result = scan_json(ranking) if arguments.format == "json" else scan_table(ranking, console.screen(arguments), most)
    return console.deliver(arguments, result, ranking.diagnostics)
