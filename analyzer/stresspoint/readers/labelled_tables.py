"""A table of metrics for the severity filter: with a label or not, and perhaps with gaps."""

from collections.abc import Mapping, Sequence

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.readers.fault_tables import severity_levels
from stresspoint.readers.metric_tables import table_measurements
from stresspoint.readers.tables import Column, Table, plain_title
from stresspoint.readers.tables.numbers import is_missing, parse_label, parse_number
from stresspoint.readers.titles import FAULT_COUNT_TITLES
from stresspoint.scoring.baseline import LARGEST_VALUE
from stresspoint.scoring.measurements import Measurements
from stresspoint.scoring.metric_names import place_name

_LABEL_TITLES = ("severe", "defective", "label", "class", "severity", "faulty", "buggy", "defects", "faults", "bugs")
_SEVERITY_TITLES = ("sev", "criticality", "priority")
# These are known only once the faults are, so a model that saw them would be cheating.
_OUTCOME_TITLES = frozenset(
    map(
        plain_title,
        (
            *_LABEL_TITLES,
            *_SEVERITY_TITLES,
            *FAULT_COUNT_TITLES,
            *(f"{fault} density" for fault in ("fault", "defect", "bug")),
            *("bug", "error_count", "error_density", "dr", "drs", "drcount", "cr", "pcr"),
            *("dis_count", "maj_acts", "total_drs", "crs", "pcrs", "total_crs", "posterior", "flagged"),
        ),
    )
)


class GappedMeasurements(Struct, frozen=True):
    """`rows` are the units' metrics again, with None where the table has no value."""

    measurements: Measurements
    rows: Sequence[Mapping[str, float | None]]


class Labels(Struct, frozen=True):
    """For each row, whether it is severe (None if unknown), and how many faults it has."""

    column: Column
    severe: Sequence[bool | None]
    faults: Sequence[float]


def gapped_measurements(table: Table) -> GappedMeasurements:
    """Read like any table of metrics, with zeros in the gaps, which are then marked."""
    gaps = {
        column.index: {row for row, cell in enumerate(column.cells) if is_missing(cell)}
        for column in table.columns
        if column.is_numeric
    }
    columns = [
        replace(
            column, cells=tuple("0" if row in gaps[column.index] else cell for row, cell in enumerate(column.cells))
        )
        if gaps.get(column.index)
        else column
        for column in table.columns
    ]
    measurements = table_measurements(replace(table, columns=tuple(columns)))
    by_title = {column.title or place_name(column.index): gaps.get(column.index, set()) for column in table.columns}
    rows = [
        {
            key: None if row in by_title.get(key, ()) else min(value, LARGEST_VALUE)
            for key, value in unit.metrics.items()
        }
        for row, unit in enumerate(measurements.build.units)
    ]
    return GappedMeasurements(measurements, rows)


def read_labels(table: Table, title: str | None, worst: int | None, severities: Mapping[str, int]) -> Labels:
    """A column of yes and no, of fault counts, or, if its title says so, of severities, where 1 is the worst."""
    column = table.require(title) if title else table.find(*_LABEL_TITLES)
    if column is None:
        raise InputError(f"{table.name}: which column says that a unit is severe? Give it with --label")
    if _holds_severities(column):
        return _from_severities(column, worst, severities)
    if column.is_numeric and not column.is_labels:
        return _from_counts(column)
    flags = column.optional_labels()
    return Labels(column, flags, [float(bool(flag)) for flag in flags])


def _holds_severities(column: Column) -> bool:
    """Ones and zeros are a yes or no, in which an empty cell is unknown; ones and empty cells are severities."""
    title = plain_title(column.title)
    if "severity" not in title and title not in _SEVERITY_TITLES:
        return False
    return not column.is_labels or (column.is_numeric and 0 not in column.optional_numbers())


def _levels(column: Column, severities: Mapping[str, int]) -> list[float]:
    """An empty cell, `none` or 0 is a unit with no fault."""
    if column.is_numeric and all(is_missing(cell) or parse_number(cell) is not None for cell in column.cells):
        return [level or 0 for level in column.optional_numbers()]
    worded = severity_levels(column, severities)
    levels = [0 if is_missing(cell) or parse_label(cell) is False else worded[cell] for cell in column.cells]
    if None in levels:
        raise column.error(levels.index(None), "is no known severity; give its level in the setting faults.severities")
    return [level or 0 for level in levels]


def _from_severities(column: Column, worst: int | None, severities: Mapping[str, int]) -> Labels:
    levels = _levels(column, severities)
    severe = [level > 0 and (worst is None or level <= worst) for level in levels]
    return Labels(column, severe, [float(level > 0) for level in levels])


def _from_counts(column: Column) -> Labels:
    counts = column.optional_numbers()
    if set(counts) - {None} == {-1, 1}:
        # The two classes as machine learning's data sets write them.
        counts = [count and max(count, 0) for count in counts]
    for row, count in enumerate(counts):
        if count is not None and count < 0:
            raise column.error(row, "is no count of faults; write yes/no, or a number from 0 up")
    return Labels(column, [None if count is None else count > 0 for count in counts], [count or 0 for count in counts])


def without_outcomes(keys: Sequence[str], name: str) -> tuple[list[str], list[Diagnostic]]:
    leaks = [key for key in keys if plain_title(key) in _OUTCOME_TITLES]
    note = Diagnostic(name, None, "note", f"known only after the faults are, so not used: {', '.join(leaks)}")
    return [key for key in keys if key not in leaks], [note] if leaks else []
