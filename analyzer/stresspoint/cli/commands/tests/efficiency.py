"""Test efficiency: how much of a change in relative complexity each test spends its time in, against the best
possible; and the changed units that no test runs. The profile may be older than the change."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments
from stresspoint.cli.plots import add_plot_argument, write_plot
from stresspoint.cli.profile_arguments import add_decision_arguments, decision_sources, open_tested_project


def configure(parser: ArgumentParser) -> None:
    add_output_arguments(parser)
    add_plot_argument(parser, "the most efficient tests")
    add_decision_arguments(parser, change=True, rho=False)


def run(arguments: Namespace) -> int:
    from stresspoint.api.testing import change_efficiency
    from stresspoint.output.efficiency import efficiency_chart, efficiency_json, efficiency_text

    report = change_efficiency(open_tested_project(arguments), decision_sources(arguments))
    if arguments.plot:
        write_plot(arguments.plot, efficiency_chart(report.efficiency))
    if arguments.format == "json":
        return console.deliver(arguments, efficiency_json(report), report.diagnostics)
    return console.deliver(
        arguments, efficiency_text(report, arguments.top, console.screen(arguments)), report.diagnostics
    )
