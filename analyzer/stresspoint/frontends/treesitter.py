"""The little that every tree-sitter front end needs. Importing it does not import tree-sitter."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from stresspoint.frontends.interface import MAX_NESTING
from stresspoint.model.diagnostic import Diagnostic

if TYPE_CHECKING:
    from tree_sitter import Language, Node

# More syntax errors than this in one file are summed up in one line.
MAX_LISTED_ERRORS = 5


class TooDeepError(Exception):
    """Raised by a walk that passes `MAX_NESTING` levels, at the line where it does."""

    def __init__(self, line: int, limit: int = MAX_NESTING) -> None:
        super().__init__(line)
        self.line = line
        self.limit = limit

    def diagnostic(self, path: str) -> Diagnostic:
        message = f"code is nested more than {self.limit} levels deep and is not measured; flatten or exclude it"
        return Diagnostic(path, self.line, "error", message)


def kind_ids(language: "Language", *names: str) -> frozenset[int]:
    """Every `Node.kind_id` that has one of these names. Comparing ids is much cheaper than comparing `Node.type`."""
    return frozenset(kind for kind in range(language.node_kind_count) if language.node_kind_for_id(kind) in names)


def error_nodes(root: "Node") -> list["Node"]:
    """The outermost nodes that the parser skipped or made up, in source order. Sound subtrees are not visited."""
    errors = []
    pending = [root] if root.has_error else []
    while pending:
        node = pending.pop()
        damaged = [] if node.is_error else [child for child in node.children if child.has_error]
        if damaged:
            pending.extend(reversed(damaged))
        else:
            # A node with no damaged child is an error, a missing token, or the parent of a hidden missing token.
            errors.append(node)
    return errors


def line_span(node: "Node") -> tuple[int, int]:
    """The first and last line of a node, counted from 1."""
    first = node.start_point[0] + 1
    row, column = node.end_point
    return first, max(first, row + 1 if column else row)


def syntax_diagnostics(path: str, lines: Iterable[int], message: str) -> list[Diagnostic]:
    """A warning with `message` for each of the first few distinct lines, and one more for all the rest."""
    distinct = sorted(set(lines))
    if len(distinct) <= MAX_LISTED_ERRORS + 1:
        return [Diagnostic(path, line, "warning", message) for line in distinct]
    listed, rest = distinct[:MAX_LISTED_ERRORS], distinct[MAX_LISTED_ERRORS:]
    return [
        *[Diagnostic(path, line, "warning", message) for line in listed],
        Diagnostic(path, rest[0], "warning", f"{len(rest)} more lines from here on do not parse either"),
    ]
