"""Prints every metric of every unit."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_source_arguments, open_project
from stresspoint.output.metrics import metrics_csv, metrics_json, metrics_table


def configure(parser: ArgumentParser) -> None:
    add_output_arguments(parser, ("table", "csv", "json"))
    add_source_arguments(parser)


def run(arguments: Namespace) -> int:
    build = open_project(arguments).build(arguments.rev)
    if arguments.format == "table":
        result = metrics_table(build, console.screen(arguments))
    else:
        result = metrics_csv(build) if arguments.format == "csv" else metrics_json(build)
    return console.deliver(arguments, result, build.diagnostics)
