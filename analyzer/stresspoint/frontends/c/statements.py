"""Walks the statements of one unit and tells the flow-graph builder about them.

A subclass adds or replaces a kind of node by defining `statement_KIND(node)`. It may return one statement that is
to be walked next, which is how chains are followed without recursion.
"""

import re
from collections.abc import Hashable, Sequence
from typing import cast

from msgspec import Struct
from tree_sitter import Language, Node

from stresspoint.flow import Ends
from stresspoint.frontends.c.expressions import DISPATCH, LOCAL, ExpressionWalker, handlers
from stresspoint.frontends.c.tokens import looks_like_macro
from stresspoint.model.facts import Variable
from stresspoint.model.graph import ConstructKind, DecisionKind, FlowGraph

_DECLARATORS = frozenset(
    f"{kind}_declarator"
    for kind in ("init", "pointer", "array", "function", "parenthesized", "attributed", "reference")
)
_LEVELS = frozenset({"pointer_declarator", "array_declarator"})
_STRUCTURES = frozenset({"struct_specifier", "union_specifier"})
_LINE_END = re.compile(rb"[ \t]*\n")


class _Switch(Struct):
    fork: Ends
    has_default: bool = False


class StatementWalker(ExpressionWalker):
    def __init__(self, language: Language, code: bytes, first_line: int, start_line: int) -> None:
        super().__init__(language, code, first_line, start_line)
        self.statements: list[int] = []
        self.locals: list[Variable] = []
        self.result_line: int | None = None
        # Where each block that needs its braces starts and ends, counted in statements.
        self.blocks: list[int] = []
        self._shadowed: list[tuple[bytes, int | None]] = []
        self._switches: list[_Switch] = []
        self._statement_handlers = handlers(cast(Hashable, type(self)), language, "statement")

    def walk(self, node: Node | None) -> None:
        while node is not None:
            handler = self._statement_handlers[node.kind_id]
            if handler is None:
                self.evaluate(node)
                return
            node = handler(self, node)

    def finish(self) -> FlowGraph:
        flow = self.flow
        if self.label_addresses:
            flow.leave()
            (first, line), *others = self.label_addresses.items()
            flow.label(DISPATCH, line)
            fork = flow.fork(line)
            flow.join(fork)
            flow.goto(first)
            for label, line in others:
                flow.arm(fork, line, "goto")
                flow.goto(label)
        return flow.finish()

    def begin_statement(self, node: Node) -> int:
        """Counts a statement that holds others, and returns its line."""
        line = node.start_point[0] + self.first_line
        self.statements.append(line)
        return line

    def simple_statement(self, node: Node) -> int:
        """Counts a statement that runs as a whole, and returns its line."""
        line = node.start_point[0] + self.first_line
        self.statements.append(line)
        self.flow.step(line, node.end_point[0] + self.first_line)
        return line

    def nested(self, body: Node | None, line: int, kind: ConstructKind) -> None:
        self.descend()
        self.flow.nest(line, kind)
        if body is not None and self.kinds[body.kind_id] == "compound_statement":
            self.block(body)
        else:
            self.walk(body)
        self.flow.unnest()
        self.depth -= 1

    # Blocks and names

    def block(self, node: Node) -> None:
        scope = len(self._shadowed)
        first = len(self.statements)
        children = node.named_children
        handlers = self._statement_handlers
        for child in children:
            # `walk`, written out for the usual case.
            handler = handlers[child.kind_id]
            if (onward := handler(self, child) if handler else child) is not None:
                self.walk(onward)
        if len(children) != 1:
            self.blocks += (first, len(self.statements))
        if len(self._shadowed) > scope:
            self.close_scope(scope)

    def statement_compound_statement(self, node: Node) -> None:
        self.descend()
        self.block(node)
        self.depth -= 1

    def statement_ERROR(self, node: Node) -> None:
        self.descend()
        for child in node.named_children:
            self.walk(child)
        self.depth -= 1

    statement_attributed_statement = statement_translation_unit = statement_ERROR

    def expression_compound_statement(self, node: Node) -> Sequence[Node]:
        """GNU's `({ ... })`, or statements as a macro's argument."""
        self.walk(node)
        return ()

    expression_ERROR = expression_compound_statement

    def open_scope(self) -> int:
        return len(self._shadowed)

    def close_scope(self, scope: int) -> None:
        while len(self._shadowed) > scope:
            name, meaning = self._shadowed.pop()
            if meaning is None:
                del self.names[name]
            else:
                self.names[name] = meaning

    def declare(self, name: bytes, line: int, levels: int) -> None:
        self._shadowed.append((name, self.names.get(name)))
        self.names[name] = LOCAL
        self.locals.append(Variable(name.decode(errors="replace"), line, levels))

    def statement_declaration(self, node: Node) -> None:
        self.simple_statement(node)
        levels, external = 0, False
        for child in node.named_children:
            kind = self.kinds[child.kind_id]
            if kind == "identifier" or kind in _DECLARATORS:
                if not external:
                    self.declarator(child, levels)
            elif kind == "storage_class_specifier":
                external |= self.text(child) == b"extern"
            elif kind == "type_identifier":
                self.type_names.append(name := self.text(child))
                self.doubtful |= looks_like_macro(name) and bool(_LINE_END.match(self.code, child.end_byte))
            elif kind == "macro_type_specifier":
                self.doubtful = True
            else:
                levels += kind in _STRUCTURES
                self.evaluate(child)

    def declarator(self, node: Node, levels: int) -> None:
        values: list[Node] = []
        is_function = False
        while (kind := self.kinds[node.kind_id]) in _DECLARATORS:
            parts = node.named_children
            if not parts:
                return
            if kind in ("init_declarator", "array_declarator"):
                values += parts[1:]
            if kind in _LEVELS or kind == "function_declarator":
                is_function = kind == "function_declarator"
                levels += not is_function
            node = parts[-1 if kind in ("pointer_declarator", "parenthesized_declarator") else 0]
        if not is_function:
            self.declare(self.text(node), self.line(node), levels)
        for value in values:
            self.evaluate(value)

    def statement_type_definition(self, node: Node) -> None:
        self.simple_statement(node)
        self.evaluate(node)

    statement_struct_specifier = statement_union_specifier = statement_enum_specifier = statement_type_definition

    def statement_function_definition(self, node: Node) -> Node | None:
        """Real nested functions are taken out beforehand, so this is a macro before a block."""
        self.doubtful = True
        return node.child_by_field_name("body")

    # Straight code and jumps

    def statement_expression_statement(self, node: Node) -> None:
        expression = node.child(0)
        if expression is not None and expression.is_named:
            self.simple_statement(node)
            self.evaluate(expression, used=False)

    def statement_return_statement(self, node: Node) -> None:
        line = self.simple_statement(node)
        for value in node.named_children:
            self.result_line = self.result_line or line
            self.evaluate(value)
        self.flow.leave()

    def statement_break_statement(self, node: Node) -> None:
        self.simple_statement(node)
        self.flow.break_out()

    def statement_continue_statement(self, node: Node) -> None:
        self.simple_statement(node)
        self.flow.continue_loop()

    def statement_goto_statement(self, node: Node) -> None:
        self.flow.mark(self.simple_statement(node), "jump")
        self.flow.goto(self.text(node.children[1]).decode(errors="replace"))

    def statement_labeled_statement(self, node: Node) -> Node | None:
        label, *rest = node.named_children
        self.flow.label(self.text(label).decode(errors="replace"), self.line(label))
        return rest[-1] if rest else None

    # Decisions and loops

    def test(self, node: Node, kind: DecisionKind) -> Ends:
        """The condition of a statement. One that is absent, as in `for (;;)`, branches like any other."""
        condition = node.child_by_field_name("condition")
        return self.flow.branch(self.line(node), kind) if condition is None else self.condition(condition, kind)

    def statement_if_statement(self, node: Node) -> None:
        flow = self.flow
        finished: Ends = []
        kind: ConstructKind = "if"
        while True:
            line = self.begin_statement(node)
            otherwise = self.test(node, "if")
            self.nested(node.child_by_field_name("consequence"), line, kind)
            finished += flow.swap(otherwise)
            clause = node.child_by_field_name("alternative")
            if clause is None:
                break
            node, kind = clause.children[-1], "else"
            if self.kinds[node.kind_id] != "if_statement":
                self.nested(node, self.line(clause), kind)
                break
        flow.join(finished)

    def statement_while_statement(self, node: Node) -> None:
        line = self.begin_statement(node)
        self.flow.begin_loop(line)
        done = self.test(node, "loop")
        self.nested(node.child_by_field_name("body"), line, "loop")
        self.flow.join(self.flow.end_loop(done))

    def statement_do_statement(self, node: Node) -> None:
        line = self.begin_statement(node)
        self.flow.begin_loop(line)
        self.nested(node.child_by_field_name("body"), line, "loop")
        self.flow.continue_here()
        self.flow.join(self.flow.end_loop(self.test(node, "loop")))

    def statement_for_statement(self, node: Node) -> None:
        flow = self.flow
        line = self.begin_statement(node)
        scope = self.open_scope()
        if (start := node.child_by_field_name("initializer")) is None:
            pass
        elif self.kinds[start.kind_id] == "declaration":
            # It is part of the `for`, and no statement of its own.
            self.statements.pop()
            self.statement_declaration(start)
        else:
            flow.step(line)
            self.evaluate(start, used=False)
        flow.begin_loop(line)
        done = self.test(node, "loop")
        self.nested(node.child_by_field_name("body"), line, "loop")
        if (update := node.child_by_field_name("update")) is not None:
            flow.continue_here()
            flow.step(self.line(update))
            self.evaluate(update, used=False)
        flow.join(flow.end_loop(done))
        self.close_scope(scope)

    def statement_switch_statement(self, node: Node) -> None:
        flow = self.flow
        line = self.begin_statement(node)
        flow.step(line)
        if (condition := node.child_by_field_name("condition")) is not None:
            self.evaluate(condition)
        switch = _Switch(flow.fork(line))
        self._switches.append(switch)
        flow.begin_block()
        self.nested(node.child_by_field_name("body"), line, "switch")
        flow.end_block()
        self._switches.pop()
        if not switch.has_default:
            flow.join(switch.fork)

    def statement_case_statement(self, node: Node) -> None:
        line = self.line(node)
        is_default = self.code[node.start_byte] == ord("d")
        if self._switches:
            switch = self._switches[-1]
            if is_default and not switch.has_default:
                switch.has_default = True
                self.flow.join(switch.fork)
            else:
                self.flow.arm(switch.fork, line, "case")
        self.flow.step(line)
        self.descend()
        for child in node.named_children[0 if is_default else 1 :]:
            self.walk(child)
        self.depth -= 1

    def statement_seh_try_statement(self, node: Node) -> None:
        """Microsoft's `__try`: an `__except` is a handler, and a `__finally` does not branch."""
        flow = self.flow
        line = self.begin_statement(node)
        body, *_, clause = node.named_children
        if self.kinds[clause.kind_id] == "seh_except_clause":
            fork = flow.fork(line)
            flow.join(fork)
            self.walk(body)
            finished = flow.take()
            flow.arm(fork, self.line(clause), "handler")
            flow.step(self.line(clause))
            self.evaluate(clause.named_children[0])
            self.nested(clause.child_by_field_name("body"), self.line(clause), "handler")
            flow.join(finished)
        else:
            flow.begin_protected()
            self.walk(body)
            flow.begin_cleanup(self.line(clause), clause.end_point[0] + self.first_line)
            self.walk(clause.child_by_field_name("body"))
            flow.end_cleanup()
