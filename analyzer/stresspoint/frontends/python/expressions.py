"""Walks expressions: their calls, names and data references, and what they are assigned to."""

import unicodedata
from abc import ABC, abstractmethod

from tree_sitter import Node

from stresspoint.flow import FlowBuilder
from stresspoint.frontends.interface import MAX_NESTING
from stresspoint.frontends.python import symbols
from stresspoint.frontends.python.drafts import NO_VALUE, Binding, CallSite, ClassDraft, Namespace, UnitDraft, words
from stresspoint.frontends.python.grammar import (
    AS_PATTERNS,
    ATTRIBUTE,
    AWAIT,
    BINARY,
    BOOLEAN,
    CALL,
    COMPREHENSIONS,
    CONDITIONAL,
    CONSTANTS,
    GENERATOR,
    IDENTIFIER,
    KEYWORD_ARGUMENT,
    LAMBDAS,
    NAMED_EXPRESSION,
    NONE,
    PARENTHESES,
    STRING,
    SUBSCRIPT,
    YIELD,
)
from stresspoint.frontends.python.lines import Lines
from stresspoint.frontends.treesitter import TooDeepError

# Bounds on looking down a chain from each of its links, which would otherwise be quadratic.
_LONGEST_DOTTED_NAME = 200
_MOST_LINKS = 8

_MUTATORS = words(
    "add append appendleft clear discard extend extendleft insert pop popitem popleft remove reverse setdefault sort "
    "update"
)
_SPECIAL = frozenset(
    {BINARY, BOOLEAN, CONDITIONAL, NAMED_EXPRESSION, SUBSCRIPT, YIELD, *COMPREHENSIONS, *LAMBDAS, *AS_PATTERNS}
)


class _WideText:
    """Slices text that is not ASCII by byte offsets, and spells names as Python compares them."""

    def __init__(self, code: bytes) -> None:
        self._code = code

    def __getitem__(self, span: slice) -> str:
        return unicodedata.normalize("NFKC", self._code[span].decode(errors="replace"))


class ExpressionWalker(ABC):
    def __init__(self, code: bytes) -> None:
        self.code = code
        self.text = code.decode() if code.isascii() else _WideText(code)
        lines = Lines(code)
        self.line_starts, self.line = lines.starts, lines.at
        self.module = self.namespace = Namespace("module", None, "")
        self.classes: list[ClassDraft] = []
        self.flow = FlowBuilder(1)
        self.unit = UnitDraft("<module>", "module", 0, len(code), self.flow, [self.module])
        # Whether the statement being walked has branched, so that it ends in another block than it began in.
        self.branched = False
        self._depth = 0

    def spelling(self, node: Node) -> str:
        return self.text[node.start_byte : node.end_byte]

    def step(self, node: Node) -> None:
        self.flow.step(self.line(node.start_byte), self.line(node.end_byte - 1))

    def descend(self, node: Node) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise TooDeepError(self.line(node.start_byte))

    def ascend(self) -> None:
        self._depth -= 1

    def evaluate(self, pending: list[Node]) -> None:
        """Walks the expressions in `pending`, from the last. Most nodes pass through here, so it is one flat loop."""
        text, reads = self.text, self.namespace.reads
        while pending:
            node = pending.pop()
            node_kind = node.kind_id
            if node_kind == IDENTIFIER:
                start = node.start_byte
                name = text[start : node.end_byte]
                if name not in reads:
                    reads[name] = start
                if "." in name:
                    self.unit.data_references += [start] * name.count(".")
            elif node_kind in CONSTANTS:
                continue
            elif node_kind == CALL:
                self.call(node, pending, True)
            elif node_kind == ATTRIBUTE:
                self._attribute(node, pending)
            elif node_kind == KEYWORD_ARGUMENT:
                pending.append(node.child(2))
            elif node_kind in _SPECIAL:
                self._special(node, node_kind, pending)
            elif node_kind != STRING or self.code[node.start_byte] != 34:
                pending += node.named_children[::-1]

    def _attribute(self, node: Node, pending: list[Node]) -> None:
        if name := self.dotted_name(node):
            self.namespace.reads.setdefault(name, node.start_byte)
        else:
            pending.append(self._owner(node))

    def _owner(self, node: Node) -> Node:
        """What a member is taken from. The member's name may itself be dotted."""
        owner = node.child(0)
        self.unit.data_references += [node.end_byte - 1] * self.code.count(b".", owner.end_byte, node.end_byte)
        return owner

    def dotted_name(self, node: Node) -> str:
        """The text of a plain `a.b.c`, whose members are then counted; else nothing."""
        start, end = node.start_byte, node.end_byte
        if end - start > _LONGEST_DOTTED_NAME and node.kind_id != IDENTIFIER:
            return ""
        name = self.text[start:end]
        if not name.replace(".", "_").isidentifier() or name[0] == ".":
            return ""
        self.unit.data_references += [start] * name.count(".")
        return name

    def call(self, node: Node, pending: list[Node], result_used: bool) -> str:
        """Notes a call and leaves its parts in `pending`. Returns the callee's chain."""
        callee, argument_list = node.child(0), node.child(1)
        arguments = [argument_list] if argument_list.kind_id == GENERATOR else argument_list.named_children[::-1]
        pending += arguments
        namespace, position = self.namespace, argument_list.start_byte
        if callee.kind_id == IDENTIFIER:
            chain = self.text[callee.start_byte : callee.end_byte]
            if "." in chain:
                self.unit.data_references += [position] * chain.count(".")
                self._method_call(chain, position, result_used)
        elif chain := self.dotted_name(callee):
            self._method_call(chain, position, result_used)
        else:
            pending.append(callee)
            chain = self.chain(callee)
            if not chain and callee.kind_id == ATTRIBUTE:
                chain = "." + self.spelling(callee.children[2])
        self.unit.calls.append(CallSite(namespace, chain, position, len(arguments), result_used))
        return chain

    def _method_call(self, name: str, position: int, result_used: bool) -> None:
        receiver, _, method = name.rpartition(".")
        if method in _MUTATORS:
            self.namespace.writes.setdefault(receiver, position)
            if not result_used:
                return
        self.namespace.reads.setdefault(receiver, position)

    def chain(self, node: Node) -> str:
        steps = ""
        for _ in range(_MOST_LINKS):
            node_kind = node.kind_id
            if node_kind == IDENTIFIER:
                return self.text[node.start_byte : node.end_byte] + steps
            if node_kind == ATTRIBUTE:
                node, steps = node.child(0), f".{self.spelling(node.child(2))}{steps}"
            elif node_kind == CALL:
                node = node.child(0)
                steps = f".{symbols.CALL}{steps}"
            elif node_kind == SUBSCRIPT:
                node, index = node.child(0), node.child(2)
                steps = steps if index.type == "slice" else f".{symbols.ELEMENT}{steps}"
            elif node_kind in (PARENTHESES, AWAIT):
                node = node.named_children[0]
            else:
                return NO_VALUE if node_kind == NONE and not steps else ""
        return ""

    def _special(self, node: Node, node_kind: int, pending: list[Node]) -> None:
        if node_kind == SUBSCRIPT:
            parts = node.named_children
            self.unit.data_references.append(parts[0].end_byte)
            pending += parts[::-1]
        elif node_kind == BINARY:
            left, operator, right = node.children
            while left.kind_id == PARENTHESES:
                left = left.child(1)
            self.unit.shape += (operator.kind_id, left.kind_id == BINARY)
            pending += (right, left)
        elif node_kind == YIELD:
            self.unit.returned.append("")
            if node.named_child_count:
                self.note_result(node)
            pending += node.named_children
        elif node_kind == NAMED_EXPRESSION:
            self._named_expression(node, pending)
        elif node_kind in AS_PATTERNS:
            value, target = node.named_children
            self.store(target, "")
            pending.append(value)
        else:
            self._branching(node, node_kind)

    def note_result(self, node: Node) -> None:
        if self.unit.result_position is None:
            self.unit.result_position = node.start_byte

    def _named_expression(self, node: Node, pending: list[Node]) -> None:
        name, value = node.named_children
        owner = self.namespace
        while owner.kind == "inline" and owner.parent:
            owner = owner.parent
        # The grammar ends `x := a if b else c` after the `a`.
        whole = self.code[node.end_byte : node.end_byte + 80].split()[:1] != [b"if"]
        self.bind(owner, self.spelling(name), name.start_byte).values.append(
            (self.namespace, self.chain(value) if whole else "")
        )
        pending.append(value)

    @abstractmethod
    def _branching(self, node: Node, node_kind: int) -> None: ...

    def element_of(self, node: Node) -> str:
        chain = self.chain(node)
        return f"{chain}.{symbols.ITEM}" if chain else ""

    def bind(self, namespace: Namespace, name: str, position: int) -> Binding:
        if namespace.borrowed and name in namespace.borrowed:
            namespace.writes.setdefault(name, position)
            namespace = namespace.borrowed[name]
        binding = namespace.bindings.get(name)
        if binding is None:
            binding = namespace.bindings[name] = Binding(position)
        return binding

    def store(self, target: Node, chain: str, written_in: Namespace | None = None) -> Binding | None:
        """Walks what is assigned to or deleted. Returns its binding if it is one name, or one attribute of `self`."""
        target_kind = target.kind_id
        start = target.start_byte
        if target_kind == IDENTIFIER and "." not in (name := self.text[start : target.end_byte]):
            binding: Binding | None = self.bind(self.namespace, name, start)
        elif target_kind in (IDENTIFIER, ATTRIBUTE, SUBSCRIPT):
            binding = self._store_through(target)
        else:
            self.descend(target)
            for part in target.named_children:
                self.store(part, NO_VALUE if chain == NO_VALUE else "")
            self.ascend()
            return None
        if binding is not None and chain != NO_VALUE:
            binding.values.append((written_in or self.namespace, chain))
        return binding

    def _store_through(self, target: Node) -> Binding | None:
        namespace, start = self.namespace, target.start_byte
        if name := self.dotted_name(target):
            namespace.writes.setdefault(name, start)
            return self._attribute_of_self(name, start)
        base = target
        while not name and base.kind_id in (ATTRIBUTE, SUBSCRIPT):
            if base.kind_id == ATTRIBUTE:
                base = self._owner(base)
            else:
                base, *indexes = base.named_children
                self.unit.data_references.append(base.end_byte)
                self.evaluate(indexes[::-1])
            name = self.dotted_name(base)
        if name:
            namespace.writes.setdefault(name, start)
        else:
            self.evaluate([base])
        return None

    def _attribute_of_self(self, name: str, position: int) -> Binding | None:
        owner, _, attribute = name.partition(".")
        parameter = self.namespace.bindings.get(owner)
        if parameter is None or not parameter.receiver or "." in attribute:
            return None
        return self.classes[self.namespace.class_index].attributes.setdefault(attribute, Binding(position))
