"""Finds the baseline that a command should use, or fits one. Nothing here imports numpy until it must fit."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.api.project import Project
from stresspoint.metrics.catalog import KEYS, LINKED_KEYS
from stresspoint.model.build import Build
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath, from_working_directory
from stresspoint.scoring.baseline import Baseline, UnfitError
from stresspoint.scoring.measurements import Measurements
from stresspoint.scoring.metric_names import catalog_names, find_names
from stresspoint.stored.baselines import read_baseline


class ChosenBaseline(Struct, frozen=True):
    """`file` is None if it was fitted just now; `diagnostics` then hold the note that says so."""

    baseline: Baseline
    file: str | None
    diagnostics: tuple[Diagnostic, ...] = ()


def project_baseline(
    project: Project, build: Build | Callable[[], Build], file: FilePath | None = None
) -> ChosenBaseline:
    """The baseline in `file`, else in the file that the settings name, else one fitted on `build`.

    Its `rho` and `domains` take the metrics of this project's units. A function that gives the build is called only
    if there is no file. Too few units to fit on is an `UnfitError`, which a caller may take as "no `rho` yet".
    """
    chosen = stored_baseline(project, file)
    if chosen is None:
        return fitted_baseline([source_measurements(project, build() if callable(build) else build)])
    baseline = chosen.baseline
    _require_level(chosen, project.settings.level, "this project")
    names = find_names(baseline.inputs, KEYS)
    if foreign := [key for key in baseline.metrics if key not in names]:
        raise InputError(
            f"{chosen.file}: fitted on a table whose '{foreign[0]}' is not measured from source; "
            "fit one on the source with 'stresspoint baseline'"
        )
    renamed = replace(baseline, metrics=tuple(names[key] for key in baseline.metrics), inputs=tuple(names.values()))
    return replace(chosen, baseline=renamed)


def baseline_path(project: Project) -> Path:
    return project.root / project.settings.baseline


def stored_baseline(project: Project, file: FilePath | None = None) -> ChosenBaseline | None:
    if file is None and not os.path.lexists(baseline_path(project)):
        return None
    name = os.fspath(file) if file is not None else from_working_directory(baseline_path(project))
    return ChosenBaseline(read_baseline(name), name)


def fitted_baseline(candidates: Iterable[Measurements]) -> ChosenBaseline:
    """Fitted on the first of the candidates that has a spread."""
    failure = UnfitError("there are no units to fit a baseline on")
    for measurements in candidates:
        try:
            baseline = fit_on(measurements)
        except UnfitError as error:
            failure = error
            continue
        note = (
            f"no baseline file, so rho is on a scale fitted on {measurements.name} ({baseline.unit_count:,} units); "
            "'stresspoint baseline' freezes one"
        )
        return ChosenBaseline(baseline, None, (Diagnostic("", None, "note", note),))
    raise failure


def fit_on(measurements: Measurements, inputs: Sequence[str] = ()) -> Baseline:
    from stresspoint.scoring.principal_components import fit_baseline

    build = measurements.build
    try:
        baseline = fit_baseline([unit.metrics for unit in build.units], inputs or measurements.inputs)
    except InputError as error:
        raise type(error)(f"{measurements.name}: {error}") from error
    return replace(
        baseline,
        definitions_version=measurements.definitions_version,
        level=build.level,
        revision=build.revision,
        paths=measurements.paths,
        table_columns=measurements.table_columns,
    )


def source_measurements(project: Project, build: Build, name: str | None = None) -> Measurements:
    name = name or (f"commit {build.revision:.10}" if build.revision else "the work tree")
    return Measurements(name=name, build=build, paths=() if "" in project.named else project.named)


def scope_notes(chosen: ChosenBaseline, project: Project) -> list[Diagnostic]:
    """`system_rho` divides by the baseline's unit count, so it means little for more or fewer paths."""
    baseline = chosen.baseline
    if not chosen.file or baseline.definitions_version is None or (baseline.paths or ("",)) == project.named:
        return []
    scope = ", ".join(baseline.paths) or "the whole project"
    return [Diagnostic(chosen.file, None, "note", f"fitted on {scope}, so system rho of other paths is not near 50")]


def needs_linking(metrics: Sequence[str]) -> bool:
    return not set(catalog_names(metrics)).isdisjoint(LINKED_KEYS)


def check_level(chosen: ChosenBaseline, measurements: Measurements) -> None:
    """Files and functions are not on one scale. Of a foreign table's rows it is not known which they are."""
    if measurements.origin != "table":
        _require_level(chosen, measurements.build.level, measurements.name)


def _require_level(chosen: ChosenBaseline, level: str, subject: str) -> None:
    baseline = chosen.baseline
    if baseline.level != level and (baseline.definitions_version is not None or baseline.level == "file"):
        raise InputError(
            f"{chosen.file}: a baseline of {baseline.level}s, but {subject} is measured in {level}s; "
            f"give --level {baseline.level}, or a --baseline fitted with --level {level}"
        )
