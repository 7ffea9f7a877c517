"""Review decisions, as `review` lists them and as other commands mention them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from stresspoint.gate.decisions import Decision, Standing
from stresspoint.output.documents import json_document
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import number, printable

if TYPE_CHECKING:
    from stresspoint.api.review import Review

_ORDER = ("degraded", "redesign", "accepted")


def rises_text(standing: Standing) -> str:
    return ", ".join(f"{rise.key} {number(rise.before)} -> {number(rise.after)}" for rise in standing.rises)


def standing_text(standing: Standing) -> str:
    """One sentence without its full stop; the reason in it is the user's text."""
    reason = f": {standing.reason}" if standing.reason else ""
    if standing.status == "degraded":
        return f"degraded since it was accepted ({rises_text(standing)}){reason}"
    return ("accepted" if standing.status == "accepted" else "to be redesigned") + reason


def standing_fields(standing: Standing) -> dict[str, object]:
    return {
        "id": standing.unit.id,
        "decided_id": standing.decision.id,
        "status": standing.status,
        "reason": standing.reason,
        "scores": standing.decision.scores,
        "rises": standing.rises,
    }


def _gone_fields(decision: Decision) -> dict[str, object]:
    fields = {"id": None, "decided_id": decision.id, "status": "gone"}
    return {**fields, "reason": decision.reason, "scores": decision.scores, "rises": []}


def _in_order(review: "Review") -> list[Standing]:
    return sorted(review.standings.values(), key=lambda standing: (_ORDER.index(standing.status), standing.unit.id))


def review_json(review: "Review") -> str:
    decisions = [*map(standing_fields, _in_order(review)), *map(_gone_fields, review.gone)]
    return json_document({"decisions": decisions, "diagnostics": review.diagnostics})


def review_table(review: "Review", screen: Screen) -> str:
    rows: list[Sequence[str]] = [
        (standing.status, standing.unit.id, _remarks(standing)) for standing in _in_order(review)
    ]
    rows += [("gone", decision.id, decision.reason) for decision in review.gone]
    if not rows:
        return "No decisions. Record one with 'stresspoint review accept' or 'stresspoint review redesign'.\n"
    return joined(screen.table(("status", "unit", "remarks"), rows, "<<<"))


def _remarks(standing: Standing) -> str:
    moved = f"was {standing.decision.id}" if standing.decision.id != standing.unit.id else ""
    return "; ".join(filter(None, (rises_text(standing), moved, standing.reason)))


def decisions_json(decisions: Sequence[Decision], field: str) -> str:
    rows = [{"id": one.id, "decision": one.decision, "reason": one.reason, "scores": one.scores} for one in decisions]
    return json_document({field: rows})


def recorded_text(decision: Decision, file: str, screen: Screen) -> str:
    scores = ", ".join(f"{key} {number(score)}" for key, score in decision.scores.items())
    verdict = "is accepted" if decision.decision == "accepted" else "is to be redesigned. It stands"
    return joined(screen.paragraph(f"{decision.id} {verdict} at {scores}. Commit {file} to share the decision."))


def removed_text(decisions: Sequence[Decision]) -> str:
    return joined([printable(f"Removed the decision on {one.id}.") for one in decisions] or ["Nothing to remove."])
