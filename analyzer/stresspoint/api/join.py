"""HALMet's `join_metrics`: metrics, faults, relative complexity and the operational profile in one table."""

from collections.abc import Mapping, Sequence

from msgspec import Struct

from stresspoint.api.halmet import with_major_actions
from stresspoint.api.measurements import read_measurements
from stresspoint.api.module_matching import sum_by_module
from stresspoint.frontends.hals.library import listed_modules, module_names
from stresspoint.model.build import Build, Number
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.readers.metric_tables import HALMET_COLUMNS
from stresspoint.readers.module_tables import (
    ModuleTable,
    read_major_actions,
    read_operational_profile,
    read_relative_complexities,
)
from stresspoint.readers.tables import TableOptions, read_table
from stresspoint.sources.decoding import NotText, decode_source
from stresspoint.stored.files import read_bytes

# The four real-time metrics that explained no faults are not joined.
JOINED_COLUMNS = tuple(key for key in HALMET_COLUMNS if not key.startswith(("signal", "terminate")))


class JoinedModule(Struct, frozen=True):
    """`metrics` are by `JOINED_COLUMNS`. Functional complexity is `rho` times the summed operational profile."""

    id: str
    metrics: Mapping[str, Number]
    rho: float | None
    operational_profile: float
    functional_complexity: float | None


class Joined(Struct, frozen=True):
    units: Sequence[JoinedModule]
    functional_complexity: float
    diagnostics: Sequence[Diagnostic]


def join_metrics(
    metrics: FilePath,
    *,
    rho: FilePath | None = None,
    profile: FilePath | None = None,
    major_actions: FilePath | None = None,
    exceptions: FilePath | None = None,
    options: TableOptions | None = None,
) -> Joined:
    """`major_actions` replace those in the dump. A module that only the other tables know is a warning."""
    build = _read_dump(metrics, options)
    names = [unit.id for unit in build.units]
    rhos, of_rhos = sum_by_module(_read_rhos(rho, options), names, {})
    shares, of_shares = sum_by_module(
        read_operational_profile(read_table(profile, options)) if profile else None, names, {}
    )
    actions, of_actions = sum_by_module(
        read_major_actions(major_actions, options) if major_actions else None, names, {}
    )
    excepted = _read_exceptions(exceptions)
    joined = []
    for unit in build.units:
        if excepted.isdisjoint(module_names(unit.id.partition("::")[0])):
            values = with_major_actions(unit.metrics, actions.get(unit.id, 0)) if major_actions else unit.metrics
            joined.append(_joined(unit.id, values, rhos.get(unit.id), shares.get(unit.id, 0.0)))
    total = sum([unit.functional_complexity or 0.0 for unit in joined], 0.0)
    return Joined(joined, total, [*build.diagnostics, *of_rhos, *of_shares, *of_actions])


def _read_dump(path: FilePath, options: TableOptions | None) -> Build:
    """Any table or snapshot will do that has the measured columns; the six of quality are then 0."""
    measurements = read_measurements(path, options)
    for key in JOINED_COLUMNS[:-6]:
        if any(key not in unit.metrics for unit in measurements.build.units):
            raise InputError(f"{measurements.name}: it has no {key}; write it with 'metrics --format halmet'")
    return measurements.build


def _joined(name: str, values: Mapping[str, Number], rho: float | None, share: float) -> JoinedModule:
    metrics = {key: values.get(key, 0) for key in JOINED_COLUMNS}
    return JoinedModule(name, metrics, rho, share, None if rho is None else rho * share)


def _read_rhos(path: FilePath | None, options: TableOptions | None) -> ModuleTable | None:
    if path is None:
        return None
    table = read_relative_complexities(read_table(path, options))
    first: dict[str, int] = {}
    for row in table.rows:
        if first.setdefault(row.module, row.line) != row.line:
            raise InputError(f"{table.name}:{row.line}: {row.module} is also on line {first[row.module]}; keep one")
    return table


def _read_exceptions(path: FilePath | None) -> frozenset[str]:
    if path is None:
        return frozenset()
    try:
        return listed_modules(decode_source(read_bytes(path)))
    except NotText as error:
        raise InputError(f"{path}: it is a binary file, not a list of modules") from error
