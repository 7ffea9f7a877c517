"""Records or imports execution profiles: where each test spends its time, and who calls whom."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli.subcommands import add_subcommands, run_subcommand

SUBCOMMANDS = {
    "run": "record a Python program or a pytest suite",
    "import": "read the files of cProfile, callgrind or gprof, folded stacks, or a table",
}


def configure(parser: ArgumentParser) -> None:
    add_subcommands(parser, __name__, SUBCOMMANDS)


def run(arguments: Namespace) -> int:
    return run_subcommand(arguments)
