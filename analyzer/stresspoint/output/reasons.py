"""A unit's reasons in plain words."""

from collections.abc import Mapping

from stresspoint.api.scan import RankedUnit, Ranking
from stresspoint.metrics.catalog import BY_KEY
from stresspoint.model.build import Number
from stresspoint.output.text import counted, number

_NOUNS = {
    "loc": "line",
    "parameters": "parameter",
    "data_references": "data reference",
    "io": "I/O operation",
    "cycles": "loop",
    "calls": "call site",
    "statements": "statement",
}


def reasons(ranking: Ranking, entry: RankedUnit) -> list[str]:
    """What stands out in its code, then in its past."""
    metrics = entry.unit.metrics
    phrases = [_phrase(trait, metrics) for trait in ranking.norms.standing_out(entry.unit, ranking.by)]
    if ranking.risk and ranking.risk.history:
        from stresspoint.output.risk import history_reasons

        phrases += history_reasons(ranking.risk.of(entry.index))
    return phrases


def _phrase(trait: str, metrics: Mapping[str, Number]) -> str:
    if trait == "fan":
        callers = f"called from {counted(metrics['fan_in'], 'place')}"
        if metrics["fan_in"] and metrics["fan_out"]:
            return f"{callers}, calls {number(metrics['fan_out'])}"
        return callers if metrics["fan_in"] else f"calls {counted(metrics['fan_out'], 'other unit')}"
    if trait == "cyclomatic":
        return f"cyclomatic {number(metrics['cyclomatic'])} ({counted(metrics['paths'], 'path')})"
    if trait == "flows":
        return f"{counted(metrics['inflows'], 'value')} in, {number(metrics['outflows'])} out"
    if trait == "nesting":
        return f"nested {number(metrics['nesting'])} deep"
    if trait in _NOUNS:
        return counted(metrics[trait], _NOUNS[trait])
    return f"{BY_KEY[trait].title} {number(metrics[trait])}"
