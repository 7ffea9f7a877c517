"""Walks the statements that hold code or steer control."""

import re
from collections.abc import Callable
from typing import Any

from tree_sitter import Node

from stresspoint.flow import Ends
from stresspoint.frontends.python import symbols
from stresspoint.frontends.python.annotations import Meaning, is_container, read_annotation
from stresspoint.frontends.python.drafts import NO_VALUE, words
from stresspoint.frontends.python.expressions import ExpressionWalker
from stresspoint.frontends.python.grammar import (
    AS_PATTERNS,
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
from stresspoint.frontends.python.masking import Outline

_MASKED_STRING = re.compile(r"\$(\d+)")
_MOST_LEVELS = 8
_ELIF, _ELSE, _FINALLY = kind("elif_clause"), kind("else_clause"), kind("finally_clause")
_TYPE = kind("type")
_DEFINITIONS = kinds("function_definition", "decorated_definition")
_SIMPLE_WORDS = words(
    "assert break continue delete exec expression future_import global import import_from nonlocal pass print raise "
    "return type_alias"
)
_SIMPLE = kinds(*[f"{word}_statement" for word in _SIMPLE_WORDS])

Handler = Callable[[Any, Node], None]


class StatementWalker(ExpressionWalker):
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
            if start - line_starts[line - 1] != indent:
                indent = self._check_indent(start, line, indent)
            if statement_kind not in _SIMPLE:
                if statement_kind not in _DEFINITIONS:
                    unit.statements.append(line)
                self._is_followed = bool(statements)
                self._handlers[statement_kind](self, statement)
                continue
            end = statement.end_byte
            last_line = line if end <= line_starts[line] else line_at(end - 1)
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

    def _check_indent(self, start: int, line: int, indent: int) -> int:
        line_start = self.line_starts[line - 1]
        if indent < 0:
            return start - line_start
        begins_line = self.code[start - 1] in b" \n" and self.code[max(line_start - 1, 0)] != 13
        if start == line_start or (begins_line and not self.code[max(line_start, start - 200) : start].strip()):
            self.malformed_lines.append(line)
        return indent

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

    def delete_statement(self, statement: Node) -> None:
        self.store(statement.named_children[0], NO_VALUE)

    def python2_statement(self, statement: Node) -> None:
        # `print >> stream, text` is Python 2 in all but syntax.
        if statement.named_children[0].type != "chevron":
            self.python2_lines.append(self.line(statement.start_byte))
        self._run(statement)

    def _header(self, statement: Node, body: Node) -> tuple[int, int]:
        """The first and last line of a compound statement's header."""
        start = statement.start_byte
        return self.line(start), self.line(max(start, self.code.rfind(b":", start, body.start_byte)))

    def _branch_body(self, body: Node) -> None:
        self.conditions += 1
        self.block(body)
        self.conditions -= 1
        self.flow.unnest()

    def _else_clause(self, clause: Node) -> None:
        self.flow.nest(self.line(clause.start_byte), "else")
        self._branch_body(clause.named_children[0])

    def if_statement(self, statement: Node) -> None:
        flow = self.flow
        test, body, *clauses = statement.named_children
        otherwise = self._test(statement, test, body)
        flow.nest(self.line(statement.start_byte), "if")
        self._branch_body(body)
        done: Ends = []
        for clause in clauses:
            done += flow.swap(otherwise)
            otherwise = []
            if clause.kind_id == _ELIF:
                test, body = clause.named_children
                otherwise = self._test(clause, test, body)
                flow.nest(self.line(clause.start_byte), "else")
                self._branch_body(body)
            else:
                self._else_clause(clause)
        flow.join(otherwise + done)

    def _test(self, statement: Node, test: Node, body: Node) -> Ends:
        if test.end_byte > self.line_starts[self.line(statement.start_byte)]:
            self.flow.step(*self._header(statement, body))
        return self.condition(test, "if")

    def while_statement(self, statement: Node) -> None:
        test, body, *otherwise = statement.named_children
        first, last = self._header(statement, body)
        self.flow.begin_loop(first)
        self.flow.step(first, last)
        self._loop(first, self.condition(test, "loop"), body, otherwise)

    def for_statement(self, statement: Node) -> None:
        target, source, body, *otherwise = statement.named_children
        first, last = self._header(statement, body)
        self.flow.step(first, last)
        self.evaluate([source])
        self.flow.begin_loop(first)
        self.flow.step(first, last)
        self.store(target, self.element_of(source))
        self._loop(first, self.flow.branch(first, "loop"), body, otherwise)

    def _loop(self, line: int, exhausted: Ends, body: Node, otherwise: list[Node]) -> None:
        self.flow.nest(line, "loop")
        self._branch_body(body)
        breaks = self.flow.end_loop(exhausted)
        for clause in otherwise:
            self._else_clause(clause)
        self.flow.join(breaks)

    def try_statement(self, statement: Node) -> None:
        flow, line = self.flow, self.line(statement.start_byte)
        body, *handlers = statement.named_children
        cleanup = handlers.pop() if handlers and handlers[-1].kind_id == _FINALLY else None
        otherwise = handlers.pop() if handlers and handlers[-1].kind_id == _ELSE else None
        if cleanup is not None:
            flow.begin_protected()
        elif not handlers:
            self.malformed_lines.append(line)
        if handlers:
            self._try_with_handlers(line, body, handlers, otherwise)
        else:
            flow.step(line)
            self.block(body)
            if otherwise is not None:
                self.malformed_lines.append(self.line(otherwise.start_byte))
                self.block(otherwise.named_children[0])
        if cleanup is not None:
            flow.begin_cleanup(self.line(cleanup.start_byte), self.line(cleanup.end_byte - 1))
            self.block(cleanup.named_children[0])
            flow.end_cleanup()

    def _try_with_handlers(self, line: int, body: Node, handlers: list[Node], otherwise: Node | None) -> None:
        flow = self.flow
        start = flow.fork(line)
        flow.join(start)
        self.block(body)
        unharmed = flow.take()
        done: Ends = []
        for handler in handlers:
            *caught, handler_body = handler.named_children
            first, last = self._header(handler, handler_body)
            flow.arm(start, first, "handler")
            flow.step(first, last)
            for item in caught:
                self._item(item, symbols.CALL)
            flow.nest(first, "handler")
            self._branch_body(handler_body)
            done += flow.take()
        flow.join(unharmed)
        if otherwise is not None:
            self.conditions += 1
            self.block(otherwise.named_children[0])
            self.conditions -= 1
        flow.join(done)

    def _item(self, node: Node, steps: str) -> None:
        """`value as target`, where the target gets what `steps` make of the value."""
        while node.kind_id == PARENTHESES:
            node = node.named_children[0]
        if node.kind_id not in AS_PATTERNS:
            self.evaluate([node])
            return
        value, target = node.named_children
        chain = self._assigned_value(value)[0]
        for name in target.named_children:
            self.store(name, f"{chain}.{steps}" if chain else "")

    def with_statement(self, statement: Node) -> None:
        flow, is_followed = self.flow, self._is_followed
        clause, body = statement.named_children
        first, last = self._header(statement, body)
        flow.step(first, last)
        enter = "__aenter__" if statement.children[0].type == "async" else "__enter__"
        for item in clause.named_children:
            self._item(item.named_children[0], f"{enter}.{symbols.CALL}")
        # Code after a body that ends in a jump is there because the context manager swallows exceptions.
        ending = body.named_children[-1] if is_followed and body.named_child_count else None
        outer_swallowed, self._swallowed = self._swallowed, ending
        flow.begin_protected()
        self.block(body)
        flow.begin_cleanup(first, last)
        flow.step(first, last)
        flow.end_cleanup()
        self._swallowed = outer_swallowed

    def match_statement(self, statement: Node) -> None:
        flow = self.flow
        *subjects, body = statement.named_children
        first, last = self._header(statement, body)
        flow.step(first, last)
        self.evaluate(subjects[::-1])
        self.unit.soft_keywords += [b"match", *[b"case"] * body.named_child_count]
        flow.nest(first, "switch")
        self.conditions += 1
        done: Ends = []
        for case in body.named_children:
            *patterns, case_body = case.named_children
            guard = patterns.pop() if patterns[-1].type == "if_clause" else None
            line, last = self._header(case, case_body)
            flow.step(line, last)
            for pattern in patterns:
                self._pattern(pattern)
            is_sequence = len(patterns) > 1 or case.children[2].type == ","
            otherwise = flow.branch(line, "case") if is_sequence or not _is_irrefutable(patterns[0], self.code) else []
            if guard is not None:
                flow.mark(self.line(guard.start_byte), "logic")
                otherwise += self.condition(guard.named_children[0], "guard")
            self.block(case_body)
            done += flow.swap(otherwise)
        self.conditions -= 1
        flow.unnest()
        flow.join(done)

    def _pattern(self, pattern: Node) -> None:
        pending = [pattern]
        while pending:
            node = pending.pop()
            parts = node.named_children
            if node.type in ("identifier", "dotted_name") and "." not in self.spelling(node):
                self.store(node, "")
            elif node.type == "dotted_name":
                self.namespace.reads.setdefault(self.dotted_name(node), node.start_byte)
            elif node.type == "class_pattern":
                self.dotted_name(parts[0])
                pending += parts[1:]
            else:
                pending += parts[node.type == "keyword_pattern" :]


def _is_irrefutable(pattern: Node, code: bytes) -> bool:
    """Whether it is a wildcard or a capture, perhaps in parentheses, named by `as`, or the last of alternatives."""
    while True:
        parts = pattern.children
        if pattern.type in ("case_pattern", "as_pattern"):
            pattern = parts[0]
        elif pattern.type == "union_pattern":
            pattern = parts[-1]
        elif pattern.type == "tuple_pattern" and len(parts) == 3:
            pattern = parts[1]
        else:
            return pattern.type == "_" or (
                pattern.type == "dotted_name" and b"." not in code[pattern.start_byte : pattern.end_byte]
            )
