"""A table of D(G), and perhaps lines and faults, for `reliability design`."""

from stresspoint.readers.tables import Column, Table
from stresspoint.reliability.design import Part

_LARGEST = 1e12


def read_parts(table: Table, *, with_faults: bool) -> list[Part]:
    """Rows that share a `path` or `file` are units of one file; without such a column, each row is a file."""
    external, internal = table.find("de"), table.find("di")
    if external and internal and not table.find("dg"):
        dg = [first + second for first, second in zip(_amounts(external), _amounts(internal), strict=True)]
    else:
        dg = _amounts(table.require("dg", "mean dg", "average dg"))
    files = table.find("path", "file", "filename")
    worded = (column for column in table.columns if not column.is_numeric)
    names = table.find("id", "unit", "name", "function", "module", "component") or files or next(worded, None)
    ids = names.texts() if names else [f"line {line}" for line in table.lines]
    sizes = table.find("loc", "sloc", "lines", "lines of code")
    lines = _amounts(sizes) if sizes else None
    faults = _amounts(table.require("faults", "defects", "bugs", "defect count")) if with_faults else None
    return [
        Part(
            name,
            (files and files.cells[row]) or name.partition("::")[0] or f"line {table.lines[row]}",
            dg[row],
            lines[row] if lines else None,
            faults[row] if faults else None,
        )
        for row, name in enumerate(ids)
    ]


def _amounts(column: Column) -> list[float]:
    values = column.numbers()
    for row, value in enumerate(values):
        if not 0 <= value <= _LARGEST:
            raise column.error(row, f"is {'negative' if value < 0 else 'too large'}; correct it")
    return values
