"""Fits reliability models, and says when testing can stop."""

from argparse import ArgumentParser, Namespace

from stresspoint.cli.subcommands import add_subcommands, run_subcommand

SUBCOMMANDS = {
    "growth": "from the failures so far: faults left, reliability, and test time to a target",
    "markov": "from module reliabilities and transfers: the system's, and which module matters most",
    "functional": "from executions and failures by module: reliability by function",
    "design": "from design metrics, before any test: expected defects and design significance",
    "seeding": "from seeded faults found: how many real ones there are",
    "input-domain": "from runs and failures by class of input: the chance that a run succeeds",
}


def configure(parser: ArgumentParser) -> None:
    add_subcommands(parser, __name__, SUBCOMMANDS)


def run(arguments: Namespace) -> int:
    return run_subcommand(arguments)
