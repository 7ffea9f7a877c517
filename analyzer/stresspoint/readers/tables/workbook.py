"""One sheet of an xlsx workbook."""

import io
import warnings
from collections.abc import Iterable
from datetime import datetime, time, timedelta

from stresspoint.model.errors import InputError
from stresspoint.readers.tables.grid import Grid, Row, trimmed
from stresspoint.readers.tables.numbers import NumberCell


def workbook_grid(content: bytes, name: str, wanted: str | None) -> Grid:
    """The sheet called `wanted`, else the first visible one that holds more than a cover text."""
    try:
        sheets = _sheets(content, wanted)
    except Exception as error:
        # A damaged archive fails in zipfile, zlib, the XML parser or openpyxl, with whatever exception is at hand.
        raise InputError(f"{name}: not a readable xlsx workbook; save it again as xlsx or CSV") from error
    if wanted is not None:
        for title, rows in sheets.items():
            if title.strip().casefold() == wanted.strip().casefold():
                return Grid(rows=rows)
        raise InputError(f"{name}: no sheet '{wanted}'; it has {', '.join(sheets)}")
    filled = [title for title, rows in sheets.items() if rows]
    if len(filled) < 2:
        return Grid(rows=sheets[filled[0]] if filled else [])
    chosen = next((title for title in filled if _holds_table(sheets[title])), filled[0])
    note = f"read sheet '{chosen}' of {', '.join(filled)}; --sheet chooses another"
    return Grid(rows=sheets[chosen], notes=(note,))


def _holds_table(rows: list[Row]) -> bool:
    with_digits = sum(any(cell[:1].isdigit() for cell in row.cells) for row in rows)
    return with_digits > 1 and with_digits >= len(rows) / 2


def _sheets(content: bytes, wanted: str | None) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    with warnings.catch_warnings():
        # About styles and extensions, which do not matter here.
        warnings.simplefilter("ignore")
        sheets = {}
        for sheet in load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
            if wanted is not None or sheet.sheet_state == "visible":
                # Some programs record a wrong size, which would cut the table short.
                sheet.reset_dimensions()
                sheets[sheet.title] = _rows(sheet.iter_rows(values_only=True))
        return sheets


def _rows(records: Iterable[Iterable[object]]) -> list[Row]:
    rows: list[Row] = []
    for number, record in enumerate(records, 1):
        if cells := trimmed([_text(value) for value in record]):
            rows.append(Row(number, cells, after_gap=bool(rows) and rows[-1].line < number - 1))
    return rows


def _text(value: object) -> str:
    if isinstance(value, float):
        return NumberCell(int(value) if value.is_integer() and abs(value) < 2**53 else value)
    if isinstance(value, datetime):
        return str(value.date() if value.time() == time() else value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value).strip()
