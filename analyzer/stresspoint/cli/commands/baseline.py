"""Fits the scale of relative complexity (rho) on a build or a table, and freezes it in a file meant to be committed."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_source_arguments, open_project
from stresspoint.cli.scale_arguments import add_table_source, chosen_table
from stresspoint.cli.table_arguments import table_options
from stresspoint.model.locations import from_working_directory


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="the baseline file (default: stresspoint-baseline.json)")
    parser.add_argument(
        "--format", choices=("table", "json", "rcm"), default="table", help="of what is printed (default: table)"
    )
    parser.add_argument(
        "--metrics", metavar="KEY,...", default="", help="fit on these (default: TP-3634's, or all of a table's)"
    )
    parser.add_argument(
        "--scale-only", action="store_true", help="leave out the units' measurements, which only delta needs"
    )
    add_table_source(parser)
    add_source_arguments(parser)


def run(arguments: Namespace) -> int:
    from stresspoint.api.baselines import baseline_path
    from stresspoint.api.rho import make_baseline, save_baseline
    from stresspoint.output.rho import baseline_json, baseline_table, rho_rcm
    from stresspoint.stored.baselines import encode_baseline

    project = open_project(arguments)
    metrics = [key.strip() for key in arguments.metrics.split(",") if key.strip()]
    table = chosen_table(arguments)
    fitted = make_baseline(project, arguments.rev, table=table, options=table_options(arguments), metrics=metrics)
    if code := console.report(arguments, fitted.diagnostics):
        return code
    console.report(arguments, fitted.cautions)
    file = arguments.output or from_working_directory(baseline_path(project))
    if file == "-":
        console.write_out(
            encode_baseline(fitted.baseline, fitted.measurements, scale_only=arguments.scale_only).decode()
        )
        return 0
    console.report(arguments, save_baseline(fitted, file, scale_only=arguments.scale_only))
    if arguments.format == "table":
        console.write_out(baseline_table(fitted, file, console.screen(Namespace())))
    else:
        console.write_out(baseline_json(fitted, file) if arguments.format == "json" else rho_rcm(fitted))
    return 0
