"""Which tests to run in a limited time: TP-3634's linear program, max Q = Σ a·x, where x is the time given to a test.

Left alone, that program spends everything on the one most changed unit. So a first program reaches as much of the
change as the budget can, and the paper's spends what is left. A test runs whole or not at all, so each program's
solution is rounded; its optimum is kept as the bound that no choice of tests can beat.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import fsum
from typing import cast

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.sparse import csr_array, hstack, identity, vstack

from stresspoint.model.errors import InputError
from stresspoint.model.testing import Operation

Vector = NDArray[np.float64]
# A unit whose code changed but whose complexity did not still has to run: it weighs this much of the mean δ.
_LEAST_WEIGHT = 0.05
_SLACK = 1e-9


class Candidate(Struct, frozen=True):
    """`worth` is the paper's a: θ or φ. `cost` is the test's duration; `units` are the changed ones that it runs."""

    id: str
    suite: str
    cost: float
    worth: float
    units: tuple[str, ...] = ()


class Allotment(Struct, frozen=True):
    """A test that was chosen to `reach` changed units comes before those that fill the rest of the time."""

    test: Candidate
    time: float
    reaches: bool = False


class Allocation(Struct, frozen=True, kw_only=True):
    """`exposure` is Q. `reach` is the weighted share of the change that runs, out of all that any test could run."""

    chosen: list[Allotment]
    budget: float
    exposure: float
    exposure_bound: float
    reach: float | None = None
    reach_bound: float | None = None
    # Changed units that some test runs, but none of those chosen.
    missed: Sequence[str] = ()

    @property
    def time(self) -> float:
        return fsum(allotment.time for allotment in self.chosen)


def allocate_time(candidates: Sequence[Candidate], budget: float, operations: Sequence[Operation] = ()) -> Allocation:
    """The paper's own program, in which a test may be given any amount of time."""
    shares, limits = _constraints(candidates, budget, operations)
    times, exposure = _maximize(np.array([test.worth for test in candidates]), csr_array(shares), limits, None)
    chosen = [Allotment(test, float(time)) for test, time in zip(candidates, times, strict=True) if time > _SLACK]
    chosen.sort(key=lambda allotment: (-allotment.time, allotment.test.id))
    return Allocation(chosen=chosen, budget=budget, exposure=exposure, exposure_bound=exposure)


def choose_tests(
    candidates: Sequence[Candidate], deltas: Mapping[str, float], budget: float, operations: Sequence[Operation] = ()
) -> Allocation:
    # Wherever two tests tie, the earlier one is taken.
    candidates = sorted(candidates, key=lambda test: (-test.worth, test.id))
    shares, limits = _constraints(candidates, budget, operations)
    costs = np.array([test.cost for test in candidates])
    loads, exposures = shares * costs, costs * np.array([test.worth for test in candidates])
    cover = _Cover(candidates, deltas, loads, limits)
    first, reach_bound = cover.solve()
    rest = _fill(first, exposures, candidates, loads, limits)
    chosen = [Allotment(candidates[index], candidates[index].cost, index in first) for index in (*first, *rest)]
    reached = {unit for allotment in chosen for unit in allotment.test.units}
    return Allocation(
        chosen=chosen,
        budget=budget,
        exposure=fsum(exposures[[*first, *rest]]),
        exposure_bound=_maximize(exposures, csr_array(loads), limits, 1)[1],
        reach=cover.reach([*first, *rest]) if cover.units else None,
        reach_bound=reach_bound if cover.units else None,
        missed=[unit for unit in cover.units if unit not in reached],
    )


def _constraints(
    candidates: Sequence[Candidate], budget: float, operations: Sequence[Operation]
) -> tuple[Vector, Vector]:
    """The paper's b and c, below a first row for the whole budget."""
    rows = [
        [entry.shares.get(test.id, entry.shares.get(test.suite, 0.0)) for test in candidates] for entry in operations
    ]
    return np.array([[1.0] * len(candidates), *rows]), np.array([budget, *(entry.budget for entry in operations)])


def _maximize(gains: Vector, loads: csr_array, limits: Vector, most: float | None) -> tuple[Vector, float]:
    scale = float(np.abs(gains).max(initial=0))
    if not scale:
        return np.zeros(len(gains)), 0.0
    # The stubs do not know that linprog takes a sparse matrix.
    result = linprog(-gains / scale, A_ub=cast(Vector, loads), b_ub=np.maximum(limits, 0), bounds=(0, most))
    if result.x is None:
        raise InputError("the budgets and durations are too far apart in size to solve; give them in one unit of time")
    return result.x, float(gains @ result.x)


def _fitting(order: Iterable[int], loads: Vector, room: Vector) -> list[int]:
    taken, room = [], room * (1 + _SLACK)
    for index in order:
        if (loads[:, index] <= room).all():
            taken.append(index)
            room = room - loads[:, index]
    return taken


def _fill(first: list[int], exposures: Vector, tests: Sequence[Candidate], loads: Vector, limits: Vector) -> list[int]:
    room = limits - loads[:, first].sum(axis=1)
    others = sorted(set(range(len(tests))).difference(first))
    parts = np.zeros(len(tests))
    parts[others] = _maximize(exposures[others], csr_array(loads[:, others]), room, 1)[0]
    by_program = sorted(
        others, key=lambda index: (-round(float(parts[index]), 6), -tests[index].worth, tests[index].cost)
    )
    by_size = sorted(others, key=lambda index: -exposures[index])
    best = max(
        (_fitting(order, loads, room) for order in (by_program, by_size)), key=lambda taken: fsum(exposures[taken])
    )
    return sorted(best, key=lambda index: (-tests[index].worth, tests[index].id))


class _Cover:
    """Budgeted maximum coverage: the most δ among the units that run, and then the least time."""

    def __init__(self, tests: Sequence[Candidate], deltas: Mapping[str, float], loads: Vector, limits: Vector) -> None:
        self.units = sorted({unit for test in tests for unit in test.units})
        self._loads, self._limits = loads, limits
        weights = np.array([deltas[unit] for unit in self.units], dtype=float)
        weights = np.maximum(weights, _LEAST_WEIGHT * weights.mean()) if weights.any() else np.ones(len(weights))
        self._weights: Vector = weights / (weights.sum() or 1)
        columns = {unit: column for column, unit in enumerate(self.units)}
        cells = np.array([(row, columns[unit]) for row, test in enumerate(tests) for unit in test.units], dtype=np.intp)
        rows, places = cells.reshape(-1, 2).T
        self._runs = csr_array((np.ones(len(rows)), (rows, places)), shape=(len(tests), len(self.units)))

    def reach(self, tests: Sequence[int]) -> float:
        return min(fsum(self._weights[self._times_run(tests) > 0]), 1.0)

    def solve(self) -> tuple[list[int], float]:
        """The best of several starts, each completed greedily, and the linear program's bound."""
        if not self.units:
            return [], 0.0
        greedy = self._pruned(self._completed([]))
        if self._times_run(greedy).all():
            return greedy, 1.0
        parts, bound = self._relaxation()
        favoured = [int(index) for index in np.argsort(-parts.round(6), kind="stable") if parts[index] > _SLACK]
        widest = np.argsort(-np.asarray(self._runs @ self._weights), kind="stable").tolist()
        starts = [_fitting(order, self._loads, self._limits) for order in (favoured, widest)]
        plans = [greedy, *(self._completed(self._pruned(start)) for start in (starts[0], starts[1][:1]))]
        best = max(plans, key=lambda plan: (round(self.reach(plan), 12), -self._loads[0, plan].sum()))
        return self._completed(self._pruned(best)), min(bound, 1.0)

    def _relaxation(self) -> tuple[Vector, float]:
        tests, units = self._runs.shape
        affordable = np.asarray((self._loads <= self._limits[:, None] * (1 + _SLACK)).all(axis=0))
        running = hstack([-self._runs.multiply(affordable[:, None]).T, identity(units)])
        spending = hstack([csr_array(self._loads), csr_array((len(self._limits), units))])
        gains, limits = np.r_[np.zeros(tests), self._weights], np.r_[np.zeros(units), self._limits]
        solution, bound = _maximize(gains, csr_array(vstack([running, spending])), limits, 1)
        return solution[:tests], bound

    def _times_run(self, tests: Sequence[int]) -> Vector:
        return np.asarray(self._runs[np.array(tests, dtype=np.intp)].sum(axis=0), dtype=float)

    def _completed(self, start: list[int]) -> list[int]:
        plan = list(start)
        while True:
            room = self._limits * (1 + _SLACK) - self._loads[:, plan].sum(axis=1)
            gains = self._runs @ (self._weights * (self._times_run(plan) == 0))
            gains[(self._loads > room[:, None]).any(axis=0)] = 0
            if not gains.any():
                return plan
            plan.append(int(np.argmax(gains / np.maximum(self._loads[0], _SLACK))))

    def _pruned(self, plan: list[int]) -> list[int]:
        """Without the tests whose units the others run too, dropping the slowest first."""
        counts, dropped = self._times_run(plan), set()
        for index in sorted(plan, key=lambda index: -self._loads[0, index]):
            own = self._runs.indices[self._runs.indptr[index] : self._runs.indptr[index + 1]]
            if (counts[own] > 1).all():
                counts[own] -= 1
                dropped.add(index)
        return [index for index in plan if index not in dropped]
