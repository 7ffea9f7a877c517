"""Builds a unit's flow graph from a front end's account of it, told in source order.

    if a:                flow.step(1); otherwise = flow.branch(1, "if"); flow.nest(1, "if")
        return           flow.step(2); flow.leave(); flow.unnest(); flow.join(otherwise)
    while b:             flow.begin_loop(3); done = flow.branch(3, "loop"); flow.nest(3, "loop")
        c()              flow.step(4); flow.unnest(); flow.join(flow.end_loop(done))

The builder holds the *open ends*: the blocks from which control reaches whatever is told next. With no open ends
the code is dead and leaves no trace. Not modelled: the values of conditions, exceptions other than the edge from
the start of a `try` to each handler, and calls that never return.
"""

from typing import Literal

from stresspoint.flow.finishing import finish_graph
from stresspoint.model.graph import ConstructKind, DecisionKind, FlowGraph

Ends = list[int]

_Jump = tuple[Literal["break", "continue", "leave"], str | None]


class _Frame:
    """An open loop, breakable block or cleanup."""

    __slots__ = ("breaks", "continues", "header", "kind", "lines", "main_route", "name", "routes")

    def __init__(self, kind: Literal["loop", "block", "named block", "cleanup"], name: str | None, header: int) -> None:
        self.kind = kind
        self.name = name
        self.header = header
        self.breaks: Ends = []
        self.continues: Ends = []
        self.routes: dict[_Jump, Ends] = {}
        self.main_route: _Jump | None = None
        self.lines = range(0)


class FlowBuilder:
    def __init__(self, line: int) -> None:
        self._successors: list[list[int]] = [[]]
        self._lines: list[list[int]] = [[line]]
        self._ends: Ends = [0]
        # Blocks that end in a decision, and so cannot take further statements.
        self._forks: set[int] = set()
        self._exits: Ends = []
        self._frames: list[_Frame] = []
        self._cleanups: list[_Frame] = []
        self._labels: dict[str, int] = {}
        self._gotos: dict[str, Ends] = {}
        self._back_edges: list[tuple[int, int, int]] = []
        self._decisions: list[tuple[int, int, DecisionKind]] = []
        self._constructs: list[tuple[int, ConstructKind, int]] = []
        self._depth = 0
        # Until a label or dead code says otherwise, every block is reachable and only loops lead backward.
        self._structured = True

    # Straight code and decisions

    def step(self, line: int, last_line: int = 0) -> None:
        """A statement or condition that runs here, on one line or on `line` to `last_line`."""
        ends = self._ends
        if not ends:
            return
        block = ends[0]
        if len(ends) > 1 or block in self._forks:
            block = self._begin_block()
        if last_line > line:
            self._lines[block].extend(range(line, last_line + 1))
        else:
            self._lines[block].append(line)

    def branch(self, line: int, kind: DecisionKind) -> Ends:
        """A two-way decision. Control goes on along the true edge; the ends of the false edge are returned."""
        if not self._ends:
            return []
        self.step(line)
        block = self._ends[0]
        self._forks.add(block)
        self._decisions.append((block, line, kind))
        return [block]

    def fork(self, line: int) -> Ends:
        """Starts a many-way decision, such as a `switch` or a `try`, and leaves no end open.

        Hand the result to `arm` for each counted way out, and once to `join` for the way that is left.
        """
        self.step(line)
        fork = self.take()
        self._forks.update(fork)
        return fork

    def arm(self, fork: Ends, line: int, kind: DecisionKind) -> None:
        """Adds one counted edge from `fork` to here, beside whatever falls through."""
        if fork:
            self._decisions.append((fork[0], line, kind))
            self._ends.append(fork[0])

    def take(self) -> Ends:
        """Removes the open ends and returns them, to be joined later."""
        ends, self._ends = self._ends, []
        return ends

    def join(self, ends: Ends) -> None:
        """Control also arrives here from `ends`."""
        self._ends.extend(ends)

    def swap(self, ends: Ends) -> Ends:
        """Goes on from `ends` instead and returns what was open: an `else`, or a `not`."""
        taken, self._ends = self._ends, list(ends)
        return taken

    # Loops and blocks

    def begin_loop(self, line: int, name: str | None = None) -> None:
        """Starts the block that each round returns to: a `while`'s condition, a `do`'s body."""
        self._structured &= bool(self._ends)
        header = self._begin_block()
        self._lines[header].append(line)
        self._frames.append(_Frame("loop", name, header))

    def continue_here(self) -> None:
        """The innermost loop's `continue`s arrive here: before a `for`'s update or a `do`'s condition."""
        frame = self._frames[-1]
        self._ends.extend(frame.continues)
        frame.continues = []

    def end_loop(self, done: Ends) -> Ends:
        """Sends the open ends round again, and goes on from `done`, the false ends of the loop's condition.

        Returns the ends of the loop's `break`s, to be joined after its `else` clause, if it has one.
        """
        self.continue_here()
        frame = self._frames.pop()
        latches = self._distinct(self.swap(done))
        if latches:
            self._structured &= bool(done)
            after = self._begin_block()
            for latch in latches:
                self._successors[latch].append(frame.header)
                self._back_edges.append((latch, frame.header, after))
        return frame.breaks

    def begin_block(self, name: str | None = None, *, by_name_only: bool = False) -> None:
        """Starts something other than a loop that `break_out` can leave, such as a `switch`."""
        self._frames.append(_Frame("named block" if by_name_only else "block", name, 0))

    def end_block(self) -> None:
        self._ends.extend(self._frames.pop().breaks)

    # Jumps

    def break_out(self, name: str | None = None) -> None:
        """Leaves the innermost loop or block, or the named one. With none open it is an ordinary statement."""
        self._jump(("break", name))

    def continue_loop(self, name: str | None = None) -> None:
        self._jump(("continue", name))

    def leave(self) -> None:
        """Jumps to the unit's exit: `return`, `raise`."""
        self._jump(("leave", None))

    def goto(self, label: str) -> None:
        """Jumps to a label, told before or after. One that is never told stands for the exit."""
        self._gotos.setdefault(label, []).extend(self.take())

    def label(self, name: str, line: int) -> None:
        self._structured = False
        block = self._begin_block()
        self._lines[block].append(line)
        self._labels.setdefault(name, block)

    # Cleanups

    def begin_protected(self) -> None:
        """Starts code that runs a cleanup however it is left: the body of a `with`, or of a `try` with `finally`."""
        self._frames.append(_Frame("cleanup", None, 0))

    def begin_cleanup(self, line: int, last_line: int) -> None:
        """Ends the protected code. The cleanup's own statements are told next, once, and then `end_cleanup`.

        A cleanup does not branch on how it was entered. So one way in passes through its graph, and each other way
        (a `return`, a `break`) passes through its lines as straight code.
        """
        frame = self._frames.pop()
        frame.lines = range(line, last_line + 1)
        if not self._ends and frame.routes:
            frame.main_route = next(iter(frame.routes))
            self._ends = frame.routes.pop(frame.main_route)
        self._cleanups.append(frame)

    def end_cleanup(self) -> None:
        frame = self._cleanups.pop()
        if frame.main_route is not None:
            self._jump(frame.main_route)
        onward = self.take()
        for jump, ends in frame.routes.items():
            self._ends = ends
            self.step(frame.lines.start, frame.lines.stop - 1)
            self._jump(jump)
            onward += self.take()
        self._ends = onward

    # Structure as a reader sees it

    def nest(self, line: int, kind: ConstructKind) -> None:
        """Opens a construct that nests what is told until `unnest`."""
        self._constructs.append((line, kind, self._depth))
        self._depth += 1

    def unnest(self) -> None:
        self._depth -= 1

    def mark(self, line: int, kind: ConstructKind) -> None:
        """A construct that holds nothing: a jump to a label, a run of logical operators, a recursive call."""
        self._constructs.append((line, kind, self._depth))

    def finish(self) -> FlowGraph:
        self._ends.extend(self._exits)
        for name, ends in self._gotos.items():
            if name in self._labels:
                self._connect(ends, self._labels[name])
            else:
                self._ends.extend(ends)
        self._begin_block()
        return finish_graph(
            self._successors, self._lines, self._back_edges, self._decisions, self._constructs, self._structured
        )

    def _jump(self, jump: _Jump) -> None:
        if not self._ends:
            return
        how, name = jump
        for frame in reversed(self._frames):
            if frame.kind == "cleanup":
                frame.routes.setdefault(jump, []).extend(self.take())
                return
            if how == "leave" or (frame.name != name if name else frame.kind == "named block"):
                continue
            if how == "break":
                frame.breaks.extend(self.take())
                return
            if frame.kind == "loop":
                frame.continues.extend(self.take())
                return
        if how == "leave":
            self._exits.extend(self.take())

    def _begin_block(self) -> int:
        successors = self._successors
        ends = self._ends
        if len(ends) > 1:
            ends = self._distinct(ends)
        block = len(successors)
        for end in ends:
            successors[end].append(block)
        successors.append([])
        self._lines.append([])
        self._ends = [block]
        return block

    def _connect(self, ends: Ends, block: int) -> None:
        for end in ends:
            source = self._empty_block_after(end) if block in self._successors[end] else end
            self._successors[source].append(block)

    def _distinct(self, ends: Ends) -> Ends:
        """Puts an empty block on each edge that would double another, as the two of `if (a) {}` would."""
        if len(set(ends)) == len(ends):
            return ends
        distinct: dict[int, None] = {}
        for end in ends:
            distinct[self._empty_block_after(end) if end in distinct else end] = None
        return list(distinct)

    def _empty_block_after(self, end: int) -> int:
        block = len(self._successors)
        self._successors[end].append(block)
        self._successors.append([])
        self._lines.append([])
        return block
