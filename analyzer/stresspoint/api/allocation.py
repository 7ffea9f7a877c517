"""`tests allocate`: the tests to run for a change, or for the most complexity, within a budget."""

from collections.abc import Sequence
from itertools import filterfalse
from math import fsum
from pathlib import Path

from msgspec import Struct

from stresspoint.api.profiles import examples, judge_of_test_code, open_profiles
from stresspoint.api.project import Project
from stresspoint.api.testing import ProfiledChange, Sources, product_efficiency, profiled_change, scored_runs
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.model.profile import Run
from stresspoint.model.testing import Budget, Operation
from stresspoint.profiling.pytest_ids import collected_ids, gone_tests, id_from_here
from stresspoint.readers.profile_tables import read_operations, spelling_notes
from stresspoint.readers.tables import read_table
from stresspoint.testing.allocation import Allocation, Candidate, allocate_time, choose_tests

_MODULE = "::<module>"


class AllocationReport(Struct, frozen=True, kw_only=True):
    """Times are seconds if `timed`, and else every test takes 1.

    `ids` are as pytest takes them in the working directory. They end with the `new_tests`, which the profile does not
    know and the budget does not count. `unexecuted` are the changed units that no recorded test runs.
    """

    allocation: Allocation
    ids: list[str]
    new_tests: list[str]
    changed_units: int | None
    unexecuted: list[str]
    all_tests: int
    all_time: float
    timed: bool
    continuous: bool
    diagnostics: list[Diagnostic]


class _Offer(Struct, frozen=True, kw_only=True):
    """Every test, and what those that are worth running offer. `changed` leaves out test code; `deltas` does not."""

    runs: list[Run]
    worths: dict[str, float]
    diagnostics: list[Diagnostic]
    units: dict[str, tuple[str, ...]] = {}
    deltas: dict[str, float] = {}
    changed: list[str] = []
    new_tests: list[str] = []

    @property
    def useful(self) -> list[Run]:
        return [run for run in self.runs if run.id in self.worths]

    def candidates(self, costs: dict[str, float], gone: set[str]) -> list[Candidate]:
        return [
            Candidate(run.id, run.suite, costs[run.id], self.worths[run.id], self.units.get(run.id, ()))
            for run in self.useful
            if run.id not in gone
        ]


def allocate_tests(
    project: Project,
    sources: Sources | None = None,
    budget: Budget | None = None,
    *,
    by_complexity: bool = False,
    operations: FilePath | None = None,
    continuous: bool = False,
) -> AllocationReport:
    """Without a `budget`, every test that runs the change; or with `operations`, as much time as they have."""
    sources = sources or Sources()
    offer = _complexity_offer(project, sources) if by_complexity else _change_offer(project, sources)
    timed = all(run.seconds is not None for run in offer.runs)
    costs = {run.id: (run.seconds or 0.0) if timed else 1.0 for run in offer.runs}
    gone = gone_tests(project.root, offer.useful) if sources.rev is None else set()
    candidates = offer.candidates(costs, gone)
    limits, diagnostics = _operations(operations, sources, offer.runs)
    if gone:
        diagnostics.append(
            Diagnostic("", None, "note", f"left out tests that no longer exist: {examples(sorted(gone))}")
        )
    total = _total(budget, limits, fsum(costs.values()), timed or continuous)
    if continuous:
        allocation = allocate_time(candidates, total, limits)
    else:
        allocation = choose_tests(candidates, offer.deltas, total, limits)
    return AllocationReport(
        allocation=allocation,
        ids=_ids(project.root, allocation, offer),
        new_tests=offer.new_tests,
        changed_units=None if by_complexity else len(offer.changed),
        unexecuted=_unexecuted(offer.changed, candidates),
        all_tests=len(costs),
        all_time=fsum(costs.values()),
        timed=timed,
        continuous=continuous,
        diagnostics=[*offer.diagnostics, *diagnostics],
    )


def _operations(
    file: FilePath | None, sources: Sources, runs: Sequence[Run]
) -> tuple[list[Operation], list[Diagnostic]]:
    if file is None:
        return [], []
    table = read_table(file, sources.options)
    names = {name for run in runs for name in (run.id, run.suite)}
    return read_operations(table, names), [*table.diagnostics, *spelling_notes(table)]


def _ids(root: Path, allocation: Allocation, offer: _Offer) -> list[str]:
    of_pytest = {run.id for run in offer.runs if run.kind == "test"}.union(offer.new_tests)
    ids = [*(allotment.test.id for allotment in allocation.chosen), *offer.new_tests]
    ids = [id_from_here(root, test) if test in of_pytest else test for test in ids]
    # pytest would take these for an option, or for a file of more arguments.
    return [f"./{test}" if test.startswith(("-", "@")) else test for test in ids]


def _unexecuted(changed: Sequence[str], candidates: Sequence[Candidate]) -> list[str]:
    executed = {unit for test in candidates for unit in test.units}
    return [unit for unit in changed if unit not in executed]


def _complexity_offer(project: Project, sources: Sources) -> _Offer:
    runs, tests, diagnostics = scored_runs(project, open_profiles(project, sources.profiles, sources.options), sources)
    return _Offer(runs=runs, worths={test.id: test.complexity for test in tests}, diagnostics=diagnostics)


def _change_offer(project: Project, sources: Sources) -> _Offer:
    """A changed test or fixture has to run too, though it adds nothing to θ."""
    change = profiled_change(project, sources)
    runs, is_test_code = [run for run in change.runs if run.is_exercise], judge_of_test_code(project, change.runs)
    deltas = {entry.unit: 0.0 if is_test_code(entry.unit) else entry.delta for entry in change.changes}
    units = {run.id: found for run in runs if (found := _changed_units(run, deltas))}
    worths = {test.id: test.theta for test in product_efficiency(project, change).tests if test.id in units}
    return _Offer(
        runs=runs,
        worths=worths,
        diagnostics=change.diagnostics,
        units=units,
        deltas=deltas,
        changed=list(filterfalse(is_test_code, deltas)),
        new_tests=_new_tests(project.root, change),
    )


def _changed_units(run: Run, deltas: dict[str, float]) -> tuple[str, ...]:
    """Module-level code runs on import, before any test, so running anything in its file stands in for it."""
    modules = {unit.partition("::")[0] + _MODULE for unit in run.costs}
    return tuple(sorted(deltas.keys() & modules.union(run.costs)))


def _new_tests(root: Path, change: ProfiledChange) -> list[str]:
    """Changed test functions that no recorded test is named after: new, renamed or no longer skipped."""
    recorded = {run.id.partition("[")[0] for run in change.runs if run.kind == "test" and run.is_exercise}
    if not recorded or change.build is None:
        return []
    return sorted(set(collected_ids(root, (entry.unit for entry in change.changes))) - recorded)


def _total(budget: Budget | None, operations: Sequence[Operation], all_time: float, timed: bool) -> float:
    if budget is None:
        return fsum(operation.budget for operation in operations) if operations else all_time
    if budget.unit == "seconds" and not timed:
        raise InputError("the profile has no durations; give --budget as a number of tests, or as a percentage")
    return budget.amount * all_time if budget.unit == "share" else budget.amount
