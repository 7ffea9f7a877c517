import networkx
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from tests.flow.programs import as_c, as_python, counts_by_brute_force, counts_by_syntax, programs


@given(program=programs)
def test_counts_equal_a_walk_of_the_syntax_and_of_every_path(workspace, program):
    expected = counts_by_syntax(program)
    assume(expected["paths"] <= 3000)
    sources = {"a.py": f"def f(x):\n{as_python(program)}\n", "a.c": f"void f(int x) {{\n{as_c(program)}\n}}\n"}
    measured = workspace.metrics(sources)
    for unit in ("a.py::f", "a.c::f"):
        assert {key: measured[unit][key] for key in expected} == expected
        walked = counts_by_brute_force(workspace.run("graph", "cfg", unit, "--format", "json").json)
        assert {key: measured[unit][key] for key in walked} == pytest.approx(walked)


@given(targets=st.lists(st.integers(0, 6), min_size=1, max_size=7))
def test_a_web_of_gotos_has_a_loop_only_if_its_graph_has_a_cycle(workspace, targets):
    body = "".join(f"l{at}: if (x) goto l{target % len(targets)}; g();\n" for at, target in enumerate(targets))
    metrics = workspace.metrics({"a.c": f"void f(int x) {{\n{body}}}\n"})["a.c::f"]

    # Every test falls through to the next, so each jump up the page closes a loop, and its path ends there.
    backward = {target % len(targets) for at, target in enumerate(targets) if target % len(targets) <= at}
    assert metrics["cyclomatic"] == len(targets) + 1
    assert bool(metrics["cycles"]) == bool(backward)
    document = workspace.run("graph", "cfg", "a.c::f", "--format", "json").json
    redirected = networkx.MultiDiGraph(
        [(edge["from"], document["exit"] if edge["back"] else edge["to"]) for edge in document["edges"]]
    )
    assert networkx.is_directed_acyclic_graph(redirected)
    lengths = [len(path) for path in networkx.all_simple_edge_paths(redirected, 0, document["exit"])]
    assert (metrics["paths"], metrics["max_path"]) == (len(lengths), max(lengths))
