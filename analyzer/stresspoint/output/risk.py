"""What raised a unit's risk, in plain words."""

from stresspoint.api.history import day_of
from stresspoint.api.risk import UnitRisk
from stresspoint.output.text import counted
from stresspoint.prediction.past import UnitHistory
from stresspoint.prediction.risk_factors import FILE_FACTORS, UNIT_FACTORS

# All the units of a file share its past, so it is told only where it is among this many leading factors.
_LEADING = 3


def history_reasons(risk: UnitRisk) -> list[str]:
    """A phrase for the unit's own past and one for its file's, each if it raised the score."""
    history = risk.history
    if history is None:
        return []
    reasons = []
    if any(factor.key in UNIT_FACTORS for factor in risk.factors):
        reasons.append(history_phrase(history))
    if any(factor.key in FILE_FACTORS for factor in risk.factors[:_LEADING]) and risk.unit.kind != "file":
        file = UnitHistory(history.file_touches)
        reasons += [f"its file had {_changes_and_fixes(file)}"] if file.changes else []
    return reasons


def _changes_and_fixes(history: UnitHistory) -> str:
    fixes = f" ({counted(history.fixes, 'fix', 'fixes')})" if history.fixes else ""
    return counted(history.changes, "change") + fixes


def history_phrase(history: UnitHistory) -> str:
    """`7 changes (3 fixes) by 4 authors, last 2024-03-01`"""
    if history.last_change is None:
        return "has uncommitted changes" if history.uncommitted else "no recent change"
    if not history.changes:
        return f"new on {day_of(history.last_change)}"
    authors = f" by {history.authors} authors" if history.authors > 1 else ""
    return f"{_changes_and_fixes(history)}{authors}, last {day_of(history.last_change)}"


def history_fields(history: UnitHistory | None) -> dict[str, object] | None:
    if history is None:
        return None
    last = None if history.last_change is None else day_of(history.last_change)
    return {"changes": history.changes, "fixes": history.fixes, "authors": history.authors, "last_change": last}
