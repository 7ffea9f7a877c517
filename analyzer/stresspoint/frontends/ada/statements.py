"""Walks statements and tells the flow-graph builder about them."""

from tree_sitter import Node

from stresspoint.flow import Ends
from stresspoint.frontends.ada.expressions import ExpressionWalker
from stresspoint.frontends.ada.grammar import after, child, children, first_name
from stresspoint.frontends.ada.symbols import Declaration


class StatementWalker(ExpressionWalker):
    def begin_statement(self, node: Node) -> None:
        """Counts a statement that holds others."""
        self.unit.statements.append(self.line(node))

    def simple_statement(self, node: Node) -> None:
        """Counts a statement that runs as a whole."""
        line = self.line(node)
        self.unit.statements.append(line)
        self.unit.flow.step(line, self.text.line(node.end_byte - 1))

    def note_result(self, node: Node) -> None:
        self.unit.result_line = self.unit.result_line or self.line(node)

    # Simple statements

    def visit_null_statement(self, node: Node) -> None:
        self.simple_statement(node)
        self.walk(node.children)

    visit_delay_until_statement = visit_delay_relative_statement = visit_abort_statement = visit_null_statement

    def visit_assignment_statement(self, node: Node) -> None:
        self.simple_statement(node)
        self.name(first_name(node.children), "write")
        self.walk(after(node, ":="))

    def visit_procedure_call_statement(self, node: Node) -> None:
        self.simple_statement(node)
        self.name(first_name(node.children), "statement")

    # Jumps

    def visit_simple_return_statement(self, node: Node) -> None:
        self.simple_statement(node)
        if value := children(node, "expression"):
            self.note_result(node)
            self.walk(value)
        self.unit.flow.leave()

    def visit_extended_return_statement(self, node: Node) -> None:
        self.note_result(node)
        self._block(node, children(node, "extended_return_object_declaration", "handled_sequence_of_statements"))
        self.unit.flow.leave()

    def visit_raise_statement(self, node: Node) -> None:
        self.simple_statement(node)
        self.visit_raise_expression(node)

    def visit_requeue_statement(self, node: Node) -> None:
        self.visit_procedure_call_statement(node)
        self.unit.flow.leave()

    def visit_terminate_alternative(self, node: Node) -> None:
        self.simple_statement(node)
        self.unit.flow.leave()

    def visit_exit_statement(self, node: Node) -> None:
        flow, line = self.unit.flow, self.line(node)
        self.simple_statement(node)
        test = child(node, "expression")
        otherwise = self.condition(test, "if")
        loop = self.dotted(first_name(node.children)).rpartition(".")[2]
        if test:
            self.nested([], node, "if")
        if loop:
            flow.mark(line, "jump")
        flow.break_out(loop or None)
        flow.join(otherwise)

    def visit_goto_statement(self, node: Node) -> None:
        self.simple_statement(node)
        self.unit.flow.mark(self.line(node), "jump")
        self.unit.flow.goto(self.dotted(first_name(node.children)).rpartition(".")[2])

    def visit_label(self, node: Node) -> None:
        self.unit.flow.label(self.dotted(first_name(node.children)), self.line(node))

    # Statements that hold others

    def visit_if_statement(self, node: Node) -> None:
        self.begin_statement(node)
        self.choose(node, "if")

    def visit_case_statement(self, node: Node) -> None:
        self.begin_statement(node)
        self.visit_case_expression(node)

    def visit_loop_statement(self, node: Node) -> None:
        self.begin_statement(node)
        label = child(node, "loop_label")
        name = self.dotted(first_name(label.children)) if label else None
        self.iterate(node, child(node, "iteration_scheme"), children(node, "sequence_of_statements"), name)

    def visit_block_statement(self, node: Node) -> None:
        self._block(node, children(node, "non_empty_declarative_part", "handled_sequence_of_statements"))

    def visit_parallel_block_statement(self, node: Node) -> None:
        self._block(node, children(node, "sequence_of_statements"))

    def _block(self, node: Node, parts: list[Node]) -> None:
        self.descend(node)
        self.open_region()
        self.walk(parts)
        self.close_region()
        self.ascend()

    def visit_handled_sequence_of_statements(self, node: Node) -> None:
        handlers = children(node, "exception_handler")
        if not handlers:
            self.walk(node.children)
            return
        flow = self.unit.flow
        start = flow.fork(self.line(node))
        flow.join(start)
        self.walk(children(node, "sequence_of_statements"))
        done: Ends = flow.take()
        for handler in handlers:
            flow.arm(start, self.line(handler), "handler")
            flow.step(self.line(handler))
            self.open_region()
            if occurrence := child(handler, "choice_parameter_specification"):
                self.declare_local(Declaration("constant", self.word(occurrence)), occurrence, 0)
            self.nested(after(handler, "=>"), handler, "handler")
            self.close_region()
            done += flow.take()
        flow.join(done)

    # Tasking

    def visit_accept_statement(self, node: Node) -> None:
        self.begin_statement(node)
        self.unit.flow.step(self.line(node))
        self._block(node, children(node, "expression", "formal_part", "handled_sequence_of_statements"))

    def visit_selective_accept(self, node: Node) -> None:
        self.begin_statement(node)
        alternatives: list[list[Node]] = [[]]
        for part in node.children:
            if part.type in ("or", "else", "then"):
                alternatives.append([])
            elif part.is_named:
                alternatives[-1].append(part)
        bodies = list(filter(None, alternatives))
        self.switch(node, bodies, [body[0] for body in bodies])

    visit_timed_entry_call = visit_conditional_entry_call = visit_asynchronous_select = visit_selective_accept
