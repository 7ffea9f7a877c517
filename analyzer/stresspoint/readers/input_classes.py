"""Tables for `reliability input-domain`: runs and failures by class of input, or the inputs that were tested."""

from collections import Counter
from itertools import compress
from math import fsum

from stresspoint.model.errors import InputError
from stresspoint.readers.tables import Table
from stresspoint.reliability.input_domain import InputClass

# Shares rounded to two places may miss their sum by this much.
_ROUNDING = 0.011
_RUNS = ("runs", "tests", "test cases", "executions", "n")
_CLASSES = ("class", "subdomain", "domain", "partition")
_PROBABILITIES = ("probability", "p", "share", "percent", "profile")
_WEIGHTS = ("weight", "usage", "frequency")
_FAILS = dict.fromkeys(("pass", "passed", "ok", "success"), False) | dict.fromkeys(
    ("fail", "failed", "failure", "error"), True
)


def read_input_classes(table: Table) -> list[InputClass]:
    """From a row for each class, or for each run."""
    counted = table.find(*_RUNS)
    if not (counted and counted.is_numeric) and (failures := _outcomes(table)) is not None:
        return _from_runs(table, failures)
    return _from_counts(table)


def _outcomes(table: Table) -> list[bool] | None:
    """Whether each row failed, if the table has a row for each run."""
    if (failed := table.find("failed", "failure")) and failed.is_labels:
        return failed.labels()
    if (passed := table.find("passed", "success")) and passed.is_labels:
        return [not label for label in passed.labels()]
    column = table.find("result", "outcome", "status", "verdict")
    for row, cell in enumerate(column.cells if column else ()):
        if column and cell.casefold() not in _FAILS:
            raise column.error(row, "is neither pass nor fail; correct it, or remove the row")
    return [_FAILS[cell.casefold()] for cell in column.cells] if column else None


def _from_runs(table: Table, failures: list[bool]) -> list[InputClass]:
    if weights := table.find(*_PROBABILITIES, *_WEIGHTS):
        raise InputError(f"{table.name}: {weights.label} needs a row for each class, with columns runs and failures")
    naming = table.find(*_CLASSES)
    names = naming.cells if naming else ["all"] * len(table)
    lost = Counter(compress(names, failures))
    return [InputClass(name, runs, lost[name], None) for name, runs in Counter(names).items()]


def _from_counts(table: Table) -> list[InputClass]:
    runs = table.require(*_RUNS).counts()
    failed = table.require("failures", "failed", "fails", "f")
    failures = failed.counts()
    for row, (tried, lost) in enumerate(zip(runs, failures, strict=True)):
        if lost > tried:
            raise failed.error(row, f"is more than the row's {tried} runs; correct one of them")
    worded = (column for column in table.columns if not column.is_numeric)
    naming = table.find(*_CLASSES, "name") or next(worded, None)
    names = [(naming and naming.cells[row]) or f"line {line}" for row, line in enumerate(table.lines)]
    shares = _shares(table)
    return [
        InputClass(name, runs[row], failures[row], shares[row] if shares else None) for row, name in enumerate(names)
    ]


def _shares(table: Table) -> list[float] | None:
    """Probabilities must sum to 1 or to 100. Weights may sum to anything."""
    probabilities = table.find(*_PROBABILITIES)
    column = probabilities or table.find(*_WEIGHTS)
    if column is None:
        return None
    values = column.numbers()
    for row, value in enumerate(values):
        if value < 0:
            raise column.error(row, "is negative; correct it")
    total = fsum(values)
    if total == 0 or (probabilities and min(abs(total - 1), abs(total / 100 - 1)) > _ROUNDING):
        raise InputError(
            f"{table.name}:{table.lines[-1]}: {column.label} sums to {total:g}, not 1; "
            "add the missing classes, or call the column 'weight' to have it scaled"
        )
    return [value / total for value in values]


def read_tested_inputs(table: Table) -> list[float]:
    if (failed := table.find("failed", "failures")) and any(failures := failed.labels()):
        raise failed.error(failures.index(True), "is a failure, and this model is for tests that all pass")
    numeric = [column for column in table.columns if column.is_numeric and column is not failed]
    return (numeric[0] if len(numeric) == 1 else table.require("input", "point", "value", "x")).numbers()
