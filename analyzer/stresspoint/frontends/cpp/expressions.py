"""What C++ adds to C's expressions: qualified names, members, constructors and lambdas.

A call's target is a route (see `symbols`) that the scope rules follow once all files are known.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

from tree_sitter import Language, Node

from stresspoint.frontends.c.expressions import NO_CALL, PARAMETER
from stresspoint.frontends.c.statements import StatementWalker
from stresspoint.frontends.c.tokens import tokenize, word_set
from stresspoint.frontends.cpp import symbols
from stresspoint.frontends.cpp.declarations import known_type
from stresspoint.frontends.cpp.declarators import Declared, plain_name, read_type
from stresspoint.frontends.cpp.outline import Definition
from stresspoint.frontends.cpp.repair import INITIALIZE, LAMBDA_STAND_IN, NAME_STAND_IN, THROW
from stresspoint.frontends.cpp.signatures import read_parameters
from stresspoint.frontends.cpp.symbols import CONSTRUCTOR, STEP_SEPARATOR, Route, call_step
from stresspoint.frontends.cpp.words import BASIC_TYPES, CASTS, SIZED_TYPES, decoded, group_ends, joined
from stresspoint.model.facts import Call

_NAMES = frozenset({"identifier", "qualified_identifier", "template_function"})
_MEMBER_OF_THIS = re.compile(rb"\s*+(?:->|\)\s*+\.)\s*+([\w$]++)(?!\s*+\()")
_LOGICAL = re.compile(rb"(?<![>e] )(?:&&|\|\||\?)(?!\s*+[>,.])|\b(?:and|or)\b")
_MUTATORS = word_set("""
    append assign clear emplace emplace_back emplace_front erase insert insert_or_assign pop pop_back pop_front push
    push_back push_front remove reset resize sort store swap try_emplace
""")
_MAKERS = {"std::make_unique", "std::make_shared", "make_unique", "make_shared"}
_PASSES_ON = {"std::move", "std::forward"}
_LONGEST_ROUTE = 12
_NOWHERE: Route = ()


@lru_cache(maxsize=4096)
def spelled_name(text: bytes) -> tuple[str, str]:
    """A name without template arguments, and the type that is the first of them."""
    tokens = tuple(tokenize(text))
    if b"operator" in tokens:
        return joined(tokens), ""
    ends = group_ends(tokens)
    angle = tokens.index(b"<") if b"<" in tokens else len(tokens)
    argument = read_type(b" ".join(tokens[angle + 1 : ends.get(angle, angle)]).partition(b",")[0]).type
    return plain_name(tokens, ends, range(len(tokens))), argument


class CppExpressionWalker(StatementWalker):
    """`stand_ins` are the words that `repair` put for longer text."""

    def __init__(
        self, language: Language, code: bytes, lines: tuple[int, int], unit: Definition, stand_ins: dict[bytes, bytes]
    ) -> None:
        super().__init__(language, code, *lines)
        self.unit = unit
        self.stand_ins = stand_ins
        # How to reach the class of each parameter and local.
        self.routes: dict[bytes, Route] = {}
        self._hidden_routes: list[tuple[int, bytes, Route]] = []
        self.references: set[bytes] = set()
        # The names of the blocks that stand for the open lambdas.
        self.lambdas: list[str] = []
        self._initializers = iter(unit.signature.initializers)
        self.names.update(dict.fromkeys((b"noexcept", b"typeid", b"decltype"), NO_CALL))
        for parameter, _ in unit.signature.parameters:
            self.names[parameter.name] = PARAMETER
            self.routes[parameter.name] = self.typed(parameter.type)
            if parameter.is_reference:
                self.references.add(parameter.name)

    def written(self, node: Node) -> bytes:
        text = self.code[node.start_byte : node.end_byte]
        return self.stand_ins.get(text, text)

    def typed(self, written: str) -> Route:
        return (symbols.TYPE + known_type(written, self.unit.region.type_parameters),)

    def declare_variable(self, name: bytes, line: int, levels: int, route: Route) -> None:
        self._hidden_routes.append((self.open_scope(), name, self.routes.get(name, _NOWHERE)))
        self.declare(name, line, levels)
        self.routes[name] = route

    def close_scope(self, scope: int) -> None:
        super().close_scope(scope)
        while self._hidden_routes and self._hidden_routes[-1][0] >= scope:
            _, name, route = self._hidden_routes.pop()
            self.routes[name] = route

    def declare_parameter(self, parameter: Declared, line: int) -> None:
        self.type_names += parameter.type_names
        if parameter.name:
            self.declare_variable(parameter.name, line, parameter.levels, self.typed(parameter.type))

    def _doubt_template(self, name: bytes) -> None:
        """The parser takes `a < b && c > (d)` for a template, and so it does `a < b, cast<T>(c)`."""
        if b"<" in name:
            self.doubtful |= _LOGICAL.search(name) is not None or name.count(b"<") > name.count(b">") - name.count(
                b"->"
            )

    def note_type(self, node: Node) -> Declared:
        declared = read_type(self.written(node))
        self.type_names += declared.type_names
        return declared

    # Routes

    def route(self, node: Node, room: int = _LONGEST_ROUTE) -> Route:
        """How to reach the value of an expression; empty if that cannot be said in a few steps."""
        kind = self.kinds[node.kind_id]
        if kind in _NAMES:
            text = self.written(node)
            return self.routes.get(text, _NOWHERE) if text in self.names else (symbols.NAME + spelled_name(text)[0],)
        if kind == "this":
            return (symbols.THIS,)
        parts = node.named_children
        if not room or not parts:
            return _NOWHERE
        if kind == "call_expression":
            return self._result(parts[0], parts[-1].named_children, room - 1)
        if kind in ("new_expression", "compound_literal_expression", "cast_expression"):
            made = read_type(self.written(node.child_by_field_name("type") or node)).type
            return self.typed(symbols.POINTER * (kind == "new_expression") + made)
        return self._route_through(node, kind, parts, room - 1)

    def _route_through(self, node: Node, kind: str, parts: list[Node], room: int) -> Route:
        if kind == "field_expression":
            return self._member(node, symbols.MEMBER + decoded(self.written(parts[-1])), room)
        if kind == "parenthesized_expression":
            return self.route(parts[0], room)
        if kind == "subscript_expression":
            return extended(self.route(parts[0], room), symbols.INDEX)
        if kind == "pointer_expression":
            return extended(self.route(parts[0], room), chr(self.code[node.start_byte]))
        return _NOWHERE

    def _member(self, access: Node, step: str, room: int) -> Route:
        receiver, sign, *_ = access.children
        steps = (symbols.DEREFERENCE, step) if sign.type == "->" else (step,)
        return extended(self.route(receiver, room), *steps)

    def _result(self, function: Node, arguments: list[Node], room: int) -> Route:
        kind, count = self.kinds[function.kind_id], self._count(arguments)
        if kind == "field_expression":
            name = spelled_name(self.written(function.children[-1]))[0]
            return self._member(function, call_step(symbols.METHOD, name, count), room)
        text = self.written(function)
        if kind not in _NAMES or text in self.names:
            callable_object = self.route(function, room)
            return extended(callable_object, call_step(symbols.METHOD, "operator()", count))
        name, argument = spelled_name(text)
        if name.encode() in CASTS or name in _MAKERS:
            return self.typed(symbols.SMART_POINTER * (name in _MAKERS) + argument)
        if name in _PASSES_ON and count == 1:
            return self.route(arguments[0], room)
        is_known = known_type(name, self.unit.region.type_parameters)
        return (call_step(symbols.CALL, name, count),) if is_known else _NOWHERE

    def _count(self, arguments: Sequence[Node]) -> int | None:
        is_pack = arguments and self.kinds[arguments[-1].kind_id] == "parameter_pack_expansion"
        return None if is_pack else len(arguments)

    # Calls

    def add_call(self, name: str, route: Route, line: int, arguments: int, used: bool) -> None:
        target = STEP_SEPARATOR.join((self.unit.scope, *route)) if route else ""
        self.calls.append(Call(name, target, line, arguments, used))

    def construct(self, made: str, arguments: Sequence[Node], line: int) -> None:
        """A constructor's call, unless the type is plainly no class."""
        if made and not made.startswith(symbols.POINTER):
            route = (*self.typed(made), call_step(symbols.METHOD, CONSTRUCTOR, self._count(arguments)))
            self.add_call("*" if made[0] in symbols.MARKS else made, route, line, len(arguments), True)

    def call(self, node: Node, used: bool) -> Sequence[Node]:
        children = node.children
        function, arguments = children[0], children[-1].named_children
        kind, line = self.kinds[function.kind_id], self.line(node)
        if kind == "field_expression":
            return self._method_call(function, arguments, used)
        if kind == "parenthesized_expression" and self.kinds[(inner := self.unwrapped(function)).kind_id] in _NAMES:
            if len(arguments) == 1 and b"::" not in self.written(inner):
                return self.indirect_call_or_cast(function, arguments, line, used)
            function, kind = inner, self.kinds[inner.kind_id]
        if kind == "primitive_type":
            return arguments
        if kind not in _NAMES:
            self.add_call("*", self._result(function, arguments, _LONGEST_ROUTE), line, len(arguments), used)
            return [function, *arguments]
        text = self.text(function)
        if self.names.get(text) == NO_CALL:
            return super().call(node, used)
        if text in (INITIALIZE, THROW) or text.startswith(LAMBDA_STAND_IN):
            return self._stand_in_call(text, arguments, line)
        self._named_call(function, arguments, line, used)
        return arguments

    def indirect_call_or_cast(self, function: Node, arguments: list[Node], line: int, used: bool) -> Sequence[Node]:
        """`(name)(value)` is a cast unless the name is a local's."""
        if self.text(self.unwrapped(function)) in self.names:
            self.add_call("*", _NOWHERE, line, 1, used)
        return arguments

    def _named_call(self, function: Node, arguments: list[Node], line: int, used: bool) -> None:
        text = self.written(function)
        name, argument = spelled_name(text)
        if b"<" in text:
            self._doubt_template(text)
            self.type_names += read_type(text[text.index(b"<") + 1 :]).type_names
        if name.encode() in CASTS or text in BASIC_TYPES or text in SIZED_TYPES:
            return
        if name in _MAKERS and argument:
            self.construct(argument, arguments, line)
            return
        route = _NOWHERE if name in _PASSES_ON else self._result(function, arguments, _LONGEST_ROUTE)
        self.add_call(f"*{name}" if text in self.names else name.removeprefix("::"), route, line, len(arguments), used)

    def _method_call(self, access: Node, arguments: list[Node], used: bool) -> Sequence[Node]:
        receiver, *_, member = access.children
        text, line = self.written(member), self.line(member)
        self._doubt_template(text)
        route = self._result(access, arguments, _LONGEST_ROUTE)
        self.add_call(f".{spelled_name(text)[0]}", route, line, len(arguments), used)
        self.data_references.append(line)
        if text in _MUTATORS and self.kinds[receiver.kind_id] != "this":
            if access.children[1].type == "->" and self.names.get(self.text(receiver)) == PARAMETER:
                self.written_parameters.setdefault(self.text(receiver), line)
            return [*self.store(receiver, also_read=True), *arguments]
        return [receiver, *arguments]

    def _stand_in_call(self, word: bytes, arguments: list[Node], line: int) -> Sequence[Node]:
        if word == INITIALIZE:
            self._initialize(arguments, line)
            return arguments
        if word == THROW:
            self.throw(arguments)
        else:
            self._lambda(self.stand_ins.get(word, b""), arguments[0] if arguments else None, line)
        return ()

    def _initialize(self, arguments: list[Node], line: int) -> None:
        """Outside its class a base can be told from a member only by how its name is written."""
        initializer = next(self._initializers, None)
        name = initializer.name if initializer else ""
        is_class = name in self.unit.region.bases or name == self.unit.signature.name or "::" in name
        if is_class or (name[:1].isupper() and not name.endswith("_")):
            self.construct(name, arguments, line)
        self.writes.setdefault(name.encode(), line)

    def expression_new_expression(self, node: Node) -> Sequence[Node]:
        written, values = node.child_by_field_name("type"), node.child_by_field_name("arguments")
        made = "" if written is None else self.note_type(written).type
        if node.child_by_field_name("declarator") is None:
            self.construct(made, values.named_children if values else (), self.line(node))
        return [part for part in node.named_children if part != written]

    def expression_compound_literal_expression(self, node: Node) -> Sequence[Node]:
        written, *_, values = node.named_children
        if self.kinds[written.kind_id] != "type_descriptor":
            self.construct(self.note_type(written).type, values.named_children, self.line(node))
        return (values,)

    # Names and data

    def expression_qualified_identifier(self, node: Node) -> Sequence[Node]:
        text = self.text(node)
        self._doubt_template(text)
        self.reads.setdefault(text, self.line(node))
        return ()

    expression_template_function = expression_qualified_identifier

    def expression_this(self, node: Node) -> Sequence[Node]:
        if member := _MEMBER_OF_THIS.match(self.code, node.end_byte):
            self.reads.setdefault(member[1], self.line(node))
        return ()

    def expression_cast_expression(self, node: Node) -> Sequence[Node]:
        """`(std::min)(a, b)` is a call."""
        written, value = node.children[1], node.children[-1]
        listed = self.unwrapped(value)
        if self.kinds[listed.kind_id] != "comma_expression" or self.text(written) == b"void":
            return node.named_children
        count, rest = 1, listed
        while self.kinds[rest.kind_id] == "comma_expression":
            count, rest = count + 1, rest.children[-1]
        name = spelled_name(self.written(written))[0]
        self.add_call(name, (call_step(symbols.CALL, name, count),), self.line(node), count, True)
        return (listed,)

    def expression_type_descriptor(self, node: Node) -> Sequence[Node]:
        self.note_type(node)
        return ()

    def expression_requires_expression(self, node: Node) -> Sequence[Node]:
        return ()

    expression_decltype = expression_attribute_declaration = expression_requires_expression

    def store(self, target: Node, *, also_read: bool) -> list[Node]:
        root = target
        while self.kinds[root.kind_id] in ("field_expression", "subscript_expression"):
            root = root.children[0]
        kind, line = self.kinds[root.kind_id], self.line(root)
        if kind == "identifier" and (name := self.text(root)) in self.references and self.names[name] == PARAMETER:
            self.written_parameters.setdefault(name, line)
        rest = super().store(target, also_read=also_read)
        member = _MEMBER_OF_THIS.match(self.code, root.end_byte) if kind == "this" else None
        if member or kind == "qualified_identifier":
            self.writes.setdefault(member[1] if member else self.text(root), line)
            return rest if also_read else rest[1:]
        return rest

    def outside_names(self, lines: dict[bytes, int]) -> dict[str, int]:
        """`reads` or `writes`, each name with the scope that it is to be looked up from."""
        where = symbols.USED_IN + self.unit.scope if self.unit.scope else ""
        named: dict[str, int] = {}
        for text, line in lines.items():
            is_plain = text.isalnum() or not (b":" in text or b"<" in text or text.startswith(NAME_STAND_IN))
            named.setdefault(
                (decoded(text) if is_plain else spelled_name(self.stand_ins.get(text, text))[0]) + where, line
            )
        return named

    # Flow

    def expression_lambda_expression(self, node: Node) -> Sequence[Node]:
        captures, body = node.children[0], node.children[-1]
        scope = self.open_scope()
        for capture in captures.named_children:
            if self.kinds[capture.kind_id] == "lambda_capture_initializer":
                name, *_, value = capture.named_children
                self.evaluate(value)
                self.declare_variable(self.text(name), self.line(name), 0, self.route(value))
        self._lambda(self.code[captures.end_byte : body.start_byte], body, self.line(node))
        self.close_scope(scope)
        return ()

    def _lambda(self, head: bytes, body: Node | None, line: int) -> None:
        """Its body is told where it stands, as a block that its own `return`s leave."""
        scope = self.open_scope()
        tokens = tuple(tokenize(head))
        ends = group_ends(tokens)
        opening = next(
            (at for at in range(ends.get(0, 0) if head[:1] == b"[" else 0, len(tokens)) if tokens[at] == b"("), -1
        )
        for parameter, _ in read_parameters(tokens, ends, opening) if opening in ends else ():
            self.declare_parameter(parameter, line)
        self.lambdas.append(f"lambda {len(self.lambdas)}")
        self.flow.begin_block(self.lambdas[-1], by_name_only=True)
        self.nested(body, line, "lambda")
        self.flow.end_block()
        self.lambdas.pop()
        self.close_scope(scope)

    def leave(self) -> None:
        if self.lambdas:
            self.flow.break_out(self.lambdas[-1])
        else:
            self.flow.leave()

    def throw(self, values: Sequence[Node]) -> None:
        self.descend()
        for value in values:
            self.evaluate(value)
        self.depth -= 1
        self.leave()

    def expression_fold_expression(self, node: Node) -> Sequence[Node]:
        """`(ready(parts) && ...)` has one logical operator as it is written."""
        first, *others = node.named_children or [node.children[0]]
        logical = next((each.type for each in node.children if each.type in ("&&", "||", "and", "or")), None)
        if logical is None:
            return node.named_children
        decided = self.condition(first, "and" if logical in ("&&", "and") else "or")
        self.flow.mark(self.line(node), "logic")
        self.flow.step(self.line(node))
        self.flow.join(decided)
        return others


def extended(route: Route, *steps: str) -> Route:
    return (*route, *steps) if route and len(route) <= 2 * _LONGEST_ROUTE else _NOWHERE
