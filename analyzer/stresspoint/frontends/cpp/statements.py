"""What C++ adds to C's statements: typed variables, conditions that declare, range-for, exceptions and coroutines."""

import re
from collections.abc import Sequence

from tree_sitter import Language, Node, Parser

from stresspoint.flow import Ends
from stresspoint.frontends.c.tokens import looks_like_macro, tokenize
from stresspoint.frontends.c.trees import parse_or_give_up
from stresspoint.frontends.cpp import symbols
from stresspoint.frontends.cpp.declarations import declared_symbols
from stresspoint.frontends.cpp.declarators import read_declared
from stresspoint.frontends.cpp.expressions import CppExpressionWalker, extended
from stresspoint.frontends.cpp.heads import Head
from stresspoint.frontends.cpp.io_calls import FILE_STREAMS
from stresspoint.frontends.cpp.outline import Definition
from stresspoint.frontends.cpp.symbols import Symbol
from stresspoint.model.graph import DecisionKind

_LEVELS = ("pointer_declarator", "array_declarator")
_INNER_COMES_LAST = ("pointer_declarator", "parenthesized_declarator", "reference_declarator")
_NAMED_TYPES = ("type_identifier", "qualified_identifier", "template_type", "dependent_type")
_LINE_END = re.compile(rb"[ \t]*\n")
_LIKE_A_REFERENCE = re.compile(rb"\s*+&&\s*+\w++\s*+\(")
_STREAM_USE = re.compile(rb"([\w$: ]++)\s*+(?:<<|>>)")
_STANDARD_STREAM = re.compile(rb"(?:(?::: ?)?std ?:: ?)?w?c(?:in|out|err|log)")
_FILE_STREAMS = {(symbols.TYPE + prefix + name,) for name in FILE_STREAMS for prefix in ("", "std::")}
_COMPILE_TIME = (b"using ", b"typedef ", b"namespace ")


class CppWalker(CppExpressionWalker):
    def __init__(
        self, language: Language, code: bytes, lines: tuple[int, int], unit: Definition, stand_ins: dict[bytes, bytes]
    ) -> None:
        super().__init__(language, code, lines, unit, stand_ins)
        self.io_statements: list[int] = []
        # What its `using`s and `typedef`s declare.
        self.symbols: list[Symbol] = []
        self._language = language

    # Declarations

    def statement_declaration(self, node: Node) -> None:
        self.simple_statement(node)
        self._declaration(node, node.child_by_field_name("value"))

    def _declaration(self, node: Node, value: Node | None) -> None:
        written = node.child_by_field_name("type")
        if written is None or self.code.startswith(b"extern", node.start_byte):
            return
        text, kind = self.text(written), self.kinds[written.kind_id]
        # A macro without its semicolon, or an expression such as `a && b` or `a < b || c > d`.
        self.doubtful |= text in self.names or (looks_like_macro(text) and self._ends_line(written))
        self.doubtful |= _LIKE_A_REFERENCE.match(self.code, written.end_byte) is not None
        made = self.note_type(written).type if kind in _NAMED_TYPES or kind == "struct_specifier" else ""
        is_deduced = kind == "placeholder_type_specifier"
        levels = len(made) - len(made.lstrip(symbols.MARKS)) + (kind in ("struct_specifier", "union_specifier"))
        for declarator in node.children_by_field_name("declarator"):
            self._variable(declarator, None if is_deduced else made, levels, value)

    def _ends_line(self, node: Node) -> bool:
        return _LINE_END.match(self.code, node.end_byte) is not None

    def _variable(self, node: Node, made: str | None, levels: int, value: Node | None, step: str = "") -> None:
        """`made` is None for `auto`, whose class is that of `value`, after one more `step`."""
        if self.kinds[node.kind_id] == "init_declarator":
            node, value = node.children[0], node.children[-1]
        is_object = self.kinds[node.kind_id] in ("identifier", "function_declarator")
        names, pointers = self._declared_names(node)
        if not self._initial_value(names, value, made if is_object else None):
            return
        if made is None and value is not None and len(names) == 1:
            route = extended(self.route(value), *step)
        else:
            route = self.typed(symbols.POINTER * pointers + (made or ""))
        for name in names:
            self.declare_variable(self.text(name), self.line(name), levels + pointers, route)

    def _initial_value(self, names: Sequence[Node], value: Node | None, made: str | None) -> bool:
        """Walks it, with the constructor of the class `made`. False if this is a prototype after all."""
        if value is None:
            listed = names[0].next_sibling if names else None
            return listed is None or listed.type != "parameter_list" or self._initialize_from(listed, made)
        is_direct = not self.code[max(0, value.start_byte - 80) : value.start_byte].rstrip().endswith(b"=")
        if made and is_direct and self.kinds[value.kind_id] in ("argument_list", "initializer_list"):
            self.construct(made, value.named_children, self.line(value))
        self._evaluate_nested(value)
        return True

    def _evaluate_nested(self, node: Node) -> None:
        self.descend()
        self.evaluate(node)
        self.depth -= 1

    def _declared_names(self, node: Node) -> tuple[Sequence[Node], int]:
        """The names in a declarator, and its pointer levels and dimensions."""
        pointers = 0
        while (kind := self.kinds[node.kind_id]).endswith("_declarator") and (parts := node.named_children):
            if kind == "structured_binding_declarator":
                return parts, 0
            pointers += kind in _LEVELS
            for size in parts[1:] if kind == "array_declarator" else ():
                self._evaluate_nested(size)
            node = parts[-1 if kind in _INNER_COMES_LAST else 0]
        return [node] if kind == "identifier" else [], pointers

    def _initialize_from(self, parameters: Node, made: str | None) -> bool:
        """The grammar takes `Lock lock(mutex);` for a prototype, so the list is parsed again, as a call's."""
        code = b"{f" + self.text(parameters) + b";}"
        root = parse_or_give_up(Parser(self._language), code) if parameters.named_child_count else None
        call = root.descendant_for_byte_range(1, len(code) - 2) if root and not root.has_error else None
        if call is None or self.kinds[call.kind_id] != "call_expression" or call.child_count != 2:
            return False
        line, outer = self.line(parameters), (self.code, self.first_line)
        self.construct(made or "", call.children[-1].named_children, line)
        self.code, self.first_line = code, line
        self._evaluate_nested(call.children[-1])
        self.code, self.first_line = outer
        return True

    def statement_type_definition(self, node: Node) -> None:
        self.simple_statement(node)
        self._declare_type(self.text(node).removesuffix(b";"))

    statement_using_declaration = statement_alias_declaration = statement_type_definition
    statement_namespace_alias_definition = statement_type_definition

    def _declare_type(self, text: bytes) -> None:
        head = Head(text, 0, len(text))
        self.type_names += head.tokens
        self.symbols += declared_symbols(head, self.unit.region)

    def statement_static_assert_declaration(self, node: Node) -> None:
        self.simple_statement(node)

    statement_class_specifier = statement_struct_specifier = statement_static_assert_declaration
    statement_union_specifier = statement_enum_specifier = statement_static_assert_declaration

    # Straight code and jumps

    def statement_expression_statement(self, node: Node) -> None:
        if self.stand_ins and (text := self.written(node.children[0])).startswith(_COMPILE_TIME):
            self._declare_type(text)
        if use := _STREAM_USE.match(self.code, node.start_byte, node.end_byte):
            stream = use[1].rstrip()
            if (
                _STANDARD_STREAM.fullmatch(self.stand_ins.get(stream, stream))
                or self.routes.get(stream) in _FILE_STREAMS
            ):
                self.io_statements.append(self.line(node))
        super().statement_expression_statement(node)

    def statement_co_yield_statement(self, node: Node) -> None:
        line = self.simple_statement(node)
        for value in node.named_children:
            if not self.lambdas:
                self.result_line = self.result_line or line
            self.evaluate(value)

    def statement_return_statement(self, node: Node) -> None:
        self.statement_co_yield_statement(node)
        self.leave()

    statement_co_return_statement = statement_return_statement

    def statement_throw_statement(self, node: Node) -> None:
        self.simple_statement(node)
        self.throw(node.named_children)

    # Decisions and loops

    def _initial_statement(self, holder: Node) -> None:
        """The first part of `if (auto found = find(); found)`, which is no statement of its own."""
        if (initializer := holder.child_by_field_name("initializer")) is not None:
            counted = len(self.statements)
            for statement in initializer.named_children:
                self.walk(statement)
            del self.statements[counted : counted + 1]

    def expression_condition_clause(self, node: Node) -> Sequence[Node]:
        self._initial_statement(node)
        value = node.child_by_field_name("value")
        return () if value is None else (value,)

    def expression_declaration(self, node: Node) -> Sequence[Node]:
        self._declaration(node, node.child_by_field_name("value"))
        return ()

    def test(self, node: Node, kind: DecisionKind) -> Ends:
        clause = node.child_by_field_name("condition")
        if clause is None or self.kinds[clause.kind_id] != "condition_clause":
            return super().test(node, kind)
        (value,) = self.expression_condition_clause(clause) or (node.children[0],)
        return self.condition(value, kind)

    def statement_if_statement(self, node: Node) -> None:
        scope = self.open_scope()
        super().statement_if_statement(node)
        self.close_scope(scope)

    def statement_for_range_loop(self, node: Node) -> None:
        flow = self.flow
        line = self.begin_statement(node)
        scope = self.open_scope()
        self._initial_statement(node)
        flow.step(line)
        written, declarator = node.child_by_field_name("type"), node.child_by_field_name("declarator")
        if written is not None and declarator is not None:
            is_deduced = self.kinds[written.kind_id] == "placeholder_type_specifier"
            made = None if is_deduced else self.note_type(written).type
            self._variable(declarator, made, 0, node.child_by_field_name("right"), symbols.ELEMENT)
        flow.begin_loop(line)
        done = flow.branch(line, "loop")
        self.nested(node.child_by_field_name("body"), line, "loop")
        flow.join(flow.end_loop(done))
        self.close_scope(scope)

    def statement_try_statement(self, node: Node) -> None:
        flow = self.flow
        fork = flow.fork(self.begin_statement(node))
        flow.join(fork)
        body, *handlers = node.named_children
        self.walk(body)
        finished = flow.take()
        for handler in handlers:
            line, scope = self.line(handler), self.open_scope()
            flow.arm(fork, line, "handler")
            flow.step(line)
            if (caught := handler.child_by_field_name("parameters")) is not None:
                words = [self.stand_ins.get(word, word) for word in tokenize(self.text(caught))[1:-1]]
                self.declare_parameter(read_declared(tuple(tokenize(b" ".join(words)))), line)
            self.nested(handler.child_by_field_name("body"), line, "handler")
            self.close_scope(scope)
            finished += flow.take()
        flow.join(finished)
