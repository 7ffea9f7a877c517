"""Prints each unit's domain scores and relative complexity (rho), on a scale where the baseline has mean 50."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_source_arguments, open_project, positive_integer
from stresspoint.cli.scale_arguments import add_baseline_argument, add_table_source, chosen_table
from stresspoint.cli.table_arguments import table_options


def configure(parser: ArgumentParser) -> None:
    add_output_arguments(parser, ("table", "json", "csv", "rcm"))
    add_baseline_argument(parser, "this build")
    parser.add_argument("--top", type=positive_integer, metavar="N", help="only the N highest")
    add_table_source(parser)
    add_source_arguments(parser)


def run(arguments: Namespace) -> int:
    from stresspoint.api.rho import relative_complexity
    from stresspoint.output.rho import rho_csv, rho_json, rho_rcm, rho_table

    result = relative_complexity(
        open_project(arguments),
        arguments.rev,
        table=chosen_table(arguments),
        options=table_options(arguments),
        baseline_file=arguments.baseline,
        linked=arguments.format == "json",
    )
    if arguments.format == "table":
        text = rho_table(result, arguments.top, console.screen(arguments))
    else:
        text = {"json": rho_json, "csv": rho_csv, "rcm": rho_rcm}[arguments.format](result, arguments.top)
    return console.deliver(arguments, text, result.diagnostics)
