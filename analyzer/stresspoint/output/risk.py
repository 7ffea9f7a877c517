"""What raised a unit's risk, in plain words."""

from stresspoint.api.history import day_of
from stresspoint.api.risk import UnitRisk
from stresspoint.output.text import counted
from stresspoint.prediction.past import UnitHistory


def history_reasons(risk: UnitRisk) -> list[str]:
    """A phrase for the unit's own past and one for its file's, each if it raised the score."""
    keys = {factor.key for factor in risk.factors}
    if risk.history is None:
        return []
    reasons = []
    if keys & {"changes", "fixes", "authors"}:
        reasons.append(history_phrase(risk.history))
    if "file_fixes" in keys:
        fixes = sum(touch.is_fix for touch in risk.history.file_touches)
        reasons.append(f"its file had {counted(fixes, 'fix', 'fixes')}")
    return reasons


def history_phrase(history: UnitHistory) -> str:
    """`7 changes (3 fixes) by 4 authors, last 2024-03-01`"""
    if history.last_change is None:
        return "has uncommitted changes" if history.uncommitted else "no recent change"
    if not history.changes:
        return f"new on {day_of(history.last_change)}"
    fixes = f" ({counted(history.fixes, 'fix', 'fixes')})" if history.fixes else ""
    authors = f" by {history.authors} authors" if history.authors > 1 else ""
    return f"{counted(history.changes, 'change')}{fixes}{authors}, last {day_of(history.last_change)}"


def history_fields(history: UnitHistory | None) -> dict[str, object] | None:
    if history is None:
        return None
    last = None if history.last_change is None else day_of(history.last_change)
    return {"changes": history.changes, "fixes": history.fixes, "authors": history.authors, "last_change": last}
