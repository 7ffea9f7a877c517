"""`tests complexity` and `tests efficiency`: what the tests' profiles say about the code, and about a change."""

from collections.abc import Mapping, Sequence
from typing import Literal

from msgspec import Struct

from stresspoint.api.delta import Delta, compare_builds
from stresspoint.api.profiles import Opened, examples, gather_runs, judge_of_test_code, open_profiles, product_runs
from stresspoint.api.project import Project
from stresspoint.api.rho import relative_complexity
from stresspoint.evolution.matching import match_units
from stresspoint.model.build import Build
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.model.profile import Run
from stresspoint.model.testing import Change
from stresspoint.readers.profile_tables import (
    DELTA_TITLES,
    holds_complexities,
    read_changes,
    read_complexities,
    read_rhos,
)
from stresspoint.readers.tables import Table, TableOptions, read_table
from stresspoint.testing.complexity import FunctionalComplexity, StoppingRule, TestComplexity, complexity_of, summarize
from stresspoint.testing.efficiency import Efficiency, efficiency_of

Absence = Literal["new", "import", "untested"]


class Sources(Struct, frozen=True, kw_only=True):
    """Where a decision's inputs come from. A table of `rhos` or `deltas` stands in for measuring source.

    `profiles` default to the project's own; the change is from `against` to `rev`, or to the work tree.
    """

    profiles: Sequence[FilePath] = ()
    against: str = "HEAD"
    rev: str | None = None
    rhos: FilePath | None = None
    deltas: FilePath | None = None
    baseline: FilePath | None = None
    options: TableOptions | None = None


class ComplexityReport(Struct, frozen=True):
    complexity: FunctionalComplexity
    diagnostics: list[Diagnostic]


class EfficiencyReport(Struct, frozen=True):
    """`absences` say of each changed unit that no test runs whether it is new, runs only on import, or neither."""

    efficiency: Efficiency
    absences: Mapping[str, Absence]
    diagnostics: list[Diagnostic]


class ProfiledChange(Struct, frozen=True):
    """Runs and changes under the same ids, the tests' own code included."""

    runs: list[Run]
    changes: list[Change]
    build: Build | None
    diagnostics: list[Diagnostic]


def functional_complexity(
    project: Project, sources: Sources | None = None, rule: StoppingRule | None = None
) -> ComplexityReport:
    sources, rule = sources or Sources(), rule or StoppingRule()
    opened = open_profiles(project, sources.profiles, sources.options)
    tables = [file.content for file in opened if isinstance(file.content, Table) and holds_complexities(file.content)]
    if len(tables) == len(opened) and sources.rhos is None:
        tests = [
            TestComplexity(test, suite, value) for table in tables for suite, test, value in read_complexities(table)
        ]
        diagnostics = [entry for table in tables for entry in table.diagnostics]
    else:
        _, tests, diagnostics = scored_runs(project, opened, sources)
    if not tests:
        raise InputError(f"{opened[0].name}: no test spends time in a unit whose relative complexity is known")
    return ComplexityReport(summarize(tests, rule), diagnostics)


def scored_runs(
    project: Project, opened: Sequence[Opened], sources: Sources
) -> tuple[list[Run], list[TestComplexity], list[Diagnostic]]:
    """The runs that have a functional complexity, and beside each that complexity."""
    if sources.rhos is not None:
        table = read_table(sources.rhos, sources.options)
        rhos, build, diagnostics = read_rhos(table), None, list(table.diagnostics)
    else:
        scale = relative_complexity(project, sources.rev, baseline_file=sources.baseline, linked=False)
        rhos, build = {scored.unit.id: scored.rho for scored in scale.units}, scale.measurements.build
        diagnostics = list(scale.diagnostics)
    every_run, notes = gather_runs(opened, build)
    runs = product_runs(project, every_run)
    if unknown := sorted({unit for run in runs for unit in run.costs}.difference(rhos)):
        notes.append(Diagnostic(f"{sources.rhos}", None, "warning", f"has no rho for {examples(unknown)}; left out"))
    scored = [(run, complexity_of(run, rhos)) for run in runs]
    if idle := [run.id for run, test in scored if test is None]:
        notes.append(Diagnostic("", None, "note", f"left out tests that spend no time in a unit: {examples(idle)}"))
    return [run for run, test in scored if test], [test for _, test in scored if test], [*diagnostics, *notes]


def change_efficiency(project: Project, sources: Sources | None = None, delta: Delta | None = None) -> EfficiencyReport:
    """θ of each test. A caller that has compared the builds already passes that `delta`."""
    change = profiled_change(project, sources or Sources(), delta)
    efficiency = product_efficiency(project, change)
    imported = {unit for run in change.runs if run.kind == "background" for unit in run.costs}
    absences: dict[str, Absence] = {
        unit.id: "import"
        if unit.id in imported or unit.id.endswith("::<module>")
        else "new"
        if unit.added
        else "untested"
        for unit in efficiency.unexecuted
    }
    return EfficiencyReport(efficiency, absences, change.diagnostics)


def product_efficiency(project: Project, change: ProfiledChange) -> Efficiency:
    is_test_code = judge_of_test_code(project, change.runs)
    changes = [entry for entry in change.changes if not is_test_code(entry.unit)]
    return efficiency_of(product_runs(project, change.runs), changes)


def profiled_change(project: Project, sources: Sources, delta: Delta | None = None) -> ProfiledChange:
    """Deltas come from their own table, else from a column of the profile's table, else from the source."""
    opened = open_profiles(project, sources.profiles, sources.options)
    tables = [file.content for file in opened if isinstance(file.content, Table) and file.content.find(*DELTA_TITLES)]
    if sources.deltas is not None:
        tables = [read_table(sources.deltas, sources.options)]
    if tables and delta is None:
        runs, notes = gather_runs(opened, None)
        changes = {change.unit: change for table in tables for change in read_changes(table)}
        notes += [entry for table in tables for entry in table.diagnostics]
        return ProfiledChange(runs, list(changes.values()), None, list(dict.fromkeys(notes)))
    delta = delta or compare_builds(
        project, sources.against, sources.rev, baseline_file=sources.baseline, options=sources.options, linked=False
    )
    runs, notes = gather_runs(opened, delta.new.build)
    return ProfiledChange(runs, _changes(delta), delta.new.build, [*delta.diagnostics, *notes])


def _changes(delta: Delta) -> list[Change]:
    """Also the units whose code changed with no metric moving, as from `<` to `<=`; a new comment is no change."""
    sizes = {entry.id: abs(entry.delta) for entry in delta.changes.units if entry.new}
    matching = match_units(delta.old.build.units, delta.new.build.units)
    edited = [
        pair.new.id
        for pair in matching.pairs
        if pair.moved or (not pair.same_code if pair.old.digest and pair.new.digest else sizes.get(pair.new.id))
    ]
    added = [Change(unit.id, sizes[unit.id], added=True) for unit in matching.added]
    return [*(Change(unit, sizes.get(unit, 0.0)) for unit in edited), *added]
