"""What every table format is reduced to before its header is looked for, and what a user may say about it."""

from typing import Literal

from msgspec import Struct


class TableOptions(Struct, frozen=True, kw_only=True):
    """Settles what a file leaves open. Whatever is None is worked out from the file."""

    encoding: str | None = None
    sheet: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    header: bool | None = None


class Row(Struct, frozen=True, gc=False):
    """Trimmed cells without the empty ones at the end. `line` is the line of the file, or the row of the sheet."""

    line: int
    cells: tuple[str, ...]
    after_gap: bool = False


class Grid(Struct, frozen=True, kw_only=True):
    """The rows that are not empty. `separator` is a space for white space, and empty where cells come apart."""

    rows: list[Row]
    separator: str = ""
    # The titles, where the format declares them.
    header: tuple[str, ...] | None = None
    # The last comment above the first row: the header, in the output of many programs.
    comment: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def trimmed(cells: list[str]) -> tuple[str, ...]:
    while cells and not cells[-1]:
        cells.pop()
    return tuple(cells)
