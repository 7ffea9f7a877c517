"""Records or imports execution profiles: where each test spends its time, and who calls whom."""

from argparse import ArgumentParser, Namespace
from importlib import import_module

from stresspoint.cli.subcommands import add_subcommands, run_subcommand

# Importing the subcommand `run` binds that name here, so it must happen before the function `run` is defined.
import_module(f"{__name__}.run")

SUBCOMMANDS = {
    "run": "record a Python program or a pytest suite",
    "import": "read the files of cProfile, callgrind or gprof, folded stacks, or a table",
}


def configure(parser: ArgumentParser) -> None:
    add_subcommands(parser, __name__, SUBCOMMANDS)


def run(arguments: Namespace) -> int:
    return run_subcommand(arguments)
