"""Aligned columns and wrapped paragraphs, with colour where a terminal wants it."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Literal
from unicodedata import combining, east_asian_width

from msgspec import Struct

from stresspoint.output.text import printable

Style = Literal["bold", "dim", "red", "green", "yellow", "cyan"]
_CODES: dict[Style, int] = {"bold": 1, "dim": 2, "red": 31, "green": 32, "yellow": 33, "cyan": 36}


class Screen(Struct, frozen=True):
    """Where text goes. The default is a file or pipe, whose bytes must not depend on any terminal."""

    width: int = 100
    colour: bool = False

    def styled(self, text: str, style: Style) -> str:
        return f"\x1b[{_CODES[style]}m{text}\x1b[0m" if self.colour else text

    def paragraph(self, text: str, indent: str = "") -> list[str]:
        return textwrap.wrap(
            printable(text),
            self.width,
            initial_indent=indent,
            subsequent_indent=" " * len(indent),
            break_long_words=False,
            break_on_hyphens=False,
        )

    def phrases(self, phrases: Sequence[str], indent: str) -> list[str]:
        """Joined by semicolons, and broken between them rather than inside one."""
        rows: list[str] = []
        for phrase in phrases:
            if rows and len(indent) + len(rows[-1]) + len(phrase) + 3 <= self.width:
                rows[-1] += f"; {phrase}"
            else:
                rows[-1:] = [*(f"{row};" for row in rows[-1:]), phrase]
        return [line for row in rows for line in self.paragraph(row, indent)]

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> list[str]:
        """`align` has `<` or `>` for each column. Cells are made printable here."""
        cells = [[printable(cell) for cell in row] for row in (header, *rows)]
        widths = [max(map(display_width, column)) for column in zip(*cells, strict=True)]
        lines = ["  ".join(map(_padded, row, widths, align)).rstrip() for row in cells]
        return [self.styled(lines[0], "bold"), *lines[1:]]


def display_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if combining(char) else 2 if east_asian_width(char) in "WF" else 1 for char in text)


def _padded(cell: str, width: int, side: str) -> str:
    padding = " " * (width - display_width(cell))
    return cell + padding if side == "<" else padding + cell


def joined(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)
