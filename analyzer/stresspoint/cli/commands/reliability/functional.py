"""DRAT: the reliability of each function and of the system, from the calls seen and the failures of each module.
What one build has seen is the next one's prior."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments
from stresspoint.cli.plots import add_plot_argument, write_plot
from stresspoint.cli.profile_arguments import add_top_argument
from stresspoint.cli.quantities import add_confidence_argument, positive_share
from stresspoint.cli.table_arguments import add_table_arguments, table_options


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="*",
        metavar="CALLS",
        help="a function's file of CALLER CALLEE COUNT, or a profile (default: the project's, or none with --prior)",
    )
    parser.add_argument("-m", "--modules", metavar="FILE", help="this build's modules, as MODULE FAILURES-SO-FAR")
    parser.add_argument("--prior", metavar="FILE", help="start from what --save wrote")
    parser.add_argument("--save", metavar="FILE", help="keep all that has been seen, as the next build's prior")
    parser.add_argument("--usage", metavar="FILE", help="each function's share of real use, as FUNCTION SHARE")
    parser.add_argument("--has-returns", action="store_true", help="the call files list the returns too")
    parser.add_argument(
        "--prior-failures",
        type=positive_share,
        default=1.0,
        metavar="N",
        help="failures supposed of each module beforehand, up to the paper's 1 (default)",
    )
    add_confidence_argument(parser)
    add_top_argument(parser)
    add_output_arguments(parser)
    add_plot_argument(parser, "each function's reliability and interval")
    add_table_arguments(parser)


def run(arguments: Namespace) -> int:
    from stresspoint.api.project import Project
    from stresspoint.api.structure import functional_reliability, save_prior
    from stresspoint.output.functional_reliability import functional_chart, functional_json, functional_text

    report = functional_reliability(
        Project(),
        arguments.paths,
        arguments.modules,
        prior=arguments.prior,
        usage=arguments.usage,
        add_returns=not arguments.has_returns,
        prior_failures=arguments.prior_failures,
        confidence=arguments.confidence,
        options=table_options(arguments),
    )
    if arguments.plot:
        write_plot(arguments.plot, functional_chart(report))
    if arguments.save:
        save_prior(report, arguments.save)
    if arguments.format == "json":
        return console.deliver(arguments, functional_json(report), report.diagnostics)
    return console.deliver(
        arguments, functional_text(report, arguments.top, console.screen(arguments)), report.diagnostics
    )
