"""Walks expressions: their names, and the decisions in them."""

from collections.abc import Callable, Mapping
from typing import Literal

from tree_sitter import Node

from stresspoint.flow import Ends
from stresspoint.frontends.ada.grammar import NAMES, after, child, children, end_of_name, first_name, flatten
from stresspoint.frontends.ada.lexing import Text
from stresspoint.frontends.ada.names import NameWalker, Role
from stresspoint.frontends.ada.symbols import Declaration
from stresspoint.frontends.interface import MAX_NESTING
from stresspoint.frontends.treesitter import TooDeepError
from stresspoint.model.facts import Variable
from stresspoint.model.graph import ConstructKind, DecisionKind

_LEAVES = frozenset({*NAMES, "attribute_designator", "tick"})
_NOT_RUN = frozenset({"aspect_specification", "component_choice_list", "discrete_choice_list", "pragma_g"})


class ExpressionWalker(NameWalker):
    """A node of type KIND is handled by the method `visit_KIND`, or else by walking its children."""

    def __init__(self, text: Text, gathered: Mapping[str, str]) -> None:
        super().__init__(text, gathered)
        self._depth = 0
        self._visitors: dict[str, Callable[[ExpressionWalker, Node], None]] = {
            name[6:]: getattr(type(self), name) for name in dir(type(self)) if name.startswith("visit_")
        }

    def walk(self, parts: list[Node]) -> None:
        index = 0
        while index < len(parts):
            node = parts[index]
            kind = node.type
            index += 1
            if kind in NAMES:
                end = end_of_name(parts, index - 1)
                if kind != "string_literal":
                    self.name(parts[index - 1 : end], "read")
                index = end
            elif visitor := self._visitors.get(kind) if node.is_named else None:
                visitor(self, node)
            elif node.child_count and kind not in _NOT_RUN:
                self.walk(node.children)

    def descend(self, node: Node) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise TooDeepError(self.line(node))

    def ascend(self) -> None:
        self._depth -= 1

    def nested(self, parts: list[Node], node: Node, kind: ConstructKind) -> None:
        self.descend(node)
        self.unit.flow.nest(self.line(node), kind)
        self.walk(parts)
        self.unit.flow.unnest()
        self.ascend()

    def name(self, name: list[Node], role: Role) -> None:
        parts = flatten(name)
        self.use_name(parts, role)
        for part in parts:
            if part.type not in _LEAVES:
                self.descend(part)
                self.walk([part])
                self.ascend()

    def visit_ERROR(self, node: Node) -> None:
        self.descend(node)
        self.walk(node.children)
        self.ascend()

    # Conditions

    def visit_expression(self, node: Node) -> None:
        parts = node.children
        if len(parts) > 3 and (operator := _short_circuit(parts)):
            self.unit.flow.join(self._logic(parts, operator, None, None))
        else:
            self.descend(node)
            self.walk(parts)
            self.ascend()

    def condition(self, node: Node | None, kind: DecisionKind | None, within: str | None = None) -> Ends:
        """Goes on where the expression is true, and returns the ends where it is false.

        With no `kind` the value is only computed. `within` is the logical operator whose operand this is.
        """
        if node is None:
            return []
        return self._operand(node.children, kind, within)

    def _operand(self, parts: list[Node], kind: DecisionKind | None, within: str | None) -> Ends:
        flow = self.unit.flow
        if not parts:
            return []
        self.descend(parts[0])
        inner, is_negated = _unwrapped(parts)
        if operator := _short_circuit(parts):
            otherwise = self._logic(parts, operator, kind, within)
        elif inner is not None and is_negated and kind is not None:
            otherwise = flow.swap(self.condition(inner, kind))
        elif inner is not None and not is_negated:
            otherwise = self.condition(inner, kind, within)
        else:
            line = self.line(parts[0])
            flow.step(line, self.text.line(parts[-1].end_byte - 1))
            self.walk(parts)
            otherwise = flow.branch(line, kind) if kind else []
        self.ascend()
        return otherwise

    def _logic(
        self, parts: list[Node], operator: Literal["and", "or"], kind: DecisionKind | None, within: str | None
    ) -> Ends:
        flow = self.unit.flow
        decided: Ends = []
        start = 0
        for index, part in enumerate(parts):
            if part.type in ("then", "else"):
                if start == 0 and within != operator:
                    flow.mark(self.line(part), "logic")
                otherwise = self._operand(parts[start : index - 1], operator, operator)
                decided += otherwise if operator == "and" else flow.swap(otherwise)
                start = index + 1
        otherwise = self._operand(parts[start:], kind, operator)
        if operator == "and":
            return otherwise + decided
        flow.join(decided)
        return otherwise

    # Choices, as statements and as expressions

    def choose(self, node: Node, kind: Literal["if", "conditional"]) -> None:
        flow = self.unit.flow
        done: Ends = []
        for arm in [node, *children(node, "elsif_statement_item", "elsif_expression_item")]:
            otherwise = self.condition(child(arm, "expression"), kind)
            self._arm(after(arm, "then")[:1], arm, kind if arm is node else "else")
            done += flow.swap(otherwise)
        if word := child(node, "else"):
            self._arm(after(node, "else")[:1], word, "else")
        flow.join(done)

    def _arm(self, body: list[Node], node: Node, kind: ConstructKind) -> None:
        if body and body[0].type == "expression":
            self.unit.flow.step(self.line(body[0]))
        self.nested(body, node, kind)

    def visit_if_expression(self, node: Node) -> None:
        self.choose(node, "conditional")

    def visit_case_expression(self, node: Node) -> None:
        self.walk(children(node, "expression"))
        alternatives = children(node, "case_statement_alternative", "case_expression_alternative")
        self.switch(node, [after(alternative, "=>") for alternative in alternatives], alternatives)

    def switch(self, node: Node, bodies: list[list[Node]], heads: list[Node]) -> None:
        """One alternative is always taken, so the last, `others` or not, is the way that is left."""
        if not heads:
            return
        flow = self.unit.flow
        fork = flow.fork(self.line(node))
        flow.nest(self.line(node), "switch")
        self.descend(node)
        done: Ends = []
        for head, body in zip(heads, bodies, strict=True):
            if head is heads[-1]:
                flow.join(fork)
            else:
                flow.arm(fork, self.line(head), "case")
            flow.step(self.line(head))
            if head.type == "guard":
                done += self.condition(child(head, "expression"), "guard")
                body = body[1:]
            self.walk(body)
            done += flow.take()
        self.ascend()
        flow.unnest()
        flow.join(done)

    # Loops

    def iterate(self, node: Node, scheme: Node | None, body: list[Node], name: str | None = None) -> None:
        """`scheme` holds the `while` or `for`, if there is one."""
        flow, line = self.unit.flow, self.line(scheme or node)
        iterator = scheme and child(
            scheme, "loop_parameter_specification", "iterator_specification", "procedural_iterator"
        )
        if iterator:
            flow.step(line)
            self._enter_iterator(iterator)
        flow.begin_loop(line, name)
        if scheme and not iterator and (test := child(scheme, "expression")):
            done = self.condition(test, "loop")
        else:
            done = flow.branch(line, "loop")
        passed_over: Ends = []
        if iterator and (selection := child(iterator, "iterator_filter")):
            passed_over = self.condition(child(selection, "expression"), "guard")
        if body and body[0].type == "expression":
            flow.step(self.line(body[0]))
        self.nested(body, node, "loop")
        flow.join(passed_over)
        flow.join(flow.end_loop(done))
        if iterator:
            self.close_region()

    def _enter_iterator(self, iterator: Node) -> None:
        domain = [part for part in after(iterator, "in", "of") if part.type != "iterator_filter"]
        self.walk(domain)
        self.open_region()
        if parameter := child(iterator, "identifier"):
            declaration = Declaration("constant", self.word(parameter))
            if child(iterator, "of") and (container := first_name(domain)):
                declaration.kind = "variable"
                declaration.alias = [*self.steps(flatten(container)), "#element"]
            self.declare_local(declaration, parameter, 0)

    def declare_local(self, declaration: Declaration, name: Node, levels: int) -> None:
        self.declare(declaration)
        self.unit.locals.append(Variable(declaration.name, self.line(name), levels))

    def visit_quantified_expression(self, node: Node) -> None:
        self.iterate(node, node, children(node, "expression"))

    visit_iterated_element_association = visit_quantified_expression

    # Others

    def visit_declare_expression(self, node: Node) -> None:
        self.open_region()
        self.walk(node.children)
        self.close_region()

    def visit_raise_expression(self, node: Node) -> None:
        self.walk(after(node, "with"))
        self.unit.flow.leave()

    def visit_allocator(self, node: Node) -> None:
        if child(node, "qualified_expression"):
            self.walk(node.children)
        else:
            self.walk(children(node, "discriminant_constraint", "index_constraint"))

    def visit_discriminant_association(self, node: Node) -> None:
        self.walk(children(node, "expression"))


def _short_circuit(parts: list[Node]) -> Literal["and", "or"] | None:
    for part in parts:
        if part.type in ("then", "else"):
            return "and" if part.type == "then" else "or"
    return None


def _unwrapped(parts: list[Node]) -> tuple[Node | None, bool]:
    """The expression in `(X)` or `not (X)`, and whether it is the latter."""
    if len(parts) != 1 or parts[0].type != "term":
        return None, False
    inner = parts[0].children
    is_negated = len(inner) == 1 and inner[0].type == "factor_not"
    if is_negated:
        inner = inner[0].children[1:]
    return (inner[1], is_negated) if len(inner) == 3 and inner[1].type == "expression" else (None, False)
