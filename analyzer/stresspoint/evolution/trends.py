"""The relative complexity of a system, and of each of its units, over a series of builds (TP-3634, Figure 8)."""

from collections.abc import Sequence
from itertools import chain

from msgspec import Struct

from stresspoint.evolution.deltas import Changes, score_matching
from stresspoint.evolution.matching import match_units
from stresspoint.model.build import Unit
from stresspoint.scoring.baseline import Baseline


class UnitState(Struct, frozen=True, gc=False):
    """What a unit was called and scored from the build with this index on. Once it is removed, `rho` is None."""

    build: int
    id: str
    rho: float | None


class UnitHistory(Struct, frozen=True, gc=False):
    """One unit through its edits, renames and moves: a state for each build that changed it."""

    states: list[UnitState]

    @property
    def id(self) -> str:
        return self.states[-1].id

    @property
    def rise(self) -> float:
        """From the first `rho` that it had to the last."""
        rhos = [state.rho for state in self.states if state.rho is not None]
        return rhos[-1] - rhos[0]

    def series(self, builds: int) -> list[float | None]:
        """Its `rho` in each build; None where it does not exist."""
        values: list[float | None] = [None] * builds
        for state in self.states:
            values[state.build :] = [state.rho] * (builds - state.build)
        return values


class Follower:
    """Takes builds in order. A `Unit` object that two builds share is neither matched nor scored again."""

    def __init__(self, baseline: Baseline) -> None:
        self._baseline = baseline
        self._index = -1
        # Both by the identity of the latest build's units, which `_units` keeps alive.
        self._units: dict[int, Unit] = {}
        self._living: dict[int, UnitHistory] = {}
        self._ended: list[UnitHistory] = []

    def advance(self, units: Sequence[Unit]) -> Changes:
        """What this build changed. To the first, every unit is added."""
        self._index += 1
        before, self._units = self._units, dict(zip(map(id, units), units, strict=True))
        matching = match_units(
            [unit for key, unit in before.items() if key not in self._units],
            [unit for key, unit in self._units.items() if key not in before],
        )
        changes = score_matching(matching, self._baseline)
        for pair in matching.pairs:
            history = self._living[id(pair.new)] = self._living.pop(id(pair.old))
            if pair.new.id != pair.old.id or pair.new.metrics != pair.old.metrics:
                self._record(history, pair.new.id, self._baseline.rho(pair.new.metrics))
        for delta in changes.units:
            if delta.status == "added":
                self._living[id(delta.unit)] = UnitHistory([UnitState(self._index, delta.id, delta.new_rho)])
            elif delta.status == "removed":
                self._ended.append(self._living.pop(id(delta.unit)))
                self._record(self._ended[-1], delta.id, None)
        return changes

    def _record(self, history: UnitHistory, unit_id: str, rho: float | None) -> None:
        last = history.states[-1]
        if (last.id, last.rho) != (unit_id, rho):
            history.states.append(UnitState(self._index, unit_id, rho))

    @property
    def system_rho(self) -> float:
        return self._baseline.system_rho([history.states[-1].rho or 0.0 for history in self._living.values()])

    @property
    def histories(self) -> list[UnitHistory]:
        """Of the units of the latest build, then of those that were removed, the most recent first."""
        return list(chain(self._living.values(), reversed(self._ended)))
