"""What a change did to the list of stress points."""

from collections.abc import Collection, Iterable, Iterator, Sequence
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

    @property
    def removed(self) -> bool:
        return self.change is not None and self.change.new is None


def find_movements(changes: Changes, old_points: Sequence[Unit], points: Sequence[Unit]) -> list[Movement]:
    """Each unit moves in one way at most. Within a kind, stress points come first, then the largest changes."""
    by_old_id = {change.old_id: change for change in changes.units}
    by_new_id = {change.id: change for change in changes.units if change.new}
    listed = {unit.id for unit in points}
    fates = [_fate(old, by_old_id.get(old.id)) for old in old_points]
    was_listed = {fate.unit.id for fate in fates if not fate.removed}
    movements = [fate for fate in fates if _has_left(fate, listed)]
    movements += [Movement("new", unit, by_new_id.get(unit.id), True) for unit in points if unit.id not in was_listed]
    told = {movement.unit.id for movement in movements if not movement.removed}
    return sorted([*movements, *_edits(by_new_id.values(), listed, told)], key=_precedence)


def _fate(old: Unit, change: UnitDelta | None) -> Movement:
    return Movement("gone", change.unit if change else old, change, False)


def _has_left(fate: Movement, listed: Collection[str]) -> bool:
    """One that grew is told as worse, even if others overtook it."""
    return fate.removed or (fate.unit.id not in listed and not (fate.change and fate.change.effect == "grew"))


def _edits(changes: Iterable[UnitDelta], listed: Collection[str], told: Collection[str]) -> Iterator[Movement]:
    for change in changes:
        if change.old is not None and change.effect in ("grew", "shrank") and change.id not in told:
            yield Movement("worse" if change.effect == "grew" else "better", change.unit, change, change.id in listed)


def _precedence(movement: Movement) -> tuple[int, bool, float]:
    size = abs(movement.change.delta) if movement.change and movement.change.effect in ("grew", "shrank") else -1
    return MOVEMENT_KINDS.index(movement.kind), not movement.stress_point, -size
