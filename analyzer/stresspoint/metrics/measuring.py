"""Reduces a file's facts to the measurement that is cached and linked."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from zlib import crc32

from stresspoint.metrics.catalog import LOCAL_KEYS
from stresspoint.metrics.local import file_metrics, unit_metrics
from stresspoint.model.build import Number
from stresspoint.model.facts import Call, FileFacts, UnitFacts
from stresspoint.model.measurement import CallGroup, FileMeasurement, StoredNumber, UnitMeasurement

SKETCH_SIZE = 16
_LOCAL_BLANK: dict[str, Number] = dict.fromkeys(LOCAL_KEYS, 0)
_LARGEST_PLAIN_COUNT = 2**63 - 1


def measure_file(facts: FileFacts, language: str, line_count: int) -> FileMeasurement:
    values = [unit_metrics(unit) for unit in facts.units]
    names = numbered_names(unit.name for unit in facts.units)
    return FileMeasurement(
        language=language,
        line_count=line_count,
        units=list(map(_measure_unit, facts.units, names, values)),
        values=_stored(file_metrics(facts, values)),
        diagnostics=[(entry.line, entry.level, entry.message) for entry in facts.diagnostics],
        symbols=facts.symbols,
        includes=list(facts.includes),
        directives=list(facts.directives),
        tallies=dict(facts.tallies),
    )


def local_metrics(values: Sequence[StoredNumber], blank: dict[str, Number] | None = None) -> dict[str, Number]:
    """A measurement's `values` by key, in a copy of `blank` if further keys are to follow."""
    metrics = (blank or _LOCAL_BLANK).copy()
    metrics.update(zip(LOCAL_KEYS, values, strict=True))  # type: ignore[arg-type]
    paths: StoredNumber = metrics["paths"]
    if isinstance(paths, str):
        metrics["paths"] = int(paths, 16)
    return metrics


def _stored(values: Mapping[str, Number]) -> tuple[StoredNumber, ...]:
    if values["paths"] > _LARGEST_PLAIN_COUNT:
        return tuple({**values, "paths": f"{values['paths']:x}"}.values())
    return tuple(values.values())


def numbered_names(names: Iterable[str]) -> list[str]:
    """A repeated name gets `#2`, `#3`."""
    seen: dict[str, int] = {}
    numbered = []
    for name in names:
        count = seen[name] = seen.get(name, 0) + 1
        numbered.append(name if count == 1 else f"{name}#{count}")
    return numbered


def _measure_unit(unit: UnitFacts, name: str, values: Mapping[str, Number]) -> UnitMeasurement:
    return UnitMeasurement(
        name,
        unit.kind,
        unit.start_line,
        unit.end_line,
        unit.damaged,
        unit.digest,
        _sketch(unit.operands),
        unit.link_name,
        _stored(values),
        group_calls(unit.calls),
        tuple(unit.reads),
        tuple(unit.writes),
        len(unit.written_parameters) + (unit.result_line is not None),
        len(unit.io_statements),
    )


def _sketch(operands: Iterable[Any]) -> tuple[int, ...]:
    try:
        hashes = sorted(map(crc32, operands))
    except TypeError:
        hashes = sorted([crc32(token.encode(errors="replace")) for token in operands])
    return tuple(hashes[:SKETCH_SIZE])


def group_calls(calls: Iterable[Call]) -> list[CallGroup]:
    groups: dict[tuple[str, str], CallGroup] = {}
    for call in calls:
        key = call.name, call.target
        group = groups.get(key)
        if group is None:
            groups[key] = CallGroup(call.name, call.target, 1, call.arguments, call.result_used)
        else:
            group.sites += 1
            group.arguments = max(group.arguments, call.arguments)
            group.result_used |= call.result_used
    return list(groups.values())
