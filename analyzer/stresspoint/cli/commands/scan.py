"""Ranks the units and lists the stress points, each with its reasons."""

from argparse import ArgumentParser, Namespace

from stresspoint.api.scan import rank
from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_source_arguments, open_project
from stresspoint.output.scan import scan_json, scan_table

_SCREENFUL = 20


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--by", metavar="KEY", help="risk (default), dg, rho or any metric")
    parser.add_argument("--top", metavar="N|P%", help="how many units are stress points (default: 12%%)")
    parser.add_argument("--all", action="store_true", help=f"list every stress point, not the first {_SCREENFUL}")
    parser.add_argument("--no-history", action="store_true", help="judge the code alone, not its past in git")
    parser.add_argument("--baseline", metavar="FILE", help="the baseline for rho")
    add_output_arguments(parser)
    add_source_arguments(parser)


def run(arguments: Namespace) -> int:
    project = open_project(arguments)
    ranking = rank(
        project,
        project.build(arguments.rev),
        by=arguments.by,
        top=arguments.top,
        history=False if arguments.no_history else None,
        baseline=arguments.baseline,
    )
    most = None if arguments.all or arguments.top else _SCREENFUL
    result = scan_json(ranking) if arguments.format == "json" else scan_table(ranking, console.screen(arguments), most)
    return console.deliver(arguments, result, ranking.diagnostics)
