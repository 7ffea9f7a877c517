"""Walks blocks and simple statements."""

import re
from collections.abc import Callable
from typing import Any

from tree_sitter import Node

from stresspoint.frontends.python import symbols
from stresspoint.frontends.python.annotations import Meaning, is_container, read_annotation
from stresspoint.frontends.python.branching import BranchWalker
from stresspoint.frontends.python.drafts import NO_VALUE, words
from stresspoint.frontends.python.grammar import (
    ASSIGNMENT,
    AUGMENTED_ASSIGNMENT,
    AWAIT,
    CALL,
    COMPREHENSIONS,
    CONSTANTS,
    DISPLAYS,
    EXPRESSION_STATEMENT,
    IDENTIFIER,
    INTEGER,
    NONE,
    PAIR,
    PARENTHESES,
    STRINGS,
    kind,
    kinds,
)
from stresspoint.frontends.python.masking import Outline, parentheses_of

_MASKED_STRING = re.compile(r"\$(\d+)")
_MOST_LEVELS = 8
_TYPE = kind("type")
_DEFINITIONS = kinds("function_definition", "decorated_definition")
_SIMPLE_WORDS = words(
    "assert break continue delete exec expression future_import global import import_from nonlocal pass print raise "
    "return type_alias"
)
_SIMPLE = kinds(*[f"{word}_statement" for word in _SIMPLE_WORDS])

Handler = Callable[[Any, Node], None]


class StatementWalker(BranchWalker):
    def __init__(self, outline: Outline, handlers: dict[int, Handler]) -> None:
        super().__init__(outline.code)
        self.strings = outline.strings
        self._handlers = handlers
        self.docstrings: list[tuple[int, int]] = []
        self.annotations: list[tuple[int, int]] = []
        # Lines that the grammar lets pass and Python 3 does not.
        self.python2_lines: list[int] = []
        self.malformed_lines: list[int] = []
        self.exported: list[str] | None = None
        # How many branching statements of this namespace stand around the current one.
        self.conditions = 0
        self._is_followed = False
        # The last statement of the `with` being walked, if its context manager evidently swallows exceptions.
        self._swallowed: Node | None = None

    def block(self, node: Node) -> None:
        statements = node.named_children[::-1]
        if not statements:
            self.malformed_lines.append(self.line(node.start_byte - 1))
            return
        self.descend(node)
        unit, step, line_at, line_starts = self.unit, self.flow.step, self.line, self.line_starts
        counted = len(unit.statements)
        indent = -1 if node.type == "block" else 0
        while statements:
            statement = statements.pop()
            statement_kind, start = statement.kind_id, statement.start_byte
            line = line_at(start)
            if indent < 0:
                indent = start - line_starts[line - 1]
            elif start - line_starts[line - 1] != indent:
                self._check_indent(start, line)
            if statement_kind not in _SIMPLE:
                if statement_kind not in _DEFINITIONS:
                    unit.statements.append(line)
                self._is_followed = bool(statements)
                self._handlers[statement_kind](self, statement)
                continue
            end = statement.end_byte
            last_line = line if end <= line_starts[line] else self._last_line(start, line, end)
            step(line, last_line)
            unit.statements.append(line)
            self.branched = False
            if statement_kind == EXPRESSION_STATEMENT:
                self._expression_statement(statement)
            else:
                self._handlers[statement_kind](self, statement)
            if self.branched:
                step(line, last_line)
        unit.shape.append(len(unit.statements) - counted)
        self.ascend()

    def _last_line(self, start: int, line: int, end: int) -> int:
        """The grammar reads on past the end of a line if the statement is unfinished there, as `a = b +` is."""
        first = self.code[start : self.line_starts[line]]
        if first[-1] == 10:
            brackets = parentheses_of(first)
            if 2 * brackets.count(b"(") == len(brackets):
                self.malformed_lines.append(line)
        return self.line(end - 1)

    def _check_indent(self, start: int, line: int) -> None:
        line_start = self.line_starts[line - 1]
        begins_line = self.code[start - 1] in b" \n" and self.code[max(line_start - 1, 0)] != 13
        if start == line_start or (begins_line and not self.code[max(line_start, start - 200) : start].strip()):
            self.malformed_lines.append(line)

    def _expression_statement(self, statement: Node) -> None:
        node = statement.child(0)
        node_kind = node.kind_id
        if statement.child_count > 1:
            self.evaluate(statement.named_children[::-1])
        elif node_kind == ASSIGNMENT:
            self._assignment(node)
        elif node_kind == AUGMENTED_ASSIGNMENT:
            self._augmented_assignment(node)
        else:
            while node_kind in (AWAIT, PARENTHESES):
                node = node.named_children[0]
                node_kind = node.kind_id
            if node_kind == CALL:
                pending: list[Node] = []
                self.call(node, pending, False)
                self.evaluate(pending)
            elif self._is_text(node):
                self.unit.statements.pop()
                self.docstrings.append((node.start_byte, node.end_byte))
            else:
                self.evaluate([node])

    def _is_text(self, node: Node) -> bool:
        if node.kind_id in STRINGS:
            return self.code.find(b'f"', node.start_byte, node.end_byte) < 0
        return node.kind_id == INTEGER and self.code[node.start_byte] == 36

    def _assignment(self, node: Node) -> None:
        target, value = node.child(0), node.child(2)
        if value.kind_id in (ASSIGNMENT, _TYPE) or self.namespace is self.module:
            self._any_assignment(node)
            return
        chain, levels = self._assigned_value(value)
        binding = self.store(target, chain)
        if levels and binding is not None and levels > binding.levels:
            binding.levels = levels

    def _any_assignment(self, node: Node) -> None:
        """Also one that is annotated, has several targets, or sets `__all__`."""
        targets = []
        annotation = None
        value: Node | None = node
        while value is not None and value.kind_id == ASSIGNMENT:
            parts = value.children
            targets.append(parts[0])
            if len(parts) > 3 or parts[1].type == ":":
                annotation = self.annotation(parts[1], parts[2])
                value = parts[4] if len(parts) > 3 else None
            else:
                value = parts[2]
        chain, levels = (NO_VALUE, 0) if value is None else self._assigned_value(value)
        for target in targets:
            binding = self.store(target, chain)
            if binding is None:
                continue
            if annotation is not None:
                binding.annotation = (self.namespace, annotation[0])
                levels = max(levels, annotation[1])
            binding.levels = max(binding.levels, levels)
            if self.namespace is self.module and value is not None and self.spelling(target) == "__all__":
                self.exported = self._listed_strings(value)

    def _assigned_value(self, value: Node) -> Meaning:
        value_kind = value.kind_id
        if value_kind in CONSTANTS:
            return NO_VALUE if value_kind == NONE else "", 0
        if value_kind != CALL:
            self.evaluate([value])
            return self.chain(value), 0 if value_kind == IDENTIFIER else self.levels_of(value)
        pending: list[Node] = []
        callee = self.call(value, pending, True)
        self.evaluate(pending)
        return (f"{callee}.{symbols.CALL}", is_container(callee)) if callee[:1] not in "." else ("", 0)

    def levels_of(self, node: Node) -> int:
        """How many containers deep a display or comprehension is, going by its first element."""
        levels = 0
        while levels < _MOST_LEVELS:
            node_kind = node.kind_id
            if node_kind in DISPLAYS or node_kind in COMPREHENSIONS:
                levels += 1
            elif node_kind not in (PAIR, PARENTHESES):
                break
            inner = node.named_child(node_kind == PAIR) if node.named_child_count else None
            if inner is None:
                break
            node = inner
        return levels

    def _listed_strings(self, node: Node) -> list[str] | None:
        if node.kind_id not in DISPLAYS or not all(map(self._is_text, node.named_children)):
            return None
        return [self.unmasked(self.spelling(item)) for item in node.named_children]

    def _augmented_assignment(self, node: Node) -> None:
        target, _, value = node.children
        self.evaluate([value])
        name = self.code[target.start_byte : target.end_byte].partition(b"[")[0].decode()
        self.namespace.reads.setdefault(name, target.start_byte)
        self.store(target, NO_VALUE)
        if name == "__all__" and self.exported is not None:
            more = self._listed_strings(value)
            self.exported = None if more is None else self.exported + more

    def annotation(self, sign: Node, node: Node) -> Meaning:
        """Annotations declare and do not run, so they are read but not walked."""
        self.annotations.append((sign.start_byte, node.end_byte))
        text = self.spelling(node)
        return read_annotation(self.unmasked(text) if "$" in text else text)

    def unmasked(self, text: str) -> str:
        return _MASKED_STRING.sub(lambda found: self.strings.get(int(found[1]), b"").decode(), text).strip(' "')

    def _run(self, statement: Node) -> None:
        """Walks the expressions of a statement that jumps once they have their values."""
        self.evaluate(statement.named_children[::-1])
        if self.branched:
            self.step(statement)

    def return_statement(self, statement: Node) -> None:
        if statement.child_count > 1 and (value := statement.child(1)).kind_id != NONE:
            self.note_result(statement)
            self.unit.returned.append(self._assigned_value(value)[0])
        if self.branched:
            self.step(statement)
        self._leave(statement)

    def _leave(self, statement: Node) -> None:
        if self._swallowed is None or statement != self._swallowed:
            self.flow.leave()

    def raise_statement(self, statement: Node) -> None:
        if any(part.type == "expression_list" for part in statement.named_children):
            self.python2_lines.append(self.line(statement.start_byte))
        self._run(statement)
        self._leave(statement)

    def assert_statement(self, statement: Node) -> None:
        test, *message = statement.named_children
        holds = self.flow.swap(self.condition(test, "assert"))
        self.step(statement)
        self.evaluate(message)
        self.flow.leave()
        self.flow.join(holds)
        self.branched = False

    def loop_jump(self, statement: Node) -> None:
        if not self.namespace.open_loops:
            self.malformed_lines.append(self.line(statement.start_byte))
        elif statement.type == "break_statement":
            self.flow.break_out()
        else:
            self.flow.continue_loop()

    def delete_statement(self, statement: Node) -> None:
        self.store(statement.named_children[0], NO_VALUE)

    def python2_statement(self, statement: Node) -> None:
        # `print >> stream, text` is Python 2 in all but syntax.
        if statement.named_children[0].type != "chevron":
            self.python2_lines.append(self.line(statement.start_byte))
        self._run(statement)
