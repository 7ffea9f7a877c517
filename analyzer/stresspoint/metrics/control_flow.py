"""Counts over a flow graph."""

from math import log2

from stresspoint.model.build import Number
from stresspoint.model.graph import ConstructKind, FlowGraph

_GROWS_WITH_DEPTH = frozenset({"if", "loop", "switch", "handler", "conditional"})
NESTING_KINDS = _GROWS_WITH_DEPTH | {"else"}


def flow_metrics(graph: FlowGraph) -> dict[str, Number]:
    nodes = len(graph.successors)
    edges = sum(map(len, graph.successors))
    paths, total_length, longest = count_paths(graph)
    cognitive = nesting = 0
    for _, kind, depth in graph.constructs:
        cognitive += cognitive_cost(kind, depth)
        if depth >= nesting and kind in NESTING_KINDS:
            nesting = depth + 1
    return {
        "nodes": nodes,
        "edges": edges,
        "cyclomatic": edges - nodes + 2,
        "cycles": len({target for _, target, _ in graph.back_edges}),
        "paths": paths,
        "log_paths": log2(paths),
        "max_path": longest,
        "mean_path": total_length / paths,
        "nesting": nesting,
        "cognitive": cognitive,
    }


def cognitive_cost(kind: ConstructKind, depth: int) -> int:
    """What one construct adds in Campbell's "Cognitive Complexity: a new way of measuring understandability"."""
    if kind in _GROWS_WITH_DEPTH:
        return 1 + depth
    return 0 if kind == "lambda" else 1


def count_paths(graph: FlowGraph) -> tuple[int, int, int]:
    """The number of entry-to-exit paths with back edges redirected, their summed length, and the longest."""
    successors = graph.successors
    if graph.back_edges:
        successors = successors.copy()
        redirected = {(source, target): after for source, target, after in graph.back_edges}
        for source, _, _ in graph.back_edges:
            successors[source] = [redirected.get((source, target), target) for target in graph.successors[source]]
    size = len(successors)
    paths, lengths, longest = [0] * size, [0] * size, [0] * size
    paths[0] = 1
    for block in graph.order[:-1]:
        count = paths[block]
        if not count:
            continue
        length = lengths[block] + count
        reach = longest[block] + 1
        # Counts can have thousands of digits; keeping them all would take hundreds of megabytes.
        paths[block] = lengths[block] = 0
        for target in successors[block]:
            paths[target] += count
            lengths[target] += length
            if reach > longest[target]:
                longest[target] = reach
    return paths[-1], lengths[-1], longest[-1]
