"""Finds the module that a row of one of HALMet's tables means."""

import re
from collections.abc import Mapping, Sequence

from stresspoint.frontends.hals.library import module_names
from stresspoint.model.build import Number
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.readers.module_tables import (
    ModuleTable,
)


def sum_by_module(
    table: ModuleTable | None, names: Sequence[str], block_names: Mapping[str, str]
) -> tuple[dict[str, Number], list[Diagnostic]]:
    """Each module's total, and a warning for each row that names none of them or several."""
    if table is None:
        return {}, []
    known = _spellings(names, block_names)
    sums: dict[str, Number] = {}
    diagnostics = list(table.diagnostics)
    for row in table.rows:
        matches = known.get(_plain(row.module), [])
        if len(matches) == 1:
            sums[matches[0]] = sums.get(matches[0], 0) + row.value
        else:
            problem = f"may be {matches[0]} or {matches[1]}; write its path" if matches else "is not among the modules"
            diagnostics.append(Diagnostic(table.name, row.line, "warning", f"{row.module} {problem}; it is left out"))
    return sums, diagnostics


def _spellings(names: Sequence[str], block_names: Mapping[str, str]) -> dict[str, list[str]]:
    """A module goes by its id; failing that by its file, which stands for its first unit; failing that by its block."""
    by_id: dict[str, list[str]] = {}
    by_file: dict[str, list[str]] = {}
    by_block: dict[str, list[str]] = {}
    seen = set()
    for name in names:
        path, _, block = name.partition("::")
        by_id.setdefault(_plain(name), []).append(name)
        by_block.setdefault(_plain(block or block_names.get(name, name)), []).append(name)
        for spelling in () if path in seen else set(module_names(path)):
            by_file.setdefault(_plain(spelling), []).append(name)
        seen.add(path)
    return by_block | by_file | by_id


def _plain(name: str) -> str:
    return re.sub(r"\s", "_", name.upper()).replace("\\", "/").removeprefix("./")
