"""Turns a table's failure column into `FailureData` on one clock."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import accumulate, pairwise
from math import ceil, isfinite

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.readers.failures.columns import as_column, failed_rows, failure_column, period_column, unit_of
from stresspoint.readers.tables import Column, Table, dates
from stresspoint.reliability.growth.data import FailureData, from_counts, from_times

_DAY = timedelta(days=1)
_PERIOD_DAYS = {"day": 1.0, "week": 7.0}
_MOST_PERIODS = 20_000
_MOST_FAILURES = 10**9
_TELLING_RISES = 5
# Beyond these, the powers of time that some models take would overflow.
_SHORTEST, _LONGEST = 1e-15, 1e15


class FailureOptions(Struct, frozen=True, kw_only=True):
    """`start` and `end` are numbers on the table's clock, or dates. `period` is a length, `day` or `week`."""

    kind: str | None = None
    column: str | None = None
    start: str | None = None
    end: str | None = None
    period: str | None = None
    unit: str | None = None


class FailureLog(Struct, frozen=True, kw_only=True):
    """With an `epoch`, times are days since it. Otherwise 0 is `origin` on the table's own clock."""

    data: FailureData
    unit: str
    epoch: datetime | None = None
    origin: float = 0.0
    diagnostics: tuple[Diagnostic, ...] = ()


def read_failures(table: Table, options: FailureOptions) -> FailureLog:
    table = as_column(table)
    column, form = failure_column(table, options.kind, options.column)
    if form == "dates":
        log = _from_tracker(column, options)
    elif form in ("counts", "cumulative"):
        log = _from_counts(table, column, _increments(column) if form == "cumulative" else column.counts(), options)
    else:
        log = _from_times(table, column, form == "intervals", options)
    log = _ended(log, table.name, options.end)
    if not _SHORTEST <= log.data.end <= _LONGEST:
        problem = (
            "no test time has passed; give --end" if log.data.end == 0 else "the times are extreme; change the unit"
        )
        raise InputError(f"{table.name}: {problem}")
    if options.period or (form == "dates" and (options.kind == "counts" or not (log.data.times % 1).any())):
        log = replace(log, data=_grouped(log, options.period or "day"))
    doubts = _running_total_note(column) if form == "counts" else []
    return replace(log, unit=options.unit or log.unit, diagnostics=(*table.diagnostics, *log.diagnostics, *doubts))


def _running_total_note(column: Column) -> list[Diagnostic]:
    counts = column.counts()
    if len(set(counts)) < _TELLING_RISES or counts != sorted(counts):
        return []
    message = f"{column.label} never falls; if it is a running total, call it 'cumulative'"
    return [Diagnostic(column.source, None, "note", message)]


def _from_times(table: Table, column: Column, intervals: bool, options: FailureOptions) -> FailureLog:
    values = _not_negative(column)
    if intervals:
        values = list(accumulate(values))
    _check_order(column, values, "is earlier than the row above; sort the rows, or give --kind intervals")
    start = _number("--start", options.start) if options.start else 0.0
    if start >= values[-1] and start > 0:
        raise InputError(f"{table.name}: --start is not before the end of the data, {values[-1]:g}")
    rows = [row for row, failed in enumerate(failed_rows(table, column)) if failed and values[row] >= start]
    faults = table.find("fault", "fault id")
    # Rows that only number the failures, or leave the fault unnamed, are each a fault of their own.
    names = tuple(faults.cells[row] or f"\n{row}" for row in rows) if faults and faults is not column else ()
    data = from_times([values[row] - start for row in rows], values[-1] - start, names)
    return FailureLog(data=data, unit=unit_of(column) or "time unit", origin=start)


def _from_tracker(column: Column, options: FailureOptions) -> FailureLog:
    cells = column.optional_dates()
    moments = sorted(moment for moment in cells if moment is not None)
    if not moments:
        raise InputError(f"{column.source}: {column.label} holds no dates")
    epoch = _date("--start", options.start) if options.start else _midnight(moments[0])
    # A bare date means some time that day, which is over a day later.
    lag = 1.0 if all(moment == _midnight(moment) for moment in moments) else 0.0
    times = [(moment - epoch) / _DAY + lag for moment in moments if moment >= epoch]
    if not times:
        raise InputError(f"{column.source}: no failure is dated on or after --start")
    notes = [
        Diagnostic(column.source, line, "warning", f"left out: {column.label} has no date")
        for line, moment in zip(column.lines, cells, strict=True)
        if moment is None
    ]
    if not options.end:
        message = f"testing is taken to end with the last failure, on {moments[-1]:%Y-%m-%d}; if it went on, give --end"
        notes.append(Diagnostic(column.source, None, "note", message))
    return FailureLog(data=from_times(times), unit="day", epoch=epoch, diagnostics=tuple(notes))


def _from_counts(table: Table, column: Column, counts: Sequence[int], options: FailureOptions) -> FailureLog:
    if sum(counts) > _MOST_FAILURES:
        raise column.error(counts.index(max(counts)), "is too many failures; check the column")
    periods, form = period_column(table, column) or (None, None)
    if periods is None:
        log = FailureLog(data=from_counts(counts), unit="period")
    elif form == "dates":
        log = _dated_counts(periods, counts)
    elif form == "lengths":
        lengths = _not_negative(periods)
        log = FailureLog(
            data=_periods(periods, counts, list(accumulate(lengths))), unit=unit_of(periods) or "time unit"
        )
    else:
        log = _numbered_counts(periods, counts)
    if not options.start:
        return log
    start = _moment(log, "--start", options.start)
    first = int(np.searchsorted(log.data.edges, start - 1e-9))
    if first >= len(log.data.counts):
        raise InputError(f"{table.name}: no period begins at or after --start")
    shift = float(log.data.edges[first])
    epoch = log.epoch and log.epoch + shift * _DAY
    return replace(log, data=log.data.since(first), epoch=epoch, origin=log.origin + shift)


def _numbered_counts(periods: Column, counts: Sequence[int]) -> FailureLog:
    ends = _not_negative(periods)
    _check_order(periods, ends, "is earlier than the row above; sort the rows, or call the column 'length'")
    steps = [later - earlier for earlier, later in pairwise(ends) if later > earlier]
    origin, notes = 0.0, []
    even = bool(steps) and max(steps) - min(steps) < 1e-9 * max(steps)
    # Days 0, 1, 2 or weeks 14, 15, 16 name their periods; they do not say that the first was empty or long.
    if steps and (counts[0] > 0 if ends[0] == 0 else ends[0] > (1.5 if even else 4) * max(steps)):
        origin = ends[0] - min(steps)
        message = f"the first period is taken to be {min(steps):g} long; if not, give a column 'length'"
        notes.append(Diagnostic(periods.source, periods.lines[0], "note", message))
    data = _periods(periods, counts, [end - origin for end in ends])
    return FailureLog(data=data, unit=unit_of(periods) or "time unit", origin=origin, diagnostics=tuple(notes))


def _periods(periods: Column, counts: Sequence[int], ends: Sequence[float]) -> FailureData:
    """Periods without test time or failures are dropped."""
    kept = []
    for row, (start, end) in enumerate(pairwise([0.0, *ends])):
        if end > start:
            kept.append(row)
        elif counts[row]:
            raise periods.error(row, "leaves no time for this row's failures; join the row to its neighbour")
    return from_counts([counts[row] for row in kept], [ends[row] for row in kept])


def _dated_counts(periods: Column, counts: Sequence[int]) -> FailureLog:
    """Months and evenly spaced dates start their periods. Other dates close them, as a test log's entries do."""
    totals: dict[datetime, int] = {}
    for moment, count in sorted(zip(periods.dates(), counts, strict=True)):
        totals[moment] = totals.get(moment, 0) + count
    moments = list(totals)
    steps = {later - earlier for earlier, later in pairwise(moments)} or {_DAY}
    if all(moment.day == 1 for moment in moments) and min(steps) >= 28 * _DAY:
        epoch, ends = moments[0], [*moments[1:], (moments[-1] + min(steps) + 4 * _DAY).replace(day=1)]
    elif len(steps) == 1:
        epoch, ends = moments[0], [moment + min(steps) for moment in moments]
    else:
        ends = [moment + _DAY for moment in moments] if all(m == _midnight(m) for m in moments) else moments
        epoch = ends[0] - min(steps)
    data = from_counts(list(totals.values()), [(end - epoch) / _DAY for end in ends])
    return FailureLog(data=data, unit="day", epoch=epoch)


def _ended(log: FailureLog, name: str, text: str | None) -> FailureLog:
    """Adds failure-free time up to `--end`, or goes back to what was known then."""
    if not text:
        return log
    data, end = log.data, _moment(log, "--end", text)
    if log.epoch and ":" not in text:
        end += 1
    if end <= 0 or (data.kind == "counts" and end < data.edges[1]):
        raise InputError(f"{name}: --end {text} leaves no test time")
    if data.kind == "counts" and end > data.end:
        whole = np.arange(data.end, end, max(data.widths[-1], (end - data.end) / _MOST_PERIODS))[1:]
        edges = np.concatenate([data.edges[1:], whole[whole < end * (1 - 1e-9)], [end]])
        return replace(log, data=from_counts(np.pad(data.counts, (0, len(edges) - len(data.counts))), edges))
    known = data.until(end)
    later = data.failures - known.failures
    notes = [Diagnostic(name, None, "note", f"failures after --end are left out: {later}")] if later else []
    return replace(log, data=known, diagnostics=(*log.diagnostics, *notes))


def _grouped(log: FailureLog, period: str) -> FailureData:
    if log.data.kind == "counts":
        raise InputError("--period groups failure times or dates, and these are counts already")
    if period in _PERIOD_DAYS and not log.epoch:
        raise InputError(f"--period {period} needs dates; give a length in the table's own unit")
    length = _PERIOD_DAYS.get(period) or _number("--period", period)
    if length <= 0 or log.data.end / length > _MOST_PERIODS:
        raise InputError(f"--period {period} makes more than {_MOST_PERIODS:,} periods; give a longer one")
    starts = np.arange(max(ceil(log.data.end / length - 1e-9), 1)) * length
    return log.data.grouped(np.append(starts, log.data.end))


def _increments(column: Column) -> list[int]:
    totals = column.counts()
    _check_order(column, totals, "is less than the row above, but a running total cannot fall; correct it")
    return [later - earlier for earlier, later in pairwise([0, *totals])]


def _not_negative(column: Column) -> list[float]:
    values = column.numbers()
    for row, value in enumerate(values):
        if value < 0:
            raise column.error(row, "is negative; time without a failure goes in a row with 0 in a column 'failed'")
    return values


def _check_order(column: Column, values: Sequence[float], problem: str) -> None:
    for row, (earlier, later) in enumerate(pairwise(values), start=1):
        if later < earlier:
            raise column.error(row, problem)


def _moment(log: FailureLog, flag: str, text: str) -> float:
    return (_date(flag, text) - log.epoch) / _DAY if log.epoch else _number(flag, text) - log.origin


def _number(flag: str, text: str) -> float:
    try:
        if isfinite(value := float(text)) and value >= 0:
            return value
    except ValueError:
        pass
    raise InputError(f"{flag}: '{text}' is not a number from 0 up, in the table's unit of time")


def _date(flag: str, text: str) -> datetime:
    moment = None if dates.needs_order(text) else dates.parse_date(text, "dmy")
    if moment is None:
        raise InputError(f"{flag}: '{text}' is not a clear date; write it as 2024-01-31")
    return moment


def _midnight(moment: datetime) -> datetime:
    return moment.replace(hour=0, minute=0, second=0, microsecond=0)
