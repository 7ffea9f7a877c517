"""Prints which of the project's files includes or imports which.

The format `tree` is HALMet's inclusion tree: a type (H, I for a member, C for a COMPOOL), a level and a path.
"""

from argparse import ArgumentParser, Namespace

from stresspoint.api.graphs import include_graph
from stresspoint.cli import console
from stresspoint.cli.arguments import add_output_arguments, add_source_arguments, open_project
from stresspoint.cli.commands.graph import FORMATS
from stresspoint.output.graphs import render_dependencies


def configure(parser: ArgumentParser) -> None:
    add_output_arguments(parser, (*FORMATS, "tree"))
    add_source_arguments(parser)


def run(arguments: Namespace) -> int:
    if arguments.format == "tree":
        from stresspoint.api.inclusion import inclusion_tree
        from stresspoint.output.halmet import tree_text

        tree = inclusion_tree(open_project(arguments), arguments.rev)
        return console.deliver(arguments, tree_text(tree), tree.build.diagnostics)
    build = open_project(arguments).build(arguments.rev)
    result = render_dependencies(include_graph(build), "includes", arguments.format, build.diagnostics)
    return console.deliver(arguments, result, build.diagnostics)
