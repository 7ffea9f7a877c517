"""A design review's decisions, and how each stands in a later build."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Literal

from msgspec import Meta, Struct

from stresspoint.evolution.matching import SHAPE_KEYS, could_pair, match_units
from stresspoint.metrics.catalog import DEFINITIONS_VERSION
from stresspoint.model.build import Number, Unit

Verdict = Literal["accepted", "redesign"]
Status = Literal["accepted", "degraded", "redesign"]

# The scores that a decision keeps, each with the share by which it may rise before the unit counts as degraded.
# The unit's own code decides them all: no other unit, baseline, formatter or passage of time can move one.
WATCHED: Mapping[str, float] = {
    "cyclomatic": 0,
    "cognitive": 0,
    "nesting": 0,
    "parameters": 0,
    "statements": 0.1,
    "calls": 0.1,
    "data_references": 0.1,
}
# One statement, call or reference more is never a tenth more.
_LEAST_LEEWAY = 2
_HASH_DIGITS = 8


class Signature(Struct, frozen=True, omit_defaults=True):
    """What a unit is known by under another id. `lookalikes` existed beside it, so none of them can be it."""

    kind: str = "function"
    digest: str = ""
    sketch: Annotated[str, Meta(pattern="^([0-9a-f]{8})*$")] = ""
    counts: dict[str, Annotated[int, Meta(ge=0, le=10**15)]] = {}
    lookalikes: tuple[str, ...] = ()


class Decision(Struct, frozen=True, kw_only=True):
    id: str
    decision: Verdict
    reason: str = ""
    scores: dict[str, Annotated[int, Meta(ge=0, le=10**15)]]
    definitions_version: int = DEFINITIONS_VERSION
    signature: Signature = Signature()

    @property
    def path(self) -> str:
        return self.id if self.signature.kind == "file" else self.id.partition("::")[0]


class Rise(Struct, frozen=True):
    key: str
    before: Number
    after: Number


class Standing(Struct, frozen=True):
    """A unit under a decision. `rises` are the scores that degraded since; `decision.id` is its id at the time."""

    unit: Unit
    decision: Decision
    rises: Sequence[Rise]

    @property
    def status(self) -> Status:
        return "degraded" if self.rises and self.decision.decision == "accepted" else self.decision.decision

    @property
    def reason(self) -> str:
        return self.decision.reason


def decide(unit: Unit, verdict: Verdict, reason: str, others: Iterable[Unit]) -> Decision:
    """A decision on `unit` at its present scores. `others` are the units of the same build."""
    scores = {key: int(unit.metrics[key]) for key in WATCHED}
    return Decision(id=unit.id, decision=verdict, reason=reason, scores=scores, signature=signature_of(unit, others))


def signature_of(unit: Unit, others: Iterable[Unit]) -> Signature:
    return Signature(
        unit.kind,
        unit.digest,
        "".join(f"{operand:0{_HASH_DIGITS}x}" for operand in unit.sketch),
        {key: int(unit.metrics[key]) for key in SHAPE_KEYS},
        tuple(other.id for other in others if other.id != unit.id and could_pair(unit, other)),
    )


def follow_decisions(decisions: Sequence[Decision], units: Sequence[Unit]) -> dict[str, Standing]:
    """The standing of each unit that has a decision, by its present id."""
    by_id = {decision.id: decision for decision in decisions}
    bystanders = {other for decision in decisions for other in decision.signature.lookalikes}.difference(by_id)
    candidates = [unit for unit in units if unit.id not in bystanders or "#" in unit.name]
    pairs = match_units(list(map(_as_unit, decisions)), candidates).pairs if decisions else ()
    return {pair.new.id: Standing(pair.new, by_id[pair.old.id], _rises(by_id[pair.old.id], pair.new)) for pair in pairs}


def _as_unit(decision: Decision) -> Unit:
    signature, path = decision.signature, decision.path
    starts = range(0, len(signature.sketch), _HASH_DIGITS)
    return Unit(
        id=decision.id,
        path=path,
        name=path.rpartition("/")[2] if signature.kind == "file" else decision.id.partition("::")[2],
        language="",
        start_line=0,
        end_line=0,
        metrics=decision.scores | signature.counts,
        kind=signature.kind,
        digest=signature.digest,
        sketch=tuple(int(signature.sketch[start : start + _HASH_DIGITS], 16) for start in starts),
    )


def _rises(decision: Decision, unit: Unit) -> list[Rise]:
    if unit.digest == decision.signature.digest:
        # Its code is what the review saw, even if a later release counts it differently.
        return []
    return [
        Rise(key, before, unit.metrics[key])
        for key, before in decision.scores.items()
        if key in WATCHED and unit.metrics[key] > before + (WATCHED[key] and max(WATCHED[key] * before, _LEAST_LEEWAY))
    ]
