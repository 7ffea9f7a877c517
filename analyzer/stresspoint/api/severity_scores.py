"""Applies a trained severity model. Nothing here imports numpy, so the commit hook can afford it."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.api.project import Project
from stresspoint.metrics.catalog import KEYS
from stresspoint.model.build import Unit
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath, from_working_directory
from stresspoint.prediction.severity.model import Policy, SeverityModel
from stresspoint.scoring.metric_names import find_names
from stresspoint.stored.severity_models import read_severity_model

if TYPE_CHECKING:
    from stresspoint.readers.labelled_tables import GappedMeasurements
    from stresspoint.readers.tables import TableOptions


class SeverityScore(Struct, frozen=True, gc=False):
    unit: Unit
    posterior: float
    flagged: bool


class SeverityScores(Struct, frozen=True):
    """Units from the highest posterior down."""

    model: SeverityModel
    units: Sequence[SeverityScore]
    diagnostics: Sequence[Diagnostic]


def model_path(project: Project, file: FilePath | None = None) -> str:
    return (
        os.fspath(file) if file is not None else from_working_directory(project.root / project.settings.severity.model)
    )


def has_severity_model(project: Project) -> bool:
    return os.path.lexists(model_path(project))


def severity_model(
    project: Project, file: FilePath | None = None, policy: Policy | None = None, keys: Sequence[str] = KEYS
) -> SeverityModel:
    """The model in `file`, else the project's, ready for metrics that are called `keys`."""
    name = model_path(project, file)
    if file is None and not has_severity_model(project):
        raise InputError(f"{name}: there is no severity model; make one with 'stresspoint severity train'")
    settings = project.settings.severity
    model = Policy(threshold=settings.threshold, cost_ratio=settings.cost_ratio).applied_to(read_severity_model(name))
    names = find_names([term.metric for term in model.terms], keys)
    if lacking := [term.metric for term in model.terms if term.metric not in names]:
        raise InputError(f"{name}: it needs '{lacking[0]}', which these units lack; train a model on units like them")
    if keys is KEYS and model.definitions_version is not None and model.level != project.settings.level:
        raise InputError(f"{name}: a model of {model.level}s; give --level {model.level}, or train another")
    renamed = replace(model, terms=tuple(replace(term, metric=names[term.metric]) for term in model.terms))
    return policy.applied_to(renamed) if policy else renamed


def posteriors(project: Project, units: Sequence[Unit], model_path: FilePath | None = None) -> list[float]:
    """Each unit's probability of a severe fault."""
    model = severity_model(project, model_path)
    return [model.posterior(unit.metrics) for unit in units]


def score_severity(
    project: Project,
    *,
    rev: str | None = None,
    table: FilePath | None = None,
    options: "TableOptions | None" = None,
    model_file: FilePath | None = None,
    policy: Policy | None = None,
) -> SeverityScores:
    """Scores the project's source, or the rows of a table."""
    if table is None:
        model = severity_model(project, model_file, policy)
        build = project.build(rev)
        values = [(unit, model.posterior(unit.metrics)) for unit in build.units]
        diagnostics = list(build.diagnostics)
    else:
        from stresspoint.readers.labelled_tables import gapped_measurements
        from stresspoint.readers.tables import read_table

        gapped = gapped_measurements(read_table(table, options))
        model = severity_model(project, model_file, policy, gapped.measurements.keys)
        values, diagnostics = _table_posteriors(gapped, model)
    scores = [SeverityScore(unit, value, value > model.threshold) for unit, value in values]
    return SeverityScores(model, sorted(scores, key=lambda score: -score.posterior), diagnostics)


def _table_posteriors(
    gapped: "GappedMeasurements", model: SeverityModel
) -> tuple[list[tuple[Unit, float]], list[Diagnostic]]:
    """A row with none of the model's metrics has no posterior."""
    name, build = gapped.measurements.name, gapped.measurements.build
    values, diagnostics, filled = [], list(build.diagnostics), 0
    for unit, row in zip(build.units, gapped.rows, strict=True):
        gaps = sum(row[term.metric] is None for term in model.terms)
        if gaps and gaps == len(model.terms):
            diagnostics.append(Diagnostic(name, None, "warning", f"'{unit.id}' has no values, and is not scored"))
        else:
            values.append((unit, model.posterior(row)))
            filled += gaps
    if filled:
        message = f"missing values ({filled:,}) were each replaced by their metric's median in training"
        diagnostics.append(Diagnostic(name, None, "warning", message))
    return values, diagnostics
