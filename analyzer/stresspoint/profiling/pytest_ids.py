"""Keeps a list of ids fit for pytest, which runs nothing at all if one of them is unknown. No test file is imported."""

import ast
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path

from stresspoint.model.locations import route_from_here
from stresspoint.model.profile import Run

# The units that pytest collects by default.
_COLLECTED = re.compile(r"((?:.*/)?(?:test_[^/]*|[^/]*_test)\.py)::((?:Test\w*\.)*test\w*)")
_Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef


def id_from_here(root: Path, test: str) -> str:
    path, separator, name = test.partition("::")
    return Path(route_from_here(root / path)).as_posix() + separator + name


def collected_ids(root: Path, units: Iterable[str]) -> Iterator[str]:
    """The ids of those units that are tests. A fixture may be called `test_client`."""
    parsed = cache(_parsed)
    for match in filter(None, map(_COLLECTED.fullmatch, units)):
        found: ast.Module | _Definition | None = parsed(root / match[1])
        for name in match[2].split("."):
            found = found and _definition(found, name)
        if isinstance(found, _Definition) and not any("fixture" in ast.dump(mark) for mark in found.decorator_list):
            yield f"{match[1]}::{match[2].replace('.', '::')}"


def gone_tests(root: Path, runs: Sequence[Run]) -> set[str]:
    """The recorded tests that have surely been removed or renamed."""
    parsed = cache(_parsed)
    gone = set()
    for run in (run for run in runs if run.kind == "test"):
        path, _, name = run.id.partition("::")
        module = parsed(root / path) if path.endswith(".py") else None
        if not os.path.exists(root / path) or (module and not _may_hold(module, name.partition("[")[0].split("::"))):
            gone.add(run.id)
    return gone


def _parsed(path: Path) -> ast.Module | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(path.read_bytes())
    except (OSError, SyntaxError, ValueError, RecursionError):
        return None


def _definition(scope: ast.Module | _Definition, name: str) -> _Definition | None:
    return next((node for node in reversed(scope.body) if isinstance(node, _Definition) and node.name == name), None)


def _may_hold(scope: ast.Module | _Definition, names: Sequence[str]) -> bool:
    # Doctests and other plug-ins' items are not named as functions are.
    if not names or not names[0].lower().startswith("test") or not names[0].isidentifier():
        return True
    if found := _definition(scope, names[0]):
        return _may_hold(found, names[1:])
    if isinstance(scope, ast.ClassDef) and (scope.decorator_list or not all(map(_is_plain_base, scope.bases))):
        return True
    # It may be imported, assigned or generated.
    return any(
        _names(node) & {names[0], "*", "globals", "setattr"}
        for statement in scope.body
        if not isinstance(statement, _Definition)
        for node in ast.walk(statement)
    )


def _is_plain_base(base: ast.expr) -> bool:
    return bool(_names(base) & {"object", "TestCase"})


def _names(node: ast.AST) -> set[object]:
    return {getattr(node, field, None) for field in ("id", "name", "asname", "attr")}
