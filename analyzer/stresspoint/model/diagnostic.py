"""Something a user should know about one input, which does not stop the command."""

from typing import Literal

from msgspec import Struct

Level = Literal["note", "warning", "error"]


class Diagnostic(Struct, frozen=True, order=True):
    """An `error` means the file was not measured, a `warning` that part of it may be off; `--strict` fails on both.

    `line` is None when the message is about the whole file. Front ends leave `path` as they were given it.
    """

    path: str
    line: int | None
    level: Level
    message: str
