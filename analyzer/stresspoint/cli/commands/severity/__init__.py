"""The discriminant filter that flags the units likely to hold a severe fault."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli.subcommands import add_subcommands, run_subcommand

SUBCOMMANDS = {
    "train": "fit a filter on known faults, and save it",
    "score": "give each unit its probability of a severe fault",
    "evaluate": "cross-validate a filter, beside lines of code alone",
}


def configure(parser: ArgumentParser) -> None:
    add_subcommands(parser, __name__, SUBCOMMANDS)


def run(arguments: Namespace) -> int:
    return run_subcommand(arguments)
