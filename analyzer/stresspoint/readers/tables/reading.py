"""From a file's bytes to a table. The format is told by the content, since names lie and pipes have none."""

import os
import re
import sys
from collections.abc import Sequence
from itertools import zip_longest

from msgspec import structs

from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.readers.tables.arff import arff_grid, is_arff
from stresspoint.readers.tables.decoding import decode_table
from stresspoint.readers.tables.delimited import delimited_grid
from stresspoint.readers.tables.grid import Grid, Row, TableOptions
from stresspoint.readers.tables.layout import Layout, find_layout
from stresspoint.readers.tables.numbers import implied_mark, is_ambiguous
from stresspoint.readers.tables.table import Column, Table
from stresspoint.readers.tables.workbook import workbook_grid

# What keeps a spreadsheet from taking a cell for a formula or a number: `'=text` and `="007"`.
_GUARDED = re.compile(r"""'([-=+@].*)|="(.*)\"""", re.DOTALL)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"%PDF-": "a PDF document",
    b"\x1f\x8b": "a gzip archive",
}


def read_table(path: str | os.PathLike[str], options: TableOptions | None = None) -> Table:
    """Reads the file, or standard input for `-`."""
    return parse_table(*read_content(path), options)


def read_content(path: str | os.PathLike[str]) -> tuple[bytes, str]:
    """The bytes of a file or of standard input, and its name for messages."""
    name = os.fspath(path)
    if name == "-":
        return sys.stdin.buffer.read(), "<stdin>"
    try:
        with open(name, "rb") as stream:
            return stream.read(), name
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}") from error


def parse_table(content: bytes, name: str, options: TableOptions | None = None) -> Table:
    options = options or TableOptions()
    grid = _grid(content, name, options)
    layout = find_layout(grid, options.header) if grid.rows else Layout(None, [], [])
    if not layout.body:
        raise InputError(f"{name}: the table has no rows" + (" below its header" if layout.header else ""))
    _check_widths(layout, grid, name)
    notes = [Diagnostic(name, None, "note", note) for note in grid.notes]
    notes += [Diagnostic(name, row.line, "note", f"not read as data: {_opening(row)}") for row in layout.left_out]
    columns = _columns(layout, name, options, _decimal_mark(layout.body, grid, options))
    return Table(name=name, columns=columns, has_header=layout.header is not None, diagnostics=tuple(notes))


def _grid(content: bytes, name: str, options: TableOptions) -> Grid:
    if content.startswith(b"PK\x03\x04"):
        return workbook_grid(content, name, options.sheet)
    for start, what in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"{name}: {what}, which cannot be read; save the table as xlsx or CSV")
    text, notes = decode_table(content, name, options.encoding)
    if re.match(r'\s*(<(!doctype|html|\?xml|table)\b|\[?\s*\{\s*")', text, re.IGNORECASE):
        raise InputError(f"{name}: HTML, XML or JSON where a table is wanted; save it as xlsx or CSV")
    grid = arff_grid(text, name) if is_arff(text) else delimited_grid(text, name, options)
    return structs.replace(grid, notes=(*notes, *grid.notes))


def _check_widths(layout: Layout, grid: Grid, name: str) -> None:
    """A row that is too long has its values under the wrong titles; so has a short one, where spaces part them."""
    if not grid.separator:
        return
    width = len(layout.header or layout.body[0].cells)
    model = "the header" if layout.header else f"line {layout.body[0].line}"
    for row in layout.body:
        if grid.separator == " " and len(row.cells) != width:
            advice = "give each row a value for each column, and quote a name with spaces"
        elif layout.header and len(row.cells) > width:
            advice = f"quote a value that holds {grid.separator!r}, or give the column a title"
        else:
            continue
        raise InputError(f"{name}:{row.line}: {len(row.cells)} values where {model} has {width}; {advice}")


def _decimal_mark(rows: Sequence[Row], grid: Grid, options: TableOptions) -> str | None:
    if options.decimal:
        return "." if options.decimal == "point" else ","
    ambiguous = [cell for row in rows for cell in row.cells if is_ambiguous(cell)]
    if not ambiguous:
        return None
    if mark := implied_mark(cell for row in rows for cell in row.cells):
        return mark
    # Points group thousands only where the comma is the decimal mark, and there cells are parted by semicolons.
    return "." if grid.separator != ";" and not any("," in cell for cell in ambiguous) else None


def _columns(layout: Layout, name: str, options: TableOptions, mark: str | None) -> tuple[Column, ...]:
    lines = tuple(row.line for row in layout.body)
    records = zip_longest(layout.header or (), *(row.cells for row in layout.body), fillvalue="")
    return tuple(
        Column(
            source=name,
            index=index,
            title=" ".join(title.split()),
            cells=tuple(_unguarded(cell) if cell.startswith(("'", "=")) else cell for cell in cells),
            lines=lines,
            decimal_mark=mark,
            date_order=options.date_order,
        )
        for index, (title, *cells) in enumerate(filter(any, records))
    )


def _unguarded(cell: str) -> str:
    match = _GUARDED.fullmatch(cell)
    return match[1] or match[2] if match else cell


def _opening(row: Row) -> str:
    text = " ".join(filter(None, row.cells))
    return f"'{text[:50]}{'...' * (len(text) > 50)}'"
