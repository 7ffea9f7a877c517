"""Estimates defects and reliability from D(G), and names the units whose design matters more than the process."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_source_arguments, open_project, positive_integer
from stresspoint.cli.plots import add_plot_argument, write_plot
from stresspoint.cli.quantities import add_confidence_argument, finite_number, positive_number
from stresspoint.cli.scale_arguments import chosen_table
from stresspoint.cli.table_arguments import add_table_arguments, table_options
from stresspoint.model.errors import InputError

_NUMERALS = {"I": 1, "II": 2, "III": 3, "IV": 4, "V": 5}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--table", metavar="FILE", help="read dg, and perhaps loc, path and faults, from this table")
    parser.add_argument("--maturity", type=_maturity, metavar="1-5", help="the process's CMM level")
    parser.add_argument(
        "--significance", type=positive_number, default=1.0, metavar="DS", help="the D(S) that matters (default: 1)"
    )
    parser.add_argument("--top", type=positive_integer, default=10, metavar="N", help="units to list (default: 10)")
    add_confidence_argument(parser)
    add_output_arguments(parser)
    add_plot_argument(parser, "the defect curve and the files")
    group = parser.add_argument_group("the defect curve (default: the paper's, from one Ada system)")
    curve = group.add_mutually_exclusive_group()
    curve.add_argument("--curve", type=_coefficients, metavar="A,B,C", help="use A·D² + B·D + C")
    curve.add_argument("--refit", action="store_true", help="fit it to your own faults")
    group.add_argument("--from", dest="source", metavar="git|prologues|FILE", help="where they are, as for 'faults'")
    group.add_argument("--since", metavar="REV|DATE", help="count only the fixes after this")
    add_source_arguments(parser)
    add_table_arguments(parser)


def run(arguments: Namespace) -> int:
    from stresspoint.api.design import measured_parts, tabled_parts
    from stresspoint.output.design import design_chart, design_json, design_text
    from stresspoint.reliability.design import PAPER_CURVE, DefectCurve, assess_design

    table, options, refit = chosen_table(arguments), table_options(arguments), arguments.refit
    if (arguments.source or arguments.since) and not refit:
        raise InputError("--from and --since say which faults --refit uses; add --refit")
    if table is None:
        project = open_project(arguments)
        parts, notes = measured_parts(
            project, arguments.rev, with_faults=refit, source=arguments.source, since=arguments.since, options=options
        )
    elif arguments.source or arguments.since or arguments.rev:
        raise InputError("--rev, --from and --since are for source; with --table, faults come from its column 'faults'")
    else:
        parts, notes = tabled_parts(table, with_faults=refit, options=options)
    curve = None if refit else DefectCurve(*arguments.curve) if arguments.curve else PAPER_CURVE
    design = assess_design(
        parts, curve=curve, maturity=arguments.maturity, point=arguments.significance, confidence=arguments.confidence
    )
    if arguments.plot:
        write_plot(arguments.plot, design_chart(design))
    if arguments.format == "json":
        return console.deliver(arguments, design_json(design, notes), notes)
    return console.deliver(arguments, design_text(design, arguments.top, console.screen(arguments)), notes)


def _maturity(text: str) -> int:
    for numeral, level in _NUMERALS.items():
        if text.upper() in (numeral, str(level)):
            return level
    raise ArgumentTypeError(f"'{text}' is not a maturity level; write 1 to 5, or I to V")


def _coefficients(text: str) -> list[float]:
    values = [finite_number(part) for part in text.split(",")]
    if len(values) != 3 or not all(0 <= value <= 1e12 for value in values):
        raise ArgumentTypeError(f"'{text}' is not three numbers from 0 up, such as 0.0003,0.0422,3.6567")
    return values
