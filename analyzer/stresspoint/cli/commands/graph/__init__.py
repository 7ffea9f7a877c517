"""Prints a graph as DOT, Mermaid or JSON."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli.subcommands import add_subcommands, run_subcommand

FORMATS = ("dot", "mermaid", "json")
SUBCOMMANDS = {
    "cfg": "the control-flow graph of one unit",
    "calls": "which unit calls which",
    "includes": "which file includes or imports which",
}


def configure(parser: ArgumentParser) -> None:
    add_subcommands(parser, __name__, SUBCOMMANDS)


def run(arguments: Namespace) -> int:
    return run_subcommand(arguments)
