"""Which column of a table holds the failures, and in which form."""

import re
from itertools import pairwise
from typing import Literal

from msgspec.structs import replace

from stresspoint.model.errors import InputError
from stresspoint.readers.tables import Column, Table, plain_title

Form = Literal["counts", "cumulative", "intervals", "times", "dates"]

_NOUNS = ("failures", "faults", "defects", "bugs", "errors")
_TITLES: dict[Form, tuple[str, ...]] = {
    "counts": (
        *(pattern.format(noun) for noun in _NOUNS for pattern in ("{}", "number of {}", "{} found", "new {}")),
        *(f"{noun[:-1]} count" for noun in _NOUNS),
        *("fc", "count", "counts", "found"),
    ),
    "cumulative": (*(f"{word} {noun}" for word in ("cumulative", "total") for noun in _NOUNS), "cfc", "cumulative"),
    "intervals": (
        *("interval", "intervals", "if", "tbf", "gap", "time between failures", "time since last failure"),
        *("interfailure time", "interfailure times", "failure interval", "failure interval length"),
    ),
    "dates": (
        *("created", "created at", "created on", "created date", "date created", "creation date", "creation time"),
        *("opened", "opened at", "reported", "date reported", "submitted", "date submitted", "detected", "found"),
        *("erstellt", "erstellt am", "création", "créé", "date de création", "creada", "creado", "fecha de creación"),
        *("date", "timestamp", "time"),
    ),
    "times": ("ft", "failure time", "failure times", "cumulative time", "time", "times", "t", "elapsed"),
}
_UNITS = {
    spelling: unit
    for unit, short in {
        "second": ("s", "sec"),
        "minute": ("min",),
        "hour": ("h", "hr", "hrs"),
        "day": ("d",),
        "week": ("wk",),
        "month": (),
        "year": (),
        "run": (),
        "sprint": (),
    }.items()
    for spelling in (unit, f"{unit}s", *short)
}
_FLAGS = ("failed", "failure", "event", "observed")
_ROW_NUMBERS = ("fn", "failure number", "number", "no", "id", "index")
_TICKET_NUMBER = re.compile(r"(\b|_)(i?id|key|number|no|nr|issue|ticket)\.?$|^#$", re.IGNORECASE)
_TELLING_ROWS = 5


def failure_column(table: Table, kind: str | None, title: str | None) -> tuple[Column, Form]:
    """`kind` and `title` are what the user said, if anything."""
    chosen = None if title is None else table.require(title)
    for form in _TITLES:
        column = _titled(table, form) if kind in (None, form, _kind_of(form)) else None
        if column and (chosen is column if chosen else kind or not _numbers_failures(table, column)):
            return column, form
    column = chosen or _untitled(table, kind)
    if _holds_dates(column):
        return column, "dates"
    if kind is None:
        raise InputError(f"{table.name}: cannot tell what {column.label} holds; give --kind counts, intervals or times")
    return column, next(form for form in _TITLES if form == kind)


def _untitled(table: Table, kind: str | None) -> Column:
    """The one column that could hold failures of this kind."""
    dated, numeric = list(filter(_holds_dates, table.columns)), _measurements(table)
    if kind == "dates" or (dated and _is_tracker(table, kind, [one for one in numeric if one not in dated])):
        return _titled(table, "dates") or _only(table, dated, "dates")
    if kind is None:
        raise InputError(
            f"{table.name}: cannot tell what the table holds; give --kind counts, intervals or times, "
            "or call a column failures, interval, time or created"
        )
    if kind == "counts" and len(numeric) == 2 and _ascends(numeric[0]):
        return numeric[1]
    return _only(table, numeric, "numbers")


def _is_tracker(table: Table, kind: str | None, numeric: list[Column]) -> bool:
    """Whether each row of a table with dates is a ticket, whose number must never be taken for a count."""
    if all(_TICKET_NUMBER.search(column.title) for column in numeric):
        return True
    if kind in (None, "times"):
        return len(table.columns) > 2
    if not all(column.is_numeric or column.is_dates for column in table.columns):
        raise InputError(f"{table.name}: no title says which column holds the {kind}; choose one with --column")
    return False


def _numbers_failures(table: Table, column: Column) -> bool:
    """`failures` 1, 2, 3 and so on beside uneven times or intervals are a row for each failure, not counts."""
    clock = _titled(table, "intervals") or _titled(table, "times")
    if not clock or clock is column or len(table) < _TELLING_ROWS or not _is_numbering(column):
        return False
    return len({round(later - earlier, 9) for earlier, later in pairwise(clock.numbers())}) > 1


def _is_numbering(column: Column) -> bool:
    return column.cells == tuple(map(str, range(1, len(column.cells) + 1)))


def as_column(table: Table) -> Table:
    """A list of numbers on one line, turned on its side."""
    if table.has_header or len(table) > 1 or len(table.columns) < 3:
        return table
    cells = tuple(column.cells[0] for column in table.columns)
    return replace(table, columns=(replace(table.columns[0], cells=cells, lines=table.lines * len(cells)),))


def _kind_of(form: Form) -> str:
    return {"cumulative": "counts", "dates": "times"}.get(form, form)


def _titled(table: Table, form: Form) -> Column | None:
    for title in _TITLES[form]:
        column = table.find(title)
        if column and (_holds_dates(column) if form == "dates" else column.is_numeric):
            return column
    return None


def _holds_dates(column: Column) -> bool:
    # A spreadsheet's day numbers are dates only under a title that says so.
    titled = plain_title(column.title).startswith(("date", "created", "opened", "timestamp"))
    return titled if column.is_numeric else column.is_dates


def _only(table: Table, columns: list[Column], what: str) -> Column:
    if len(columns) == 1:
        return columns[0]
    if not columns:
        raise InputError(f"{table.name}: no column holds {what}")
    labels = " and ".join(column.label for column in columns[:3])
    raise InputError(f"{table.name}: {labels} hold {what}; choose one with --column")


def _measurements(table: Table) -> list[Column]:
    """The numeric columns, less those that only number the rows or mark the failure-free tail."""
    numeric = [column for column in table.columns if column.is_numeric]
    numbering = {plain_title(title) for title in _ROW_NUMBERS}
    kept = [column for column in numeric if not _is_numbering(column) and plain_title(column.title) not in numbering]
    return [column for column in kept if not _marks_tail(column)] or kept or numeric


def _marks_tail(column: Column) -> bool:
    return column.index > 0 and set(column.cells[:-1]) == {"1"} and column.cells[-1] in ("0", "1")


def _ascends(column: Column) -> bool:
    values = column.numbers()
    return values == sorted(set(values))


def failed_rows(table: Table, values: Column) -> list[bool]:
    """False for a row of test time that did not end in a failure."""
    if censored := table.find("censored"):
        return [not flag for flag in censored.labels()]
    flags = table.find(*_FLAGS)
    if flags and flags is not values and (flags.is_labels or plain_title(flags.title) != "failure"):
        return flags.labels()
    unnamed = [column for column in table.columns if column is not values and _marks_tail(column)]
    return unnamed[0].labels() if unnamed else [True] * len(table)


def period_column(table: Table, counts: Column) -> tuple[Column, Literal["ends", "lengths", "dates"]] | None:
    """What says when each count's period was."""
    others = [column for column in table.columns if column is not counts]
    if lengths := table.find("length", "duration", "effort", "period length", "interval length"):
        return lengths, "lengths"
    # Test time says more than the calendar. It is a running total if it rises from each row to the next.
    spent = table.find("hours", "test hours", "cpu hours", "minutes", "seconds", "days", "runs", "interval")
    if spent and spent is not counts and spent.is_numeric:
        return spent, "ends" if _ascends(spent) else "lengths"
    if dated := next(filter(_holds_dates, others), None):
        return dated, "dates"
    ends = _period_ends(table, others)
    return (ends, "ends") if ends else None


def _period_ends(table: Table, others: list[Column]) -> Column | None:
    totals = _titled(table, "cumulative")
    numeric = [column for column in others if column.is_numeric and column is not totals]
    titled = table.find(*_TITLES["times"], "end", "period")
    if titled in numeric:
        return titled
    alone = numeric[0] if len(numeric) == 1 and numeric[0].index == 0 else None
    return next(filter(unit_of, numeric), alone)


def unit_of(column: Column) -> str | None:
    """`hour` for a title such as `Hours`, `cpu_hours` or `interval (h)`."""
    return next((_UNITS[word] for word in reversed(re.findall("[a-z]+", column.title.lower())) if word in _UNITS), None)
