"""Walks the compound statements that steer control."""

from tree_sitter import Node

from stresspoint.flow import Ends
from stresspoint.frontends.python import symbols
from stresspoint.frontends.python.grammar import (
    AS_PATTERNS,
    PARENTHESES,
    kind,
)
from stresspoint.frontends.python.statements import StatementWalker

_ELIF, _ELSE, _FINALLY = kind("elif_clause"), kind("else_clause"), kind("finally_clause")


class ControlWalker(StatementWalker):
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
        self.namespace.open_loops += 1
        self._branch_body(body)
        self.namespace.open_loops -= 1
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
