"""Functional complexity: the relative complexity of the code that a test runs, weighted by its time there. Gives each
suite's mean with its interval, how many more tests would pin it down, and the units that its tests share."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments
from stresspoint.cli.plots import add_plot_argument, write_plot
from stresspoint.cli.profile_arguments import add_decision_arguments, decision_sources, open_tested_project
from stresspoint.cli.quantities import add_confidence_argument, positive_number


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--precision", type=positive_number, default=1.0, metavar="B", help="stop at a mean known to ±B (default: 1)"
    )
    parser.add_argument("--student", action="store_true", help="use Student's t, not the paper's normal interval")
    add_confidence_argument(parser)
    add_output_arguments(parser)
    add_plot_argument(parser, "each suite's mean and interval")
    add_decision_arguments(parser, change=False, rho=True)


def run(arguments: Namespace) -> int:
    from stresspoint.api.testing import functional_complexity
    from stresspoint.output.functional_complexity import complexity_chart, complexity_json, complexity_text
    from stresspoint.testing.complexity import StoppingRule

    rule = StoppingRule(arguments.precision, arguments.confidence, arguments.student)
    report = functional_complexity(open_tested_project(arguments), decision_sources(arguments), rule)
    if arguments.plot:
        write_plot(arguments.plot, complexity_chart(report))
    if arguments.format == "json":
        return console.deliver(arguments, complexity_json(report), report.diagnostics)
    return console.deliver(
        arguments, complexity_text(report, arguments.top, console.screen(arguments)), report.diagnostics
    )
