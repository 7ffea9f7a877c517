"""What the HTML and the Markdown report both say."""

from collections.abc import Iterator

from stresspoint.api.history import day_of
from stresspoint.api.report import Report
from stresspoint.evolution.movements import MOVEMENT_KINDS, Movement, MovementKind
from stresspoint.output.delta import moves_text
from stresspoint.output.rho import signed
from stresspoint.output.text import counted

MOVEMENT_TITLES: dict[MovementKind, str] = {
    "new": "New to the list",
    "worse": "Worse",
    "better": "Better",
    "gone": "Gone from the list",
}


def build_line(report: Report) -> str:
    head = report.head
    if head is None:
        return "The files on disk"
    return f"Commit {head.commit:.10} of {day_of(head.time)}{', with uncommitted changes' * head.uncommitted}"


def ranking_line(report: Report) -> str:
    ranking = report.ranking
    evidence = "" if not ranking.risk else ", from code and history" if ranking.risk.history else ", from code alone"
    return f"of {counted(len(ranking.units), ranking.build.level)}, by {ranking.by}{evidence}"


def system_change(report: Report) -> float | None:
    return report.delta.new.system_rho - report.delta.old.system_rho if report.delta else None


def change_parts(report: Report) -> Iterator[str]:
    """Apart, since even a trivial new unit adds about 45, which would make splitting a function look bad."""
    if report.delta:
        changes = report.delta.changes
        for verb, part in (("changed", changes.changed), ("added", changes.added), ("removed", changes.removed)):
            yield f"{part.units:,} {verb}" + (f" ({signed(part.net, 1)})" if part.units else "")


def by_kind(report: Report) -> dict[MovementKind, list[Movement]]:
    return {kind: [movement for movement in report.movements if movement.kind == kind] for kind in MOVEMENT_KINDS}


def movement_amount(movement: Movement) -> str:
    """The change in `rho`; none where it would mislead."""
    change = movement.change
    if change is None or change.old is None or change.new is None or change.effect not in ("grew", "shrank"):
        return ""
    return "grew" if change.misleading else signed(change.delta, 1)


def movement_cause(movement: Movement) -> str:
    change = movement.change
    if change is None or change.effect in ("none", "cosmetic"):
        return "same code; only its rank moved"
    if change.status in ("added", "removed"):
        metrics = change.unit.metrics
        return f"{change.status}: {counted(metrics['loc'], 'line')}, cyclomatic {metrics['cyclomatic']:,}"
    # The moves that made it grow or shrink, not those that went the other way.
    along = [move for move in change.moves if (move.new > move.old) == (change.effect == "grew")] or change.moves
    return ", ".join(moves_text(along, None).split(", ")[:2]) + (
        f"; was {change.old_id}" if change.status == "moved" else ""
    )
