"""Random structured programs, written out in C and in Python, and counted by walking every path."""

import networkx
from hypothesis import strategies as st

conditions = st.recursive(
    st.just("x"),
    lambda inner: st.tuples(st.sampled_from(["and", "or"]), inner, inner) | st.tuples(st.just("not"), inner),
    max_leaves=3,
)


def blocks(depth, in_loop=False):
    """A jump only ever ends the first arm of an `if`, so that no code is dead."""
    if depth == 0:
        return st.just([("do",)])
    inner = blocks(depth - 1, in_loop)
    jumps = st.sampled_from([None, "return", *(["break", "continue"] if in_loop else [])])
    statements = st.one_of(
        st.just(("do",)),
        st.tuples(st.just("if"), conditions, inner, jumps, st.none() | inner),
        st.tuples(st.just("while"), conditions, blocks(depth - 1, True)),
    )
    return st.lists(statements, min_size=1, max_size=2)


programs = blocks(3)


def _condition(node, words):
    if node == "x":
        return "x"
    if node[0] == "not":
        return f"({words['not']} {_condition(node[1], words)})"
    return f"({_condition(node[1], words)} {words[node[0]]} {_condition(node[2], words)})"


def as_python(block, indent=1):
    words, pad, lines = {"and": "and", "or": "or", "not": "not"}, "    " * indent, []
    for kind, *parts in block:
        if kind == "do":
            lines.append(f"{pad}x = g(x)")
            continue
        lines += [f"{pad}{kind} {_condition(parts[0], words)}:", as_python(parts[1], indent + 1)]
        if kind == "if":
            lines += [f"{pad}    {parts[2]}"] if parts[2] else []
            lines += [f"{pad}else:", as_python(parts[3], indent + 1)] if parts[3] else []
    return "\n".join(lines)


def as_c(block):
    words, lines = {"and": "&&", "or": "||", "not": "!"}, []
    for kind, *parts in block:
        if kind == "do":
            lines.append("x = g(x);")
            continue
        jump = f"{parts[2]};" if kind == "if" and parts[2] else ""
        lines.append(f"{kind} ({_condition(parts[0], words)}) {{\n{as_c(parts[1])}\n{jump}}}")
        lines += [f"else {{\n{as_c(parts[3])}\n}}"] if kind == "if" and parts[3] else []
    return "\n".join(lines)


def _ways(node):
    """How many ways a condition can come out true, how many false, and how many tests it holds."""
    if node == "x":
        return 1, 1, 1
    true, false, tests = _ways(node[1])
    if node[0] == "not":
        return false, true, tests
    right_true, right_false, right_tests = _ways(node[2])
    if node[0] == "and":
        return true * right_true, false + true * right_false, tests + right_tests
    return true + false * right_true, false * right_false, tests + right_tests


def _walk(block):
    """From the syntax alone: paths that run off its end, return, and leave the loop around it; decisions; loops."""
    onward, returned, left, decisions, loops = 1, 0, 0, 0, 0
    for kind, *parts in block:
        if kind == "do":
            continue
        true, false, tests = _ways(parts[0])
        body = _walk(parts[1])
        other = _walk(parts[3] or []) if kind == "if" else _walk([])
        jump = parts[2] if kind == "if" else None
        returned += onward * (true * (body[1] + (body[0] if jump == "return" else 0)) + false * other[1])
        if kind == "while":
            onward *= false + true * (body[0] + body[2])
        else:
            left += onward * (true * (body[2] + (body[0] if jump in ("break", "continue") else 0)) + false * other[2])
            onward *= true * (0 if jump else body[0]) + false * other[0]
        decisions += tests + body[3] + other[3]
        loops += (kind == "while") + body[4] + other[4]
    return onward, returned, left, decisions, loops


def counts_by_syntax(program):
    onward, returned, _, decisions, loops = _walk(program)
    return {"paths": onward + returned, "cyclomatic": 1 + decisions, "cycles": loops}


def counts_by_brute_force(document):
    """From `graph cfg --format json`. Back edges are found here, by dominance, and must be those that it marks."""
    graph = networkx.DiGraph([(edge["from"], edge["to"]) for edge in document["edges"]])
    parents = networkx.immediate_dominators(graph, document["entry"])
    dominators = networkx.DiGraph([(parent, node) for node, parent in parents.items() if node != parent])
    back = {(a, b) for a, b in graph.edges if networkx.has_path(dominators, b, a)}
    assert back == {(edge["from"], edge["to"]) for edge in document["edges"] if edge["back"]}
    redirected = networkx.MultiDiGraph(
        [(edge["from"], edge["continues_at"] if edge["back"] else edge["to"]) for edge in document["edges"]]
    )
    lengths = [len(path) for path in networkx.all_simple_edge_paths(redirected, document["entry"], document["exit"])]
    return {
        "nodes": graph.number_of_nodes(),
        "edges": graph.number_of_edges(),
        "cyclomatic": 1 + sum(degree - 1 for _, degree in graph.out_degree if degree),
        "cycles": len({target for _, target in back}),
        "paths": len(lengths),
        "max_path": max(lengths),
        "mean_path": sum(lengths) / len(lengths),
    }
