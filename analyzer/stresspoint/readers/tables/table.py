"""A table, and its columns as text, numbers, labels or dates. Every error names the file, the row and the column."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import TypeVar

from msgspec import Struct

from stresspoint.model.build import Number
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.spelling import suggestion
from stresspoint.readers.tables import dates, numbers

T = TypeVar("T")
_SHOWN_TITLES = 12
_SHOWN_CHARACTERS = 40
_LARGEST_FLOAT = 1.7e308
# Up to here a float still tells one count from the next.
_LARGEST_COUNT = 2**53


def plain_title(title: str) -> str:
    """What two spellings of a title share: `Fan In`, `fan-in` and `FAN_IN` are all `fanin`."""
    return "".join(char for char in unicodedata.normalize("NFKD", title).casefold() if char.isalnum())


def _without_unit(title: str) -> str:
    return plain_title(re.sub(r"(?<=..)[(\[].*[)\]]$", "", unicodedata.normalize("NFKC", title)))


class Column(Struct, frozen=True, kw_only=True):
    """`index` counts from 0. `title` is empty in a table without a header."""

    source: str
    index: int
    title: str
    cells: tuple[str, ...]
    lines: tuple[int, ...]
    # What the options, or else the other columns, say of `1,234` and of `01/02/2024`.
    decimal_mark: str | None = None
    date_order: str | None = None

    @property
    def label(self) -> str:
        """The column as messages name it."""
        return f"column '{self.title}'" if self.title else f"column {self.index + 1}"

    @property
    def is_numeric(self) -> bool:
        """Whether most of its values are numbers; `numbers` then reports the others."""
        return self._is_mostly(lambda cell: numbers.parse_number(cell) is not None)

    @property
    def is_dates(self) -> bool:
        return self._is_mostly(dates.is_date)

    @property
    def is_labels(self) -> bool:
        return self._is_mostly(lambda cell: numbers.parse_label(cell) is not None, share=1)

    @property
    def is_row_numbers(self) -> bool:
        """Whether it only counts the rows, from 0 or from 1."""
        return any(self.cells == tuple(map(str, range(first, first + len(self.cells)))) for first in (0, 1))

    def error(self, row: int, problem: str) -> InputError:
        """For a caller's own checks: `raise column.error(row, "is negative; ...")`, with `row` counted from 0."""
        cell = self.cells[row]
        shown = f"'{cell[:_SHOWN_CHARACTERS]}{'...' * (len(cell) > _SHOWN_CHARACTERS)}'" if cell else "the empty cell"
        return InputError(f"{self.source}:{self.lines[row]}: {self.label}: {shown} {problem}")

    def texts(self) -> list[str]:
        return [str(cell) for cell in self.cells]

    def numbers(self) -> list[float]:
        return self._complete(self.optional_numbers(), "a number")

    def optional_numbers(self) -> list[float | None]:
        """None for an empty cell, `?`, `NA` and the like."""
        values = self._numbers(self._decimal_mark())
        for row, value in enumerate(values):
            if value is not None and abs(value) > _LARGEST_FLOAT:
                raise self.error(row, "is too large to compute with; give its logarithm")
        return [None if value is None else float(value) for value in values]

    def exact_numbers(self) -> list[Number]:
        """Whole numbers stay integers, of any length."""
        return self._complete(self._numbers(self._decimal_mark()), "a number")

    def counts(self) -> list[int]:
        """Whole numbers from 0 up."""
        values = self._complete(self._numbers(self._decimal_mark(whole=True)), "a count")
        for row, value in enumerate(values):
            if value < 0 or value != int(value):
                raise self.error(row, "is not a count; write a whole number from 0 up")
            if value > _LARGEST_COUNT:
                raise self.error(row, "is too large a count to compute with; correct it")
        return [int(value) for value in values]

    def labels(self) -> list[bool]:
        return self._complete(self.optional_labels(), "yes or no")

    def optional_labels(self) -> list[bool | None]:
        return self._converted(numbers.parse_label, "is neither yes nor no; write yes/no, true/false or 1/0")

    def dates(self) -> list[datetime]:
        """Without a zone: a time that had one is given in UTC."""
        return self._complete(self.optional_dates(), "a date")

    def optional_dates(self) -> list[datetime | None]:
        order = self._date_order()

        def parse(cell: str) -> datetime | None:
            value = numbers.parse_number(cell)
            return dates.parse_date(cell, order) if value is None else dates.numbered_date(value)

        return self._converted(parse, "is not a date; write it as 2024-01-31")

    def _is_mostly(self, test: Callable[[str], bool], share: float = 0.5) -> bool:
        present = [cell for cell in self.cells if not numbers.is_missing(cell)][:200]
        return bool(present) and sum(map(test, present)) >= share * len(present)

    def _converted(self, parse: Callable[[str], T | None], problem: str) -> list[T | None]:
        values = [parse(cell) for cell in self.cells]
        for row, value in enumerate(values):
            if value is None and not numbers.is_missing(self.cells[row]):
                raise self.error(row, problem)
        return values

    def _complete(self, values: Sequence[T | None], wanted: str) -> list[T]:
        if None in values:
            raise self.error(values.index(None), f"is not {wanted}; fill it in, or remove the row")
        return [value for value in values if value is not None]

    def _numbers(self, mark: str) -> list[Number | None]:
        return self._converted(lambda cell: numbers.parse_number(cell, mark), "is not a number; correct it")

    def _decimal_mark(self, whole: bool = False) -> str:
        ambiguous = [row for row, cell in enumerate(self.cells) if numbers.is_ambiguous(cell)]
        if not ambiguous:
            return "."
        if mark := numbers.implied_mark(self.cells):
            return mark
        first = self.cells[ambiguous[0]]
        grouping = "." if "," in first else ","
        if self.decimal_mark:
            return self.decimal_mark
        # Counts have no fractions, and a column printed with three decimals would have them in every row.
        if whole and not all(cell.endswith(first[-4] + "000") for cell in self.cells):
            return grouping
        raise self.error(
            ambiguous[0], "may hold a decimal mark or a thousands separator; give --decimal point or comma"
        )

    def _date_order(self) -> str:
        if self.date_order:
            return self.date_order
        for cell in self.cells:
            if len(orders := dates.possible_orders(cell)) == 1:
                return orders.pop()
        for row, cell in enumerate(self.cells):
            if dates.needs_order(cell):
                raise self.error(row, "may have the day or the month first; give --date-order dmy or mdy")
        return "dmy"


class Table(Struct, frozen=True, kw_only=True):
    """At least one row. `diagnostics` are notes on what was guessed or left out; commands print them."""

    name: str
    columns: tuple[Column, ...]
    has_header: bool
    diagnostics: tuple[Diagnostic, ...] = ()

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def lines(self) -> tuple[int, ...]:
        """Each row's line in the file."""
        return self.columns[0].lines

    @property
    def titles(self) -> list[str]:
        return [column.title for column in self.columns]

    def find(self, *names: str) -> Column | None:
        """The column with the first of these titles, whatever its case, punctuation or unit in brackets."""
        for name in names:
            for spelling in (str.strip, plain_title, _without_unit):
                found = [column for column in self.columns if spelling(column.title) == spelling(name) != ""]
                if len({column.cells for column in found}) > 1:
                    places = " and ".join(str(column.index + 1) for column in found)
                    raise InputError(f"{self.name}: columns {places} are each called '{name}'; rename all but one")
                if found:
                    return found[0]
        return None

    def require(self, *names: str) -> Column:
        """As `find`, but a column that is not there is an error. A number names a column by its place, from 1."""
        if column := self.find(*names):
            return column
        for column in self.columns:
            if str(column.index + 1) in names:
                return column
        wanted = " or ".join(f"'{name}'" for name in names[:3])
        if not self.has_header:
            raise InputError(f"{self.name}: no column {wanted}, since the table has no header; add one")
        listed = ", ".join(self.titles[:_SHOWN_TITLES]) + (", ..." if len(self.columns) > _SHOWN_TITLES else "")
        raise InputError(f"{self.name}: no column {wanted}{suggestion(names[0], self.titles) or f'; it has {listed}'}")
