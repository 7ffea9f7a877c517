"""Standard output and standard error: results on the one, diagnostics and progress on the other."""

import os
import sys
import time
from argparse import Namespace
from collections.abc import Iterable

from stresspoint.model.diagnostic import Diagnostic
from stresspoint.output.terminal import Screen
from stresspoint.output.text import printable
from stresspoint.stored.files import write_atomically

_NARROWEST = 40
_BAR_WIDTH = 24
_QUIET_SECONDS = 0.3
_REDRAW_SECONDS = 0.1


def screen(arguments: Namespace) -> Screen:
    columns = os.environ.get("COLUMNS", "")
    width = int(columns) if columns.isdecimal() and len(columns) < 6 else 0
    if getattr(arguments, "output", None) not in (None, "-") or not sys.stdout.isatty():
        return Screen(max(width or Screen().width, _NARROWEST))
    colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return Screen(max(width or os.get_terminal_size(sys.stdout.fileno()).columns or Screen().width, _NARROWEST), colour)


def deliver(arguments: Namespace, result: str, diagnostics: Iterable[Diagnostic] = ()) -> int:
    """Prints the diagnostics and writes the result where `-o` says. Returns the exit code: 0, or 2 by `--strict`."""
    code = report(arguments, diagnostics)
    if getattr(arguments, "output", None) in (None, "-"):
        write_out(result)
    else:
        write_atomically(arguments.output, result.encode(errors="backslashreplace"))
    return code


def write_out(result: str) -> None:
    """Writes UTF-8 whatever the locale. A reader that has gone, such as `head`, changes no exit code."""
    try:
        sys.stdout.buffer.write(result.encode(errors="backslashreplace"))
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def report(arguments: Namespace, diagnostics: Iterable[Diagnostic]) -> int:
    failed = False
    for diagnostic in diagnostics:
        place = diagnostic.path if diagnostic.line is None else f"{diagnostic.path}:{diagnostic.line}"
        say(f"{place or 'stresspoint'}: {diagnostic.level}: {diagnostic.message}")
        failed |= diagnostic.level != "note" and bool(diagnostic.path)
    return 2 if failed and getattr(arguments, "strict", False) else 0


def say(message: str) -> None:
    """One line on standard error."""
    try:
        print(printable(message), file=sys.stderr)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


class ProgressBar:
    """A `Progress` for a terminal. Work that ends at once draws nothing."""

    def __init__(self) -> None:
        self._next_draw = time.monotonic() + _QUIET_SECONDS
        self._drawn = False

    def __call__(self, task: str, done: int, total: int) -> None:
        if done >= total:
            if self._drawn:
                self._draw("")
            self._drawn = False
        elif time.monotonic() >= self._next_draw:
            filled = _BAR_WIDTH * done // total
            self._draw(f"{task} [{'#' * filled}{'.' * (_BAR_WIDTH - filled)}] {done:,}/{total:,}")
            self._drawn = True
            self._next_draw = time.monotonic() + _REDRAW_SECONDS

    @staticmethod
    def _draw(line: str) -> None:
        print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)
