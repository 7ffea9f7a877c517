"""A command made of subcommands, such as `reliability growth`. Only the chosen one's module is imported.

The command is a package with one module a subcommand (`input_domain.py` for `input-domain`), each shaped like any
command: a docstring, `configure(parser)` and `run(arguments)`. Its `__init__.py` calls the two functions here.
"""

import argparse
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from importlib import import_module
from types import ModuleType

from stresspoint.model.errors import InputError
from stresspoint.model.spelling import suggestion


def add_subcommands(parser: ArgumentParser, package: str, summaries: Mapping[str, str]) -> None:
    """`summaries` holds each subcommand's name and its line in `--help`."""
    width = max(map(len, summaries))
    listing = "\n".join(f"  {name:<{width}}  {summary}" for name, summary in summaries.items())
    parser.usage = f"{parser.prog} SUBCOMMAND [ARGUMENT...]"
    parser.description = f"{parser.description}\n\nsubcommands:\n{listing}"
    parser.epilog = "Each subcommand has its own --help."
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("words", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)
    parser.set_defaults(parser=parser, package=package, subcommands=list(summaries))


def run_subcommand(arguments: Namespace) -> int:
    parent, choices = arguments.parser, arguments.subcommands
    if not arguments.words:
        raise InputError(f"'{parent.prog}' needs one of: {', '.join(choices)}")
    name, *words = arguments.words
    if name not in choices:
        hint = suggestion(name, choices) or f"; choose one of: {', '.join(choices)}"
        raise InputError(f"'{parent.prog}' has no subcommand '{name}'{hint}")
    module = import_module(f"{arguments.package}.{name.replace('-', '_')}")
    parser = type(parent)(prog=f"{parent.prog} {name}", description=module.__doc__, allow_abbrev=False)
    return run_module(module, parser, words)


def run_module(module: ModuleType, parser: ArgumentParser, words: Sequence[str]) -> int:
    """Lets a command's module configure `parser`, and runs it on what `words` say."""
    module.configure(parser)
    arguments, unplaced = parser.parse_known_args(words)
    # argparse stops collecting paths at the first flag between them.
    if unplaced and hasattr(arguments, "paths") and not any(word.startswith("-") for word in unplaced):
        arguments.paths = [*arguments.paths, *unplaced]
    elif unplaced:
        parser.error(f"unrecognized arguments: {' '.join(unplaced)}")
    code: int = module.run(arguments)
    return code
