"""Prints which unit calls which; at file level, which file calls into which."""

from argparse import ArgumentParser, Namespace

from stresspoint.api.graphs import call_graph
from stresspoint.api.lookup import find_unit
from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_source_arguments, open_project, positive_integer
from stresspoint.cli.commands.graph import FORMATS
from stresspoint.output.graphs import render_dependencies


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--around", metavar="ID", help="only this unit, its callers and its callees")
    parser.add_argument(
        "--depth", type=positive_integer, default=1, metavar="N", help="how many calls away from it (default: 1)"
    )
    add_output_arguments(parser, FORMATS)
    add_source_arguments(parser)


def run(arguments: Namespace) -> int:
    build = open_project(arguments).build(arguments.rev)
    graph = call_graph(build)
    if arguments.around:
        graph = graph.around(find_unit(build.units, arguments.around).id, arguments.depth)
    result = render_dependencies(graph, "calls", arguments.format, build.diagnostics)
    return console.deliver(arguments, result, build.diagnostics)
