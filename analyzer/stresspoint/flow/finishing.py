"""Turns the builder's blocks into a finished graph: drops what cannot be reached and finds loops made of `goto`."""

from stresspoint.model.graph import ConstructKind, DecisionKind, FlowGraph

BackEdge = tuple[int, int, int]


def finish_graph(
    successors: list[list[int]],
    lines: list[list[int]],
    back_edges: list[BackEdge],
    decisions: list[tuple[int, int, DecisionKind]],
    constructs: list[tuple[int, ConstructKind, int]],
    structured: bool,
) -> FlowGraph:
    """The last block is the exit. `structured` promises that all are reachable and already in order."""
    if structured:
        order = list(range(len(successors)))
        return FlowGraph(successors, lines, back_edges, order, [decision[1:] for decision in decisions], constructs)

    kept = sorted(_reachable(successors) | {len(successors) - 1})
    number = {block: index for index, block in enumerate(kept)}
    exit_block = len(kept) - 1
    successors = [[number[target] for target in successors[block]] for block in kept]
    back_edges = [
        (number[source], number[target], number.get(after, exit_block))
        for source, target, after in back_edges
        if source in number
    ]
    order, back_edges = _order_blocks(successors, back_edges)
    live_decisions = [(line, kind) for block, line, kind in decisions if block in number]
    return FlowGraph(successors, [lines[block] for block in kept], back_edges, order, live_decisions, constructs)


def _reachable(successors: list[list[int]]) -> set[int]:
    seen = {0}
    pending = [0]
    while pending:
        for target in successors[pending.pop()]:
            if target not in seen:
                seen.add(target)
                pending.append(target)
    return seen


def _order_blocks(successors: list[list[int]], loop_edges: list[BackEdge]) -> tuple[list[int], list[BackEdge]]:
    """A depth-first search with the loops' back edges redirected; an edge that still closes a cycle is a back edge.

    So a `goto` that leads up the page to shared cleanup code, and never comes round again, is no loop.
    """
    exit_block = len(successors) - 1
    redirected = {(source, target): after for source, target, after in loop_edges}
    finished: dict[int, None] = {exit_block: None}
    open_blocks: set[int] = set()
    # A loop that is only entered by a jump into its body has a header that no redirected edge reaches.
    for root in range(exit_block):
        if root in finished:
            continue
        open_blocks.add(root)
        stack = [(root, iter(successors[root]))]
        while stack:
            block, targets = stack[-1]
            for target in targets:
                onward = redirected.get((block, target), target)
                if onward in open_blocks:
                    redirected[block, target] = exit_block
                elif onward not in finished:
                    open_blocks.add(onward)
                    stack.append((onward, iter(successors[onward])))
                    break
            else:
                stack.pop()
                open_blocks.remove(block)
                finished[block] = None
    return list(reversed(finished)), [(source, target, after) for (source, target), after in redirected.items()]
