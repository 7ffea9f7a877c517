"""Joins a HALMet metric dump with major actions, relative complexity and an operational profile."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments
from stresspoint.cli.table_arguments import add_table_arguments, table_options


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("metrics", metavar="METRICS", help="what 'metrics --format halmet' printed")
    parser.add_argument("-r", "--rho", metavar="FILE", help="what 'rho --format rcm' printed")
    parser.add_argument("-p", "--profile", metavar="FILE", help="modules and their shares; a module's rows are summed")
    parser.add_argument(
        "-a", "--major-actions", "--faults", metavar="FILE", help="modules and their faults, in place of the dump's"
    )
    parser.add_argument("-x", "--exceptions", metavar="FILE", help="modules to leave out, one a line")
    parser.add_argument("--strict", action="store_true", help="exit with 2 if a row matches no module")
    add_output_arguments(parser, ("halmet", "csv", "json"))
    add_table_arguments(parser)


def run(arguments: Namespace) -> int:
    from stresspoint.api.join import join_metrics
    from stresspoint.output.halmet import joined_csv, joined_json, joined_text

    result = join_metrics(
        arguments.metrics,
        rho=arguments.rho,
        profile=arguments.profile,
        major_actions=arguments.major_actions,
        exceptions=arguments.exceptions,
        options=table_options(arguments),
    )
    render = {"halmet": joined_text, "csv": joined_csv, "json": joined_json}[arguments.format]
    return console.deliver(arguments, render(result), result.diagnostics)
