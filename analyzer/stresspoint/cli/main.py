"""The entry point: picks the command, and turns every failure into one line and an exit code."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from stresspoint import __version__
from stresspoint.cli.registry import COMMANDS
from stresspoint.cli.subcommands import run_module
from stresspoint.model.errors import InputError
from stresspoint.model.spelling import suggestion

_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see '{self.prog} --help'")


def run() -> NoReturn:
    # A build is millions of small objects and no cycles: collecting often only walks them again and again.
    gc.set_threshold(200_000, 50, 50)
    codes: list[int] = []
    # Registered first, so that it runs after every exit handler that a command adds.
    atexit.register(_exit_without_freeing, codes)
    codes.append(main(sys.argv[1:]))
    sys.exit(codes[0])


def _exit_without_freeing(codes: Sequence[int]) -> None:
    """Freeing a build object by object would take a fifth of a warm scan. Profilers need the ordinary exit."""
    if codes and not (sys.gettrace() or sys.getprofile() or "coverage" in sys.modules):
        for stream in filter(None, (sys.stdout, sys.stderr)):
            with suppress(OSError, ValueError):
                stream.flush()
        os._exit(codes[0])


def main(words: Sequence[str]) -> int:
    try:
        return _dispatch(words)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except InputError as error:
        return _fail(str(error))
    except Exception as error:
        if os.environ.get("STRESSPOINT_DEBUG"):
            raise
        if isinstance(error, OSError):
            return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return _fail(f"internal error: {error!r}; STRESSPOINT_DEBUG=1 shows where")


def _fail(message: str) -> int:
    from stresspoint.cli.console import say

    say(f"stresspoint: {message}")
    return 2


def _dispatch(words: Sequence[str]) -> int:
    if not words or words[0].startswith("-"):
        overview = _overview()
        overview.parse_args(words)
        overview.print_help(sys.stderr)
        return 2
    name = words[0]
    if name not in COMMANDS:
        raise InputError(f"no command '{name}'{suggestion(name, COMMANDS) or '; see stresspoint --help'}")
    command = import_module(f"stresspoint.cli.commands.{name}")
    parser = _Parser(prog=f"stresspoint {name}", description=command.__doc__, allow_abbrev=False)
    return run_module(command, parser, words[1:])


def _overview() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:<12} {summary}" for name, summary in COMMANDS.items())
    parser = _Parser(
        prog="stresspoint",
        usage="stresspoint COMMAND [ARGUMENT...]",
        description=f"Which few functions will hurt, why, and whether a change made it worse.\n\ncommands:\n{listing}",
        epilog="Start with 'stresspoint scan'. Each command has its own --help.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"stresspoint {__version__}")
    return parser
