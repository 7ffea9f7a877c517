"""The metrics that one unit's own text decides, and their totals over a file."""

from collections.abc import Callable, Mapping, Sequence
from math import log2

from stresspoint.metrics.catalog import BY_KEY, LOCAL_KEYS
from stresspoint.metrics.control_flow import flow_metrics
from stresspoint.model.build import Number
from stresspoint.model.facts import FileFacts, UnitFacts

_ALL_ZERO: dict[str, Number] = dict.fromkeys(LOCAL_KEYS, 0)
_TOTALS: dict[str, Callable[[Sequence[Number]], Number]] = {
    key: max if BY_KEY[key].over_file == "max" else sum for key in LOCAL_KEYS
}


def unit_metrics(unit: UnitFacts) -> dict[str, Number]:
    """Every local metric, in the catalog's order."""
    values = _ALL_ZERO | flow_metrics(unit.graph)
    values["operators"] = sum(unit.operators.values())
    values["operands"] = sum(unit.operands.values())
    _add_halstead(values, len(unit.operators), len(unit.operands))
    values["statements"] = len(unit.statements)
    values["loc"] = len(unit.code_lines)
    values["comments"] = len(unit.comment_lines)
    values["parameters"] = len(unit.parameters)
    values["data_structures"] = sum([1 + variable.levels for variable in (*unit.parameters, *unit.locals)])
    values["calls"] = len(unit.calls)
    values["data_references"] = len(unit.data_references)
    for statement in unit.real_time:
        values[f"{statement.kind}s"] += 1
        values[f"{statement.kind}_args"] = max(values[f"{statement.kind}_args"], statement.arguments)
    return values


def file_metrics(facts: FileFacts, units: Sequence[Mapping[str, Number]]) -> dict[str, Number]:
    """Counts are summed, maxima stay maxima, and what is distinct is counted again over the file."""
    values = _ALL_ZERO.copy()
    columns = zip(*[unit.values() for unit in units], strict=True)
    for (key, total), column in zip(_TOTALS.items(), columns, strict=False):
        values[key] = total(column)
    operators: set[str | bytes] = set().union(*[unit.operators for unit in facts.units])
    operands: set[str | bytes] = set().union(*[unit.operands for unit in facts.units])
    _add_halstead(values, len(operators), len(operands))
    # Two units can share a line.
    values["loc"] = len(set().union(*[unit.code_lines for unit in facts.units])) + facts.outer_code_lines
    values["comments"] = len(set().union(*[unit.comment_lines for unit in facts.units])) + facts.outer_comment_lines
    paths = values["paths"]
    values["log_paths"] = log2(paths) if paths else 0.0
    values["mean_path"] = sum([unit["paths"] / paths * unit["mean_path"] for unit in units], 0.0)
    return values


def _add_halstead(values: dict[str, Number], unique_operators: int, unique_operands: int) -> None:
    vocabulary = unique_operators + unique_operands
    volume = (values["operators"] + values["operands"]) * log2(vocabulary) if vocabulary else 0.0
    difficulty = unique_operators / 2 * values["operands"] / unique_operands if unique_operands else 0.0
    values["unique_operators"] = unique_operators
    values["unique_operands"] = unique_operands
    values["volume"] = volume
    values["difficulty"] = difficulty
    values["effort"] = difficulty * volume
