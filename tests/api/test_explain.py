import shutil
import subprocess

import pytest

from tests.api.test_scan import SOURCES as HUB

SOURCES = {
    "src/store.py": """
        LIMIT = 3

        def save(rows, path):
            for row in rows:
                if row.size > LIMIT and valid(row):
                    print(row[0], file=path)
            return rows

        def valid(row):
            return True
    """,
    "src/other.py": "def valid(row):\n    return False\n",
}


def test_each_line_shows_what_it_adds(workspace):
    workspace.write(SOURCES)
    document = workspace.run("explain", "src/store.py::save", "--format", "json").json
    keys = ("cyclomatic", "cognitive", "inflows", "outflows", "fan_out", "calls", "data_references", "io")
    assert {line["line"]: [line["adds"].get(key, 0) for key in keys] for line in document["lines"]} == {
        3: [1, 0, 2, 0, 0, 0, 0, 0],
        4: [1, 1, 0, 0, 0, 0, 0, 0],
        5: [2, 3, 2, 1, 1, 1, 1, 0],
        6: [0, 0, 0, 0, 0, 1, 1, 1],
        7: [0, 0, 0, 1, 0, 0, 0, 0],
    }
    assert document["callees"] == ["src/store.py::valid"]
    assert document["rho"] == pytest.approx(50 + sum(document["rho_parts"].values()))
    assert "if row.size > LIMIT and valid(row):" in workspace.run("explain", "save").out


def test_remedies_fit_the_unit(workspace):
    workspace.write(HUB)
    kinds = {
        name: [remedy["kind"] for remedy in workspace.run("explain", name, "--format", "json").json["remedies"]]
        for name in ("hub", "leaf0", "user4")
    }
    assert kinds == {"hub": ["partition", "cut fan", "reinforce", "test harder"], "leaf0": [], "user4": ["test harder"]}


def test_partition_points_at_the_heaviest_block_that_is_not_the_whole(workspace):
    light = "        if a: a += 1\n" * 4
    heavy = "        while a:\n" + "            if a: a -= 1\n" * 4
    workspace.write({"a.py": f"def f(a):\n    for b in a:\n{light}{heavy}"})
    assert workspace.run("explain", "f", "--format", "json").json["remedies"][0]["line"] == 7


@pytest.mark.parametrize("spelling", ["src/store.py::save", "./store.py::save", "store.py:5", "save"])
def test_a_unit_can_be_named_from_a_subfolder(workspace, monkeypatch, spelling):
    workspace.commit(files=SOURCES)
    monkeypatch.chdir("src")
    assert workspace.run("explain", spelling, "--format", "json").json["id"] == "src/store.py::save"


@pytest.mark.parametrize(
    ("wanted", "message"),
    [("valid", "could be src/other.py::valid, src/store.py::valid"), ("src/store.py::sav", "'src/store.py::save'?")],
)
def test_an_unclear_id_is_refused_with_the_choices(workspace, wanted, message):
    workspace.write(SOURCES)
    outcome = workspace.run("explain", wanted)
    assert outcome.code == 2 and message in outcome.err


def test_a_unit_that_is_gone_can_be_explained_at_its_revision(workspace):
    first = workspace.commit(files=SOURCES)
    workspace.git("rm", "-q", "src/store.py")
    workspace.commit()
    assert "def save" in workspace.run("explain", "src/store.py::save", "--rev", first).out
    assert "def save" in workspace.run("graph", "cfg", "src/store.py::save", "--rev", first).out


def test_a_whole_file_can_be_explained(workspace):
    workspace.write(SOURCES)
    document = workspace.run("explain", "src/store.py", "--level", "file", "--format", "json").json
    assert (
        sum(line["adds"].get("cyclomatic", 0) for line in document["lines"]) == document["metrics"]["cyclomatic"] == 6
    )


def test_the_call_graph_and_a_part_of_it(workspace):
    workspace.write(HUB)
    edges = workspace.run("graph", "calls", "--format", "json").json["edges"]
    assert len(edges) == 22 + 14 and {"from": "app.py::hub", "to": "app.py::leaf3"} in edges
    near = workspace.run("graph", "calls", "--around", "user0", "--format", "json").json["edges"]
    assert near == [{"from": "app.py::user0", "to": "app.py::hub"}]


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_draws_awkward_source_as_it_is(workspace):
    workspace.write({"a.c": 'void f(int a) {\n    if (a) puts("\\"]; &lt; \\N");\n}\n'})
    dot = workspace.run("graph", "cfg", "a.c::f").out
    drawn = subprocess.run(["dot", "-Tsvg"], input=dot, capture_output=True, text=True, check=True).stdout
    assert "puts(&quot;\\&quot;]; &amp;lt; \\N&quot;);" in drawn
