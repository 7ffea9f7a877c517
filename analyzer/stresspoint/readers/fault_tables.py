"""Reads faults from a table: an issue tracker's export, or a plain list of units."""

import re
from collections.abc import Mapping

from msgspec import Struct

from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.readers.tables import Column, Table, plain_title
from stresspoint.readers.titles import FAULT_COUNT_TITLES, name_titles

_UNIT = name_titles("unit", "function", "method", "module", "routine", "procedure")
_FILE = ("path", "file", "file name", "file path", "source file")
_COUNT = (*FAULT_COUNT_TITLES, "count", "dr")
_COMMIT = ("commit", "commits", "fix commit", "commit id", "commit hash", "commit sha", "sha", "hash", "revision")
_TICKET = ("issue key", "key", "ticket", "ticket id", "issue", "bug id", "number", "iid", "issue id", "id", "bug", "#")
_SEVERITY = ("severity", "sev", "custom field (severity)", "criticality", "priority")
_TYPE = ("issue type", "work item type", "type", "tracker", "kind", "labels")
_SUMMARY = ("summary", "title", "subject", "description")

_LEVELS = {
    **dict.fromkeys(("blocker", "critical", "highest", "urgent", "immediate", "showstopper", "fatal", "crash"), 1),
    **dict.fromkeys(("major", "high", "serious", "severe", "important"), 2),
    **dict.fromkeys(("medium", "moderate", "normal", "minor", "low", "lowest", "trivial", "cosmetic"), 3),
}
_NUMBERED_LEVEL = re.compile(r"(?:s|sev|severity|p|prio|priority|level)?\W*(\d)(?:[.,]0+)?(?:$|[\s:)-])", re.IGNORECASE)
_UNSET = ("", "na", "nan", "none", "null", "unknown", "undefined", "unspecified", "unprioritized")
_FAULT_TYPE = re.compile("bug|defect|fault|incident|problem|error|crash|vulnerab|regression|security", re.IGNORECASE)
_WORK_TYPE = re.compile(
    r"\b(?:(?:user)?story|(?:sub)?task|epic|(?:new)?feature|enhancement|improvement|question|support|chore"
    r"|doc(?:umentation)?s?\b)",
    re.IGNORECASE,
)
_COMMIT_ID = re.compile(r"(?:^|[\s,;|]|commits?/)([0-9a-f]{7,64})(?=$|[\s,;|])", re.IGNORECASE)


class FaultRow(Struct, frozen=True, kw_only=True):
    """A row names a `unit`, or else it is a tracker's, with a `ticket` or `commits`."""

    line: int
    unit: str = ""
    count: int = 1
    ticket: str = ""
    commits: tuple[str, ...] = ()
    severity: int | None = None
    summary: str = ""


class FaultTable(Struct, frozen=True):
    name: str
    names_units: bool
    rows: list[FaultRow]
    diagnostics: list[Diagnostic]


def read_fault_table(table: Table, severities: Mapping[str, int]) -> FaultTable:
    """`severities` are the user's own words for the levels."""
    diagnostics = list(table.diagnostics)
    levels = _levels(table, severities, diagnostics)
    names = _unit_names(table)
    rows = _tracker_rows(table, levels, diagnostics) if names is None else _unit_rows(table, names, levels, diagnostics)
    return FaultTable(table.name, names is not None, rows, diagnostics)


def _unit_names(table: Table) -> list[str] | None:
    """None for a tracker's export."""
    if not table.has_header:
        return table.columns[0].texts()
    unit, file, named = table.find(*_UNIT), table.find(*_FILE), table.find("id", "name")
    if named and not unit and any("::" in cell for cell in named.cells):
        return named.texts()
    if _is_export(table, unit):
        return None
    unit = unit or table.find("name") or (None if file else named)
    if unit and file:
        return [_qualified(path, name) for path, name in zip(file.texts(), unit.texts(), strict=True)]
    if column := unit or file:
        return column.texts()
    raise InputError(
        f"{table.name}: no column says where the faults were; call one 'unit', or 'ticket' or 'commit' for a "
        f"tracker's export (it has {', '.join(table.titles[:12])})"
    )


def _is_export(table: Table, unit: Column | None) -> bool:
    """In a tracker's export, a column called `Module` is only a remark."""
    if (unit and not plain_title(unit.title).startswith("module")) or table.find(*_COUNT, *_FILE):
        return False
    return table.find(*_COMMIT, *_TICKET) is not None


def _qualified(path: str, name: str) -> str:
    return name if not path or name.startswith(f"{path}::") else f"{path}::{name}" if name else path


def _unit_rows(
    table: Table, names: list[str], levels: list[int | None], diagnostics: list[Diagnostic]
) -> list[FaultRow]:
    column = table.find(*_COUNT) if table.has_header else next(iter(table.columns[1:]), None)
    if column is None and table.has_header:
        diagnostics.append(Diagnostic(table.name, None, "note", "no column 'faults', so each row counts as one fault"))
    counts = _counts(column, diagnostics) if column else [1] * len(table)
    return [
        FaultRow(line=line, unit=name, count=count, severity=level, summary=summary)
        for line, name, count, level, summary in zip(
            table.lines, names, counts, levels, _texts(table, *_SUMMARY), strict=True
        )
        if count is not None
    ]


def _counts(column: Column, diagnostics: list[Diagnostic]) -> list[int | None]:
    """A yes counts as one fault."""
    if column.is_labels and not column.is_numeric:
        values: list[float | None] = list(column.optional_labels())
    elif all(plain_title(cell) not in _UNSET for cell in column.cells):
        return list(column.counts())
    else:
        values = column.optional_numbers()
    for row, value in enumerate(values):
        if value is not None and (value < 0 or value != int(value)):
            raise column.error(row, "is not a count; write a whole number from 0 up")
    if None in values:
        message = f"{column.label} has no value in {values.count(None)} of {len(values)} rows, which are left out"
        diagnostics.append(Diagnostic(column.source, column.lines[values.index(None)], "warning", message))
    return [None if value is None else int(value) for value in values]


def _tracker_rows(table: Table, levels: list[int | None], diagnostics: list[Diagnostic]) -> list[FaultRow]:
    commits = table.find(*_COMMIT)
    ids = [tuple(found.lower() for found in _COMMIT_ID.findall(cell)) for cell in _texts(table, *_COMMIT)]
    for row, cell in enumerate(commits.cells if commits else ()):
        if commits and not ids[row] and plain_title(cell) not in _UNSET:
            problem = commits.error(row, "is not a commit id of 7 or more hexadecimal digits")
            diagnostics.append(Diagnostic(table.name, table.lines[row], "warning", str(problem).split(": ", 1)[1]))
    columns = zip(table.lines, _texts(table, *_TICKET), ids, levels, _texts(table, *_SUMMARY), strict=True)
    rows = [
        FaultRow(line=line, ticket=ticket.removeprefix("#"), commits=found, severity=level, summary=summary)
        for line, ticket, found, level, summary in columns
    ]
    kinds = _texts(table, *_TYPE)
    faults = [
        row for row, kind in zip(rows, kinds, strict=True) if _FAULT_TYPE.search(kind) or not _WORK_TYPE.search(kind)
    ]
    if len(faults) < len(rows):
        message = f"{len(rows) - len(faults):,} of {len(rows):,} rows are left out: their type is not a fault's"
        diagnostics.append(Diagnostic(table.name, None, "note", message))
    return faults


def _texts(table: Table, *titles: str) -> list[str]:
    column = table.find(*titles)
    return column.texts() if column else [""] * len(table)


def _levels(table: Table, severities: Mapping[str, int], diagnostics: list[Diagnostic]) -> list[int | None]:
    column = table.find(*_SEVERITY) if table.has_header else next(iter(table.columns[2:]), None)
    if column is None:
        return [None] * len(table)
    levels = severity_levels(column, severities)
    for cell, level in levels.items():
        if level is None and plain_title(cell) not in _UNSET:
            message = (
                f"the severity '{cell[:40]}' is not known; give its level, 1 to 3, in the setting faults.severities"
            )
            diagnostics.append(Diagnostic(table.name, column.lines[column.cells.index(cell)], "warning", message))
    return [levels[cell] for cell in column.cells]


def severity_levels(column: Column, severities: Mapping[str, int]) -> dict[str, int | None]:
    """The level that each of the column's texts stands for, if any."""
    known = _LEVELS | {plain_title(word): level for word, level in severities.items()}
    return {cell: known.get(plain_title(cell)) or _numbered_level(cell) for cell in column.cells}


def _numbered_level(cell: str) -> int | None:
    """`2`, `S2`, `P2` or `2 - High`. A scale's 0 is level 1, and all past 3 is level 3."""
    found = _NUMBERED_LEVEL.match(cell)
    return min(max(int(found[1]), 1), 3) if found else None
