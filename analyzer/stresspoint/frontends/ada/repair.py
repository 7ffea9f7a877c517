"""Keeps a syntax error from spoiling more than the body that holds it.

Bodies are found by their words alone. Each is parsed by itself, the innermost first, and one that does not parse is
hollowed out: its heading and the bodies nested in it stay.
"""

import re

from msgspec import Struct
from tree_sitter import Node

from stresspoint.frontends.ada.grammar import parse_code
from stresspoint.frontends.ada.lexing import Span, Text, own_spans
from stresspoint.frontends.treesitter import error_nodes

_PARENTHESES = rb"\((?:[^()]++|\((?:[^()]++|\([^()]*+\))*+\))*+\)"
_HEADING_OR_END = re.compile(
    rb'\b(?:procedure|function|task\s++body|entry)\s++(?P<name>[\w.\x80-\xff]++|"[^"]{1,3}")'
    rb"(?:" + _PARENTHESES + rb"|(?!\b(?:is|procedure|function|task|entry)\b)[^;()])*+is\b"
    rb"(?!\s*+(?:[(\[<]|(?:new|separate|abstract|null)\b))"
    rb'|\bend(?:\s++(?P<end>[\w.\x80-\xff]++|"[^"]{1,3}"))?\s*+;'
)
_STRUCTURE = re.compile(rb"\b(?:begin|end|is|then|loop|procedure|function|package)\b")
_END_OF_STATEMENT = re.compile(rb"end\s++(if|loop|case|select|record)\b")
_FILLERS = (b" begin null;end;", b" begin x;end;")
# Each body is parsed once for each that holds it, so those nested deeper than this are not looked at alone.
_MOST_LEVELS = 10


class _Body(Struct):
    name: bytes
    column: int
    start: int
    heading_end: int
    end: int = 0
    nested: list[Span] = []


def faults_in(root: Node, code: bytearray) -> list[Node]:
    """The parser's errors, and what it lets pass: `loop` as a name after `end`, a statement outside any unit."""
    ends = [root.descendant_for_byte_range(*found.span(1)) for found in _END_OF_STATEMENT.finditer(code)]
    outermost = [part for unit in root.children for part in unit.named_children]
    return [
        *error_nodes(root),
        *[node for node in ends if node and node.type == "identifier"],
        *[node for node in outermost if node.type.endswith("_statement")],
    ]


def is_contained(root: Node | None, code: bytearray) -> bool:
    """Whether the errors, if any, leave the structure of the code as it is."""
    return root is not None and not any(_changes_structure(fault, code) for fault in faults_in(root, code))


def _changes_structure(fault: Node, code: bytearray) -> bool:
    if fault.is_missing:
        return fault.type in ("end", "begin")
    return not fault.is_error or _STRUCTURE.search(code, *fault.byte_range) is not None


def hollow_broken_bodies(text: Text) -> dict[int, int]:
    """Returns where each hollowed body ends, with the place of its first error."""
    hollowed = {}
    for body in _bodies(text):
        code = text.code[body.start : body.end]
        # An entry's body is legal only in a protected body.
        before, behind = (b"protected body p is ", b" end;") if code.startswith(b"entry") else (b"", b"")
        code = bytearray(before + code + behind)
        root = parse_code(code)
        if not is_contained(root, code):
            offset = _first_fault(root, code) - len(before) if root else 0
            hollowed[body.end] = min(body.start + max(offset, 0), body.end - 1)
            _hollow(text, body)
    return hollowed


def _first_fault(root: Node, code: bytearray) -> int:
    node = faults_in(root, code)[0]
    while damaged := next((child for child in node.children if child.has_error), None):
        node = damaged
    return node.start_byte


def _hollow(text: Text, body: _Body) -> None:
    *between, (start, end) = own_spans((body.heading_end, body.end), body.nested)
    filler = next((each for each in _FILLERS if len(each) <= end - start), None)
    if filler is None:
        text.blank(body.start, body.end)
        return
    for span in between:
        text.blank(*span)
    text.code[start:end] = filler.rjust(end - start)


def _bodies(text: Text) -> list[_Body]:
    """A body runs to the `end` that names it, or to a nameless one in the column where its first line starts."""
    code = bytes(text.code)
    closed: list[_Body] = []
    opened: list[_Body] = []
    for found in _HEADING_OR_END.finditer(code):
        line_start = text.line_starts[text.line(found.start()) - 1]
        lead = code[line_start : min(found.start(), line_start + 200)]
        column = len(lead) - len(lead.lstrip())
        if found["name"]:
            if not lead.rstrip().endswith(b"with") and len(opened) < _MOST_LEVELS:
                opened.append(_Body(found["name"], column, *found.span()))
            continue
        ended = [
            index
            for index, body in enumerate(opened)
            if (body.name == found["end"] if found["end"] else body.column == column)
        ]
        if ended:
            body = opened[ended[-1]]
            del opened[ended[-1] :]
            body.end = found.end()
            closed.append(body)
            if opened:
                opened[-1].nested.append((body.start, body.end))
    return closed
