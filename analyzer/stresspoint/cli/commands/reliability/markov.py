"""Cheung's model: the chance that a run succeeds, from its modules' reliabilities and how control passes between
them; which module matters most; and the expected cost of failure. A profile's calls return to their own callers."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments
from stresspoint.cli.plots import add_plot_argument, write_plot
from stresspoint.cli.profile_arguments import add_top_argument
from stresspoint.cli.quantities import add_confidence_argument, share
from stresspoint.cli.table_arguments import add_table_arguments, table_options


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="a table of from, to and probability or count; a matrix; or a profile (default: the project's)",
    )
    parser.add_argument(
        "-m", "--modules", metavar="FILE", help="a table of module, reliability (or runs and failures) and penalty"
    )
    parser.add_argument("--reliability", type=share, metavar="R", help="of each module that is not in that table")
    parser.add_argument("--entry", metavar="MODULE", help="default: the first row's")
    parser.add_argument(
        "--exit", action="append", default=[], metavar="MODULE", help="default: each module with no transfers"
    )
    add_confidence_argument(parser)
    add_top_argument(parser)
    add_output_arguments(parser)
    add_plot_argument(parser, "the largest sensitivities")
    add_table_arguments(parser)


def run(arguments: Namespace) -> int:
    from stresspoint.api.project import Project
    from stresspoint.api.structure import markov_reliability
    from stresspoint.output.markov import markov_chart, markov_json, markov_text

    report = markov_reliability(
        Project(),
        arguments.file,
        arguments.modules,
        reliability=arguments.reliability,
        entry=arguments.entry,
        exits=arguments.exit,
        confidence=arguments.confidence,
        options=table_options(arguments),
    )
    if arguments.plot:
        write_plot(arguments.plot, markov_chart(report))
    if arguments.format == "json":
        return console.deliver(arguments, markov_json(report), report.diagnostics)
    return console.deliver(arguments, markov_text(report, arguments.top, console.screen(arguments)), report.diagnostics)
