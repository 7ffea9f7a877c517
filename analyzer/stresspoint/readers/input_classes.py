"""Tables for `reliability input-domain`: runs and failures by class of input, or the inputs that were tested."""

from math import fsum

from stresspoint.model.errors import InputError
from stresspoint.readers.tables import Table
from stresspoint.reliability.input_domain import InputClass

# Shares rounded to two places may miss their sum by this much.
_ROUNDING = 0.011


def read_input_classes(table: Table) -> list[InputClass]:
    runs = table.require("runs", "tests", "test cases", "executions", "n").counts()
    failed = table.require("failures", "failed", "fails", "f")
    failures = failed.counts()
    for row, (tried, lost) in enumerate(zip(runs, failures, strict=True)):
        if lost > tried:
            raise failed.error(row, f"is more than the row's {tried} runs; correct one of them")
    worded = (column for column in table.columns if not column.is_numeric)
    naming = table.find("class", "name", "subdomain", "domain", "partition") or next(worded, None)
    names = [(naming and naming.cells[row]) or f"line {line}" for row, line in enumerate(table.lines)]
    shares = _shares(table)
    return [
        InputClass(name, runs[row], failures[row], shares[row] if shares else None) for row, name in enumerate(names)
    ]


def _shares(table: Table) -> list[float] | None:
    """Probabilities must sum to 1 or to 100. Weights may sum to anything."""
    probabilities = table.find("probability", "p", "share", "percent", "profile")
    column = probabilities or table.find("weight", "usage", "frequency")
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
