"""Counts each unit of the files named on standard input with `ast`, and prints a line of JSON for each file.

It shares no code with the product and needs only the standard library, so any interpreter from 3.8 can run it.
"""

from __future__ import annotations

import ast
import json
import sys
import tokenize
import warnings
from collections.abc import Iterator
from typing import Any

FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
ONE_DECISION = (ast.If, ast.IfExp, ast.For, ast.AsyncFor, ast.While, ast.Assert, ast.ExceptHandler)
DECLARATIVE_FIELDS = ("annotation", "returns", "type_params")
KEYS = ("decisions", "calls", "parameters", "statements", "data_references")


def count_units(source: str) -> list[dict[str, Any]]:
    """The module's own code, then each function in source order."""
    module: dict[str, Any] = {"name": "<module>", **dict.fromkeys(KEYS, 0)}
    functions = []
    pending: list[tuple[ast.AST, dict[str, Any], str]] = [(ast.parse(source), module, "")]
    while pending:
        node, unit, prefix = pending.pop()
        inner, inner_prefix = unit, prefix
        if isinstance(node, (*FUNCTIONS, ast.ClassDef)):
            inner_prefix = f"{prefix}{node.name}."
        if isinstance(node, FUNCTIONS):
            inner = {"name": prefix + node.name, "start_line": node.lineno, "end_line": node.end_lineno}
            inner.update(dict.fromkeys(KEYS, 0), parameters=_parameters(node.args))
            functions.append(inner)
        unit["decisions"] += _decisions(node)
        unit["calls"] += isinstance(node, ast.Call)
        unit["statements"] += _is_counted_statement(node)
        unit["data_references"] += isinstance(node, (ast.Attribute, ast.Subscript))
        for field, child in _children(node):
            pending.append((child, inner, inner_prefix) if field == "body" else (child, unit, prefix))
    return [module, *sorted(functions, key=lambda unit: unit["start_line"])]


def _children(node: ast.AST) -> Iterator[tuple[str, ast.AST]]:
    for field, value in ast.iter_fields(node):
        if field not in DECLARATIVE_FIELDS and type(node).__name__ != "TypeAlias":
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST):
                    yield field, child
    # An `elif` is part of its `if`.
    if isinstance(node, ast.If) and node.orelse and node.orelse[0].col_offset == node.col_offset:
        node.orelse[0].__dict__["is_elif"] = True


def _parameters(declared: ast.arguments) -> int:
    named = declared.posonlyargs + declared.args + declared.kwonlyargs
    return len(named) + bool(declared.vararg) + bool(declared.kwarg)


def _is_counted_statement(node: ast.AST) -> bool:
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return not isinstance(node.value.value, (str, bytes))
    return isinstance(node, ast.stmt) and not isinstance(node, FUNCTIONS) and not hasattr(node, "is_elif")


def _decisions(node: Any) -> int:
    if isinstance(node, ast.BoolOp):
        return len(node.values) - 1
    if isinstance(node, ast.comprehension):
        return 1 + len(node.ifs)
    if type(node).__name__ == "match_case":
        return (not _always_matches(node.pattern)) + (node.guard is not None)
    return isinstance(node, ONE_DECISION)


def _always_matches(pattern: Any) -> bool:
    if type(pattern).__name__ == "MatchOr":
        return _always_matches(pattern.patterns[-1])
    return type(pattern).__name__ == "MatchAs" and (pattern.pattern is None or _always_matches(pattern.pattern))


def main() -> None:
    warnings.simplefilter("ignore")
    for path in sys.stdin.read().splitlines():
        try:
            with tokenize.open(path) as file:
                text = file.read()
            print(json.dumps({"path": path, "text": text, "units": count_units(text)}))
        except (SyntaxError, ValueError, LookupError, RecursionError):
            print(json.dumps({"path": path, "units": None}))


if __name__ == "__main__":
    main()
