"""A table of D(G), and perhaps lines and faults, for `reliability design`."""

from stresspoint.readers.tables import Column, Table
from stresspoint.reliability.design import Part

_LARGEST = 1e12


def read_parts(table: Table, *, with_faults: bool) -> list[Part]:
    """Rows that share a `path` or `file` are units of one file; without such a column, each row is a file."""
    dg, files = _design_complexity(table), table.find("path", "file", "filename")
    worded = (column for column in table.columns if not column.is_numeric)
    names = table.find("id", "unit", "name", "function", "module", "component") or files or next(worded, None)
    ids = names.texts() if names else [f"line {line}" for line in table.lines]
    sizes = table.find("loc", "sloc", "lines", "lines of code")
    absent = [None] * len(table)
    lines = _amounts(sizes) if sizes else absent
    faults = _amounts(table.require("faults", "defects", "bugs", "defect count")) if with_faults else absent
    homes = files.texts() if files else [name.partition("::")[0] for name in ids]
    return [
        Part(name, homes[row] or f"line {table.lines[row]}", dg[row], lines[row], faults[row])
        for row, name in enumerate(ids)
    ]


def _design_complexity(table: Table) -> list[float]:
    external, internal = table.find("de"), table.find("di")
    if external and internal and not table.find("dg"):
        return [first + second for first, second in zip(_amounts(external), _amounts(internal), strict=True)]
    return _amounts(table.require("dg", "mean dg", "average dg"))


def _amounts(column: Column) -> list[float]:
    values = column.numbers()
    for row, value in enumerate(values):
        if not 0 <= value <= _LARGEST:
            raise column.error(row, f"is {'negative' if value < 0 else 'too large'}; correct it")
    return values
