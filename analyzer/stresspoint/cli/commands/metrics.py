"""Prints every metric of every unit."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_source_arguments, open_project
from stresspoint.cli.table_arguments import add_table_arguments, table_options
from stresspoint.model.errors import InputError
from stresspoint.output.metrics import metrics_csv, metrics_json, metrics_table


def configure(parser: ArgumentParser) -> None:
    add_output_arguments(parser, ("table", "csv", "json", "halmet"))
    add_source_arguments(parser)
    group = parser.add_argument_group("with --format halmet")
    group.add_argument(
        "--major-actions", metavar="FILE", help="modules and their major actions (default: maj_act_table)"
    )
    group.add_argument(
        "--roll-up",
        choices=("all", "roots"),
        help="add to each file what it includes; print all files, or those that nothing includes",
    )
    group.add_argument("--no-compools", action="store_true", help="leave out the rows of COMPOOLs")
    add_table_arguments(parser)


def run(arguments: Namespace) -> int:
    if arguments.format == "halmet":
        return _run_as_halmet(arguments)
    if arguments.major_actions or arguments.roll_up or arguments.no_compools:
        raise InputError("--major-actions, --roll-up and --no-compools shape HALMet's dump; add --format halmet")
    build = open_project(arguments).build(arguments.rev)
    if arguments.format == "table":
        result = metrics_table(build, console.screen(arguments))
    else:
        result = metrics_csv(build) if arguments.format == "csv" else metrics_json(build)
    return console.deliver(arguments, result, build.diagnostics)


def _run_as_halmet(arguments: Namespace) -> int:
    from stresspoint.api.halmet import metric_dump
    from stresspoint.output.halmet import dump_text

    dump = metric_dump(
        open_project(arguments),
        arguments.rev,
        major_actions=arguments.major_actions,
        roll_up=arguments.roll_up,
        compools=not arguments.no_compools,
        options=table_options(arguments),
    )
    return console.deliver(arguments, dump_text(dump), dump.diagnostics)
