"""`tests allocate`: the tests to run for a change, or for the most complexity, within a budget."""

from collections.abc import Sequence
from math import fsum
from pathlib import Path

from msgspec import Struct

from stresspoint.api.profiles import examples, judge_of_test_code, open_profiles
from stresspoint.api.project import FilePath, Project
from stresspoint.api.testing import ProfiledChange, Sources, product_efficiency, profiled_change, scored_runs
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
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


class _Offer(Struct, frozen=True):
    """Every test, and what those that are worth running offer."""

    runs: list[Run]
    worths: dict[str, float]
    units: dict[str, tuple[str, ...]]
    deltas: dict[str, float] | None
    new_tests: list[str]
    diagnostics: list[Diagnostic]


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
    runs, diagnostics = [run for run in offer.runs if run.id in offer.worths], list(offer.diagnostics)
    if sources.rev is None and (gone := gone_tests(project.root, runs)):
        diagnostics.append(
            Diagnostic("", None, "note", f"left out tests that no longer exist: {examples(sorted(gone))}")
        )
        runs = [run for run in runs if run.id not in gone]
    candidates = [
        Candidate(run.id, run.suite, costs[run.id], offer.worths[run.id], offer.units.get(run.id, ())) for run in runs
    ]
    limits: Sequence[Operation] = ()
    if operations is not None:
        table = read_table(operations, sources.options)
        limits = read_operations(table, {name for run in offer.runs for name in (run.id, run.suite)})
        diagnostics += [*table.diagnostics, *spelling_notes(table)]
    total = _total(budget, limits, fsum(costs.values()), timed or continuous)
    deltas = offer.deltas or {}
    allocation = (
        allocate_time(candidates, total, limits) if continuous else choose_tests(candidates, deltas, total, limits)
    )
    pytest_ids = {run.id for run in runs if run.kind == "test"}.union(offer.new_tests)
    ids = [*(allotment.test.id for allotment in allocation.chosen), *offer.new_tests]
    is_test_code = judge_of_test_code(project, offer.runs)
    changed = [unit for unit in deltas if not is_test_code(unit)]
    executed = {unit for test in candidates for unit in test.units}
    return AllocationReport(
        allocation=allocation,
        ids=[id_from_here(project.root, test) if test in pytest_ids else test for test in ids],
        new_tests=offer.new_tests,
        changed_units=None if offer.deltas is None else len(changed),
        unexecuted=[unit for unit in changed if unit not in executed],
        all_tests=len(costs),
        all_time=fsum(costs.values()),
        timed=timed,
        continuous=continuous,
        diagnostics=diagnostics,
    )


def _complexity_offer(project: Project, sources: Sources) -> _Offer:
    runs, tests, diagnostics = scored_runs(project, open_profiles(project, sources.profiles, sources.options), sources)
    return _Offer(runs, {test.id: test.complexity for test in tests}, {}, None, [], diagnostics)


def _change_offer(project: Project, sources: Sources) -> _Offer:
    """A changed test or fixture has to run too, though it adds nothing to θ."""
    change = profiled_change(project, sources)
    runs, is_test_code = [run for run in change.runs if run.is_exercise], judge_of_test_code(project, change.runs)
    deltas = {entry.unit: 0.0 if is_test_code(entry.unit) else entry.delta for entry in change.changes}
    units = {run.id: found for run in runs if (found := _changed_units(run, deltas))}
    worths = {test.id: test.theta for test in product_efficiency(project, change).tests if test.id in units}
    return _Offer(runs, worths, units, deltas, _new_tests(project.root, change), change.diagnostics)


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
