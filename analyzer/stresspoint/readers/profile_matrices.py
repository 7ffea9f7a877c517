"""Execution profiles laid out as a matrix of shares: a row a test and a column a module, or the other way round."""

from msgspec.structs import replace

from stresspoint.readers.tables import Column, Table


def _is_shares(column: Column) -> bool:
    return all(0 <= (value or 0) <= 1 for value in column.optional_numbers())


def share_columns(table: Table, *others: Column | None) -> list[Column]:
    """The columns of numbers besides `others`, or none unless they are several and all hold shares."""
    columns = [column for column in table.columns if column not in others and column.is_numeric]
    return columns if table.has_header and len(columns) > 1 and all(map(_is_shares, columns)) else []


def listed_shares(table: Table, shares: list[Column], kept: list[Column], across: str) -> Table:
    """A row for each filled cell of `shares`: the `kept` columns, the cell's title under `across`, and its `share`."""
    cells = [
        (row, column) for column in shares for row, value in enumerate(column.optional_numbers()) if value is not None
    ]
    contents = {column.title: [column.cells[row] for row, _ in cells] for column in kept}
    contents[across] = [column.title for _, column in cells]
    contents["share"] = [column.cells[row] for row, column in cells]
    lines = tuple(table.lines[row] for row, _ in cells)
    columns = (
        replace(shares[0], index=index, title=title, cells=tuple(texts), lines=lines)
        for index, (title, texts) in enumerate(contents.items())
    )
    return replace(table, columns=tuple(columns))
