"""The baseline file: the scale, then a line for each unit of the build that it was fitted on."""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct, structs

from stresspoint.metrics.catalog import DEFINITIONS_VERSION
from stresspoint.model.build import Build, Number
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.scoring.baseline import LARGEST_VALUE, Baseline
from stresspoint.scoring.measurements import Measurements, Origin
from stresspoint.stored.encoding import encode_json
from stresspoint.stored.files import decode_stored, read_bytes
from stresspoint.stored.unit_rows import Layout, Row, decode_units, encode_units

KIND, VERSION = "baseline", 1
# Kept beside the inputs: what reviewers ask about first, and what the severity filter and following a rename need.
_ALSO_KEPT = ("parameters", "cyclomatic", "nesting", "cognitive", "calls", "data_references")

_Bounded = Annotated[float, Meta(ge=-LARGEST_VALUE, le=LARGEST_VALUE)]
_Positive = Annotated[float, Meta(ge=1e-130, le=10 * LARGEST_VALUE)]


class _Scale(Struct, kw_only=True):
    format_version: int
    kind: str
    definitions_version: int | None
    level: Literal["unit", "file"]
    revision: str | None
    paths: tuple[str, ...]
    unit_count: Annotated[int, Meta(ge=2, le=2**53)]
    inputs: tuple[str, ...]
    table_columns: tuple[str, ...]
    metrics: Annotated[tuple[str, ...], Meta(min_length=1)]
    means: tuple[_Bounded, ...]
    deviations: tuple[_Positive, ...]
    eigenvalues: Annotated[tuple[Annotated[float, Meta(ge=0.5, le=1e9)], ...], Meta(min_length=1)]
    transformation: tuple[tuple[Annotated[float, Meta(ge=-2, le=2)], ...], ...]


class _File(_Scale, kw_only=True):
    origin: Origin
    header: bool
    constants: dict[str, Number]
    derived: tuple[str, ...]
    columns: tuple[str, ...]
    measurements: list[Row]


def encode_baseline(baseline: Baseline, measurements: Measurements, *, scale_only: bool = False) -> bytes:
    kept = [key for key in measurements.keys if key in baseline.inputs or key in _ALSO_KEPT]
    layout, rows = encode_units(measurements.build.units, kept, from_source=measurements.origin == "source")
    scale = {name: getattr(baseline, name) for name in _Scale.__struct_fields__[2:]}
    return encode_json(
        {
            "format_version": VERSION,
            "kind": KIND,
            **scale,
            "origin": measurements.origin,
            "header": measurements.header,
            **structs.asdict(layout),
            "measurements": [] if scale_only else rows,
        }
    )


def read_baseline(path: FilePath) -> Baseline:
    """The scale alone. The measurements are skipped without being built, which the commit hook needs."""
    content = read_bytes(path)
    try:
        scale = msgspec.json.decode(content, type=_Scale)
    except (msgspec.DecodeError, ValueError, RecursionError):
        scale = None
    if scale is None or (scale.kind, scale.format_version) != (KIND, VERSION):
        scale = decode_stored(content, str(path), KIND, VERSION, _Scale)
    return _baseline(scale, str(path))


def decode_baseline(content: bytes, name: str) -> Measurements:
    """The build that it was fitted on."""
    stored = decode_stored(content, name, KIND, VERSION, _File)
    baseline = _baseline(stored, name)
    if not stored.measurements:
        raise InputError(f"{name}: this baseline holds only its scale, no units; use a snapshot or a revision")
    if not set(stored.inputs) <= {*stored.columns, *stored.constants, *stored.derived}:
        raise InputError(f"{name}: damaged baseline: its units lack some of its metrics; restore it, or fit it again")
    layout = Layout(constants=stored.constants, derived=stored.derived, columns=stored.columns)
    units = decode_units(stored.measurements, layout, stored.level, name)
    build = Build(units=units, revision=stored.revision, level=stored.level)
    return Measurements(
        name=name,
        build=build,
        origin=stored.origin,
        inputs=stored.inputs,
        paths=stored.paths,
        header=stored.header,
        table_columns=stored.table_columns,
        baseline=baseline,
    )


def _baseline(scale: _Scale, name: str) -> Baseline:
    check_definitions(scale.definitions_version, name, "fit it again with 'stresspoint baseline'")
    sizes = {len(scale.metrics), len(set(scale.metrics)), len(scale.means), len(scale.deviations)}
    rows_fit = {len(row) for row in scale.transformation} == {len(scale.eigenvalues)}
    if sizes != {len(scale.transformation)} or not rows_fit or not set(scale.metrics) <= set(scale.inputs):
        raise InputError(f"{name}: damaged baseline: its lists do not fit together; restore it, or fit it again")
    fields = structs.asdict(scale)
    return Baseline(**{name: fields[name] for name in Baseline.__struct_fields__})


def check_definitions(version: int | None, name: str, remedy: str) -> None:
    if version is not None and not 0 <= version < 10**6:
        raise InputError(f"{name}: damaged: its definitions_version is out of range; restore the file")
    if version is not None and version != DEFINITIONS_VERSION:
        raise InputError(
            f"{name}: made under version {version} of the metric definitions, and this release has version "
            f"{DEFINITIONS_VERSION}; {'upgrade stresspoint' if version > DEFINITIONS_VERSION else remedy}"
        )
