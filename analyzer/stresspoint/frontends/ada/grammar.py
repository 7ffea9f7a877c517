"""The parser, and the shapes of its nodes."""

import re
from functools import cache

import tree_sitter_ada
from tree_sitter import Language, Node, Parser

from stresspoint.frontends.c.trees import parse_or_give_up

# An attribute is no node of its own: its prefix, `tick` and designator are children of whatever holds it.
NAMES = frozenset(
    {
        "identifier",
        "gnatprep_identifier",
        "selected_component",
        "function_call",
        "slice",
        "qualified_expression",
        "string_literal",
        "target_name",
    }
)
SPECIFICATIONS = ("procedure_specification", "function_specification")
# The grammar knows the aspect `Pre'Class` in just this spelling.
_CLASS_WIDE_ASPECT = re.compile(rb"class(?<=[\w\s]'class)(?=\s*=>)")


@cache
def _language() -> Language:
    return Language(tree_sitter_ada.language())


def parse_code(code: bytes | bytearray) -> Node | None:
    """None for a long run of nonsense."""
    return parse_or_give_up(Parser(_language()), _CLASS_WIDE_ASPECT.sub(b"Class", bytes(code)))


def child(node: Node, *kinds: str) -> Node | None:
    return next((each for each in node.children if each.type in kinds), None)


def children(node: Node | None, *kinds: str) -> list[Node]:
    return [each for each in node.children if each.type in kinds] if node else []


def after(node: Node, *words: str) -> list[Node]:
    """The children that follow the first of these words."""
    parts = node.children
    return next((parts[index + 1 :] for index, part in enumerate(parts) if part.type in words), [])


def first_name(parts: list[Node]) -> list[Node]:
    """The first name among the nodes, with the attributes and arguments that follow it."""
    start = next((index for index, part in enumerate(parts) if part.type in NAMES), len(parts))
    return parts[start : end_of_name(parts, start)]


def end_of_name(parts: list[Node], start: int) -> int:
    end = start + 1
    while end < len(parts) and parts[end].type in ("tick", "attribute_designator", "actual_parameter_part"):
        end += 1
    return end


def flatten(name: list[Node]) -> list[Node]:
    """The parts of a name in the order written, however long the chain."""
    parts = []
    pending = name[::-1]
    while pending:
        node = pending.pop()
        if node.type in ("selected_component", "function_call", "slice", "qualified_expression"):
            pending += reversed(node.named_children)
        else:
            parts.append(node)
    return parts
