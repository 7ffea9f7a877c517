"""The parser, guarded against the input that crashes or stalls it, and the ids of its kinds of node."""

import re
from itertools import accumulate
from time import thread_time

import tree_sitter_python
from tree_sitter import Language, Node, Parser

from stresspoint.frontends.interface import MAX_NESTING
from stresspoint.frontends.python.masking import parentheses_of
from stresspoint.frontends.treesitter import TooDeepError, kind_ids

# The grammar's scanner writes past its buffer at a few more levels than this. Python itself stops at 100.
MAX_INDENTATION_LEVELS = 380

_CHUNK = 8192
_DOT_IN_NAME = re.compile(rb"\.(?<=[A-Za-z_]\.)(?=[A-Za-z_])")
# Some fifty times what sound code takes. Only recovery from errors, which can be quadratic, is slower.
_SECONDS_PER_BYTE = 2e-5
_BRACKET_STEPS = bytes.maketrans(b"()", b"\x01\xff")

_LANGUAGE = Language(tree_sitter_python.language())


def parse_fused(code: bytes) -> Node | None:
    """With each `a.b.c` read as one identifier, which saves a fifth of the nodes. It may reject odd but sound code."""
    return parse_sound(_DOT_IN_NAME.sub(b"_", code))


def parse_sound(code: bytes) -> Node | None:
    """The root of an outline's tree, or None if it has a syntax error. A string without quotes is an integer in it."""
    code = code.replace(b"$", b"0")
    parser = Parser(_LANGUAGE)
    if len(code) <= _CHUNK:
        root = parser.parse(code).root_node
        return None if root.has_error else root
    started = thread_time()
    stalled = False

    def read(offset: int, _: object) -> bytes:
        nonlocal stalled
        stalled = stalled or thread_time() - started > 0.5 + offset * _SECONDS_PER_BYTE
        return b"" if stalled else code[offset : offset + _CHUNK]

    root = parser.parse(read).root_node
    return None if stalled or root.has_error else root


def refuse_deep_indentation(code: bytes) -> None:
    if b" " * MAX_INDENTATION_LEVELS not in code:
        return
    widths = set()
    for number, line in enumerate(code.splitlines(), 1):
        if stripped := line.lstrip():
            widths.add(len(line) - len(stripped))
            if len(widths) > MAX_INDENTATION_LEVELS:
                raise TooDeepError(number, MAX_INDENTATION_LEVELS)


def refuse_deep_brackets(code: bytes) -> None:
    # Each round takes off at least one level, and real code has few.
    if len(parentheses_of(code).replace(b"()", b"").replace(b"()", b"")) <= MAX_NESTING - 2:
        return
    if _deepest(code, 0)[0] <= MAX_NESTING:
        return
    depth = 0
    for number, line in enumerate(code.splitlines(), 1):
        deepest, depth = _deepest(line, depth)
        if deepest > MAX_NESTING:
            raise TooDeepError(number)


def _deepest(code: bytes, depth: int) -> tuple[int, int]:
    """The greatest depth of brackets, and the depth at the end."""
    depths = list(accumulate(memoryview(parentheses_of(code).translate(_BRACKET_STEPS)).cast("b"), initial=depth))
    return max(depths), depths[-1]


def kinds(*names: str) -> frozenset[int]:
    return kind_ids(_LANGUAGE, *names)


def kind(name: str) -> int:
    found = _LANGUAGE.id_for_node_kind(name, True)
    assert found is not None, name
    return found


AS_PATTERNS = kinds("as_pattern")
ASSIGNMENT = kind("assignment")
ATTRIBUTE = kind("attribute")
AUGMENTED_ASSIGNMENT = kind("augmented_assignment")
AWAIT = kind("await")
BINARY = kind("binary_operator")
BOOLEAN = kind("boolean_operator")
CALL = kind("call")
COMPREHENSIONS = kinds("list_comprehension", "set_comprehension", "dictionary_comprehension", "generator_expression")
CONDITIONAL = kind("conditional_expression")
DISPLAYS = kinds("list", "set", "tuple", "dictionary", "expression_list")
EXPRESSION_STATEMENT = kind("expression_statement")
GENERATOR = kind("generator_expression")
IDENTIFIER = kind("identifier")
INTEGER = kind("integer")
KEYWORD_ARGUMENT = kind("keyword_argument")
LAMBDAS = kinds("lambda")
NAMED_EXPRESSION = kind("named_expression")
NONE = kind("none")
NOT = kind("not_operator")
PAIR = kind("pair")
PARENTHESES = kind("parenthesized_expression")
STRING = kind("string")
STRINGS = kinds("string", "concatenated_string")
SUBSCRIPT = kind("subscript")
YIELD = kind("yield")
CONSTANTS = kinds("integer", "float", "true", "false", "none", "ellipsis")
