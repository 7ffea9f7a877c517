"""Tables that stand in for recordings and source: execution profiles, complexities, deltas and operations."""

import re
from collections import Counter, defaultdict
from pathlib import PurePath
from unicodedata import normalize

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.profile import OUTSIDE, Run
from stresspoint.model.testing import Change, Operation
from stresspoint.readers.profile_matrices import listed_shares, share_columns
from stresspoint.readers.tables import Column, Table
from stresspoint.readers.titles import name_titles

MODULE_TITLES = (
    *("module", "unit", "id", "module name", "callee", "name"),
    *name_titles("function", "unit", "module", "method", "routine", "procedure", "component", "state", "node"),
)
DELTA_TITLES = ("delta", "deltas", "δ", "code delta", "delta rho", "rho delta", "change")
_TEST_TITLES = (*name_titles("test", "test case"), "run")
_COST_TITLES = {
    "share": ("share", "execution profile", "probability", "proportion", "p"),
    "seconds": ("seconds", "time", "self time", "self seconds", "tottime"),
    "samples": ("samples", "cost", "count", "frequency"),
}
_SUITE_TITLES = ("suite", "test suite", "functionality")
_COMPLEXITY_TITLES = ("complexity", "functional complexity", "phi")
_FOOTERS = ("Total", "% of Maximum", "Net Change")
_NEW = re.compile(r"\s*\(new(?: module)?\)$", re.IGNORECASE)
# Shares printed with a few digits may sum to a little over 1.
_MOST_SHARES = 1.005
_LARGEST_COUNT = 10**15


def _without_footers(table: Table) -> Table:
    """The paper's tables end in rows that have a label and only one figure."""
    end = len(table)
    while end > 1 and table.columns[0].cells[end - 1] in _FOOTERS and len(table.columns) > 2:
        if table.columns[1].cells[end - 1]:
            break
        end -= 1
    columns = tuple(replace(column, cells=column.cells[:end], lines=column.lines[:end]) for column in table.columns)
    return replace(table, columns=columns)


def _composed(column: Column) -> list[str]:
    """macOS writes an accent as a character of its own."""
    return [normalize("NFC", text) for text in column.texts()]


def spelling_notes(table: Table) -> list[Diagnostic]:
    """Names that differ only as a slip of typing would. They stay apart, since code may well tell them apart."""
    notes = []
    for column in filter(None, map(table.find, ("test", "suite", "operation", "function"))):
        first: dict[str, str] = {}
        for name, line in dict(zip(_composed(column), column.lines, strict=True)).items():
            other = first.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)
            if other != name:
                notes.append(Diagnostic(table.name, line, "warning", f"'{name}' and '{other}' are counted apart"))
    return notes


def module_names(column: Column) -> list[str]:
    """Without the marks that TP-3634's tables put after a name."""
    names = [_NEW.sub("", text).rstrip("* ") for text in _composed(column)]
    if "" in names:
        raise column.error(names.index(""), "is not a name; fill it in, or remove the row")
    return names


def distinct_names(column: Column) -> list[str]:
    names, first = module_names(column), dict[str, int]()
    for row, name in enumerate(names):
        if first.setdefault(name, row) != row:
            raise column.error(row, f"is also on line {column.lines[first[name]]}; keep one row")
    return names


def amounts(column: Column) -> list[float]:
    values = column.numbers()
    for row, value in enumerate(values):
        if not 0 <= value < 1e100:
            raise column.error(row, "is negative; write an amount from 0 up" if value < 0 else "is too large; scale it")
    return values


def counts(column: Column) -> list[int]:
    values = column.counts()
    if max(values) > _LARGEST_COUNT:
        raise column.error(values.index(max(values)), "is too large for a count; correct it")
    return values


class _Row(Struct, frozen=True):
    line: int
    module: str
    cost: float
    caller: str
    calls: int
    duration: float | None


def read_runs(table: Table) -> list[Run]:
    """A row for each module that a test runs, or with `caller`, for each caller of it."""
    table, stem = _without_footers(table), PurePath(table.name).stem
    table = _matrix_as_list(table) or table
    if not table.has_header and len(table.columns) == 2:
        modules, measure, costs = table.columns[0], "samples", table.columns[1]
    else:
        modules, (measure, costs) = table.require(*MODULE_TITLES), _cost_column(table)
    test_column = table.find(*_TEST_TITLES)
    tests = module_names(test_column) if test_column else [stem] * len(table)
    groups: defaultdict[tuple[str, str], list[_Row]] = defaultdict(list)
    for suite, test, row in zip(_texts(table, *_SUITE_TITLES), tests, _rows(table, modules, costs), strict=True):
        groups[suite or stem, test].append(row)
    runs, namesakes = [], Counter(test for _, test in groups)
    for (suite, test), rows in groups.items():
        total = sum(row.cost for row in rows)
        if measure == "share" and total > _MOST_SHARES:
            last = table.lines.index(rows[-1].line)
            raise costs.error(last, f"brings {test}'s shares to {total:g}; they may sum to 1 at most")
        runs.append(_run(test if namesakes[test] == 1 else f"{suite}::{test}", suite, measure, rows))
    return runs


def _matrix_as_list(table: Table) -> Table | None:
    """None unless the table is a matrix of shares, with tests or modules down its side."""
    modules, tests = table.find(*MODULE_TITLES), table.find(*_TEST_TITLES)
    costs = (title for titles in _COST_TITLES.values() for title in titles)
    if bool(modules) == bool(tests) or table.find(*costs, "calls", *_COMPLEXITY_TITLES):
        return None
    kept = [modules, tests, table.find(*_SUITE_TITLES), table.find("duration"), table.find(*DELTA_TITLES)]
    shares = share_columns(table, *kept)
    return listed_shares(table, shares, list(filter(None, kept)), "test" if modules else "module") if shares else None


def _rows(table: Table, modules: Column, costs: Column) -> list[_Row]:
    calls = table.find("calls", *(("count", "frequency") if table.find("caller") else ()))
    durations = table.find("duration")
    return list(
        map(
            _Row,
            table.lines,
            module_names(modules),
            amounts(costs),
            _texts(table, "caller"),
            counts(calls) if calls else [0] * len(table),
            amounts(durations) if durations else [None] * len(table),
        )
    )


def _run(test: str, suite: str, measure: str, rows: list[_Row]) -> Run:
    costs: defaultdict[str, float] = defaultdict(float)
    calls: Counter[tuple[str, str]] = Counter()
    for row in rows:
        if row.cost or row.calls:
            costs[row.module] += row.cost
            calls[row.caller or OUTSIDE, row.module] += row.calls
    seconds = sum(costs.values()) if rows[0].duration is None and measure == "seconds" else rows[0].duration
    return Run(id=test, suite=suite, seconds=seconds, costs=dict(costs), measure=measure, calls=dict(+calls))


def _texts(table: Table, *titles: str) -> list[str]:
    column = table.find(*titles)
    return _composed(column) if column else [""] * len(table)


def _cost_column(table: Table) -> tuple[str, Column]:
    for measure, titles in (*_COST_TITLES.items(), ("calls", ("calls",))):
        if column := table.find(*titles):
            return measure, column
    return "share", table.require("share", "seconds", "samples")


def holds_complexities(table: Table) -> bool:
    return table.has_header and table.find(*MODULE_TITLES) is None and _matrix_as_list(table) is None


def read_complexities(table: Table) -> list[tuple[str, str, float]]:
    """Suite, test and functional complexity, from a row a test or, as in TP-3634's Table 1, a column a suite."""
    if column := table.find(*_COMPLEXITY_TITLES):
        tests = [test or f"line {line}" for test, line in zip(_texts(table, *_TEST_TITLES), table.lines, strict=True)]
        suites = [suite or PurePath(table.name).stem for suite in _texts(table, *_SUITE_TITLES)]
        return list(zip(suites, tests, _bounded(column, column.numbers()), strict=True))
    names = table.find("test", "test suite")
    if names is None or len(table.columns) < 2:
        raise InputError(
            f"{table.name}: no column 'module' or 'complexity'; add one, or give 'test' and a column for each suite"
        )
    rows = []
    for column in table.columns:
        if column is not names and column.is_numeric:
            values = column.optional_numbers()
            _bounded(column, [value or 0.0 for value in values])
            pairs = zip(names.texts(), values, strict=True)
            rows += [(column.title, test, value) for test, value in pairs if value is not None]
    return rows


def _bounded(column: Column, values: list[float]) -> list[float]:
    for row, value in enumerate(values):
        if abs(value) > 1e100:
            raise column.error(row, "is too large for a relative complexity; correct it")
    return values


def read_rhos(table: Table) -> dict[str, float]:
    names, values = _named_column(table, ("rho", "relative complexity", "rcm"))
    return dict(zip(distinct_names(names), _bounded(values, values.numbers()), strict=True))


def read_changes(table: Table) -> list[Change]:
    """A module is new if its `status` is `added`, or if `(New Module)` follows its name."""
    table = _without_footers(table)
    names, values = _named_column(table, DELTA_TITLES)
    deltas, statuses = _bounded(values, values.numbers()), _texts(table, "status")
    changes: dict[str, Change] = {}
    for row, name in enumerate(module_names(names)):
        added = statuses[row].lower() in ("added", "new") or bool(_NEW.search(names.cells[row]))
        change = Change(name, abs(deltas[row]), added)
        if statuses[row].lower() != "removed" and changes.setdefault(name, change) != change:
            raise values.error(row, f"is not what an earlier row says of {name}; keep one")
    return list(changes.values())


def _named_column(table: Table, titles: tuple[str, ...]) -> tuple[Column, Column]:
    if not table.has_header and len(table.columns) == 2:
        return table.columns[0], table.columns[1]
    return table.require(*MODULE_TITLES), table.require(*titles)


def read_operations(table: Table, suites: set[str]) -> list[Operation]:
    """A row for each suite that an operation uses: its `share` b, and the operation's `budget` c."""
    suite_column, budget_column = table.require(*_SUITE_TITLES, "function", "test"), table.require("budget")
    shares = amounts(column) if (column := table.find("share")) else [1.0] * len(table)
    budgets = amounts(budget_column)
    operations: dict[str, Operation] = {}
    for row, (name, suite) in enumerate(
        zip(module_names(table.require("operation")), _composed(suite_column), strict=True)
    ):
        if suite not in suites:
            raise suite_column.error(row, "is no suite or test of the profile; correct it")
        operation = operations.setdefault(name, Operation(name, budgets[row], {}))
        if operation.budget != budgets[row]:
            raise budget_column.error(row, f"is not the budget that an earlier row gives {name}; give it one")
        operation.shares[suite] = shares[row]
    return list(operations.values())
