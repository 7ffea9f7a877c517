"""What one build did to the relative complexity of another's units (NASA TP-3634, Table 10)."""

from collections.abc import Iterable, Sequence
from math import fsum, isclose
from typing import Literal

from msgspec import Struct

from stresspoint.evolution.matching import Matching, Pair, match_units
from stresspoint.metrics.catalog import LINKED_KEYS
from stresspoint.model.build import Number, Unit
from stresspoint.scoring.baseline import LARGEST_VALUE, MEAN_RHO, Baseline

Status = Literal["added", "removed", "changed", "moved"]
Effect = Literal["grew", "shrank", "cosmetic", "none"]
# A spreadsheet keeps 15 digits, so a table that passed through one differs from its source in the last ones.
_ROUNDING = 1e-12
_NO_CHANGE = 1e-9


class MetricMove(Struct, frozen=True, gc=False):
    """`rho` is this metric's part of the unit's delta: 0 if the baseline does not use it."""

    key: str
    old: Number
    new: Number
    rho: float


class UnitDelta(Struct, frozen=True, kw_only=True, gc=False):
    """`unit` is the new one, or the one that was removed. A `moved` unit may have been edited too.

    `effect` is `shrank` only where `rho` fell because there is less code: through a negative weight, growth can lower
    it too. It is `cosmetic` where only comments or layout changed. `moves` come largest part first.
    """

    status: Status
    unit: Unit
    old: Unit | None
    old_rho: float | None
    new_rho: float | None
    delta: float
    effect: Effect
    moves: tuple[MetricMove, ...] = ()

    @property
    def id(self) -> str:
        return self.unit.id

    @property
    def old_id(self) -> str | None:
        return self.old.id if self.old else None

    @property
    def new(self) -> Unit | None:
        return None if self.status == "removed" else self.unit

    @property
    def percent(self) -> float | None:
        """Table 10's change as a percentage of 50, for a unit that is in both builds."""
        return 100 * self.delta / MEAN_RHO if self.old and self.new else None

    @property
    def misleading(self) -> bool:
        """Whether `rho` fell although the unit grew."""
        return self.effect == "grew" and self.delta < 0


class Part(Struct, frozen=True):
    """Some units' count, the sum of their deltas, and the sum of those deltas' absolute values."""

    units: int
    net: float
    churn: float


class Changes(Struct, frozen=True, kw_only=True):
    """Even a trivial unit has a `rho` near 45, so `net` punishes splitting a function: read the parts apart.

    `changed` covers the units that are in both builds, moved ones too. `units` come in the order changed, added,
    removed, and within each the largest first.
    """

    units: list[UnitDelta]
    changed: Part
    added: Part
    removed: Part
    net: float
    churn: float

    @property
    def changed_percent(self) -> float:
        """Table 10's net change: that of the changed units, as a percentage of 50."""
        return 100 * self.changed.net / MEAN_RHO


def find_changes(old: Sequence[Unit], new: Sequence[Unit], baseline: Baseline) -> Changes:
    return score_matching(match_units(old, new), baseline)


def score_matching(matching: Matching, baseline: Baseline) -> Changes:
    # A new caller changes a unit's fan-in, which is no change to the unit itself.
    external = frozenset(LINKED_KEYS).difference(baseline.metrics)
    pairs = (_paired(pair, baseline, external) for pair in matching.pairs if pair.old is not pair.new)
    changed = _largest_first(delta for delta in pairs if delta)
    added = _largest_first(_added(unit, baseline.rho(unit.metrics)) for unit in matching.added)
    removed = _largest_first(_removed(unit, baseline.rho(unit.metrics)) for unit in matching.removed)
    units = [*changed, *added, *removed]
    whole = _part(units)
    return Changes(
        units=units,
        changed=_part(changed),
        added=_part(added),
        removed=_part(removed),
        net=whole.net,
        churn=whole.churn,
    )


def _largest_first(deltas: Iterable[UnitDelta]) -> list[UnitDelta]:
    return sorted(deltas, key=lambda delta: (-round(abs(delta.delta), 9), delta.id))


def _part(deltas: Sequence[UnitDelta]) -> Part:
    return Part(len(deltas), fsum(delta.delta for delta in deltas), fsum(abs(delta.delta) for delta in deltas))


def _added(unit: Unit, rho: float) -> UnitDelta:
    return UnitDelta(status="added", unit=unit, old=None, old_rho=None, new_rho=rho, delta=rho, effect="grew")


def _removed(unit: Unit, rho: float) -> UnitDelta:
    return UnitDelta(status="removed", unit=unit, old=unit, old_rho=rho, new_rho=None, delta=-rho, effect="shrank")


def _paired(pair: Pair, baseline: Baseline, external: frozenset[str]) -> UnitDelta | None:
    old, new = pair.old.metrics, pair.new.metrics
    keys = [] if old == new else [key for key, value in new.items() if _differ(old.get(key, value), value)]
    if external.issuperset(keys) and not pair.moved:
        return None
    before, after = baseline.contributions(old), baseline.contributions(new)
    moves = [MetricMove(key, old[key], new[key], after.get(key, 0.0) - before.get(key, 0.0)) for key in keys]
    moves.sort(key=lambda move: -round(abs(move.rho), 9))
    old_rho, new_rho = baseline.rho(old), baseline.rho(new)
    same_code = pair.same_code and external.issuperset(set(keys) - {"loc", "comments"})
    return UnitDelta(
        status="moved" if pair.moved else "changed",
        unit=pair.new,
        old=pair.old,
        old_rho=old_rho,
        new_rho=new_rho,
        delta=new_rho - old_rho,
        effect=_effect(new_rho - old_rho, baseline.growth(old, new), moves, same_code),
        moves=tuple(moves),
    )


def _differ(old: Number, new: Number) -> bool:
    if (isinstance(old, int) and isinstance(new, int)) or max(abs(old), abs(new)) > LARGEST_VALUE:
        return old != new
    return not isclose(old, new, rel_tol=_ROUNDING)


def _effect(delta: float, growth: float, moves: Sequence[MetricMove], same_code: bool) -> Effect:
    if max(abs(delta), abs(growth)) < _NO_CHANGE:
        return "none"
    if same_code:
        return "cosmetic"
    if not any(move.new > move.old for move in moves if move.rho):
        return "shrank"
    return "shrank" if max(delta, growth) < 0 else "grew"
