"""A table of names and numbers as a build: PCA-RCM's input, another tool's export, or our own."""

from collections import Counter
from collections.abc import Sequence
from itertools import filterfalse
from math import log2

from msgspec.structs import replace

from stresspoint.metrics.catalog import BY_KEY
from stresspoint.model.build import Build, Number, Unit
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.readers.tables import Column, Table, plain_title
from stresspoint.scoring.baseline import LARGEST_VALUE, SOURCE_METRICS
from stresspoint.scoring.measurements import Measurements, bare_unit
from stresspoint.scoring.metric_names import catalog_names, place_name

# TP-3634, Appendix B: 13 original metrics, 10 temporal and 6 of quality.
HALMET_COLUMNS = (
    *("unique_operators", "unique_operands", "operators", "operands", "statements", "loc", "comments"),
    *("nodes", "edges", "paths", "cycles", "max_path", "mean_path"),
    *("sets", "resets", "signals", "cancels", "terminates"),
    *("set_args", "reset_args", "signal_args", "cancel_args", "terminate_args"),
    *("dis_count", "maj_acts", "total_drs", "crs", "pcrs", "total_crs"),
)
_NAME_TITLES = ("id", "unit", "name", "function", "method", "module", "module name", "program", "file", "path")
_LINE_TITLES = frozenset({"startline", "endline"})
_PLACE_TITLES = frozenset({"line", "lineno", "linenumber", "start", "end", "firstline", "lastline", "coloffset"})
_ROW_TITLES = frozenset({"", "no", "nr", "num", "number", "index", "row", "rank", "unnamed0"})


def table_measurements(table: Table) -> Measurements:
    """Every column of numbers is a metric, but for the one that names the units."""
    naming = _naming_column(table)
    columns, notes = _metric_columns(table, naming)
    halmet = not table.has_header and len(columns) == len(HALMET_COLUMNS)
    values = [column.exact_numbers() for column in columns]
    halmet = halmet and _has_graph_counts(values)
    titles = HALMET_COLUMNS if halmet else _titles(columns, table)
    metrics = dict(zip(titles, values, strict=True))
    exported = set(titles).issuperset(SOURCE_METRICS) and naming is not None and naming.title == "id"
    inputs = SOURCE_METRICS if exported else _add_log_paths(metrics, table.name, notes)
    ids = _unit_ids(table, naming, notes)
    paths = table.find("path") if exported else None
    level = "file" if paths and paths.texts() == ids else "unit"
    units = [
        bare_unit(unit_id, dict(zip(metrics, row, strict=True)), level)
        for unit_id, *row in zip(ids, *metrics.values(), strict=True)
    ]
    return Measurements(
        name=table.name,
        build=Build(units=_placed(units, table), diagnostics=[*table.diagnostics, *notes], level=level),
        origin="export" if exported else "table",
        inputs=inputs,
        table_columns=() if exported else titles,
        header=table.has_header or halmet,
    )


def _naming_column(table: Table) -> Column | None:
    """Without a header the first column, as in PCA-RCM, whatever it holds."""
    first = table.columns[0]
    if not table.has_header or not (first.title or first.is_row_numbers):
        return first
    worded = [column for column in table.columns if not column.is_numeric and not column.is_labels]
    titled = [column for title in _NAME_TITLES if (column := table.find(title))]
    return next(
        iter([column for column in titled if column in worded] or titled or worded), None if first.title else first
    )


def _metric_columns(table: Table, naming: Column | None) -> tuple[list[Column], list[Diagnostic]]:
    others = [column for column in table.columns if column is not naming]
    if not table.has_header:
        return _numbers_among(table, others)
    others = [column for column in others if plain_title(column.title) not in (*_LINE_TITLES, "id")]
    columns, notes = _numbers_among(table, list(filterfalse(_is_place, others)))
    return columns, notes + _not_used(table, "row or line numbers", [one.label for one in filter(_is_place, others)])


def _numbers_among(table: Table, others: list[Column]) -> tuple[list[Column], list[Diagnostic]]:
    columns = [column for column in others if column.is_numeric or not table.has_header or column.title in BY_KEY]
    if not columns:
        raise InputError(f"{table.name}: no column of numbers; each row should hold a name and then its metrics")
    unused = [
        column.label
        for column in others
        if column not in columns and plain_title(column.title) not in (*_NAME_TITLES, "language", "kind")
    ]
    return columns, _not_used(table, "not numbers", unused)


def _is_place(column: Column) -> bool:
    """Whether it says where a unit is, in the table or in its file."""
    title = plain_title(column.title)
    return column.is_numeric and (title in _PLACE_TITLES or (title in _ROW_TITLES and column.is_row_numbers))


def _not_used(table: Table, reason: str, labels: Sequence[str]) -> list[Diagnostic]:
    return [Diagnostic(table.name, None, "note", f"{reason}, so not used: {', '.join(labels)}")] if labels else []


def _has_graph_counts(values: Sequence[Sequence[Number]]) -> bool:
    """Whether the numbers could be HALMet's, and not just as many."""
    column = dict(zip(HALMET_COLUMNS, values, strict=True))
    bounds = (("unique_operators", "operators"), ("unique_operands", "operands"), ("cycles", "edges"))
    return all(0 <= few <= many for low, high in bounds for few, many in zip(column[low], column[high], strict=True))


def _titles(columns: Sequence[Column], table: Table) -> tuple[str, ...]:
    titles = tuple(column.title or place_name(column.index) for column in columns)
    for title, count in Counter(titles).items():
        if count > 1:
            raise InputError(f"{table.name}: {count} columns are each called '{title}'; rename all but one")
    return titles


def _add_log_paths(metrics: dict[str, list[Number]], name: str, notes: list[Diagnostic]) -> tuple[str, ...]:
    """Lets a table with path counts meet a baseline made from source. Returns the columns to fit a baseline on."""
    given = tuple(metrics)
    by_key = dict(zip(catalog_names(given), given, strict=True))
    if "paths" not in by_key or min(counts := metrics[by_key["paths"]]) < 0:
        return given
    if "log_paths" not in by_key:
        metrics["log_paths"] = [log2(max(count, 1)) for count in counts]
    if max(counts) <= LARGEST_VALUE:
        return given
    notes.append(Diagnostic(name, None, "note", "its path counts are too large to compute with; log_paths stands in"))
    logarithm = by_key.get("log_paths", "log_paths")
    return tuple(dict.fromkeys(logarithm if title == by_key["paths"] else title for title in given))


def _unit_ids(table: Table, naming: Column | None, notes: list[Diagnostic]) -> list[str]:
    if naming is None:
        notes.append(Diagnostic(table.name, None, "note", "no column of names, so units are called by their rows"))
        return [f"row{number}" for number in range(1, len(table) + 1)]
    names = naming.texts()
    if "" in names:
        raise naming.error(names.index(""), "names no unit; fill it in, or remove the row")
    files = table.find("path", "file", "filename")
    if files and files is not naming and not files.is_numeric and plain_title(naming.title) != "id":
        names = [
            name if "::" in name or not file else f"{file}::{name}"
            for file, name in zip(files.texts(), names, strict=True)
        ]
    seen: Counter[str] = Counter()
    ids = []
    for name, line in zip(names, table.lines, strict=True):
        seen[name] += 1
        ids.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
        if seen[name] == 2:
            notes.append(Diagnostic(table.name, line, "note", f"a second '{name}', so it is called {name}#2"))
    return ids


def _placed(units: list[Unit], table: Table) -> list[Unit]:
    starts, ends, languages = table.find("start_line"), table.find("end_line"), table.find("language")
    if not (starts and ends and languages):
        return units
    places = zip(units, starts.counts(), ends.counts(), languages.texts(), strict=True)
    return [replace(unit, start_line=start, end_line=end, language=language) for unit, start, end, language in places]
