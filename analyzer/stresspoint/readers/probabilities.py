"""Columns of probabilities, and a square of them with no titles."""

import re

from msgspec.structs import replace

from stresspoint.readers.tables import Column, Table
from stresspoint.readers.tables.numbers import NumberCell, parse_number

_FRACTION = re.compile(r"([0-9]{1,15}) ?/ ?([1-9][0-9]{0,14})")


def _as_decimal(cell: str) -> str:
    fraction = _FRACTION.fullmatch(cell)
    return NumberCell(int(fraction[1]) / int(fraction[2])) if fraction else cell


def probabilities(column: Column, *, gaps: bool = False) -> list[float]:
    """Written as `0.25`, `25%` or `1/4`. With `gaps`, an empty cell is 0."""
    decimals = replace(column, cells=tuple(map(_as_decimal, column.cells)))
    chances = [value or 0.0 for value in (decimals.optional_numbers() if gaps else decimals.numbers())]
    for row, chance in enumerate(chances):
        if not 0 <= chance <= 1:
            raise column.error(row, "is not a probability; write a number from 0 to 1")
    return chances


def is_bare_square(table: Table) -> bool:
    """A list of three transfers is square too, but its modules are not all numbers from 0 to 1."""
    if table.has_header or len(table) != len(table.columns):
        return False
    numbers = (parse_number(_as_decimal(cell)) for column in table.columns[:2] for cell in column.cells)
    return len(table) > 3 or all(number is not None and 0 <= number <= 1 for number in numbers)


def row_numbers(table: Table) -> list[str]:
    """What rows with no names are called."""
    return [str(row + 1) for row in range(len(table))]
