"""What a change did to the list of stress points."""

from collections.abc import Collection, Sequence
from typing import Literal

from msgspec import Struct

from stresspoint.evolution.deltas import Changes, UnitDelta
from stresspoint.model.build import Unit

MovementKind = Literal["new", "worse", "better", "gone"]
MOVEMENT_KINDS: tuple[MovementKind, ...] = ("new", "worse", "better", "gone")


class Movement(Struct, frozen=True):
    """`change` is None for a unit that joined or left the list though its own code is the same."""

    kind: MovementKind
    unit: Unit
    change: UnitDelta | None
    stress_point: bool


def find_movements(changes: Changes, old_points: Sequence[Unit], points: Sequence[Unit]) -> list[Movement]:
    """Each unit moves in one way at most. Within a kind, stress points come first, then the largest changes."""
    by_old_id = {change.old_id: change for change in changes.units if change.old_id}
    by_new_id = {change.id: change for change in changes.units if change.new}
    listed = {unit.id for unit in points}
    was_listed = set()
    movements = []
    for old in old_points:
        change = by_old_id.get(old.id)
        present = change.new if change else old
        if present is not None:
            was_listed.add(present.id)
        if present is None or (present.id not in listed and not (change and change.effect == "grew")):
            movements.append(Movement("gone", present or old, change, False))
    movements += [Movement("new", unit, by_new_id.get(unit.id), True) for unit in points if unit.id not in was_listed]
    told = {movement.unit.id for movement in movements if not (movement.change and movement.change.new is None)}
    movements += [_edit(change, listed) for change in by_new_id.values() if _is_edit(change) and change.id not in told]
    return sorted(movements, key=_precedence)


def _is_edit(change: UnitDelta) -> bool:
    return change.old is not None and change.effect in ("grew", "shrank")


def _edit(change: UnitDelta, listed: Collection[str]) -> Movement:
    return Movement("worse" if change.effect == "grew" else "better", change.unit, change, change.id in listed)


def _precedence(movement: Movement) -> tuple[int, bool, float]:
    size = abs(movement.change.delta) if movement.change else -1
    return MOVEMENT_KINDS.index(movement.kind), not movement.stress_point, -size
