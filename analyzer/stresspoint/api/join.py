"""HALMet's `join_metrics`: metrics, faults, relative complexity and the operational profile in one table."""

from collections.abc import Mapping, Sequence

from msgspec import Struct

from stresspoint.api.halmet import with_major_actions
from stresspoint.api.measurements import read_measurements
from stresspoint.api.module_matching import sum_by_module
from stresspoint.api.project import FilePath
from stresspoint.frontends.hals.library import listed_modules, module_names
from stresspoint.model.build import Number
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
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
    measurements = read_measurements(metrics, options)
    units = measurements.build.units
    if missing := [key for key in JOINED_COLUMNS[:-6] if any(key not in unit.metrics for unit in units)]:
        raise InputError(f"{measurements.name}: it has no {missing[0]}; write it with 'metrics --format halmet'")
    tables = (
        None if rho is None else read_relative_complexities(read_table(rho, options)),
        None if profile is None else read_operational_profile(read_table(profile, options)),
        None if major_actions is None else read_major_actions(major_actions, options),
    )
    names = [unit.id for unit in units]
    rhos, shares, actions = results = [sum_by_module(table, names, {}) for table in tables]
    _refuse_repeats(tables[0])
    excepted = frozenset() if exceptions is None else _read_exceptions(exceptions)
    joined = []
    for unit in units:
        if excepted.isdisjoint(module_names(unit.id.partition("::")[0])):
            values = (
                unit.metrics if major_actions is None else with_major_actions(unit.metrics, actions[0].get(unit.id, 0))
            )
            joined.append(_joined(unit.id, values, rhos[0].get(unit.id), shares[0].get(unit.id, 0.0)))
    diagnostics = [*measurements.build.diagnostics, *(entry for _, entries in results for entry in entries)]
    return Joined(joined, sum([unit.functional_complexity or 0.0 for unit in joined], 0.0), diagnostics)


def _joined(name: str, values: Mapping[str, Number], rho: float | None, share: float) -> JoinedModule:
    metrics = {key: values.get(key, 0) for key in JOINED_COLUMNS}
    return JoinedModule(name, metrics, rho, share, None if rho is None else rho * share)


def _refuse_repeats(table: ModuleTable | None) -> None:
    first: dict[str, int] = {}
    for row in table.rows if table else ():
        if table and first.setdefault(row.module, row.line) != row.line:
            raise InputError(f"{table.name}:{row.line}: {row.module} is also on line {first[row.module]}; keep one")


def _read_exceptions(path: FilePath) -> frozenset[str]:
    try:
        return listed_modules(decode_source(read_bytes(path)))
    except NotText as error:
        raise InputError(f"{path}: it is a binary file, not a list of modules") from error
