"""The tables of Cheung's model, transfers and module reliabilities, and DRAT's module, call and usage files."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from math import fsum

from msgspec import Struct

from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.spelling import suggestion
from stresspoint.model.structure import Module, Transfers
from stresspoint.readers.probabilities import is_bare_square, probabilities, row_numbers
from stresspoint.readers.profile_tables import MODULE_TITLES, amounts, counts, distinct_names, module_names
from stresspoint.readers.tables import Column, Table
from stresspoint.readers.titles import FAULT_COUNT_TITLES, count_titles

_ENDINGS = ("", " module", " state", " node", " unit", " function", " component")
_SOURCE_TITLES = tuple(word + end for end in _ENDINGS for word in ("from", "source", "caller", "src", "calling"))
_TARGET_TITLES = tuple(
    word + end for end in _ENDINGS for word in ("to", "target", "callee", "destination", "dest", "dst", "called")
)
_CHANCE_TITLES = ("probability", "p", "chance", "prob", "transition probability", "transfer probability", "pij")
_COUNT_TITLES = ("count", "frequency", *count_titles("call", "transfer", "transition"), "freq", "times", "n")
_FAILURE_TITLES = (*count_titles("failure"), "dr", *FAULT_COUNT_TITLES)
_UNRELIABILITY_TITLES = ("failure probability", "probability of failure", "unreliability")
# Three thirds written as 0.333 are meant to be 1; as 0.33 they may as well be a row with one missing.
_ROUNDING = 0.002


class _Edge(Struct, frozen=True):
    source: str
    target: str
    weight: float
    line: int


def read_transfers(table: Table, entry: str | None, exits: Collection[str]) -> tuple[Transfers, list[Diagnostic]]:
    """From a row a transfer, or from a matrix. The entry is by default the first row's module."""
    square = is_matrix(table) or is_bare_square(table)
    edges, counted = _matrix_edges(table) if square else _listed_edges(table)
    lines = _first_lines(edges)
    entry = edges[0].source if entry is None else entry
    for name in (entry, *exits):
        if name not in lines:
            raise InputError(f"{table.name}: has no module '{name}'{suggestion(name, lines)}")
    rows = _rows(edges, counted, table.name, lines, zero_is_exit=square)
    # A textbook's matrix closes with an absorbing state. Anywhere else that is a trap, unless it is named as an exit.
    closing = [edges[-1].source] if square and rows.keys() == lines.keys() else []
    rows = _without_absorbing(rows, exits or closing)
    reached = _reachable([entry], rows)
    _check_exits(rows, [name for name in lines if name in reached], exits, table.name, lines)
    notes = [
        Diagnostic(table.name, line, "warning", f"'{name}' cannot be reached from the entry '{entry}'; it is left out")
        for name, line in sorted(lines.items(), key=lambda item: item[1])
        if name not in reached
    ]
    return _normalized(entry, {source: row for source, row in rows.items() if source in reached}, counted), notes


def _first_lines(edges: list[_Edge]) -> dict[str, int]:
    """Where each module's own transfers begin, or else where it is first named."""
    lines = {edge.target: edge.line for edge in reversed(edges)}
    return lines | {edge.source: edge.line for edge in reversed(edges)}


def _without_absorbing(rows: dict[str, dict[str, float]], exits: Collection[str]) -> dict[str, dict[str, float]]:
    return {source: row for source, row in rows.items() if source not in exits or row.keys() != {source}}


def _normalized(entry: str, rows: Mapping[str, Mapping[str, float]], counted: bool) -> Transfers:
    totals = {source: fsum(row.values()) for source, row in rows.items()}
    chances = {source: {name: weight / totals[source] for name, weight in row.items()} for source, row in rows.items()}
    observed = {source: int(total) for source, total in totals.items()} if counted else {}
    return Transfers(entry=entry, rows=chances, observed=observed)


def holds_transfers(table: Table) -> bool:
    """Calls return, so a table that counts them is a profile and no chain. One that gives their chances is a chain."""
    if table.find("test"):
        return False
    return not table.find("caller") or bool(table.find(*_CHANCE_TITLES) and not table.find(*_COUNT_TITLES))


def is_matrix(table: Table) -> bool:
    return table.has_header and table.find(*_TARGET_TITLES) is None and len(_matrix_columns(table)) > 0


def _matrix_columns(table: Table) -> list[Column]:
    names = set(table.columns[0].texts())
    if names.isdisjoint(table.titles[1:]):
        return []
    others = [table.find(title) for title in ("reliability", "penalty", "runs", "failures")]
    return [column for column in table.columns[1:] if column not in others]


def _matrix_edges(table: Table) -> tuple[list[_Edge], bool]:
    if table.has_header:
        names, targets = distinct_names(table.columns[0]), [(column.title, column) for column in _matrix_columns(table)]
    else:
        names = row_numbers(table)
        targets = list(zip(names, table.columns, strict=True))
    columns = [(title, probabilities(column, gaps=True)) for title, column in targets]
    rows = enumerate(zip(names, table.lines, strict=True))
    return [_Edge(name, title, values[row], line) for row, (name, line) in rows for title, values in columns], False


def _listed_edges(table: Table) -> tuple[list[_Edge], bool]:
    sources, targets, weights = _triple(table, (*_CHANCE_TITLES, "share", *_COUNT_TITLES, "weight"), "FROM TO P")
    counted = weights is table.find(*_COUNT_TITLES)
    values = list(map(float, counts(weights))) if counted else probabilities(weights)
    return list(map(_Edge, module_names(sources), module_names(targets), values, table.lines)), counted


def _triple(table: Table, titles: tuple[str, ...], shape: str) -> tuple[Column, Column, Column]:
    if table.has_header:
        return table.require(*_SOURCE_TITLES), table.require(*_TARGET_TITLES), table.require(*titles)
    if len(table.columns) != 3:
        raise InputError(f"{table.name}:{table.lines[0]}: has {len(table.columns)} columns; write each row as {shape}")
    return table.columns[0], table.columns[1], table.columns[2]


def _rows(
    edges: Iterable[_Edge], counted: bool, name: str, lines: Mapping[str, int], *, zero_is_exit: bool
) -> dict[str, dict[str, float]]:
    rows: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for edge in edges:
        row = rows[edge.source]
        if edge.target in row and not counted:
            raise InputError(f"{name}:{edge.line}: a second transfer from '{edge.source}' to '{edge.target}'; keep one")
        if edge.weight:
            row[edge.target] = row.get(edge.target, 0.0) + edge.weight
    for source, row in rows.items():
        total = fsum(row.values())
        if not (total if counted else abs(total - 1) <= _ROUNDING) and (row or not zero_is_exit):
            remedy = "count at least one" if counted else "make them sum to 1"
            raise InputError(f"{name}:{lines[source]}: the transfers from '{source}' sum to {total:g}; {remedy}")
    return {source: row for source, row in rows.items() if row}


def _reachable(starts: Iterable[str], successors: Mapping[str, Iterable[str]]) -> set[str]:
    reached = set(starts)
    pending = list(reached)
    while pending:
        fresh = [name for name in successors.get(pending.pop(), ()) if name not in reached]
        reached.update(fresh)
        pending += fresh
    return reached


def _check_exits(
    rows: Mapping[str, Mapping[str, float]],
    used: list[str],
    exits: Collection[str],
    name: str,
    lines: Mapping[str, int],
) -> None:
    if leaving := next((module for module in exits if module in rows), None):
        raise InputError(
            f"{name}:{lines[leaving]}: the exit '{leaving}' passes control on; lead it to a new, last module"
        )
    predecessors: defaultdict[str, list[str]] = defaultdict(list)
    for source, row in rows.items():
        for target in row:
            predecessors[target].append(source)
    ending = _reachable(exits or [module for module in used if module not in rows], predecessors)
    if trapped := min((module for module in used if module not in ending), key=lines.__getitem__, default=None):
        raise InputError(
            f"{name}:{lines[trapped]}: no exit can be reached from '{trapped}'; "
            "add a transfer towards the exit, which is a module with no transfers of its own"
        )


def holds_modules(table: Table) -> bool:
    return is_matrix(table) and table.find("reliability", "failures") is not None


def read_modules(table: Table) -> dict[str, Module]:
    """Each module's `reliability`, or its `runs` and `failures`; and perhaps the `penalty` of a failure."""
    if not table.has_header and len(table.columns) == 1:
        return dict(zip(row_numbers(table), map(Module, probabilities(table.columns[0])), strict=True))
    if not table.has_header and len(table.columns) in (2, 3):
        names, given, penalty = (*table.columns, None)[:3]
    else:
        names = table.columns[0] if is_matrix(table) else table.require(*MODULE_TITLES)
        given, penalty = table.find("reliability", "r"), table.find("penalty", "penalty cost", "cost")
    assert names is not None
    runs: list[int | None] = [None] * len(table)
    if not given and (failing := table.find(*_UNRELIABILITY_TITLES)):
        reliabilities = [1 - chance for chance in probabilities(failing)]
    elif given or not table.find(*_FAILURE_TITLES):
        reliabilities = probabilities(given or table.require("reliability", "failures"))
    else:
        reliabilities, runs = _counted_reliabilities(table)
    penalties = amounts(penalty) if penalty else [None] * len(table)
    return dict(zip(distinct_names(names), map(Module, reliabilities, runs, penalties), strict=True))


def _counted_reliabilities(table: Table) -> tuple[list[float], list[int | None]]:
    column = table.require(*count_titles("run", "execution", "call"))
    pairs = list(zip(counts(column), counts(table.require(*_FAILURE_TITLES)), strict=True))
    for row, (runs, failures) in enumerate(pairs):
        if runs < max(failures, 1):
            raise column.error(row, "is none, or fewer than the failures; count the failed runs too")
    return [1 - failures / runs for runs, failures in pairs], [runs for runs, _ in pairs]


def read_failures(table: Table) -> dict[str, int]:
    """DRAT's module file: `module-name DR-count`."""
    if table.has_header:
        names, failures = table.require(*MODULE_TITLES), table.require(*_FAILURE_TITLES)
    elif len(table.columns) == 2:
        names, failures = table.columns
    else:
        raise InputError(f"{table.name}:{table.lines[0]}: has {len(table.columns)} columns; write MODULE FAILURES")
    return dict(zip(distinct_names(names), counts(failures), strict=True))


def read_calls(table: Table, function: str) -> dict[str, Counter[tuple[str, str]]]:
    """DRAT's call file, `calling_module called_module frequency`, by `function` if it has such a column."""
    callers, callees, numbers = _triple(table, _COUNT_TITLES, "CALLER CALLEE COUNT")
    column = table.find("function", "functionality", "suite")
    functions = module_names(column) if column else [function] * len(table)
    calls: defaultdict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
    for name, caller, callee, count in zip(
        functions, callers.texts(), module_names(callees), counts(numbers), strict=True
    ):
        calls[name][caller, callee] += count
    return dict(calls)


def read_usage(table: Table, functions: Collection[str]) -> dict[str, float]:
    """The functional profile: the share of each function in real use."""
    if not table.has_header and len(table.columns) == 2:
        names, values = table.columns
    else:
        names, values = table.require("function", "functionality", "suite"), table.require("share", "probability", "p")
    shares = dict(zip(distinct_names(names), probabilities(values), strict=True))
    for row, name in enumerate(shares):
        if name not in functions:
            raise names.error(row, f"is no function that has run{suggestion(name, functions) or '; add its calls'}")
    total = fsum(shares.values())
    if abs(total - 1) > _ROUNDING:
        raise values.error(len(table) - 1, f"brings the shares to {total:g}; make them sum to 1")
    return {name: share / total for name, share in shares.items()}
