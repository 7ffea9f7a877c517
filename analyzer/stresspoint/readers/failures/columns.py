"""Which column of a table holds the failures, and in which form."""

import re
from typing import Literal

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


def failure_column(table: Table, kind: str | None, title: str | None) -> tuple[Column, Form]:
    """`kind` and `title` are what the user said, if anything."""
    chosen = None if title is None else table.require(title)
    for form in _TITLES:
        if kind in (None, form, _kind_of(form)) and (column := _titled(table, form)) and chosen in (None, column):
            return column, form
    column = chosen or _untitled(table, kind)
    if kind in (None, "times") and _holds_dates(column):
        return column, "dates"
    if kind is None:
        raise InputError(f"{table.name}: cannot tell what {column.label} holds; give --kind counts, intervals or times")
    return column, next(form for form in _TITLES if form == kind)


def _untitled(table: Table, kind: str | None) -> Column:
    """The one column that could hold failures of this kind."""
    dated, numeric = list(filter(_holds_dates, table.columns)), _measurements(table)
    if kind == "dates" or (kind in (None, "times") and dated and (len(table.columns) > 2 or not numeric)):
        return _only(table, dated, "dates")
    if kind is None:
        raise InputError(
            f"{table.name}: cannot tell what the table holds; give --kind counts, intervals or times, "
            "or call a column failures, interval, time or created"
        )
    if kind == "counts" and len(numeric) == 2 and _ascends(numeric[0]):
        return numeric[1]
    return _only(table, numeric, "numbers")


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
    counting = tuple(map(str, range(1, len(table) + 1)))
    numbering = {plain_title(title) for title in _ROW_NUMBERS}
    kept = [column for column in numeric if column.cells != counting and plain_title(column.title) not in numbering]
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
