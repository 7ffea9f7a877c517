"""Trains and evaluates the severity filter, on source and its faults or on any labelled table."""

from collections.abc import Mapping, Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from stresspoint.api.baselines import project_baseline, stored_baseline
from stresspoint.api.faults import count_faults
from stresspoint.api.project import Project
from stresspoint.api.risk import paths_of_tests
from stresspoint.metrics.catalog import DEFINITIONS_VERSION
from stresspoint.model.build import Number
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.model.spelling import suggestion
from stresspoint.prediction.severity.boolean import StoppingRule
from stresspoint.prediction.severity.model import Features, Method, Policy
from stresspoint.prediction.severity.sample import Sample
from stresspoint.prediction.severity.study import Study, study
from stresspoint.prediction.severity.training import Recipe
from stresspoint.readers.labelled_tables import gapped_measurements, read_labels, without_outcomes
from stresspoint.readers.tables import TableOptions, read_table
from stresspoint.scoring.baseline import LARGEST_VALUE, SOURCE_METRICS, Baseline
from stresspoint.scoring.metric_names import find_names
from stresspoint.stored.severity_models import read_severity_model, write_severity_model

# All are local, so that a unit's posterior depends on that unit alone and the hook need not link.
_SOURCE_INPUTS = (*SOURCE_METRICS, "cyclomatic", "cognitive", "nesting", "parameters", "calls", "data_references")
_SIZE_TITLES = ("loc", "loc_total", "sloc", "nloc", "ncloc", "lines_of_code", "countlinecode", "lines", "size")


class Training(Struct, frozen=True, kw_only=True):
    """What to learn from, and how.

    The units are the rows of `table`, severe by its `label` column, or else the project's source at `rev` with the
    faults that `count_faults` finds in `faults`. Faults of severity 1 to `worst` count; with None, all do. Units
    with only lesser faults count as sound unless `drop_lesser`, which is how the paper did it.
    """

    table: FilePath | None = None
    label: str | None = None
    options: TableOptions | None = None
    rev: str | None = None
    faults: FilePath | None = None
    since: str | None = None
    worst: int | None = 1
    drop_lesser: bool = False
    method: Method = "logistic"
    # By default the metrics, or the domains if a `baseline` is given.
    features: Features | None = None
    baseline: FilePath | None = None
    metrics: Sequence[str] = ()
    stop: StoppingRule = "qir"
    policy: Policy = Policy()
    folds: int = 10
    seed: int = 0


class SeverityStudy(Struct, frozen=True):
    """`subject` names what it was trained on."""

    study: Study
    subject: str
    diagnostics: Sequence[Diagnostic]


class _Labelled(Struct, frozen=True, kw_only=True):
    """`severe` is None for a row that is not to be used. `inputs` are the metrics to use if none are asked for."""

    name: str
    rows: Sequence[Mapping[str, Number | None]]
    severe: Sequence[bool | None]
    faults: Sequence[float]
    keys: Sequence[str]
    inputs: Sequence[str]
    baseline: Baseline | None
    diagnostics: Sequence[Diagnostic]


def study_severity(project: Project, training: Training) -> SeverityStudy:
    """Fits a model on all the units, and cross-validates the way it was fitted."""
    features = training.features or ("domains" if training.baseline else "metrics")
    if training.method == "boolean" and features == "domains":
        raise InputError("the Boolean discriminant works on metrics, not on a baseline's domains")
    if training.table is not None:
        labelled = _from_table(project, training, training.table, features)
    else:
        labelled = _from_source(project, training, features)
    inputs = labelled.baseline.metrics if labelled.baseline else _asked_for(training.metrics, labelled)
    size = list(find_names(_SIZE_TITLES, labelled.keys).values())[:1]
    recipe = Recipe(method=training.method, features=features, baseline=labelled.baseline, stop=training.stop)
    try:
        sample, size_sample = (_sample(labelled, keys, training.drop_lesser) for keys in (inputs, size))
        result = study(sample, size_sample if size else None, recipe, training.policy, training.folds, training.seed)
    except InputError as error:
        raise InputError(f"{labelled.name}: {error}{_wider_net(labelled, training)}") from error
    if training.table is None:
        model = replace(result.model, definitions_version=DEFINITIONS_VERSION, level=project.settings.level)
        result = replace(result, model=model)
    place = "" if training.table is None else labelled.name
    notes = [Diagnostic(place, None, "warning", warning) for warning in result.warnings]
    if not size:
        notes.append(Diagnostic(place, None, "note", "no column of lines of code to compare with; call it 'loc'"))
    return SeverityStudy(result, labelled.name, [*labelled.diagnostics, *notes])


def like_model(training: Training, file: FilePath) -> Training:
    """The training that would give a model like the saved one: to score that on its own data would flatter it."""
    model = read_severity_model(file)
    policy = training.policy
    if not (policy.prior or policy.threshold or policy.cost_ratio) and model.threshold != model.prior:
        policy = Policy(prior=model.prior, threshold=model.threshold)
    # A Boolean model keeps only the metrics that it picked, and picking them is part of what must be validated.
    metrics = training.metrics or [term.metric for term in model.terms if model.method != "boolean"]
    return replace(training, method=model.method, features=model.features, metrics=metrics, policy=policy)


def save_severity_model(result: SeverityStudy, file: FilePath) -> None:
    performance, size_alone = result.study.performance, result.study.size_alone
    evidence = {
        "units": result.study.units,
        "severe_units": result.study.severe_units,
        "auc": round(performance.auc, 4),
        "type1": round(performance.type1, 4),
        "type2": round(performance.type2, 4),
        "loc_auc": round(size_alone.auc, 4) if size_alone else None,
    }
    write_severity_model(file, result.study.model, evidence)


def _from_table(project: Project, training: Training, file: FilePath, features: Features) -> _Labelled:
    table = read_table(file, training.options)
    labels = read_labels(table, training.label, training.worst, project.settings.faults.severities)
    gapped = gapped_measurements(replace(table, columns=tuple(c for c in table.columns if c is not labels.column)))
    measurements = gapped.measurements
    inputs, notes = without_outcomes(
        _SOURCE_INPUTS if measurements.origin == "export" else measurements.inputs, table.name
    )
    if unlabelled := labels.severe.count(None):
        line = table.lines[labels.severe.index(None)]
        notes.append(Diagnostic(table.name, line, "warning", f"rows with no label ({unlabelled:,}) are left out"))
    chosen = stored_baseline(project, training.baseline) if training.baseline and features == "domains" else None
    baseline = chosen.baseline if chosen else None
    return _Labelled(
        name=table.name,
        rows=gapped.rows,
        severe=labels.severe,
        faults=labels.faults,
        keys=measurements.keys,
        inputs=[key for key in inputs if key in measurements.keys],
        baseline=baseline
        and replace(baseline, metrics=tuple(_spelled(baseline.metrics, measurements.keys, table.name))),
        diagnostics=[*measurements.build.diagnostics, *notes],
    )


def _from_source(project: Project, training: Training, features: Features) -> _Labelled:
    if training.label:
        raise InputError("--label names a column; give the table with --table")
    build = project.build(training.rev)
    counts = count_faults(project, build, training.faults, since=training.since, options=training.options)
    # Fixes to tests are not counted, so tests would pass for code that never fails.
    tests = paths_of_tests(project, build)
    entries = [entry for entry in counts.units if entry.faults or entry.unit.path not in tests]
    frozen = features == "domains" and stored_baseline(project, training.baseline)
    return _Labelled(
        name=f"faults from {counts.source}",
        rows=[entry.unit.metrics for entry in entries],
        severe=[
            entry.faults > 0 and (training.worst is None or (entry.severity or training.worst + 1) <= training.worst)
            for entry in entries
        ],
        faults=[entry.faults for entry in entries],
        keys=list(build.units[0].metrics) if build.units else _SOURCE_INPUTS,
        inputs=SOURCE_METRICS if features == "domains" else _SOURCE_INPUTS,
        baseline=project_baseline(project, build, training.baseline).baseline if frozen else None,
        diagnostics=[*build.diagnostics, *counts.diagnostics],
    )


def _asked_for(metrics: Sequence[str], labelled: _Labelled) -> Sequence[str]:
    inputs = list(dict.fromkeys(_spelled(metrics, labelled.keys, labelled.name))) or labelled.inputs
    if not inputs:
        raise InputError(f"{labelled.name}: no column of metrics besides the label")
    return inputs


def _spelled(wanted: Sequence[str], keys: Sequence[str], name: str) -> list[str]:
    names = find_names(wanted, keys)
    for key in wanted:
        if key not in names:
            raise InputError(f"{name}: there is no metric '{key}'{suggestion(key, keys)}")
    return [names[key] for key in wanted]


def _sample(labelled: _Labelled, keys: Sequence[str], drop_lesser: bool) -> Sample:
    kept = [
        (row, severe, faults)
        for row, severe, faults in zip(labelled.rows, labelled.severe, labelled.faults, strict=True)
        if severe is not None and (severe or not faults or not drop_lesser)
    ]
    values = [[_bounded(row[key]) for key in keys] for row, _, _ in kept]
    return Sample(
        list(keys),
        np.array(values, dtype=float).reshape(len(kept), len(keys)),
        np.array([severe for _, severe, _ in kept], dtype=bool),
        np.array([faults for _, _, faults in kept], dtype=float),
    )


def _bounded(value: Number | None) -> float:
    return np.nan if value is None else float(max(min(value, LARGEST_VALUE), -LARGEST_VALUE))


def _wider_net(labelled: _Labelled, training: Training) -> str:
    faulty = sum(faults > 0 for faults in labelled.faults)
    wider = training.worst is not None and faulty > labelled.severe.count(True)
    return f"; {faulty:,} have a fault of some kind, which --severity any would count" if wider else ""
