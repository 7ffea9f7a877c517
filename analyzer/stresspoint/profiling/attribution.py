"""Turns another profiler's functions into the project's units.

What a library function costs goes to the unit that called it, and a call through a library goes from the unit below
to the unit above. Sampled stacks say exactly which those are. A call graph does not, so there a library function's
cost and calls are shared among its callers in proportion, as gprof does.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, identity
from scipy.sparse.linalg import splu

from stresspoint.model.frames import Arc, CallGraph, Frame, Stacks
from stresspoint.model.profile import OUTSIDE, Run, Unmatched
from stresspoint.profiling.naming import Hit, UnitIndex

# Lets a walk up a cycle of library functions that nothing calls come to an end.
_LEAK = 1e-9


def attribute(profile: CallGraph | Stacks, index: UnitIndex, run_id: str, suite: str) -> tuple[Run, list[Unmatched]]:
    if isinstance(profile, Stacks):
        costs, own_costs = _sampled_costs(profile, index)
        return Run(id=run_id, suite=suite, costs=costs, measure="samples"), _unmatched(own_costs, index)
    library = _Library(profile, index)
    calls = library.calls()
    costs = dict.fromkeys((unit for pair in calls for unit in pair if unit != OUTSIDE), 0.0) | library.costs()
    seconds = sum(profile.own_costs.values()) if profile.measure == "seconds" else None
    run = Run(id=run_id, suite=suite, seconds=seconds, costs=costs, measure=profile.measure, calls=calls)
    return run, _unmatched(profile.own_costs, index)


def _sampled_costs(stacks: Stacks, index: UnitIndex) -> tuple[dict[str, float], dict[Frame, float]]:
    costs: defaultdict[str, float] = defaultdict(float)
    own_costs: defaultdict[Frame, float] = defaultdict(float)
    for frames, count in stacks.samples:
        units = [hit.unit for hit in map(index.find, frames) if isinstance(hit, Hit)]
        # Whatever is on the stack has run, even if it was never on top.
        for depth, unit in enumerate(units, 1):
            costs[unit] += count * (depth == len(units))
        for depth, frame in enumerate(frames, 1):
            own_costs[frame] += count * (depth == len(frames))
    return dict(costs), own_costs


def _unmatched(own_costs: Mapping[Frame, float], index: UnitIndex) -> list[Unmatched]:
    total = sum(own_costs.values()) or 1.0
    missed: dict[str, Unmatched] = {}
    for frame, cost in own_costs.items():
        if not isinstance(miss := index.find(frame), Hit):
            file = frame.path.replace("\\", "/").rpartition("/")[2]
            name = f"{frame.name} ({file})" if file else frame.name
            missed[name] = Unmatched(name, miss, cost / total + (missed[name].share if name in missed else 0.0))
    return sorted(missed.values(), key=lambda entry: (-entry.share, entry.name))


class _Library:
    """The functions of a call graph that are no units, numbered."""

    def __init__(self, graph: CallGraph, index: UnitIndex) -> None:
        self._graph = graph
        frames = dict.fromkeys([*graph.own_costs, *(end for arc in graph.arcs for end in (arc.caller, arc.callee))])
        found = {frame: index.find(frame) for frame in frames if frame}
        self._hits: dict[Frame | None, Hit] = {frame: hit for frame, hit in found.items() if isinstance(hit, Hit)}
        self._hits[None] = Hit(OUTSIDE)
        foreign = [frame for frame in found if frame not in self._hits]
        self._numbers: dict[Frame | None, int] = {frame: number for number, frame in enumerate(foreign)}
        self._inward = [arc for arc in graph.arcs if arc.callee in self._numbers and arc.caller != arc.callee]

    def costs(self) -> dict[str, float]:
        costs: defaultdict[str, float] = defaultdict(float)
        foreign: dict[int, float] = {}
        for frame, cost in self._graph.own_costs.items():
            if frame in self._hits:
                costs[self._hits[frame].unit] += cost
            else:
                foreign[self._numbers[frame]] = cost
        # Calls decide only among callers whose costs were too small to measure.
        [shared] = self._traced_to_units([foreign], [arc.cost + 1e-12 * arc.calls for arc in self._inward])
        for unit, cost in shared.items():
            costs[unit] += cost
        costs.pop(OUTSIDE, None)
        return dict(costs)

    def calls(self) -> dict[tuple[str, str], int]:
        direct, indirect = self._arcs_into_units()
        origins = self._traced_to_units(indirect.values(), [arc.calls for arc in self._inward])
        for (callee, counts), shares in zip(indirect.items(), origins, strict=True):
            for caller, count in _whole_parts(shares, int(sum(counts.values()))).items():
                direct[caller, callee] += count
        calls: Counter[tuple[str, str]] = Counter()
        for (caller, callee), count in direct.items():
            if count and not (callee.part and caller == callee.unit):
                calls[caller, callee.unit] += count
        return dict(calls)

    def _arcs_into_units(self) -> tuple[Counter[tuple[str, Hit]], dict[Hit, defaultdict[int, float]]]:
        direct: Counter[tuple[str, Hit]] = Counter()
        indirect: dict[Hit, defaultdict[int, float]] = {}
        for arc in self._graph.arcs:
            if (callee := self._hits.get(arc.callee)) is None:
                continue
            if arc.caller in self._hits:
                direct[self._hits[arc.caller].unit, callee] += arc.calls
            else:
                indirect.setdefault(callee, defaultdict(float))[self._numbers[arc.caller]] += arc.calls
        return direct, indirect

    def _traced_to_units(
        self, loads: Iterable[Mapping[int, float]], weights: Sequence[float]
    ) -> list[dict[str, float]]:
        """Passes each load on library functions up to their callers, by the arcs' weights, until units hold it."""
        size = len(self._numbers) + 1
        units = sorted({hit.unit for hit in self._hits.values()})
        rows = {unit: size + place for place, unit in enumerate(units)}
        callers = [self._row(arc, rows) for arc in self._inward]
        callees = np.array([self._numbers[arc.callee] for arc in self._inward], dtype=np.intp)
        totals = np.bincount(callees, weights, minlength=size) * (1 + _LEAK)
        shares = np.array(weights, dtype=float) / np.where(totals > 0, totals, 1)[callees]
        upward = csc_array((shares, (np.array(callers, dtype=np.intp), callees)), shape=(size + len(units), size))
        solver, to_units = splu(csc_array(identity(size) - upward[:size])), upward[size:]
        held = (to_units @ solver.solve(_dense(load, size)) for load in loads)
        return [{units[row]: float(values[row]) for row in np.flatnonzero(values > 0)} for values in held]

    def _row(self, arc: Arc, unit_rows: Mapping[str, int]) -> int:
        return unit_rows[self._hits[arc.caller].unit] if arc.caller in self._hits else self._numbers[arc.caller]


def _dense(load: Mapping[int, float], size: int) -> NDArray[np.float64]:
    values = np.zeros(size)
    values[list(load)] = list(load.values())
    return values


def _whole_parts(shares: Mapping[str, float], total: int) -> dict[str, int]:
    """Rounds by largest remainder, so that the callee keeps its count. What no unit accounts for came from outside."""
    shares = {**shares, OUTSIDE: max(total - sum(share for unit, share in shares.items() if unit != OUTSIDE), 0.0)}
    counts = {unit: int(share) for unit, share in shares.items()}
    for unit in sorted(shares, key=lambda unit: (counts[unit] - shares[unit], unit))[: total - sum(counts.values())]:
        counts[unit] += 1
    return counts
