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
    found = {form: column for form in _TITLES if (column := _titled(table, form))}
    allowed: tuple[Form, ...] = tuple(form for form in _TITLES if kind in (None, form, _kind_of(form)))
    untitled: Form = "counts" if kind == "counts" else "intervals" if kind == "intervals" else "times"
    if title is not None:
        column = table.require(title)
        named = [form for form in allowed if found.get(form) is column]
        if named or kind or _holds_dates(column):
            return column, named[0] if named else "dates" if _holds_dates(column) or kind == "dates" else untitled
        raise InputError(f"{table.name}: cannot tell what {column.label} holds; give --kind counts, intervals or times")
    if form := next((form for form in allowed if form in found), None):
        return found[form], form
    dated = [column for column in table.columns if _holds_dates(column)]
    numeric = _measurements(table)
    if "dates" in allowed and dated and (kind == "dates" or len(table.columns) > 2 or not numeric):
        return _only(table, dated, "dates"), "dates"
    if kind is None or kind == "dates":
        raise InputError(
            f"{table.name}: cannot tell what the table holds; give --kind counts, intervals or times, "
            "or call a column failures, interval, time or created"
        )
    if kind == "counts" and len(numeric) == 2 and _ascends(numeric[0]):
        return numeric[1], "counts"
    return _only(table, numeric, "numbers"), untitled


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
    titled = table.find(*_TITLES["times"], "end", "period")
    totals = _titled(table, "cumulative")
    numeric = [column for column in others if column.is_numeric and column is not totals]
    timed = [column for column in numeric if column is titled] or [column for column in numeric if unit_of(column)]
    candidates = timed or [column for column in numeric if len(numeric) == 1 and column.index == 0]
    return (candidates[0], "ends") if candidates else None


def unit_of(column: Column) -> str | None:
    """`hour` for a title such as `Hours`, `cpu_hours` or `interval (h)`."""
    return next((_UNITS[word] for word in reversed(re.findall("[a-z]+", column.title.lower())) if word in _UNITS), None)
