"""Puts measured files together into a build's units."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from stresspoint.build.linker import Linker
from stresspoint.frontends import token_digest
from stresspoint.metrics.catalog import KEYS
from stresspoint.metrics.design import Flows, add_design_metrics, file_flows
from stresspoint.metrics.measuring import SKETCH_SIZE, local_metrics
from stresspoint.model.build import Number, Unit
from stresspoint.model.measurement import FileMeasurement, UnitMeasurement
from stresspoint.model.progress import Progress
from stresspoint.settings.schema import Settings

_IN_CATALOG_ORDER: dict[str, Number] = dict.fromkeys(KEYS, 0)


def shown_path(path: str) -> str:
    """A name that is not UTF-8 is shown with escapes, since no JSON could hold it."""
    return path if path.isascii() else path.encode(errors="surrogateescape").decode(errors="backslashreplace")


def unlinked_units(path: str, file: FileMeasurement, level: str) -> list[Unit]:
    if level == "file":
        return [_file_unit(path, file, local_metrics(file.values))] if file.values else []
    shown = shown_path(path)
    return [
        _unit(unit_id, shown, file, unit, local_metrics(unit.values))
        for unit_id, unit in zip(_ids(shown, file), file.units, strict=True)
    ]


def linked_units(linker: Linker, paths: Iterable[str], settings: Settings, progress: Progress) -> Iterator[Unit]:
    """The units of `paths`, with their callers counted over all of the linker's files."""
    flows = {}
    for done, path in enumerate(linker.files, 1):
        flows[path] = linker.flows(path)
        progress("linking", done, len(linker.files))
    if settings.level == "file":
        yield from _linked_files(linker, paths, flows, settings)
        return
    fan_in = Counter([callee for units in flows.values() for unit in units for callee in unit.arguments])
    ids = {path: _ids(shown_path(path), file) for path, file in linker.files.items()}
    for path in paths:
        file, shown = linker.files[path], shown_path(path)
        for index, (unit_id, unit, own) in enumerate(zip(ids[path], file.units, flows.pop(path), strict=True)):
            metrics = local_metrics(unit.values, _IN_CATALOG_ORDER)
            add_design_metrics(metrics, own, fan_in.get((path, index), 0), len(own.arguments), settings.weights)
            callees = sorted([ids[other][at] for other, at in own.arguments])
            yield _unit(unit_id, shown, file, unit, metrics, callees)


def _ids(shown: str, file: FileMeasurement) -> list[str]:
    return [f"{shown}::{unit.name}" for unit in file.units]


def _linked_files(
    linker: Linker, paths: Iterable[str], flows: dict[str, list[Flows]], settings: Settings
) -> Iterator[Unit]:
    whole = {path: file_flows(path, units) for path, units in flows.items()}
    callees = {path: {other for other, _ in own.arguments} for path, own in whole.items()}
    fan_in = Counter(other for others in callees.values() for other in others)
    for path in paths:
        file = linker.files[path]
        if file.values:
            metrics = local_metrics(file.values, _IN_CATALOG_ORDER)
            add_design_metrics(metrics, whole[path], fan_in[path], len(callees[path]), settings.weights)
            yield _file_unit(path, file, metrics, sorted(map(shown_path, callees[path])))


def _unit(
    unit_id: str,
    path: str,
    file: FileMeasurement,
    unit: UnitMeasurement,
    metrics: dict[str, Number],
    callees: Sequence[str] = (),
) -> Unit:
    return Unit(
        id=unit_id,
        path=path,
        name=unit.name,
        language=file.language,
        start_line=unit.start_line,
        end_line=unit.end_line,
        metrics=metrics,
        kind=unit.kind,
        damaged=unit.damaged,
        digest=unit.digest,
        sketch=unit.sketch,
        callees=tuple(callees),
    )


def _file_unit(path: str, file: FileMeasurement, metrics: dict[str, Number], callees: Sequence[str] = ()) -> Unit:
    shown = shown_path(path)
    return Unit(
        id=shown,
        path=shown,
        name=shown.rpartition("/")[2],
        language=file.language,
        start_line=1,
        end_line=max(file.line_count, 1),
        metrics=metrics,
        kind="file",
        damaged=any(unit.damaged for unit in file.units),
        digest=token_digest(unit.digest.encode() for unit in file.units),
        sketch=tuple(sorted({operand for unit in file.units for operand in unit.sketch})[:SKETCH_SIZE]),
        callees=tuple(callees),
    )
