"""Restates runs under other names for their units: those of a later build, or none for units that are left out."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from msgspec.structs import replace

from stresspoint.evolution.matching import match_units
from stresspoint.model.build import Build
from stresspoint.model.profile import OUTSIDE, Profile, Run
from stresspoint.profiling.naming import Hit, UnitIndex


def names_in(profile: Profile) -> set[str]:
    names = {name for run in profile.runs for name in run.costs}
    return names.union(name for run in profile.runs for pair in run.calls for name in pair) - {OUTSIDE}


def current_ids(profile: Profile, build: Build) -> dict[str, str]:
    """The id in `build` of each of the profile's units that is still there, through edits, renames and moves."""
    if build.level == "file":
        paths = {unit.id for unit in build.units}
        return {name: path for name in names_in(profile) if (path := name.partition("::")[0]) in paths}
    ids = {pair.old.id: pair.new.id for pair in match_units(profile.units, build.units).pairs}
    if listed := names_in(profile).difference(unit.id for unit in profile.units):
        index = UnitIndex(build.units, ())
        ids |= {name: hit.unit for name in listed if isinstance(hit := index.find_listed(name), Hit)}
    return ids


def renamed(run: Run, names: Mapping[str, str]) -> Run:
    """A unit that is not in `names` is dropped, and what it called is called from outside."""
    costs: defaultdict[str, float] = defaultdict(float)
    calls: Counter[tuple[str, str]] = Counter()
    for unit, cost in run.costs.items():
        if unit in names:
            costs[names[unit]] += cost
    for (caller, callee), count in run.calls.items():
        if callee in names:
            calls[names.get(caller, OUTSIDE), names[callee]] += count
    return replace(run, costs=dict(costs), calls=dict(calls), failed_in=names.get(run.failed_in or OUTSIDE))
