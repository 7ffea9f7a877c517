"""Estimates the chance that a run succeeds from runs on sampled inputs (Nelson, Brown-Lipow, Ramamoorthy-Bastani)."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments
from stresspoint.cli.plots import add_plot_argument, write_plot
from stresspoint.cli.quantities import add_confidence_argument, count, finite_number, positive_number
from stresspoint.cli.table_arguments import add_table_arguments, table_options
from stresspoint.model.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="a row for each class of input: runs, failures, and perhaps probability"
    )
    add_confidence_argument(parser)
    add_output_arguments(parser)
    add_plot_argument(parser, "each class's reliability")
    totals = parser.add_argument_group("without a table (Nelson)")
    totals.add_argument("--runs", type=count, metavar="N")
    totals.add_argument("--failures", type=count, metavar="N")
    passed = parser.add_argument_group("where FILE lists numeric inputs that all passed (Ramamoorthy-Bastani)")
    passed.add_argument(
        "--lambda", dest="rate", type=positive_number, metavar="RATE", help="changes of behaviour per unit of input"
    )
    passed.add_argument(
        "--range", nargs=2, type=finite_number, metavar=("LOW", "HIGH"), help="default: from the least to the greatest"
    )
    add_table_arguments(parser)


def run(arguments: Namespace) -> int:
    totals = (arguments.runs, arguments.failures)
    if set(totals) != {None} if arguments.file else None in totals:
        raise InputError("give either FILE, or --runs and --failures")
    if (arguments.rate and not arguments.file) or (arguments.range and not arguments.rate):
        raise InputError("--lambda needs a FILE of tested inputs, and --range needs --lambda")
    return _correctness(arguments) if arguments.rate else _runs(arguments)


def _runs(arguments: Namespace) -> int:
    from stresspoint.api.input_domain import reliability_of_runs
    from stresspoint.output.input_domain import runs_chart, runs_json, runs_text
    from stresspoint.reliability.input_domain import InputClass, sampled_reliability

    if arguments.file:
        result, notes = reliability_of_runs(arguments.file, arguments.confidence, table_options(arguments))
    else:
        everything = InputClass("all", arguments.runs, arguments.failures)
        result, notes = sampled_reliability([everything], arguments.confidence), ()
    if arguments.plot:
        write_plot(arguments.plot, runs_chart(result))
    text = runs_json(result, notes) if arguments.format == "json" else runs_text(result, console.screen(arguments))
    return console.deliver(arguments, text, notes)


def _correctness(arguments: Namespace) -> int:
    from stresspoint.api.input_domain import correctness_between_tests
    from stresspoint.output.input_domain import correctness_chart, correctness_json, correctness_text

    bounds = arguments.range and tuple(arguments.range)
    result, notes = correctness_between_tests(arguments.file, arguments.rate, bounds, table_options(arguments))
    if arguments.plot:
        write_plot(arguments.plot, correctness_chart(result))
    if arguments.format == "json":
        return console.deliver(arguments, correctness_json(result, notes), notes)
    return console.deliver(arguments, correctness_text(result, console.screen(arguments)), notes)
