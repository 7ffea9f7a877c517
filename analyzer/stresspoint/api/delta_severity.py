"""The severity filter over a delta: each unit's posterior before and after, to filter the list or to gate on."""

from collections.abc import Sequence

from msgspec import Struct

from stresspoint.api.delta import Delta, Side
from stresspoint.api.project import Project
from stresspoint.api.severity_scores import model_path, severity_model
from stresspoint.evolution.deltas import UnitDelta
from stresspoint.gate.ratchet import is_same_structure, limit_cause
from stresspoint.model.build import Unit
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.prediction.severity.model import SeverityModel


class PosteriorChange(Struct, frozen=True, gc=False):
    """A posterior is None on the side that lacks the unit."""

    change: UnitDelta
    old: float | None
    new: float | None


class DeltaSeverity(Struct, frozen=True, kw_only=True):
    """`units` are those above `minimum` on either side, and all `violations` of `maximum`, in the delta's order."""

    units: Sequence[PosteriorChange]
    violations: Sequence[PosteriorChange]
    threshold: float
    minimum: float | None
    maximum: float | None


def delta_severity(
    project: Project,
    delta: Delta,
    model_file: FilePath | None = None,
    *,
    flagged: bool = False,
    minimum: float | None = None,
    maximum: float | None = None,
) -> DeltaSeverity:
    """`flagged` takes the model's threshold for the `minimum`."""
    before, after = (_model_for(project, model_file, side) for side in (delta.old, delta.new))
    threshold = (after or before or severity_model(project, model_file)).threshold
    floor = threshold if flagged else minimum
    units = [
        PosteriorChange(change, _posterior(before, change.old), _posterior(after, change.new))
        for change in delta.changes.units
    ]

    def fails(entry: PosteriorChange) -> bool:
        return maximum is not None and _is_violation(entry, maximum)

    return DeltaSeverity(
        units=[one for one in units if floor is None or max(one.old or 0, one.new or 0) > floor or fails(one)],
        violations=list(filter(fails, units)),
        threshold=threshold,
        minimum=floor,
        maximum=maximum,
    )


def _model_for(project: Project, file: FilePath | None, side: Side) -> SeverityModel | None:
    """Two tables may spell a metric differently."""
    build = side.build
    if not build.units:
        return None
    model = severity_model(project, file, keys=list(build.units[0].metrics))
    if model.definitions_version is not None and build.units[0].digest and model.level != build.level:
        raise InputError(
            f"{model_path(project, file)}: a model of {model.level}s, but {side.name} is measured in {build.level}s; "
            f"give --level {model.level}, or train another"
        )
    return model


def _posterior(model: SeverityModel | None, unit: Unit | None) -> float | None:
    return model.posterior(unit.metrics) if model and unit else None


def _is_violation(entry: PosteriorChange, limit: float) -> bool:
    """The rule of `check`. Comments and line breaks move a posterior too, but fail nothing."""
    change = entry.change
    if entry.new is None or (change.old and is_same_structure(change.old, change.unit)):
        return False
    return limit_cause(entry.old, entry.new, limit) is not None
