"""Test efficiency, θ = Σ δ·p: how much of a change a test spends its time in (NASA TP-3634, Tables 12 to 18)."""

from collections.abc import Sequence
from math import fsum
from statistics import fmean

from msgspec import Struct

from stresspoint.model.profile import Run
from stresspoint.model.testing import Change


class TestEfficiency(Struct, frozen=True):
    """`units` are the changed ones that it runs."""

    id: str
    suite: str
    theta: float
    units: list[str]


class ChangeExposure(Struct, frozen=True):
    """How many tests run a changed unit, and the largest share of its time that any of them spends there."""

    id: str
    delta: float
    added: bool
    tests: int
    largest_share: float


class Efficiency(Struct, frozen=True, kw_only=True):
    """Tests come best first, and units largest δ first.

    `maximum` is the θ of a test that stays in the most changed unit, and `fair_maximum` that of one which gives each
    unit time in proportion to its δ. As in the paper, both leave out the new units that no test runs, since a new
    unit's δ is its whole complexity. `theta` is that of all tests together, each weighted by its duration.
    """

    tests: list[TestEfficiency]
    units: list[ChangeExposure]
    theta: float
    maximum: float
    fair_maximum: float
    maximum_with_added: float

    @property
    def unexecuted(self) -> list[ChangeExposure]:
        return [unit for unit in self.units if not unit.tests]

    @property
    def executed_share(self) -> float | None:
        """The part of Σδ that lies in units that some test runs."""
        total = fsum(unit.delta for unit in self.units)
        return fsum(unit.delta for unit in self.units if unit.tests) / total if total else None

    def share_of_maximum(self, theta: float) -> float | None:
        return theta / self.maximum if self.maximum else None


def efficiency_of(runs: Sequence[Run], changes: Sequence[Change]) -> Efficiency:
    deltas = {change.unit: change.delta for change in changes}
    profiles = [{unit: share for unit, share in run.shares().items() if unit in deltas} for run in runs]
    tests = [
        TestEfficiency(run.id, run.suite, fsum(deltas[unit] * share for unit, share in shares.items()), sorted(shares))
        for run, shares in zip(runs, profiles, strict=True)
    ]
    units = _exposures(changes, profiles)
    counted = [unit.delta for unit in units if unit.tests or not unit.added] or list(deltas.values())
    return Efficiency(
        tests=sorted(tests, key=lambda test: (-test.theta, -len(test.units), test.id)),
        units=units,
        theta=_weighted_mean([test.theta for test in tests], [run.seconds or 0.0 for run in runs]),
        maximum=max(counted, default=0.0),
        fair_maximum=_weighted_mean(counted, counted),
        maximum_with_added=max(deltas.values(), default=0.0),
    )


def _exposures(changes: Sequence[Change], profiles: Sequence[dict[str, float]]) -> list[ChangeExposure]:
    seen: dict[str, list[float]] = {change.unit: [] for change in changes}
    for shares in profiles:
        for unit, share in shares.items():
            seen[unit].append(share)
    return [
        ChangeExposure(
            change.unit, change.delta, change.added, len(seen[change.unit]), max(seen[change.unit], default=0.0)
        )
        for change in sorted(changes, key=lambda change: (-change.delta, change.unit))
    ]


def _weighted_mean(values: Sequence[float], weights: Sequence[float]) -> float:
    """With no weight at all, the values count alike."""
    return fmean(values, weights if any(weights) else None) if values else 0.0
