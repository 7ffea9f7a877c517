"""Shows what changed between two builds: each unit's relative complexity before and after, and the metrics that moved.
Units are followed through renames and moves."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, positive_integer
from stresspoint.cli.quantities import share
from stresspoint.cli.scale_arguments import add_baseline_argument, add_comparison_arguments, open_whole_project
from stresspoint.cli.severity_arguments import add_model_argument
from stresspoint.cli.table_arguments import add_table_arguments, table_options


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("old", metavar="OLD", help="a revision, folder, snapshot, baseline or table; or A..B, A...B")
    parser.add_argument("new", metavar="NEW", nargs="?", help="likewise (default: the work tree)")
    add_output_arguments(parser, ("table", "json", "csv"))
    add_baseline_argument(parser, "OLD")
    length = parser.add_mutually_exclusive_group()
    length.add_argument(
        "--top", type=positive_integer, default=20, metavar="N", help="units in each part of the table (default: 20)"
    )
    length.add_argument("--all", action="store_true", help="every unit, with every metric that moved")
    add_model_argument(parser, "show each unit's posterior by this severity model")
    floor = parser.add_mutually_exclusive_group()
    floor.add_argument("--flagged", action="store_true", help="list only units that the model flags on either side")
    floor.add_argument("--min-posterior", type=share, metavar="P", help="list only units above P on either side")
    parser.add_argument(
        "--max-posterior",
        type=share,
        metavar="P",
        help="exit 1 if a unit is added or pushed over P, or rises while over",
    )
    add_comparison_arguments(parser, "NEW, as a revision; the words after OLD are then paths")
    add_table_arguments(parser)


def run(arguments: Namespace) -> int:
    from stresspoint.api.delta import compare_builds
    from stresspoint.api.delta_severity import delta_severity
    from stresspoint.api.sides import is_path_after
    from stresspoint.output.delta import delta_csv, delta_json, delta_table

    if arguments.rev is not None or (arguments.new and is_path_after(arguments.old, arguments.new)):
        arguments.paths += filter(None, [arguments.new])
        arguments.new = arguments.rev
    project = open_whole_project(arguments)
    delta = compare_builds(
        project,
        arguments.old,
        arguments.new,
        baseline_file=arguments.baseline,
        options=table_options(arguments),
    )
    model, flagged = arguments.model, arguments.flagged
    minimum, maximum = arguments.min_posterior, arguments.max_posterior
    severity = None
    if flagged or (model, minimum, maximum) != (None, None, None):
        severity = delta_severity(project, delta, model, flagged=flagged, minimum=minimum, maximum=maximum)
    if arguments.format == "table":
        text = delta_table(delta, None if arguments.all else arguments.top, console.screen(arguments), severity)
    else:
        text = (delta_json if arguments.format == "json" else delta_csv)(delta, severity)
    return console.deliver(arguments, text, delta.diagnostics) or int(bool(severity and severity.violations))
