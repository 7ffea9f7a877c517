"""The profile file. Runs name units by their place in its `units`, which keep what finds them again after an edit."""

from typing import Annotated

from msgspec import Meta, Struct

from stresspoint.model.build import Unit
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.model.profile import OUTSIDE, Outcome, Profile, Run, RunKind, Unmatched
from stresspoint.stored.files import decode_stored, write_stored

KIND, VERSION = "profile", 1
# What the matching of units reads.
_KEPT_METRICS = (
    *("operators", "operands", "unique_operators", "unique_operands"),
    *("statements", "nodes", "edges", "calls", "cyclomatic"),
)
_Count = Annotated[int, Meta(ge=0, le=2**63 - 1)]
_Cost = Annotated[float, Meta(ge=0, le=1e100)]


class _StoredUnit(Struct, omit_defaults=True):
    id: str
    path: str = ""
    name: str = ""
    language: str = ""
    kind: str = "function"
    digest: str = ""
    sketch: tuple[int, ...] = ()
    metrics: dict[str, _Count] = {}


class _StoredRun(Struct, omit_defaults=True, kw_only=True):
    """A caller of null is outside the project."""

    id: str
    suite: str
    kind: RunKind
    outcome: Outcome | None = None
    seconds: _Cost | None = None
    failed_in: _Count | None = None
    measure: str
    costs: list[tuple[_Count, _Cost]]
    calls: list[tuple[_Count | None, _Count, _Count]] = []


class _StoredProfile(Struct):
    units: list[_StoredUnit]
    runs: list[_StoredRun]
    unmatched: list[Unmatched] = []


def write_profile(path: FilePath, profile: Profile) -> None:
    known = {unit.id: unit for unit in profile.units}
    used = {unit for run in profile.runs for unit in (*run.costs, *(end for pair in run.calls for end in pair))}
    names = sorted(used.union(run.failed_in or OUTSIDE for run in profile.runs) - {OUTSIDE})
    places = {name: place for place, name in enumerate(names)}
    fields = {
        "units": [_stored_unit(known[name]) if name in known else _StoredUnit(name) for name in names],
        "runs": [_stored_run(run, places) for run in profile.runs],
        "unmatched": [Unmatched(entry.name, entry.reason, round(entry.share, 6)) for entry in profile.unmatched],
    }
    write_stored(path, KIND, VERSION, fields)


def decode_profile(content: bytes, name: str) -> Profile:
    stored = decode_stored(content, name, KIND, VERSION, _StoredProfile)
    names = [unit.id for unit in stored.units]
    if OUTSIDE in names or len(set(names)) < len(names):
        raise InputError(f"{name}: damaged {KIND}: a unit has no id of its own")
    try:
        runs = [_run(run, names) for run in stored.runs]
    except IndexError as error:
        raise InputError(f"{name}: damaged {KIND}: a run names a unit that the file does not list") from error
    return Profile(runs=runs, units=[_unit(unit) for unit in stored.units if unit.path], unmatched=stored.unmatched)


def _stored_unit(unit: Unit) -> _StoredUnit:
    metrics = {key: int(unit.metrics[key]) for key in _KEPT_METRICS if key in unit.metrics}
    return _StoredUnit(unit.id, unit.path, unit.name, unit.language, unit.kind, unit.digest, unit.sketch, metrics)


def _unit(stored: _StoredUnit) -> Unit:
    return Unit(start_line=0, end_line=0, **{key: getattr(stored, key) for key in stored.__struct_fields__})


def _stored_run(run: Run, places: dict[str, int]) -> _StoredRun:
    # Nanoseconds are finer than any clock here, and keep the file short.
    digits = 9 if run.measure == "seconds" else 15
    return _StoredRun(
        id=run.id,
        suite=run.suite,
        kind=run.kind,
        outcome=run.outcome,
        seconds=None if run.seconds is None else round(run.seconds, 9),
        failed_in=places.get(run.failed_in or OUTSIDE),
        measure=run.measure,
        costs=[(places[unit], round(cost, digits)) for unit, cost in sorted(run.costs.items())],
        calls=[(places.get(caller), places[callee], count) for (caller, callee), count in sorted(run.calls.items())],
    )


def _run(stored: _StoredRun, names: list[str]) -> Run:
    return Run(
        id=stored.id,
        suite=stored.suite,
        kind=stored.kind,
        outcome=stored.outcome,
        seconds=stored.seconds,
        costs={names[unit]: cost for unit, cost in stored.costs},
        measure=stored.measure,
        calls={(OUTSIDE if start is None else names[start], names[end]): count for start, end, count in stored.calls},
        failed_in=None if stored.failed_in is None else names[stored.failed_in],
    )
