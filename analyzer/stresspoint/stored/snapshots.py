"""The snapshot file: every metric of one build's units, laid out as `metrics --format json` prints them."""

import struct
from base64 import b64decode, b64encode
from collections.abc import Sequence
from typing import Any, Literal

import msgspec
from msgspec import Struct

from stresspoint.metrics.catalog import DEFINITIONS_VERSION
from stresspoint.model.build import Build, Number, Unit
from stresspoint.model.errors import InputError
from stresspoint.scoring.baseline import SOURCE_METRICS
from stresspoint.scoring.measurements import Measurements
from stresspoint.stored import baselines
from stresspoint.stored.encoding import encode_json
from stresspoint.stored.files import decode_stored, parse_json

KIND, VERSION = "snapshot", 1


class _Unit(Struct, kw_only=True, gc=False):
    id: str
    path: str
    name: str
    language: str
    kind: str = "function"
    start_line: int
    end_line: int
    damaged: bool = False
    metrics: dict[str, Number]
    digest: str = ""
    sketch: str = ""


class _Export(Struct):
    units: list[_Unit]


class _Snapshot(_Export):
    definitions_version: int
    level: Literal["unit", "file"]
    revision: str | None
    paths: tuple[str, ...]


def encode_snapshot(measurements: Measurements) -> bytes:
    build = measurements.build
    return encode_json(
        {
            "format_version": VERSION,
            "kind": KIND,
            "definitions_version": DEFINITIONS_VERSION,
            "level": build.level,
            "revision": build.revision,
            "paths": measurements.paths,
            "units": [_Unit(**_shared_fields(unit), sketch=_pack_sketch(unit.sketch)) for unit in build.units],
            "diagnostics": build.diagnostics,
        }
    )


def decode_measurements(content: bytes, name: str) -> Measurements:
    """The units of a snapshot, of a baseline, or of the JSON that `metrics` or `scan` printed."""
    document = parse_json(content, name)
    kind = document.get("kind") if isinstance(document, dict) else KIND
    if kind == baselines.KIND:
        return baselines.decode_baseline(content, name)
    if kind is None and document.get("format_version") == VERSION:
        return _exported(document, name)
    stored = decode_stored(content, name, KIND, VERSION, _Snapshot)
    baselines.check_definitions(stored.definitions_version, name, "take it again with 'stresspoint snapshot'")
    build = Build(units=_units(stored, name), revision=stored.revision, level=stored.level)
    measurements = Measurements(name=name, build=build, paths=stored.paths)
    if missing := [key for key in measurements.inputs if key not in measurements.keys]:
        raise InputError(f"{name}: damaged snapshot: its units have no '{missing[0]}'; restore it, or take it again")
    return measurements


def _exported(document: object, name: str) -> Measurements:
    try:
        units = _units(msgspec.convert(document, _Export), name)
    except (msgspec.ValidationError, OverflowError, UnicodeError) as error:
        raise InputError(f"{name}: neither a snapshot nor the output of 'metrics --format json': {error}") from error
    level = "file" if units and all(unit.kind == "file" for unit in units) else "unit"
    keys = tuple(units[0].metrics) if units else SOURCE_METRICS
    if set(keys).issuperset(SOURCE_METRICS):
        return Measurements(name=name, build=Build(units=units, level=level), origin="export")
    return Measurements(name=name, build=Build(units=units, level=level), origin="table", inputs=keys)


def _units(stored: _Export, name: str) -> list[Unit]:
    for unit in stored.units:
        if unit.metrics.keys() != stored.units[0].metrics.keys():
            raise InputError(f"{name}: damaged: {unit.id} does not have the same metrics as {stored.units[0].id}")
    return [Unit(**_shared_fields(unit), sketch=_unpack_sketch(unit.sketch, name)) for unit in stored.units]


def _shared_fields(unit: Unit | _Unit) -> dict[str, Any]:
    return {field: getattr(unit, field) for field in _Unit.__struct_fields__ if field != "sketch"}


def _pack_sketch(sketch: Sequence[int]) -> str:
    return b64encode(struct.pack(f">{len(sketch)}I", *sketch)).decode()


def _unpack_sketch(text: str, name: str) -> tuple[int, ...]:
    try:
        packed = b64decode(text, validate=True)
        return struct.unpack(f">{len(packed) // 4}I", packed)
    except (ValueError, struct.error) as error:
        raise InputError(f"{name}: damaged: '{text[:40]}' is not a unit's sketch; restore the file") from error
