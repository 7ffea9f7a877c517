"""Faults per unit, from git, a tracker's export, HAL/S prologues or a plain table."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from msgspec import Struct

from stresspoint.api.history import History, past_of
from stresspoint.api.project import Project
from stresspoint.api.risk import paths_of_tests
from stresspoint.history.fixes import FixRule
from stresspoint.history.tickets import CommitIndex
from stresspoint.model.build import Build, MeasuredFile
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath, route_from_here
from stresspoint.model.spelling import suggestion
from stresspoint.prediction.faults import Fault, UnitFaults
from stresspoint.prediction.past import Commit, Touch

if TYPE_CHECKING:
    from stresspoint.readers.fault_tables import FaultRow, FaultTable
    from stresspoint.readers.tables import TableOptions

_SOURCES = ("git", "prologues")
_ROWS_NAMED = 5

_Records = list[list[Fault]]


class FaultCounts(Struct, frozen=True, kw_only=True):
    """`units` follow the build's. `diagnostics` are about the faults alone, not about the build."""

    source: str
    units: Sequence[UnitFaults]
    # How many distinct faults fell on some unit. One fix of three functions is one, and a fault of each.
    distinct: int
    # The commits that were read, if any were.
    commits: int | None = None
    diagnostics: Sequence[Diagnostic] = ()

    @property
    def total(self) -> int:
        return sum(entry.faults for entry in self.units)


def count_faults(
    project: Project,
    build: Build,
    source: FilePath | None = None,
    *,
    since: str | None = None,
    options: "TableOptions | None" = None,
) -> FaultCounts:
    """`source` is `git`, `prologues` or a table's path; by default the setting `faults.source`.

    `since` is a revision or date before which commits do not count. The build need not be linked.
    """
    if source is None:
        stated = project.settings.faults.source
        source = stated if stated in _SOURCES else route_from_here(project.root / stated)
    if source == "git":
        return _from_git(project, build, since)
    if source == "prologues":
        _refuse_since(since, "prologues")
        return _from_prologues(build)
    if source != "-" and not os.path.exists(source):
        hint = suggestion(os.fspath(source), _SOURCES) or "; give git, prologues or a table's path"
        raise InputError(f"{os.fspath(source)}: no such file{hint}")
    from stresspoint.readers.fault_tables import read_fault_table
    from stresspoint.readers.tables import read_table

    table = read_fault_table(read_table(source, options), project.settings.faults.severities)
    if table.names_units:
        _refuse_since(since, table.name)
        return _from_units(build, table)
    return _from_tracker(project, build, table, since)


def _refuse_since(since: str | None, source: str) -> None:
    if since is not None:
        raise InputError(f"--since picks commits, and faults from {source} have none; leave it out")


def _counts(
    source: str,
    build: Build,
    records: _Records,
    distinct: int,
    notes: Iterable[Diagnostic],
    history: History | None = None,
) -> FaultCounts:
    return FaultCounts(
        source=source,
        units=list(map(UnitFaults, build.units, records)),
        distinct=distinct,
        commits=len(history.entries) if history else None,
        diagnostics=[*(history.diagnostics if history else ()), *notes],
    )


def _repairs(project: Project, build: Build, history: History) -> list[list[Touch]]:
    """The touches of each unit that could have repaired it."""
    tests = paths_of_tests(project, build)
    return [
        [] if unit.path in tests else [touch for touch in past.touches if not touch.created]
        for unit, past in zip(build.units, history.units, strict=True)
    ]


def _from_git(project: Project, build: Build, since: str | None) -> FaultCounts:
    if project.repository is None and any("dr" in file.tallies for file in build.files):
        raise InputError("there is no git repository to read faults from; for HAL/S try --from prologues")
    history = past_of(project, build, since=since)
    fixes = [[touch.commit for touch in touches if touch.is_fix] for touches in _repairs(project, build, history)]
    records = [
        [Fault(severity=fix.severity, summary=fix.subject, commits=(fix.id,), time=fix.time) for fix in commits]
        for commits in fixes
    ]
    distinct = len({fix.id for commits in fixes for fix in commits})
    message = "no commit was taken for a fix of this code; if fixes are worded otherwise here, set faults.fix"
    return _counts(
        "git", build, records, distinct, [] if distinct else [Diagnostic("", None, "note", message)], history
    )


def _from_prologues(build: Build) -> FaultCounts:
    """A prologue speaks of its file, so its discrepancy reports go to the file's outermost unit."""
    files = {file.path: file for file in build.files if "dr" in file.tallies}
    if not files:
        raise InputError("no measured file has a prologue; only HAL/S files do")
    records = [_reports(files.pop(unit.path)) if unit.path in files else [] for unit in build.units]
    distinct = sum(fault.count for faults in records for fault in faults)
    notes = [] if distinct else [Diagnostic("", None, "note", "no prologue lists a discrepancy report (DR)")]
    return _counts("prologues", build, records, distinct, notes)


def _reports(file: MeasuredFile) -> list[Fault]:
    by_level = {level: file.tallies.get(f"dr_severity_{level}", 0) for level in range(1, 6)}
    faults = [Fault(count=count, severity=min(level, 3)) for level, count in by_level.items()]
    return [fault for fault in (*faults, Fault(count=file.tallies["dr"] - sum(by_level.values()))) if fault.count > 0]


def _from_units(build: Build, table: "FaultTable") -> FaultCounts:
    from stresspoint.prediction.unit_names import UnitNames

    names = UnitNames(build.units)
    records: _Records = [[] for _ in build.units]
    lost = []
    for row in table.rows:
        found = names.find(row.unit)
        if len(found) != 1:
            lost.append((row, found))
        elif row.count:
            records[found[0]].append(Fault(count=row.count, severity=row.severity, summary=row.summary))
    problems = [(row, names.problem(row.unit, found)) for row, found in lost[:_ROWS_NAMED]]
    notes = _lost_rows(table, problems, len(lost), "name a measured unit")
    distinct = sum(fault.count for faults in records for fault in faults)
    return _counts(table.name, build, records, distinct, [*table.diagnostics, *notes])


def _from_tracker(project: Project, build: Build, table: "FaultTable", since: str | None) -> FaultCounts:
    project.require_repository(f"{table.name}: joining tickets to units")
    history = past_of(project, build, since=since)
    index, rule = CommitIndex(history.entries, history.parents), FixRule(project.settings.faults)
    repaired = _units_by_commit(_repairs(project, build, history))
    records: _Records = [[] for _ in build.units]
    lost, distinct = [], 0
    for rows in _tickets(table.rows):
        row = rows[0]
        named = [entry for same in rows for prefix in same.commits for entry in index.starting_with(prefix)]
        found = named or index.mentioning(row.ticket)
        # What the export names is taken at its word. A mere mention may be in a bulk change or a release note.
        entries = named or list(filter(rule.may_repair, found))
        stated = [same.severity for same in rows if same.severity]
        severity = min(stated or filter(None, map(rule.severity, entries)), default=None)
        fixes = set(map(rule.judged, entries))
        placed = _place(row, severity, fixes, repaired, records)
        distinct += placed
        if not placed:
            lost.append((row, _why_lost(row, bool(found))))
    notes = _lost_rows(table, lost[:_ROWS_NAMED], len(lost), "lead to a measured unit", len(lost) + distinct)
    return _counts(table.name, build, records, distinct, [*table.diagnostics, *notes], history)


def _units_by_commit(repairs: Sequence[Sequence[Touch]]) -> dict[str, list[int]]:
    units = defaultdict(list)
    for index, touches in enumerate(repairs):
        for touch in touches:
            units[touch.commit.id].append(index)
    return units


def _tickets(rows: Iterable["FaultRow"]) -> Iterable[list["FaultRow"]]:
    """An export may give a ticket one row for each of its commits."""
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.ticket or row.commits or row.line].append(row)
    return grouped.values()


def _place(
    row: "FaultRow", severity: int | None, fixes: set[Commit], repaired: dict[str, list[int]], records: _Records
) -> bool:
    """A ticket is one fault of each unit that its commits changed, however many of them did."""
    by_unit = defaultdict(list)
    for fix in sorted(fixes, key=lambda fix: (-fix.time, fix.id)):
        for unit in repaired.get(fix.id, ()):
            by_unit[unit].append(fix)
    for unit, own in by_unit.items():
        summary, commits = row.summary or own[0].subject, tuple(fix.id for fix in own)
        records[unit].append(
            Fault(severity=severity, ticket=row.ticket, summary=summary, commits=commits, time=own[0].time)
        )
    return bool(by_unit)


def _why_lost(row: "FaultRow", has_commits: bool) -> str:
    if has_commits:
        return f"the commits of {row.ticket or row.commits[0]} repaired no measured unit, or are bulk changes"
    if row.commits:
        return f"the commit {row.commits[0]} is not in this history"
    return f"no commit message mentions the ticket {row.ticket}" if row.ticket else "the row has no ticket or commit"


def _lost_rows(
    table: "FaultTable", first: Sequence[tuple["FaultRow", str]], lost: int, aim: str, rows: int | None = None
) -> list[Diagnostic]:
    """A table of which nothing could be used would read as code without faults, so it is refused."""
    rows = len(table.rows) if rows is None else rows
    if not rows:
        raise InputError(f"{table.name}: no row holds a fault or a count")
    if lost == rows:
        raise InputError(f"{table.name}:{first[0][0].line}: {first[0][1]}; none of its rows can be used")
    notes = [Diagnostic(table.name, row.line, "warning", problem) for row, problem in first]
    if lost > len(first):
        notes.append(
            Diagnostic(table.name, None, "warning", f"in all, {lost:,} of {rows:,} do not {aim} and are left out")
        )
    return notes
