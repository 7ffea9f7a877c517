"""Tells which metric of a build is which metric of a baseline, where tables spell them differently or not at all."""

import re
from collections.abc import Sequence

from msgspec.structs import replace

from stresspoint.metrics.catalog import METRICS
from stresspoint.model.errors import InputError
from stresspoint.scoring.baseline import LARGEST_VALUE, Baseline
from stresspoint.scoring.measurements import Measurements

_PLACE = re.compile(r"column_[0-9]+")
_SHOWN = 6


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))


# Halstead's n1 and N1 differ only in case.
_EXACT_SPELLINGS = {"n1": "unique_operators", "n2": "unique_operands", "N1": "operators", "N2": "operands"}
_SPELLINGS = {
    **{_plain(metric.symbol): metric.key for metric in METRICS if metric.symbol and metric.key != "calls"},
    **{_plain(metric.key): metric.key for metric in METRICS},
    # As HALMet's manual has them.
    "eta1": "unique_operators",
    "eta2": "unique_operands",
    "stmts": "statements",
    "avepath": "mean_path",
}


def place_name(index: int) -> str:
    """The name of a column that has none; `index` counts from 0."""
    return f"column_{index + 1}"


def catalog_names(names: Sequence[str]) -> list[str]:
    """Each name as the catalog's key if it is one in another spelling (`LOC`, `V(g)`, `η1`), else in plain form."""
    by_case = {"n1", "N1"} <= set(names)
    return [(by_case and _EXACT_SPELLINGS.get(name)) or _SPELLINGS.get(_plain(name), _plain(name)) for name in names]


def find_names(wanted: Sequence[str], offered: Sequence[str]) -> dict[str, str]:
    """For each wanted name that is offered in some spelling, that spelling."""
    spelled = dict(zip(catalog_names(offered), offered, strict=True))
    found = {name: spelled[key] for name, key in zip(wanted, catalog_names(wanted), strict=True) if key in spelled}
    return {name: name if name in offered else found[name] for name in wanted if name in offered or name in found}


def conform(measurements: Measurements, baseline: Baseline) -> Measurements:
    """The same measurements, with the baseline's metrics under the baseline's names."""
    names = _names_in(measurements, baseline)
    build = measurements.build
    for name in (names[key] for key in baseline.metrics):
        for unit in build.units:
            if abs(unit.metrics[name]) > LARGEST_VALUE:
                raise InputError(
                    f"{measurements.name}: '{name}' of {unit.id} is too large to compute with; "
                    "fit the baseline on its logarithm, or without it"
                )
    if all(found == wanted for wanted, found in names.items()):
        return measurements
    # One metric may answer to two of the baseline's names, as `loc` does to `LOC` and `loc`.
    sources = {key: key for key in measurements.keys if key not in names.values()} | names
    place = {key: index for index, key in enumerate(measurements.keys)}
    ordered = sorted(sources.items(), key=lambda pair: place[pair[1]])
    units = [replace(unit, metrics={name: unit.metrics[key] for name, key in ordered}) for unit in build.units]
    return measurements.with_units(units)


def _names_in(measurements: Measurements, baseline: Baseline) -> dict[str, str]:
    if not measurements.build.units:
        return {key: key for key in baseline.inputs}
    theirs, ours = baseline.table_columns, measurements.table_columns
    if theirs and ours and (not measurements.header or all(map(_PLACE.fullmatch, theirs))):
        if len(ours) != len(theirs):
            raise InputError(
                f"{measurements.name}: {len(ours)} columns of numbers where the baseline's table had {len(theirs)}; "
                "without a header on both, they must be the same and in the same order"
            )
        names = {wanted: found for wanted, found in zip(theirs, ours, strict=True) if found in measurements.keys}
    else:
        names = find_names(baseline.inputs, measurements.keys)
    if missing := [key for key in baseline.metrics if key not in names]:
        listed = ", ".join(missing[:_SHOWN]) + (", ..." if len(missing) > _SHOWN else "")
        raise InputError(
            f"{measurements.name}: lacks the baseline's {listed}; "
            "fit a baseline on the same kind of input with 'stresspoint baseline', and give it with --baseline"
        )
    return names
