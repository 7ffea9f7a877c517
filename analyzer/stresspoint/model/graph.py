"""The control-flow graph of one unit."""

from typing import Literal

from msgspec import Struct

DecisionKind = Literal["if", "loop", "case", "guard", "conditional", "and", "or", "assert", "handler", "goto"]

ConstructKind = Literal[
    # These nest what they hold, and cost more the deeper they stand.
    "if",
    "loop",
    "switch",
    "handler",
    "conditional",
    # These nest what they hold at a flat cost; `else` is also `else if`.
    "else",
    # Nests at no cost.
    "lambda",
    # These hold nothing. `logic` is one run of like operators: `a && b && c` is one, `a && b || c` two.
    "jump",
    "logic",
    "recursion",
]


class FlowGraph(Struct, frozen=True):
    """Basic blocks numbered from 0, the entry, to the exit, the last. Every block can be reached from the entry.

    No two edges join the same blocks. Each of the `decisions`, a (line, kind), is one out-edge beyond a block's
    first. A back edge is (from, to, where a path that would take it continues instead). `constructs` are
    (line, kind, depth), the depth being how many nesting constructs stand around this one. `order` lists the
    blocks so that every edge, with back edges redirected, leads to a later one.
    """

    successors: list[list[int]]
    lines: list[list[int]]
    back_edges: list[tuple[int, int, int]]
    order: list[int]
    decisions: list[tuple[int, DecisionKind]]
    constructs: list[tuple[int, ConstructKind, int]]

    @property
    def entry(self) -> int:
        return 0

    @property
    def exit(self) -> int:
        return len(self.successors) - 1
