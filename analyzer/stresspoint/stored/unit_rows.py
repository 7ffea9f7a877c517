"""A baseline's units, a short line each. A baseline is committed, and hooks refuse large files.

    {"path":"src/text.c"},
    ["trim",5,13,11,4,7,4,4,2,5,3,1,"094320ffKTSbVwyg"],

A row is the name, a number for each column and, for source, the abridged hashes of the code: eight characters of
the digest, then two for each hash of the sketch. There are no line numbers, which would change below every edit.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import isclose, log2
from string import ascii_lowercase, ascii_uppercase, digits

from msgspec import Struct

from stresspoint.evolution.abridging import DIGEST_LENGTH, short_hash, widened_hash
from stresspoint.model.build import Number, Unit
from stresspoint.model.errors import InputError
from stresspoint.scoring.baseline import Metrics
from stresspoint.scoring.measurements import bare_unit

_DIGITS = ascii_uppercase + ascii_lowercase + digits + "+/"
# The sum of the lengths of all paths.
_PATH_EDGES = "path_edges"
# What follows from whole numbers, which are shorter than floats and as exact.
_FORMULAS: Mapping[str, Callable[[Metrics], Number]] = {
    "cyclomatic": lambda counts: counts["edges"] - counts["nodes"] + 2,
    "log_paths": lambda counts: log2(counts["paths"]) if counts["paths"] else 0.0,
    "mean_path": lambda counts: counts[_PATH_EDGES] / counts["paths"] if counts["paths"] else 0.0,
}


class Heading(Struct, frozen=True):
    """The file of the rows below; empty where their names are whole ids."""

    path: str


Row = Heading | list[str | Number]


class Layout(Struct, frozen=True, kw_only=True):
    """Each metric is among the `constants`, which all units share, the `columns`, or those `derived` from these."""

    constants: Mapping[str, Number]
    derived: Sequence[str]
    columns: Sequence[str]


def encode_units(units: Sequence[Unit], keys: Sequence[str], *, from_source: bool) -> tuple[Layout, list[Row]]:
    numbers = [unit.metrics for unit in units]
    derived = []
    if from_source and {"paths", "mean_path", "edges", "nodes"} <= numbers[0].keys():
        numbers = [{**one, _PATH_EDGES: round(Fraction(one["mean_path"]) * Fraction(one["paths"]))} for one in numbers]
        derived = [key for key in keys if key in _FORMULAS and all(_follows(key, one) for one in numbers)]
        keys = [*keys, "nodes", "edges", "paths", *[_PATH_EDGES] * ("mean_path" in derived)]
    layout = _layout(numbers, keys, derived)
    return layout, list(_rows(units, numbers, layout.columns))


def _layout(numbers: Sequence[Metrics], keys: Sequence[str], derived: Sequence[str]) -> Layout:
    kept = [key for key in dict.fromkeys(keys) if key not in derived]
    constants = {key: numbers[0][key] for key in kept if all(one[key] == numbers[0][key] for one in numbers)}
    return Layout(constants=constants, derived=derived, columns=[key for key in kept if key not in constants])


def _follows(key: str, metrics: Metrics) -> bool:
    return metrics["paths"] >= 0 and isclose(_FORMULAS[key](metrics), metrics[key], rel_tol=1e-14)


def _rows(units: Sequence[Unit], numbers: Sequence[Metrics], columns: Sequence[str]) -> Iterator[Row]:
    heading = None
    for unit, metrics in zip(units, numbers, strict=True):
        path, mark, name = unit.id.partition("::")
        if not (path and mark):
            path, name = "", unit.id
        if path != heading:
            yield Heading(heading := path)
        values = (metrics[key] for key in columns)
        short = (int(value) if abs(value) < 2**53 and value == int(value) else value for value in values)
        yield [name, *short, *[_hashes(unit)] * (len(unit.digest) >= DIGEST_LENGTH)]


def _hashes(unit: Unit) -> str:
    pairs = (divmod(short_hash(operand), len(_DIGITS)) for operand in unit.sketch)
    return unit.digest[:DIGEST_LENGTH] + "".join(_DIGITS[high] + _DIGITS[low] for high, low in pairs)


def decode_units(rows: Sequence[Row], layout: Layout, level: str, file: str) -> list[Unit]:
    units, prefix = [], ""
    for row in rows:
        if isinstance(row, Heading):
            prefix = row.path and f"{row.path}::"
            continue
        try:
            units.append(_unit(prefix, row, layout, level))
        except (ValueError, LookupError, ArithmeticError) as error:
            name = f"{prefix}{row[0]}" if row and isinstance(row[0], str) else "a unit"
            raise InputError(f"{file}: damaged baseline: the row of {name} does not fit its columns") from error
    return units


def _unit(prefix: str, row: Sequence[str | Number], layout: Layout, level: str) -> Unit:
    name, *cells = row
    hashes = cells.pop() if len(cells) > len(layout.columns) else ""
    if not isinstance(name, str) or not isinstance(hashes, str):
        raise ValueError("a number where text belongs")
    values = [cell for cell in cells if not isinstance(cell, str)]
    metrics = {**dict(zip(layout.columns, values, strict=True)), **layout.constants}
    metrics.update({key: _FORMULAS[key](metrics) for key in layout.derived})
    if "mean_path" in layout.derived:
        del metrics[_PATH_EDGES]
    places = list(map(_DIGITS.index, hashes[DIGEST_LENGTH:]))
    sketch = (widened_hash(high * len(_DIGITS) + low) for high, low in zip(places[::2], places[1::2], strict=True))
    return bare_unit(prefix + name, metrics, level, hashes[:DIGEST_LENGTH], tuple(sketch))
