"""Ranks the units as of a cut, with nothing from after it, and scores each ranking on the fixes that came later."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_source_arguments, open_project
from stresspoint.cli.plots import add_plot_argument, write_plot


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--cut", required=True, metavar="REV|DATE", help="rank as of this revision or day (2022-12-31)")
    parser.add_argument("--until", metavar="REV|DATE", help="count the fixes up to here (default: --rev)")
    parser.add_argument("--top", metavar="N|P%", help="how many units make the top (default: 12%%)")
    parser.add_argument("--by", action="append", default=[], metavar="KEY", help="also rank by this metric")
    parser.add_argument("--risk-model", metavar="FILE", help="test this risk model")
    parser.add_argument(
        "--refit", metavar="FILE", help="fit risk to this history and write the model; scan reads stresspoint-risk.json"
    )
    add_plot_argument(parser, "each ranking's share of the fixes")
    add_output_arguments(parser)
    add_source_arguments(parser, rev=False)
    parser.add_argument("--rev", metavar="REV", help="read the history of this revision or branch (default: HEAD)")


def run(arguments: Namespace) -> int:
    from stresspoint.api.backtest import backtest
    from stresspoint.output.backtest import backtest_chart, backtest_json, backtest_table
    from stresspoint.stored.risk_model import write_risk_model

    result = backtest(
        open_project(arguments),
        arguments.cut,
        arguments.until,
        rev=arguments.rev,
        top=arguments.top,
        by=arguments.by,
        model=arguments.risk_model,
        refit=arguments.refit is not None,
    )
    if result.refitted:
        write_risk_model(arguments.refit, result.refitted)
        console.say(f"wrote {arguments.refit}, fitted on {result.refitted.fitted_on}")
    if arguments.plot:
        write_plot(arguments.plot, backtest_chart(result))
    text = backtest_json(result) if arguments.format == "json" else backtest_table(result, console.screen(arguments))
    return console.deliver(arguments, text, result.diagnostics)
