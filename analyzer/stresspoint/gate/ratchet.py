"""The gate's rule: a unit fails only if this change pushes it over a limit, or worsens it while it is over."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.gate.change import Change
from stresspoint.gate.decisions import Standing
from stresspoint.gate.limits import RISE, Limits, score_of
from stresspoint.gate.suppressions import Suppression
from stresspoint.model.build import Number, Unit

Cause = Literal["new", "crossed", "worsened", "rose", "redesign"]
Waiver = Literal["suppressed", "accepted", "split", "tolerated"]
Growth = Callable[[Mapping[str, Number], Mapping[str, Number]], float]

# Scores that are floats differ by this much through the order of a sum.
_ROUNDING = 1e-9
# What a formatter or a comment can move, and what neither can.
_MOVED_BY_LAYOUT = frozenset(
    {"loc", "comments", "operators", "unique_operators", "unique_operands", "volume", "difficulty", "effort"}
    | {"rho", "posterior"}
)
_STRUCTURE = ("operands", "statements", "parameters", "edges", "nesting", "cognitive", "calls", "data_references")


class ResponsibleLine(Struct, frozen=True):
    """`adds` is the line's share of the score, or None if the score is no sum over lines."""

    line: int
    text: str
    adds: Number | None


class Violation(Struct, frozen=True, kw_only=True):
    """One unit against one rule. With a `waiver` it fails nothing."""

    unit: Unit
    rule: str
    cause: Cause
    limit: Number
    # None for a new unit.
    before: Number | None
    after: Number
    # What the limit of a `KEY_rise` rule is compared with.
    rise: Number | None = None
    old_id: str | None = None
    standing: Standing | None = None
    waiver: Waiver | None = None
    lines: Sequence[ResponsibleLine] = ()
    remedy: str = ""


class Policy(Struct, frozen=True):
    """`standings` and `suppressions` are by unit id. `rho_growth` is the rise in `rho` without negative weights."""

    limits: Limits
    standings: Mapping[str, Standing] = {}
    suppressions: Mapping[str, Sequence[Suppression]] = {}
    rho_growth: Growth | None = None


def judge(change: Change, units: Sequence[Unit], policy: Policy) -> Iterator[Violation]:
    """The violations of `units`, which the change touched, waived ones among them."""
    for unit in units:
        for rule, limit in _comparable(
            policy.limits.of(unit.path, unit.language), unit, change.forebears(unit)
        ).items():
            violation = _breach(change, unit, rule, limit, policy)
            if violation and not change.is_merged_only(unit):
                yield replace(violation, waiver=_waiver(change, violation, policy))


def _comparable(limits: Mapping[str, Number], unit: Unit, forebears: Sequence[Unit]) -> Mapping[str, Number]:
    """The limits on those scores that were measured, and whose rise would be the author's doing."""
    limits = {rule: limit for rule, limit in limits.items() if score_of(rule) in unit.metrics}
    if not unit.damaged and any(old.damaged for old in forebears):
        # Mending a syntax error brings back what the old count had lost.
        return {}
    if any(is_same_structure(old, unit) for old in forebears):
        # A formatter that respells a literal changes the digest, and a longer name can make it wrap a line.
        return {rule: limit for rule, limit in limits.items() if score_of(rule) not in _MOVED_BY_LAYOUT}
    return limits


def is_same_structure(old: Unit, new: Unit) -> bool:
    """Whether at most layout, comments and spelling differ."""
    return all(key in old.metrics and old.metrics[key] == new.metrics.get(key) for key in _STRUCTURE)


def _breach(change: Change, unit: Unit, rule: str, limit: Number, policy: Policy) -> Violation | None:
    key = score_of(rule)
    before, after = change.before(unit, key), unit.metrics[key]
    standing = policy.standings.get(unit.id)
    rise = None if before is None else after - before
    if rise is not None and rule == "rho" + RISE and policy.rho_growth:
        rise = max(rise, min(policy.rho_growth(old.metrics, unit.metrics) for old in change.forebears(unit)))
    if rule == key:
        cause = limit_cause(before, after, limit, frozen=standing is not None and standing.status == "redesign")
    else:
        cause = "rose" if rise is not None and rise > _ROUNDING and rise > limit else None
    if cause is None:
        return None
    old_id = next((old.id for old in change.forebears(unit)), None)
    return Violation(
        unit=unit,
        rule=rule,
        cause=cause,
        limit=limit,
        before=before,
        after=after,
        rise=rise,
        old_id=old_id,
        standing=standing,
    )


def limit_cause(before: Number | None, after: Number, limit: Number, *, frozen: bool = False) -> Cause | None:
    """Why a score breaks its limit, if it does. A `frozen` unit may not rise at all."""
    if before is None:
        return "new" if after > limit else None
    if after - before <= _ROUNDING:
        return None
    if frozen:
        return "redesign"
    if after <= limit:
        return None
    return "worsened" if before > limit else "crossed"


def _waiver(change: Change, violation: Violation, policy: Policy) -> Waiver | None:
    unit, key = violation.unit, score_of(violation.rule)
    if any(suppression.covers(violation.rule) for suppression in policy.suppressions.get(unit.id, ())):
        return "suppressed"
    if violation.standing and _is_accepted(violation.standing, key):
        return "accepted"
    if change.donor(unit, key):
        return "split"
    degraded = violation.standing is not None
    tolerance = policy.limits.tolerance_of(key, violation.unit.language)
    if violation.cause == "worsened" and not degraded and (violation.rise or 0) <= tolerance:
        return "tolerated"
    return None


def _is_accepted(standing: Standing, key: str) -> bool:
    """A score that the decision keeps is accepted until it degrades itself; any other, until the unit does."""
    if standing.status == "degraded" and key in standing.decision.scores:
        return all(rise.key != key for rise in standing.rises)
    return standing.status == "accepted"
