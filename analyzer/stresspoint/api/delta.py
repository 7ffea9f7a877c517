"""`delta`: what changed between two builds, on one scale."""

from collections.abc import Iterator

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.api.baselines import ChosenBaseline, check_level, fitted_baseline, needs_linking, stored_baseline
from stresspoint.api.project import Project
from stresspoint.api.sides import measure_sides
from stresspoint.evolution.deltas import Changes, find_changes
from stresspoint.model.build import Build
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.readers.tables import TableOptions
from stresspoint.scoring.baseline import Baseline
from stresspoint.scoring.measurements import Measurements
from stresspoint.scoring.metric_names import catalog_names, conform, find_names


class Side(Struct, frozen=True, kw_only=True):
    """`name` is the user's word for it, or `the work tree`."""

    name: str
    build: Build
    system_rho: float


class Delta(Struct, frozen=True, kw_only=True):
    """`baseline_file` is None if the scale was fitted just now."""

    old: Side
    new: Side
    changes: Changes
    baseline: Baseline
    baseline_file: str | None
    diagnostics: list[Diagnostic]


def compare_builds(
    project: Project,
    old: str,
    new: str | None = None,
    *,
    baseline_file: FilePath | None = None,
    options: TableOptions | None = None,
    linked: bool = True,
) -> Delta:
    """Each side is a revision, a folder, a snapshot, a baseline or a table; `new` defaults to the work tree.

    Without `linked`, which costs time, the moves of a unit leave out its fans and design complexity.
    """
    chosen = stored_baseline(project, baseline_file)
    linked = linked or (chosen is not None and needs_linking(chosen.baseline.metrics))
    sides = measure_sides(project, old, new, options, linked=linked)
    if chosen and baseline_file is None and not all(_can_score(chosen.baseline, side) for side in sides):
        note = f"a table lacks some of its metrics, so rho is on a scale fitted on {sides[0].name} instead"
        chosen = replace(
            fitted_baseline(_candidates(*sides)), diagnostics=(Diagnostic(chosen.file or "", None, "note", note),)
        )
    own = (ChosenBaseline(side.baseline, side.name) for side in sides if side.baseline)
    chosen = chosen or next(own, None) or fitted_baseline(_candidates(*sides))
    for side in sides if chosen.file else ():
        check_level(chosen, side)
    return _compared(conform(sides[0], chosen.baseline), conform(sides[1], chosen.baseline), chosen)


def _can_score(baseline: Baseline, side: Measurements) -> bool:
    """A project's baseline, made from its source, must not stand in the way of comparing another tool's tables."""
    if baseline.definitions_version is None or side.origin != "table":
        return True
    return len(find_names(baseline.metrics, side.keys)) == len(baseline.metrics)


def _candidates(old: Measurements, new: Measurements) -> Iterator[Measurements]:
    """The old side; for a project too young to have a spread, the new side or both together."""
    old = replace(old, inputs=_shared_inputs(old, new))
    yield old
    yield replace(new, inputs=_shared_inputs(new, old))
    if set(old.inputs).issubset(new.keys):
        both = replace(old.build, units=[*old.build.units, *new.build.units])
        yield replace(old, name=f"{old.name} and {new.name}", build=both)


def _shared_inputs(side: Measurements, other: Measurements) -> tuple[str, ...]:
    """What to fit on. Where a table meets source, the table's columns, but never a raw path count."""
    if side.origin == other.origin == "table" and not (side.header and other.header):
        return side.inputs
    wanted = side.inputs
    if (side.origin == "table") != (other.origin == "table"):
        columns = catalog_names(side.inputs if side.origin == "table" else other.inputs)
        wanted = tuple("log_paths" if key == "paths" else key for key in columns)
    in_both = find_names(list(find_names(wanted, other.keys)), side.keys)
    if not in_both:
        raise InputError(f"{side.name} and {other.name} have no metric in common; give their columns the same titles")
    return tuple(dict.fromkeys(in_both.values()))


def _compared(old: Measurements, new: Measurements, chosen: ChosenBaseline) -> Delta:
    baseline = chosen.baseline
    changes = find_changes(old.build.units, new.build.units, baseline)
    # A file that did not change has the same complaints twice, and an old one's are no longer worth acting on.
    stale = [entry for entry in old.build.diagnostics if entry.level == "error" or old.origin != "source"]
    notes = [*stale, *new.build.diagnostics, *chosen.diagnostics]
    if changes.added.units == len(new.build.units) > 1 and changes.removed.units > 1:
        examples = f"'{old.build.units[0].id}' and '{new.build.units[0].id}'"
        notes.append(Diagnostic("", None, "warning", f"the two sides have no unit in common; compare {examples}"))
    return Delta(
        old=_side(old, baseline),
        new=_side(new, baseline),
        changes=changes,
        baseline=baseline,
        baseline_file=chosen.file,
        diagnostics=list(dict.fromkeys(notes)),
    )


def _side(measurements: Measurements, baseline: Baseline) -> Side:
    rhos = (baseline.rho(unit.metrics) for unit in measurements.build.units)
    return Side(name=measurements.name, build=measurements.build, system_rho=baseline.system_rho(rhos))
