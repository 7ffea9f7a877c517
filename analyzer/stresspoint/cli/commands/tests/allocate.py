"""Chooses the tests to run for a change within a budget: first those that reach the most changed units, then those
that spend most time in them. '--format ids -o FILE' writes a list for 'pytest @FILE'."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments
from stresspoint.cli.plots import add_plot_argument, write_plot
from stresspoint.cli.profile_arguments import add_decision_arguments, budget, decision_sources, open_tested_project
from stresspoint.model.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--budget", type=budget, metavar="TIME", help="such as 90s, 5m or 10%% (default: no limit)")
    parser.add_argument(
        "--by",
        choices=("change", "complexity"),
        help="what to exercise: the change (default), or the most complex code (default with --rho)",
    )
    parser.add_argument("--operations", metavar="FILE", help="a table that limits the time for each user operation")
    parser.add_argument("--continuous", action="store_true", help="a test may be given any time, as in the paper")
    add_output_arguments(parser, ("table", "json", "ids"))
    add_plot_argument(parser, "the exposure as the tests run")
    add_decision_arguments(parser, change=True, rho=True)


def run(arguments: Namespace) -> int:
    from stresspoint.api.allocation import allocate_tests
    from stresspoint.output import allocation

    by_complexity = arguments.by == "complexity" or arguments.rho is not None
    if by_complexity and (arguments.against or arguments.deltas or arguments.by == "change"):
        raise InputError("--rho and --by complexity choose tests with no change in view; leave out one or the other")
    report = allocate_tests(
        open_tested_project(arguments),
        decision_sources(arguments),
        arguments.budget,
        by_complexity=by_complexity,
        operations=arguments.operations,
        continuous=arguments.continuous,
    )
    if arguments.plot:
        write_plot(arguments.plot, allocation.allocation_chart(report))
    if arguments.format == "ids":
        console.say(allocation.ids_remark(report))
        return console.deliver(arguments, allocation.allocation_ids(report), report.diagnostics)
    if arguments.format == "json":
        return console.deliver(arguments, allocation.allocation_json(report), report.diagnostics)
    text = allocation.allocation_text(report, arguments.top, console.screen(arguments))
    return console.deliver(arguments, text, report.diagnostics)
