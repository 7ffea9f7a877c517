"""Judges and chooses tests from their execution profiles."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli.subcommands import add_subcommands, run_subcommand

SUBCOMMANDS = {
    "complexity": "how complex the code is that each test and suite runs, and whether there are enough",
    "efficiency": "how well the tests exercise a change, and which changed units none runs",
    "allocate": "which tests to run for a change in the time that there is",
}


def configure(parser: ArgumentParser) -> None:
    add_subcommands(parser, __name__, SUBCOMMANDS)


def run(arguments: Namespace) -> int:
    return run_subcommand(arguments)
