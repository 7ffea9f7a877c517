"""Input-domain reliability from a table."""

import os

from stresspoint.model.diagnostic import Diagnostic
from stresspoint.readers.input_classes import read_input_classes, read_tested_inputs
from stresspoint.readers.tables import TableOptions, read_table
from stresspoint.reliability.input_domain import Correctness, SampledRuns, correctness, sampled_reliability


def reliability_of_runs(
    path: str | os.PathLike[str], confidence: float = 0.95, options: TableOptions | None = None
) -> tuple[SampledRuns, tuple[Diagnostic, ...]]:
    """Nelson's estimate, and Brown and Lipow's if the table says how much each class is used."""
    table = read_table(path, options)
    return sampled_reliability(read_input_classes(table), confidence), table.diagnostics


def correctness_between_tests(
    path: str | os.PathLike[str],
    rate: float,
    bounds: tuple[float, float] | None = None,
    options: TableOptions | None = None,
) -> tuple[Correctness, tuple[Diagnostic, ...]]:
    """Ramamoorthy and Bastani's estimate from a column of inputs at which the program was right."""
    table = read_table(path, options)
    return correctness(read_tested_inputs(table), rate, bounds), table.diagnostics
