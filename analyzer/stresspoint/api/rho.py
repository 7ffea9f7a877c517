"""`baseline` and `rho`: PCA-RCM's baseline analysis and its build analysis."""

import os
from collections.abc import Iterator, Sequence

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.api.baselines import (
    ChosenBaseline,
    check_level,
    fit_on,
    fitted_baseline,
    needs_linking,
    scope_notes,
    stored_baseline,
)
from stresspoint.api.measurements import source_or_table
from stresspoint.api.project import Project
from stresspoint.model.build import Unit
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.model.spelling import suggestion
from stresspoint.readers.tables import TableOptions
from stresspoint.scoring.baseline import Baseline
from stresspoint.scoring.measurements import Measurements
from stresspoint.scoring.metric_names import catalog_names, conform, find_names
from stresspoint.stored.baselines import encode_baseline
from stresspoint.stored.files import write_atomically

# The usual rule of thumb for stable components.
_UNITS_PER_METRIC = 5
# The default of pre-commit's check-added-large-files.
_LARGE_FILE = 500 * 1024


class ScoredUnit(Struct, frozen=True, gc=False):
    unit: Unit
    domains: list[float]
    rho: float


class RelativeComplexity(Struct, frozen=True, kw_only=True):
    """`units` keep the order of the build or table. `baseline_file` is None if the scale was fitted just now.

    `cautions` are about a new scale, not about the input, so `--strict` does not count them.
    """

    baseline: Baseline
    baseline_file: str | None
    measurements: Measurements
    units: list[ScoredUnit]
    system_rho: float
    diagnostics: list[Diagnostic]
    cautions: tuple[Diagnostic, ...] = ()


def make_baseline(
    project: Project,
    rev: str | None = None,
    *,
    table: FilePath | None = None,
    options: TableOptions | None = None,
    metrics: Sequence[str] = (),
) -> RelativeComplexity:
    """Fits a scale on the source or on a table, and scores that same build. `save_baseline` freezes it."""
    measurements = source_or_table(project, rev, table, options, linked=bool(metrics))
    baseline = fit_on(measurements, _chosen_metrics(metrics, measurements))
    return replace(
        _scored(measurements, ChosenBaseline(baseline, None)), cautions=tuple(_cautions(baseline, measurements))
    )


def save_baseline(fitted: RelativeComplexity, path: FilePath, *, scale_only: bool = False) -> list[Diagnostic]:
    """With `scale_only` the file is tiny, but cannot be a side of `delta`. Returns a note if it is large."""
    content = encode_baseline(fitted.baseline, fitted.measurements, scale_only=scale_only)
    write_atomically(path, content)
    message = f"{len(content) / 1000:,.0f} kB is more than some hooks let you commit; --scale-only leaves out the units"
    return [Diagnostic(os.fspath(path), None, "note", message)] if len(content) > _LARGE_FILE else []


def relative_complexity(
    project: Project,
    rev: str | None = None,
    *,
    table: FilePath | None = None,
    options: TableOptions | None = None,
    baseline_file: FilePath | None = None,
    linked: bool = True,
) -> RelativeComplexity:
    """Scores the source or a table on the project's baseline. Without `linked`, units may lack the linked metrics."""
    chosen = stored_baseline(project, baseline_file)
    linked = linked or (chosen is not None and needs_linking(chosen.baseline.metrics))
    measurements = source_or_table(project, rev, table, options, linked=linked)
    if chosen is None:
        return _scored(measurements, fitted_baseline([measurements]))
    check_level(chosen, measurements)
    notes = scope_notes(chosen, project) if table is None else []
    return _scored(conform(measurements, chosen.baseline), chosen, *notes)


def _scored(measurements: Measurements, chosen: ChosenBaseline, *notes: Diagnostic) -> RelativeComplexity:
    baseline = chosen.baseline
    units = [
        ScoredUnit(unit, baseline.domains(unit.metrics), baseline.rho(unit.metrics))
        for unit in measurements.build.units
    ]
    return RelativeComplexity(
        baseline=baseline,
        baseline_file=chosen.file,
        measurements=measurements,
        units=units,
        system_rho=baseline.system_rho(scored.rho for scored in units),
        diagnostics=[*measurements.build.diagnostics, *chosen.diagnostics, *notes],
    )


def _chosen_metrics(wanted: Sequence[str], measurements: Measurements) -> list[str]:
    found = find_names(wanted, measurements.keys)
    for name in wanted:
        if name not in found:
            hint = suggestion(name, measurements.keys) or f"; it has {', '.join(measurements.keys)}"
            raise InputError(f"{measurements.name}: no metric '{name}'{hint}")
    return list(dict.fromkeys(found.values()))


def _cautions(baseline: Baseline, measurements: Measurements) -> Iterator[Diagnostic]:
    place = "" if measurements.origin == "source" else measurements.name
    if baseline.lowering:
        message = (
            f"more of {', '.join(baseline.lowering)} lowers rho on this scale, since the weight is negative; "
            "delta still reports such a unit as grown, and --metrics can leave a metric out"
        )
        yield Diagnostic(place, None, "warning", message)
    if baseline.unit_count < _UNITS_PER_METRIC * len(baseline.metrics):
        message = (
            f"{baseline.unit_count} units are few for {len(baseline.metrics)} metrics, so the domains are unstable"
        )
        yield Diagnostic(place, None, "note", message)
    if baseline.eigenvalues[0] <= 1 + 1e-9 and len(baseline.metrics) > 1:
        yield Diagnostic(place, None, "warning", "the metrics are uncorrelated, so the one domain kept is arbitrary")
    if "paths" in catalog_names(baseline.metrics) and "log_paths" in measurements.keys:
        yield Diagnostic(place, None, "note", "one large path count can own the scale; --metrics also takes log_paths")
