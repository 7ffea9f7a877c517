"""Walks the expressions that branch: `and` and `or`, conditionals, comprehensions and lambdas."""

from tree_sitter import Node

from stresspoint.flow import Ends
from stresspoint.frontends.python.drafts import Namespace
from stresspoint.frontends.python.expressions import ExpressionWalker
from stresspoint.frontends.python.grammar import (
    BOOLEAN,
    CONDITIONAL,
    LAMBDAS,
    NOT,
    PARENTHESES,
    kind,
)
from stresspoint.model.graph import DecisionKind

_WRAPPERS = (PARENTHESES, NOT)
_FOR_CLAUSE = kind("for_in_clause")


class BranchWalker(ExpressionWalker):
    def _branching(self, node: Node, node_kind: int) -> None:
        self.descend(node)
        if node_kind == BOOLEAN:
            self.flow.join(self._logic(node, None, [""]))
        elif node_kind == CONDITIONAL:
            self._conditional(node)
        elif node_kind in LAMBDAS:
            self._lambda(node)
        else:
            self._comprehension(node)
        self.branched = True
        self.ascend()

    def condition(self, node: Node, decision: DecisionKind, run: list[str] | None = None) -> Ends:
        """Goes on where `node` is true, and returns the ends where it is false. `run` holds the latest operator."""
        inner, negated = node, False
        while (inner_kind := inner.kind_id) in _WRAPPERS:
            if inner_kind == NOT:
                negated, run = not negated, None
            inner = inner.child(1)
        if inner_kind == BOOLEAN:
            self.descend(inner)
            self.unit.shape.append(-negated)
            otherwise = self._logic(inner, decision, run or [""])
            self.ascend()
        else:
            first = self.line(node.start_byte)
            if node.end_byte > self.line_starts[first]:
                self.step(node)
            self.evaluate([inner])
            otherwise = self.flow.branch(first, decision)
        return self.flow.swap(otherwise) if negated else otherwise

    def _logic(self, node: Node, decision: DecisionKind | None, run: list[str]) -> Ends:
        """A run of `and` or of `or`. Without a `decision` it is a value, and the ends that skip the rest come back."""
        flow = self.flow
        word: DecisionKind = "and" if node.children[1].type == "and" else "or"
        links = []
        while node.kind_id == BOOLEAN and (parts := node.children)[1].type == word:
            links.append(parts)
            node = parts[0]
        self.unit.shape.append(len(links))
        skipping: Ends = []
        for _, operator, following in reversed(links):
            otherwise = self.condition(node, word, run)
            skipping += otherwise if word == "and" else flow.swap(otherwise)
            if run[0] != word:
                run[0] = word
                flow.mark(self.line(operator.start_byte), "logic")
            node = following
        if decision is None:
            self._last_operand(node, run)
            return skipping
        otherwise = self.condition(node, decision, run)
        if word == "and":
            return skipping + otherwise
        flow.join(skipping)
        return otherwise

    def _last_operand(self, node: Node, run: list[str]) -> None:
        while node.kind_id == PARENTHESES:
            node = node.named_children[0]
        if node.kind_id == BOOLEAN:
            self.descend(node)
            self.flow.join(self._logic(node, None, run))
            self.ascend()
        else:
            self._arm(node)

    def _arm(self, node: Node) -> None:
        self.step(node)
        self.evaluate([node])

    def _conditional(self, node: Node) -> None:
        flow = self.flow
        done: Ends = []
        links = 0
        while node.kind_id == CONDITIONAL:
            chosen, test, node = node.named_children
            flow.nest(self.line(test.start_byte), "conditional")
            otherwise = self.condition(test, "conditional")
            self._arm(chosen)
            done += flow.swap(otherwise)
            links += 1
        self._arm(node)
        flow.join(done)
        for _ in range(links):
            flow.unnest()

    def _enter_inline(self) -> Namespace:
        outer = self.namespace
        self.namespace = Namespace("inline", outer, outer.prefix, class_index=outer.class_index)
        self.unit.namespaces.append(self.namespace)
        return outer

    def _lambda(self, node: Node) -> None:
        *parameter_lists, body = node.named_children
        parameters = [
            parameter.named_children or [parameter] for each in parameter_lists for parameter in each.named_children
        ]
        self.evaluate([parts[1] for parts in reversed(parameters) if len(parts) > 1])
        outer = self._enter_inline()
        for parts in parameters:
            self.store(parts[0], "")
        self.flow.nest(self.line(node.start_byte), "lambda")
        self.evaluate([body])
        self.flow.unnest()
        self.namespace = outer

    def _comprehension(self, node: Node) -> None:
        flow = self.flow
        element, *clauses = node.named_children
        outer = self.namespace
        # For each loop: the ends where it is exhausted, and those where a filter passes over an item.
        loops: list[tuple[Ends, Ends]] = []
        for clause in clauses:
            line = self.line(clause.start_byte)
            if clause.kind_id == _FOR_CLAUSE:
                target, *sources = clause.named_children
                self.evaluate(sources[::-1])
                source_namespace = self.namespace
                if not loops:
                    self._enter_inline()
                flow.begin_loop(line)
                self.step(clause)
                self.store(target, self.element_of(sources[0]), source_namespace)
                loops.append((flow.branch(line, "loop"), []))
                flow.nest(line, "loop")
            else:
                flow.mark(line, "logic")
                loops[-1][1].extend(self.condition(clause.named_children[0], "if"))
        self._arm(element)
        for exhausted, passed_over in reversed(loops):
            flow.join(passed_over)
            flow.unnest()
            flow.end_loop(exhausted)
        self.namespace = outer
