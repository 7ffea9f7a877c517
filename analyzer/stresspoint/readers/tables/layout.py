"""Finds the table among a file's rows: titles above it, the header, and totals and footnotes below."""

import re
from collections import Counter
from collections.abc import Sequence
from math import isclose

from msgspec import Struct

from stresspoint.readers.tables.dates import is_date
from stresspoint.readers.tables.grid import Grid, Row
from stresspoint.readers.tables.numbers import is_missing, parse_number

_SAMPLE_ROWS = 60
_SUMMARY = re.compile(
    r"((grand |sub-?)?totals?|sum|summe|gesamt(summe|ergebnis)?|somme|totale|average|avg|mean)( \(.*\))?:?", re.I
)
_UNIT = re.compile(r"\(\D*\)|\[\D*\]|[-%#]|m?s|sec(ond)?s?|min(ute)?s?|h|hours?|days?|weeks?|count|lines", re.I)
_DAMAGED = re.compile(r"^(-?inf(inity)?|nan?|n/a|null|none|\W+|#.*)$|^[0-9]|\s[0-9.,]+$", re.I)
_CORNER_TITLES = frozenset({"name", "module", "unit", "id", "test", "from", "state", "from/to", "from\\to"})


class Layout(Struct, frozen=True):
    header: tuple[str, ...] | None
    body: list[Row]
    left_out: list[Row]


def find_layout(grid: Grid, has_header: bool | None) -> Layout:
    rows = grid.rows
    if grid.header is not None:
        return Layout(grid.header, rows, [])
    sample = rows[:_SAMPLE_ROWS]
    widths = Counter(len(row.cells) for row in sample)
    width = max(widths, key=lambda width: (widths[width], width))
    kinds = _value_columns([row for row in sample if len(row.cells) == width])
    first = next((index for index, row in enumerate(sample) if _is_data(row, kinds, width)), len(sample))
    at = _header_index(sample, first, kinds, width, spaced=grid.separator == " ")
    if has_header and at is None:
        at = min(first, len(rows) - 1)
    if at is None or has_header is False:
        layout = _without_header(grid, first if at is None else at, width)
    else:
        layout = _with_header(grid, at, width)
    body = layout.body
    end = len(body)
    while end > 1 and (_is_summary(body[end - 1], body[: end - 1], kinds) or _is_footnote(body[end - 1], kinds, width)):
        end -= 1
    return Layout(layout.header, body[:end], layout.left_out + body[end:])


def _without_header(grid: Grid, latest_start: int, width: int) -> Layout:
    start = min(latest_start, _count_titles(grid.rows, width))
    in_comment = len(grid.comment) == width and not any(map(_kind, grid.comment))
    return Layout(grid.comment if in_comment else None, grid.rows[start:], grid.rows[:start])


def _with_header(grid: Grid, at: int, width: int) -> Layout:
    header, above = grid.rows[at].cells, grid.rows[:at]
    body = [row for row in grid.rows[at + 1 :] if row.cells != header or _kind(header[-1])]
    if len(body) > 1 and _is_units(body[0]) and any(map(_kind, body[1].cells)):
        above.append(body.pop(0))
    if grid.separator == " " and len(header) == width - 1:
        # R and pandas give the column of row names no title.
        header = ("", *header)
    return Layout(header, body, above)


def _kind(cell: str) -> str:
    return "number" if parse_number(cell) is not None else "date" if is_date(cell) else ""


def _is_units(row: Row) -> bool:
    """As in a second line of the header: `(hours)`, `[s]`, `-`."""
    return all(not cell or _UNIT.fullmatch(cell) for cell in row.cells)


def _value_columns(rows: Sequence[Row]) -> dict[int, str]:
    """The kind of each column that holds numbers or dates."""
    kinds = {}
    for index, cells in enumerate(zip(*(row.cells for row in rows[-20:]), strict=True)):
        found = [_kind(cell) for cell in cells if not is_missing(cell)]
        kind = max(("number", "date"), key=found.count)
        if kind in found and found.count(kind) >= (len(found) - 1) / 2:
            kinds[index] = kind
    return kinds


def _is_data(row: Row, kinds: dict[int, str], width: int) -> bool:
    cells = row.cells
    fitting = sum(index < len(cells) and _kind(cells[index]) == kind for index, kind in kinds.items())
    return fitting > 0 and fitting >= len(kinds) / 2 and len(cells) > width / 2 and not cells[0].endswith(":")


def _header_index(rows: Sequence[Row], first: int, kinds: dict[int, str], width: int, spaced: bool) -> int | None:
    """Among the rows above the first row of values, the one that names the columns."""

    def could_be(row: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        wide = width - 1 <= len(row.cells) <= width if spaced else len(row.cells) >= width
        return wide and len(filled) >= min(2, width - 1) and not (width > 1 and row.cells[0].endswith(":"))

    candidates = [index for index in range(first) if could_be(rows[index])]
    if not kinds:
        return candidates[0] if candidates else None
    if not candidates:
        return first if first < len(rows) - 1 and _titles_are_numbers(rows[first], rows[first + 1], kinds) else None
    candidates = [index for index in candidates if not _is_units(rows[index])] or candidates
    return _last_sound(rows, candidates) if width == 1 or spaced else _fullest(rows, candidates)


def _last_sound(rows: Sequence[Row], candidates: list[int]) -> int:
    """Where a title can have as many cells as the header: below the title, but above a first value that is damaged."""
    return ([index for index in candidates if not _DAMAGED.search(rows[index].cells[-1])] or candidates[:1])[-1]


def _fullest(rows: Sequence[Row], candidates: list[int]) -> int:
    """Of equally full rows the first, unless a gap sets a later one and the rows below it apart."""

    def rank(index: int) -> tuple[int, bool]:
        opens_block = rows[index].after_gap and not any(row.after_gap for row in rows[index + 1 : index + 2])
        return sum(map(bool, rows[index].cells)), opens_block

    return max(candidates, key=rank)


def _titles_are_numbers(row: Row, below: Row, kinds: dict[int, str]) -> bool:
    """As in a matrix whose states are numbered, or a column for each release."""
    corner = row.cells[0].lower()
    if not corner:
        return bool(below.cells[0])
    return corner in _CORNER_TITLES or (0 in kinds and len(kinds) > 2 and not _kind(corner) and not is_missing(corner))


def _count_titles(rows: Sequence[Row], width: int) -> int:
    """How many of the first rows cannot be data; one that merely lacks a value stays, and is reported."""
    for index, row in enumerate(rows):
        values = sum(bool(_kind(cell)) for cell in row.cells)
        if not row.cells[0].endswith(":") and (len(row.cells) == width or values >= len(row.cells) / 2):
            return index
    return 0


def _is_summary(row: Row, above: Sequence[Row], kinds: dict[int, str]) -> bool:
    """A function may well be called `sum` or `TOTAL`, so the label alone does not make a row of totals."""
    at, label = next((index, cell) for index, cell in enumerate(row.cells) if cell)
    if not _SUMMARY.fullmatch(label):
        return False
    if at in kinds or label.istitle() or not label.isalpha() or not any(map(_kind, row.cells)):
        return True
    data = [other for other in above if not _SUMMARY.fullmatch(other.cells[0])]
    sums_up = [
        _sums_up(row.cells[index], data, index) for index in kinds if index < len(row.cells) and row.cells[index]
    ]
    return len(data) > 1 and sum(sums_up) > len(sums_up) / 2


def _sums_up(cell: str, rows: Sequence[Row], index: int) -> bool:
    try:
        total = float(sum(parse_number(row.cells[index]) or 0 for row in rows if index < len(row.cells)))
        stated = float(parse_number(cell) or 0)
    except OverflowError:
        return False
    return isclose(stated, total, rel_tol=1e-3) or isclose(stated * len(rows), total, rel_tol=1e-3)


def _is_footnote(row: Row, kinds: dict[int, str], width: int) -> bool:
    filled = [cell for cell in row.cells if cell]
    if not kinds or _kind(filled[0]):
        return False
    if len(filled) == 1:
        return row.after_gap or (" " in filled[0] and "::" not in filled[0] and width > 1)
    return (row.after_gap or filled[0].endswith(":")) and len(row.cells) != width and not _is_data(row, kinds, width)
