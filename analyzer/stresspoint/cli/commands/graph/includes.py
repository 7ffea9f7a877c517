"""Prints which of the project's files includes or imports which."""

from argparse import ArgumentParser, Namespace

from stresspoint.api.graphs import include_graph
from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_source_arguments, open_project
from stresspoint.cli.commands.graph import FORMATS
from stresspoint.output.graphs import render_dependencies


def configure(parser: ArgumentParser) -> None:
    add_output_arguments(parser, FORMATS)
    add_source_arguments(parser)


def run(arguments: Namespace) -> int:
    build = open_project(arguments).build(arguments.rev)
    result = render_dependencies(include_graph(build), "includes", arguments.format, build.diagnostics)
    return console.deliver(arguments, result, build.diagnostics)
