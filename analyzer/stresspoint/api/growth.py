"""Reliability growth from a file of failures."""

import os
from datetime import datetime

import numpy as np
from msgspec import Struct

from stresspoint.model.diagnostic import Diagnostic
from stresspoint.readers.failures.reading import FailureOptions, read_failures
from stresspoint.readers.tables import TableOptions, read_table
from stresspoint.reliability.growth.analysis import analyze_growth
from stresspoint.reliability.growth.results import Growth, Questions

__all__ = ["FailureOptions", "GrowthReport", "Questions", "reliability_growth"]

# Past this many failure times, fitting each model to every one is slow and counts tell as much.
_MOST_TIMES = 10_000
_PERIODS = 200


class GrowthReport(Struct, frozen=True, kw_only=True):
    """Times are in `unit`s, a singular noun; with an `epoch`, they are days since it."""

    growth: Growth
    unit: str
    epoch: datetime | None
    diagnostics: tuple[Diagnostic, ...]


def reliability_growth(
    path: str | os.PathLike[str],
    questions: Questions | None = None,
    reading: FailureOptions | None = None,
    table: TableOptions | None = None,
) -> GrowthReport:
    """Fits, tests and compares growth models on the failures in a table, and forecasts from them."""
    questions = questions or Questions()
    log = read_failures(read_table(path, table), reading or FailureOptions())
    data, notes = log.data, log.diagnostics
    if data.kind == "times" and data.failures > _MOST_TIMES and not questions.models:
        data = data.grouped(np.linspace(0, data.end, _PERIODS + 1))
        message = f"so many failures are counted in {_PERIODS} periods; name a --model to fit it to every time"
        notes += (Diagnostic(os.fspath(path), None, "note", message),)
    return GrowthReport(growth=analyze_growth(data, questions), unit=log.unit, epoch=log.epoch, diagnostics=notes)
