"""Walks the expressions of one unit: their calls, data references, reads and writes, and short-circuit flow.

Nodes are known by the names that tree-sitter's C and C++ grammars share. A subclass adds or replaces a kind of node
by defining `expression_KIND(node)`, which returns the nodes that are still to be walked, in source order.
"""

import re
from collections.abc import Callable, Hashable, Sequence
from functools import cache
from typing import Any, TypeVar, cast

from tree_sitter import Language, Node

from stresspoint.flow import Ends, FlowBuilder
from stresspoint.frontends.c.extensions import COMPUTED_GOTO, LABEL_ADDRESS
from stresspoint.frontends.interface import MAX_NESTING
from stresspoint.frontends.treesitter import TooDeepError
from stresspoint.model.facts import Call
from stresspoint.model.graph import DecisionKind

# What a name that is declared inside the unit stands for.
LOCAL, PARAMETER, NO_CALL = range(3)
_LIKE_CALLS = dict.fromkeys([COMPUTED_GOTO, LABEL_ADDRESS, b"static_assert", b"_Static_assert"], NO_CALL)
# All the computed `goto`s of a unit go through one dispatching block, as they do in GCC.
DISPATCH = "*"

_NOT, _STAR = b"!*"
_POINTER_DECLARATOR = re.compile(rb"\w++\s*+\(\s*+\*")
_NOTHING: Sequence[Node] = ()
_LOGICAL: dict[str, DecisionKind] = {"&&": "and", "||": "or", "and": "and", "or": "or"}
_LEAVES = frozenset(
    {"number_literal", "string_literal", "char_literal", "concatenated_string", "null", "true", "false"}
)
_NAME, _LEAF, _BINARY, _MEMBER, _CALL, _OTHER = range(6)
_ROLES = {
    "identifier": _NAME,
    "binary_expression": _BINARY,
    "field_expression": _MEMBER,
    "call_expression": _CALL,
    **dict.fromkeys(_LEAVES, _LEAF),
}

_Entry = TypeVar("_Entry")


@cache
def handlers(walker: Hashable, language: Language, prefix: str) -> list[Callable[..., Any] | None]:
    """For each of the grammar's node kinds, the method `PREFIX_KIND` of a class of walker."""
    return _by_kind(language, lambda name: getattr(walker, f"{prefix}_{name}", None))


@cache
def _kind_names(language: Language) -> list[str]:
    return _by_kind(language, str)


@cache
def _roles(language: Language) -> list[int]:
    return _by_kind(language, lambda name: _ROLES.get(name, _OTHER))


def _by_kind(language: Language, entry: Callable[[str], _Entry]) -> list[_Entry]:
    kinds = range(language.node_kind_count)
    names = [(language.node_kind_is_named(kind) and language.node_kind_for_id(kind)) or "" for kind in kinds]
    # An error node has the last of the 16-bit numbers.
    return [*map(entry, names), *[entry("ERROR")] * (2**16 - len(names))]


class ExpressionWalker:
    """`code` is the text that was parsed. It starts on `first_line`; the unit starts on `start_line`."""

    def __init__(self, language: Language, code: bytes, first_line: int, start_line: int) -> None:
        self.flow = FlowBuilder(start_line)
        self.calls: list[Call] = []
        self.data_references: list[int] = []
        self.reads: dict[bytes, int] = {}
        self.writes: dict[bytes, int] = {}
        self.written_parameters: dict[bytes, int] = {}
        self.type_names: list[bytes] = []
        self.label_addresses: dict[str, int] = {}
        self.names: dict[bytes, int] = _LIKE_CALLS.copy()
        # Set by what parses without an error and yet more likely needs `repair`.
        self.doubtful = False
        self.code = code
        self.first_line = first_line
        self.depth = 0
        self.kinds = _kind_names(language)
        self._roles = _roles(language)
        self._expression_handlers = handlers(cast(Hashable, type(self)), language, "expression")

    def line(self, node: Node) -> int:
        return node.start_point[0] + self.first_line

    def text(self, node: Node) -> bytes:
        return self.code[node.start_byte : node.end_byte]

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise TooDeepError(self.first_line)

    def evaluate(self, node: Node, *, used: bool = True) -> None:
        """Walks an expression. Most of all the time goes here, so the commonest kinds of node are written out."""
        code, roles, names, reads = self.code, self._roles, self.names, self.reads
        pending = [node] if used else self._discard(node)
        while pending:
            node = pending.pop()
            kind = node.kind_id
            role = roles[kind]
            if role == _NAME:
                name = code[node.start_byte : node.end_byte]
                if name not in names and name not in reads:
                    reads[name] = node.start_point[0] + self.first_line
            elif role == _LEAF:
                pass
            elif role == _MEMBER:
                self.data_references.append(node.end_point[0] + self.first_line)
                pending.append(node.child(0))
            elif role == _CALL:
                pending += self.call(node, True)[::-1]
            elif role == _BINARY:
                pending += self._binary(node)
            elif handler := self._expression_handlers[kind]:
                pending += handler(self, node)[::-1]
            else:
                pending += node.named_children[::-1]

    def _discard(self, node: Node) -> list[Node]:
        """Looks for calls whose result is thrown away, through `(void)`, commas and parentheses."""
        while True:
            kind = self.kinds[node.kind_id]
            if kind == "call_expression":
                return [*reversed(self.call(node, False))]
            if kind == "assignment_expression":
                return [node]
            if kind == "comma_expression":
                self.descend()
                self.evaluate(node.children[0], used=False)
                self.depth -= 1
            elif kind != "parenthesized_expression" and not self._is_void_cast(node, kind):
                return [node]
            if not node.named_child_count:
                return []
            node = node.named_children[-1]

    def _is_void_cast(self, node: Node, kind: str) -> bool:
        return kind == "cast_expression" and self.text(node.children[1]) == b"void"

    def _binary(self, node: Node) -> Sequence[Node]:
        """The operands, last first."""
        children = node.children
        if len(children) != 3:
            return children[::-1]
        left, sign, right = children
        spelling = sign.type
        if spelling in _LOGICAL:
            self.flow.join(self.condition(node, None))
            return _NOTHING
        if spelling == "*" and self._cast_type(left):  # `(byte) *p`
            self.data_references.append(self.line(sign))
            return (right,)
        return right, left

    def _cast_type(self, node: Node) -> bool:
        """Whether this is `(name)` of a name that is not declared here, which the parser cannot tell from a value."""
        if self.kinds[node.kind_id] != "parenthesized_expression" or node.child_count != 3:
            return False
        inner = node.children[1]
        if self._roles[inner.kind_id] != _NAME or (name := self.text(inner)) in self.names or name.isupper():
            return False
        self.type_names.append(name)
        return True

    # Calls

    def call(self, node: Node, used: bool) -> Sequence[Node]:
        """Records a call and returns what is left to walk."""
        children = node.children
        function = children[0]
        arguments = children[-1].named_children
        line = node.start_point[0] + self.first_line
        if self._roles[function.kind_id] != _NAME:
            return self.indirect_call(function, arguments, line, used)
        name = self.code[function.start_byte : function.end_byte]
        meaning = self.names.get(name)
        if meaning == NO_CALL:
            return self._like_call(name, arguments, line)
        spelled = name.decode(errors="replace")
        if meaning is None:
            self.calls.append(Call(spelled, spelled, line, len(arguments), used))
        else:
            self.calls.append(Call(f"*{spelled}", "", line, len(arguments), used))
        return arguments

    def indirect_call(self, function: Node, arguments: list[Node], line: int, used: bool) -> Sequence[Node]:
        """A call of anything but a bare name."""
        if len(arguments) == 1 and self._cast_type(function):
            return arguments
        inner = self.unwrapped(function)
        kind = self.kinds[inner.kind_id]
        if kind == "identifier" and self.text(inner) not in self.names:
            spelled = self.text(inner).decode(errors="replace")
            if len(arguments) != 1 or not spelled.isupper():
                self.calls.append(Call(spelled, spelled, line, len(arguments), used))
            return arguments
        # `handler_t (*next)(int);` is a declaration.
        self.doubtful |= kind == "call_expression" and bool(_POINTER_DECLARATOR.match(self.code, inner.start_byte))
        member = self.text(inner.children[-1]).decode(errors="replace") if kind == "field_expression" else ""
        self.calls.append(Call(f".{member}" if member else "*", "", line, len(arguments), used))
        return [function, *arguments]

    def _like_call(self, name: bytes, arguments: list[Node], line: int) -> Sequence[Node]:
        for argument in arguments:
            if name == LABEL_ADDRESS:
                self.label_addresses.setdefault(self.text(argument).decode(errors="replace"), line)
            elif name == COMPUTED_GOTO:
                self.descend()
                self.evaluate(argument)
                self.depth -= 1
        if name == COMPUTED_GOTO:
            self.flow.mark(line, "jump")
            self.flow.goto(DISPATCH)
        return _NOTHING

    # Data

    def expression_subscript_expression(self, node: Node) -> Sequence[Node]:
        self.data_references.append(node.end_point[0] + self.first_line)
        return node.named_children

    def expression_pointer_expression(self, node: Node) -> Sequence[Node]:
        if self.code[node.start_byte] == _STAR:
            self.data_references.append(self.line(node))
        return node.named_children

    def expression_assignment_expression(self, node: Node) -> Sequence[Node]:
        children = node.children
        rest = self.store(children[0], also_read=children[1].type != "=")
        rest.append(children[-1])
        return rest

    def expression_update_expression(self, node: Node) -> Sequence[Node]:
        return self.store(node.named_children[0], also_read=True) if node.named_child_count else _NOTHING

    def store(self, target: Node, *, also_read: bool) -> list[Node]:
        """Follows what is assigned to down to its variable. Returns the other parts, such as subscripts."""
        rest: list[Node] = []
        through_pointer = False
        while (kind := self.kinds[target.kind_id]) != "identifier":
            children = target.children
            if kind in ("field_expression", "subscript_expression"):
                self.data_references.append(target.end_point[0] + self.first_line)
                through_pointer |= children[1].type != "."
                rest += target.named_children[1:]
                target = children[0]
            elif kind == "pointer_expression" and children[0].type == "*":
                self.data_references.append(self.line(target))
                through_pointer = True
                target = children[-1]
            elif (inner := self._pointer_within(target, kind, rest)) is not None:
                also_read |= kind == "update_expression"
                target = inner
            else:
                return [target, *rest]
        name = self.code[target.start_byte : target.end_byte]
        meaning = self.names.get(name)
        if meaning is None:
            self.writes.setdefault(name, self.line(target))
            if also_read:
                self.reads.setdefault(name, self.line(target))
        elif meaning == PARAMETER and through_pointer:
            self.written_parameters.setdefault(name, self.line(target))
        return rest

    def _pointer_within(self, node: Node, kind: str, rest: list[Node]) -> Node | None:
        """The `p` of `(p)`, `(char *) p`, `p++` and `p + 1`."""
        parts = node.named_children
        if kind == "binary_expression" and node.children[1].type in ("+", "-"):
            rest += parts[1:]
            return parts[0]
        if parts and kind in ("parenthesized_expression", "cast_expression", "update_expression"):
            rest += parts[:-1]
            return parts[-1]
        return None

    def expression_type_identifier(self, node: Node) -> Sequence[Node]:
        self.type_names.append(self.text(node))
        return _NOTHING

    expression_primitive_type = expression_type_identifier

    def expression_sizeof_expression(self, node: Node) -> Sequence[Node]:
        """Its operand is not evaluated; only a type's names matter."""
        return [child for child in node.named_children if self.kinds[child.kind_id] == "type_descriptor"]

    expression_alignof_expression = expression_offsetof_expression = expression_sizeof_expression

    # Flow

    def unwrapped(self, node: Node) -> Node:
        while self.kinds[node.kind_id] == "parenthesized_expression" and node.child_count == 3:
            node = node.children[1]
        return node

    def condition(self, node: Node, kind: DecisionKind | None, run: list[str] | None = None) -> Ends:
        """Goes on along the true edges and returns the false ones.

        The last operand is a decision of this `kind`, or with None only a value. `run` holds the logical operator
        that came last in the same sequence.
        """
        kinds, flow = self.kinds, self.flow
        negated = False
        while True:
            node_kind = kinds[node.kind_id]
            if node_kind in ("parenthesized_expression", "condition_clause") and node.child_count == 3:
                node = node.child(1) or node
            elif node_kind == "unary_expression" and kind and self.code[node.start_byte] == _NOT:
                node, negated, run = node.children[-1], not negated, None
            else:
                break
        if node_kind == "binary_expression" and (chain := self._logical_chain(node)):
            false_ends = self._short_circuit(*chain, kind, run or [""])
        else:
            line = node.start_point[0] + self.first_line
            flow.step(line, node.end_point[0] + self.first_line)
            self.evaluate(node)
            false_ends = flow.branch(line, kind) if kind else []
        return flow.swap(false_ends) if negated else false_ends

    def _logical_chain(self, node: Node) -> tuple[list[Node], DecisionKind] | None:
        """The operands of a chain of one logical operator, last first, and the operator."""
        operands = []
        logical = None
        while self._roles[node.kind_id] == _BINARY and len(children := node.children) == 3:
            found = _LOGICAL.get(children[1].type)
            if found is None or (logical or found) != found:
                break
            logical = found
            operands.append(children[2])
            node = children[0]
        return None if logical is None else ([*operands, node], logical)

    def _short_circuit(
        self, operands: list[Node], logical: DecisionKind, kind: DecisionKind | None, run: list[str]
    ) -> Ends:
        self.descend()
        flow = self.flow
        decided: Ends = []
        while len(operands) > 1:
            false_ends = self.condition(operands.pop(), logical, run)
            decided += false_ends if logical == "and" else flow.swap(false_ends)
            if run[0] != logical:
                run[0] = logical
                flow.mark(self.line(operands[-1]), "logic")
        false_ends = self.condition(operands[0], kind, run)
        self.depth -= 1
        if logical == "and":
            return decided + false_ends
        flow.join(decided)
        return false_ends

    def expression_conditional_expression(self, node: Node) -> Sequence[Node]:
        self.descend()
        flow = self.flow
        chosen: Ends = []
        links = 0
        while self.kinds[node.kind_id] == "conditional_expression":
            parts = node.named_children
            false_ends = self.condition(parts[0], "conditional")
            flow.nest(self.line(node), "conditional")
            links += 1
            # GNU's `a ?: b` has no middle.
            for middle in parts[1:-1]:
                flow.step(self.line(middle))
                self.evaluate(middle)
            chosen += flow.swap(false_ends)
            node = parts[-1]
        flow.step(self.line(node))
        self.evaluate(node)
        flow.join(chosen)
        for _ in range(links):
            flow.unnest()
        self.depth -= 1
        return _NOTHING
