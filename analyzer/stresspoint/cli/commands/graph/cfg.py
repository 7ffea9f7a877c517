"""Prints the control-flow graph of one unit. Back edges are dashed."""

from argparse import ArgumentParser, Namespace

from stresspoint.api.explain import explain_units
from stresspoint.api.lookup import find_unit
from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_unit_argument, open_project_around_unit
from stresspoint.cli.commands.graph import FORMATS
from stresspoint.model.errors import InputError
from stresspoint.output.graphs import render_flow_graph


def configure(parser: ArgumentParser) -> None:
    add_unit_argument(parser)
    add_output_arguments(parser, FORMATS)


def run(arguments: Namespace) -> int:
    arguments.level = arguments.level or "unit"
    project = open_project_around_unit(arguments, file_alone=True)
    tree = project.tree(arguments.rev)
    build = project.checked_build(tree, linked=False)
    unit = find_unit(build.units, arguments.id)
    (explanation,) = explain_units(project, tree, build, [unit])
    if explanation.graph is None:
        raise InputError(f"{unit.id}: a file has no flow graph; give one of its units")
    diagnostics = [entry for entry in build.diagnostics if entry.path == unit.path]
    result = render_flow_graph(explanation, explanation.graph, arguments.format, diagnostics)
    return console.deliver(arguments, result, diagnostics)
