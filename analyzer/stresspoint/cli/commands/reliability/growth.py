"""Fits, tests and compares reliability growth models on the failures so far, and says what is still to come."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, positive_integer
from stresspoint.cli.plots import add_plot_argument, write_plot
from stresspoint.cli.quantities import add_confidence_argument, inner_share, positive_number, positive_share, share
from stresspoint.cli.table_arguments import add_table_arguments, table_options


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="a table of counts, intervals, times or dates; - for standard input"
    )
    parser.add_argument(
        "--model",
        action="append",
        default=[],
        metavar="NAME",
        help="such as goel-okumoto or jelinski-moranda; may be repeated (default: all that suit the data)",
    )
    add_confidence_argument(parser)
    add_output_arguments(parser)
    add_plot_argument(parser, "the failures, with the best model's curve and forecast")

    data = parser.add_argument_group("the failure data")
    data.add_argument("--kind", choices=("counts", "intervals", "times", "dates"), help="default: by the column titles")
    data.add_argument("--column", metavar="TITLE", help="the column that holds them")
    data.add_argument("--start", metavar="TIME|DATE", help="when testing began; earlier failures are left out")
    data.add_argument("--end", metavar="TIME|DATE", help="how long it went on; later failures are left out")
    data.add_argument("--period", metavar="LENGTH|day|week", help="count times or dates in periods this long")
    data.add_argument("--unit", metavar="WORD", help="what to call the unit of time, such as hour")

    asked = parser.add_argument_group("questions (times are in the data's unit; for dates, days)")
    asked.add_argument("--mission", type=positive_number, metavar="TIME", help="how long it must run without failure")
    asked.add_argument(
        "--target-reliability", type=inner_share, metavar="P", help="test time until the mission has this"
    )
    asked.add_argument("--target-remaining", type=positive_number, metavar="N", help="until N faults are left")
    asked.add_argument("--target-intensity", type=positive_number, metavar="RATE", help="until failures are this rare")
    asked.add_argument("--horizon", type=positive_number, metavar="TIME", help="how far the forecast curve goes")
    asked.add_argument("--holdout", type=share, default=0.2, metavar="P", help="test time held back (default: 0.2)")

    single = parser.add_argument_group("for single models")
    single.add_argument("--fix-probability", type=positive_share, metavar="P", help="the chance that a fix works")
    single.add_argument("--first-period", type=positive_integer, metavar="S", help="Schneidewind's s")
    single.add_argument("--metrics-ratio", type=positive_share, metavar="K", help="Schneidewind's K")
    add_table_arguments(parser, dates=True)


def run(arguments: Namespace) -> int:
    from stresspoint.api.growth import FailureOptions, Questions, reliability_growth
    from stresspoint.output.growth import growth_chart, growth_json, growth_text

    arguments.models = tuple(name for names in arguments.model for name in names.split(","))
    flags = vars(arguments)
    report = reliability_growth(
        arguments.file,
        Questions(**{name: flags[name] for name in Questions.__struct_fields__}),
        FailureOptions(**{name: flags[name] for name in FailureOptions.__struct_fields__}),
        table_options(arguments),
    )
    if arguments.plot:
        write_plot(arguments.plot, growth_chart(report))
    text = growth_json(report) if arguments.format == "json" else growth_text(report, console.screen(arguments))
    return console.deliver(arguments, text, report.diagnostics)
