"""Tells a block's statements to its flow builder. Statements are counted as the compiler numbers them."""

from collections.abc import Sequence
from typing import Protocol, cast

from stresspoint.flow import Ends
from stresspoint.frontends.hals.blocks import VARIABLE, Block
from stresspoint.frontends.hals.declarations import declare, declare_structure
from stresspoint.frontends.hals.effects import note_effects
from stresspoint.frontends.hals.expressions import Expressions
from stresspoint.frontends.hals.syntax import Node, Syntax, Token, as_node, first_token, last_token
from stresspoint.frontends.interface import MAX_NESTING
from stresspoint.model.facts import Variable
from stresspoint.model.graph import DecisionKind

DECLARATIONS = frozenset({"declare", "structure", "replace", "equate"})
# No label can be spelled so.
_INLINE_FUNCTION = "(inline)"


class TooDeepError(Exception):
    pass


class Compilation(Protocol):
    """What a block's statements need to know of the file around them."""

    structures: set[str]
    jumped_to: set[str]
    depth: int

    def is_included(self, item: Node) -> bool: ...

    def read_block(self, node: Node, outer: Block) -> None: ...


class Statements:
    def __init__(self, block: Block, compilation: Compilation) -> None:
        self._block = block
        self._flow = block.flow
        self._compilation = compilation
        self._expressions = Expressions(block, compilation.structures, self._inline_function)
        # The labels of each open DO group; the first is its name in the flow builder.
        self._groups: list[Sequence[str]] = []
        self._inline_depth = 0

    def read(self, items: Sequence[Syntax]) -> None:
        compilation = self._compilation
        self._descend()
        for item in cast(Sequence[Node], items):
            if item.kind in DECLARATIONS:
                self._declaration(item)
            elif item.kind == "block":
                self._nested_block(item)
            elif not compilation.is_included(item):
                self._statement(item)
        compilation.depth -= 1

    def finish(self, end: Syntax) -> None:
        """An END or CLOSE, which a GO TO may reach."""
        node = as_node(end)
        while node.children[0].kind == "label":
            self._label(node.children[0])
            node = as_node(node.children[1])
        if node.children[0].kind != "MISSING":
            self._count(first_token(node))

    def _descend(self) -> None:
        self._compilation.depth += 1
        if self._compilation.depth > MAX_NESTING:
            raise TooDeepError

    def _count(self, token: Token) -> None:
        if not token.member:
            self._block.statements.append(token.line)

    def _declaration(self, node: Node) -> None:
        self._count(first_token(node))
        if node.kind == "declare":
            declare(node, self._block, self._compilation.structures)
        elif node.kind == "structure":
            declare_structure(node, self._compilation.structures)

    def _nested_block(self, node: Node) -> None:
        """An UPDATE block runs where it stands. Without a label it has no name to be a unit by."""
        header = as_node(node.children[0])
        if header.children[0].kind == "UPDATE":
            self._simple(header)
            self._body_that_returns(node.children[1:])
            return
        if header.has("UPDATE"):
            self._flow.step(first_token(header).line)
        self._compilation.read_block(node, self._block)

    def _inline_function(self, node: Node) -> None:
        self._count(first_token(node))
        self._flow.nest(first_token(node).line, "lambda")
        self._body_that_returns(node.children[3 if node.has("type") else 2 :])
        self._flow.unnest()

    def _body_that_returns(self, items: Sequence[Syntax]) -> None:
        self._flow.begin_block(_INLINE_FUNCTION, by_name_only=True)
        self._inline_depth += 1
        self.read(items[:-1])
        self.finish(items[-1])
        self._inline_depth -= 1
        self._flow.end_block()

    def _statement(self, node: Node) -> None:
        labels = []
        while node.kind == "labelled":
            labels.append(self._label(node.children[0]))
            node = as_node(node.children[1])
        if node.kind == "group":
            self._group(node, labels)
        elif node.kind == "if":
            self._if(node)
        elif node.kind == "on_error":
            self._on_error(node)
        else:
            self._simple(node)

    def _label(self, label: Syntax) -> str:
        name = first_token(label)
        if name.text in self._compilation.jumped_to:
            self._flow.label(name.text, name.line)
        return name.text

    def _simple(self, node: Node) -> None:
        first = first_token(node)
        self._count(first)
        self._flow.step(first.line, last_token(node).line)
        note_effects(node, self._block, self._expressions)
        if node.kind == "return":
            self._return(node)
        elif node.kind == "go_to":
            self._go_to(node)
        elif node.kind in ("exit", "repeat"):
            self._exit_or_repeat(node)
        elif first.kind == "TERMINATE" and len(node.children) == 2:
            self._flow.leave()

    # Decisions

    def _if(self, node: Node) -> None:
        """A chain of ELSE IFs is read in a loop, so that it may be of any length."""
        flow = self._flow
        finished: Ends = []
        branch: Syntax | None = node
        while isinstance(branch, Node) and branch.kind == "if":
            clause = as_node(branch.children[0])
            keyword = first_token(clause)
            self._count(keyword)
            flow.step(keyword.line, last_token(clause).line)
            otherwise = self._test(clause.children[1], "if", keyword.line)
            flow.nest(keyword.line, "if" if branch is node else "else")
            self.read(branch.children[1:2])
            flow.unnest()
            finished += flow.swap(otherwise)
            tail = branch.children[2:]
            branch = tail[1] if tail else None
        if branch is not None:
            flow.nest(first_token(tail[0]).line, "else")
            self.read([branch])
            flow.unnest()
        flow.join(finished)

    def _test(self, condition: Syntax, kind: DecisionKind, line: int, run: str = "") -> Ends:
        """Goes on where the condition holds, and returns where it does not. `run` is the operator around it."""
        flow = self._flow
        negated = False
        while isinstance(condition, Node) and condition.kind in ("parenthesis", "negation"):
            if condition.kind == "negation":
                negated, run = not negated, ""
            condition = condition.children[1]
        if isinstance(condition, Node) and condition.kind in ("condition", "all_of"):
            failed = self._test_all(condition, kind, line, run)
        else:
            self._expressions.read([condition])
            failed = flow.branch(line, kind)
        return flow.swap(failed) if negated else failed

    def _test_all(self, node: Node, kind: DecisionKind, line: int, run: str) -> Ends:
        flow = self._flow
        self._descend()
        operator: DecisionKind = "and" if node.kind == "all_of" else "or"
        if operator != run:
            flow.mark(first_token(node.children[1]).line, "logic")
        decided: Ends = []
        for operand, sign in zip(node.children[::2], node.children[1::2], strict=False):
            failed = self._test(operand, operator, first_token(sign).line, operator)
            decided += failed if operator == "and" else flow.swap(failed)
        failed = self._test(node.children[-1], kind, line, operator)
        self._compilation.depth -= 1
        if operator == "and":
            return decided + failed
        flow.join(decided)
        return failed

    def _on_error(self, node: Node) -> None:
        """After the handler, control goes on from the statement that follows ON ERROR."""
        keyword = first_token(node)
        self._count(keyword)
        unharmed = self._flow.branch(keyword.line, "handler")
        self._flow.nest(keyword.line, "handler")
        self.read(node.children[2:])
        self._flow.unnest()
        self._flow.join(unharmed)

    # DO groups

    def _group(self, node: Node, labels: list[str]) -> None:
        head = as_node(node.children[0])
        keyword = first_token(head)
        self._count(keyword)
        self._groups.append(labels)
        name = labels[0] if labels else None
        if head.kind == "do_loop":
            self._loop(head, node.children[1:], name)
        else:
            self._flow.begin_block(name)
            if head.kind == "do_case":
                self._cases(head, node.children[1:-1])
            else:
                self.read(node.children[1:-1])
            self.finish(node.children[-1])
            self._flow.end_block()
        self._groups.pop()

    def _loop(self, head: Node, body: Sequence[Syntax], name: str | None) -> None:
        """WHILE is tested before each round and UNTIL after it. With a FOR, either is one more way out."""
        flow, line = self._flow, first_token(head).line
        counter, test = head.find("for_clause"), head.find("loop_test")
        if counter:
            flow.step(line, last_token(head).line)
            self._for_clause(counter)
        flow.begin_loop(line, name)
        done = flow.branch(line, "loop") if counter or not test else []
        kind: DecisionKind = "guard" if counter else "loop"
        if test and test.has("WHILE"):
            done += self._test(test.children[1], kind, line)
        flow.nest(line, "loop")
        self.read(body[:-1])
        flow.unnest()
        self.finish(body[-1])
        if test and test.has("UNTIL"):
            flow.continue_here()
            done += flow.swap(self._test(test.children[1], kind, line))
        flow.join(flow.end_loop(done))

    def _for_clause(self, clause: Node) -> None:
        equals = next(at for at, child in enumerate(clause.children) if child.kind == "=")
        counter = clause.children[equals - 1]
        if clause.has("TEMPORARY"):
            name = first_token(counter)
            self._block.symbols[name.text] = VARIABLE
            self._block.locals.append(Variable(name.text, name.line))
        self._expressions.write(counter)
        self._expressions.read(clause.children[equals:])

    def _cases(self, head: Node, items: Sequence[Syntax]) -> None:
        """Each statement is a case. The way that is left leads to the ELSE, or past the group."""
        flow, line = self._flow, first_token(head).line
        self._expressions.read(head.children[2:3])
        fork = flow.fork(line)
        flow.nest(line, "switch")
        flow.join(fork)
        if otherwise := head.find("case_else"):
            self.read(otherwise.children[1:])
        finished = flow.take()
        for item in cast(Sequence[Node], items):
            if item.kind not in DECLARATIONS and item.kind != "block" and not self._compilation.is_included(item):
                flow.arm(fork, first_token(item).line, "case")
            self.read([item])
            finished += flow.take()
        flow.unnest()
        flow.join(finished)

    # Jumps

    def _return(self, node: Node) -> None:
        if self._inline_depth:
            self._flow.break_out(_INLINE_FUNCTION)
            return
        if len(node.children) > 2 and self._block.result_line is None:
            self._block.result_line = first_token(node).line
        self._flow.leave()

    def _go_to(self, node: Node) -> None:
        self._flow.mark(first_token(node).line, "jump")
        self._flow.goto(node.tokens("IDENTIFIER")[0].text)

    def _exit_or_repeat(self, node: Node) -> None:
        """EXIT leaves the innermost group of any kind; REPEAT goes round the innermost loop."""
        name = None
        for label in node.tokens("IDENTIFIER"):
            self._flow.mark(label.line, "jump")
            name = next((labels[0] for labels in reversed(self._groups) if label.text in labels), label.text)
        if node.kind == "exit":
            self._flow.break_out(name)
        else:
            self._flow.continue_loop(name)
