import marshal
import pickle
import pstats
import shutil
import subprocess
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stresspoint.model.build import Unit
from stresspoint.model.errors import InputError
from stresspoint.model.frames import Arc, CallGraph, Frame
from stresspoint.profiling.attribution import attribute
from stresspoint.profiling.naming import Hit, UnitIndex
from stresspoint.readers.profilers.cprofile import parse_cprofile
from stresspoint.readers.profilers.formats import parse_profiler_file
from stresspoint.stored.profiles import decode_profile, write_profile
from tests.workspace import FIXTURES

SAMPLES = FIXTURES / "profiles"
PROFILER_FILES = ["orbit.callgrind", "orbit.gprof", "orbit.folded", "ledger.prof", "ledger.folded"]
# Read from orbit.c.
ORBIT_CALLS = {
    ("", "main"): 1,
    ("main", "climb"): 1,
    ("main", "coast"): 1,
    ("climb", "drag"): 30,
    ("coast", "drag"): 10,
    ("main", "stages"): 1,
    ("stages", "stages"): 3,
    ("main", "is_even"): 1,
    ("is_even", "is_odd"): 3,
    ("is_odd", "is_even"): 2,
}


@pytest.fixture
def imported(workspace):
    workspace.write({f"src/{name}": (SAMPLES / name).read_bytes() for name in ("orbit.c", "ledger.py")})

    def run(file):
        outcome = workspace.run("profile", "import", file)
        assert outcome.code == 0, outcome.err
        profile = decode_profile((workspace.root / "stresspoint-profile.json").read_bytes(), "")
        first = profile.runs[0]
        costs = {unit.partition("::")[2]: cost for unit, cost in first.costs.items()}
        calls = {tuple(end.partition("::")[2] for end in pair): count for pair, count in first.calls.items()}
        return costs, calls, outcome.err

    return run


def unit(unit_id, start=1, end=9, language="c"):
    path, _, name = unit_id.partition("::")
    return Unit(id=unit_id, path=path, name=name, language=language, start_line=start, end_line=end, metrics={})


def test_callgrind(imported):
    costs, calls, notes = imported(SAMPLES / "orbit.callgrind")
    assert calls == ORBIT_CALLS | {("main", "by_height"): 1}
    assert (costs["drag"], sum(costs.values())) == (640_640, pytest.approx(649_285))
    assert "are outside the measured source" in notes


def test_gprof(imported):
    costs, calls, _ = imported(SAMPLES / "orbit.gprof")
    assert (calls, costs["drag"], costs["climb"]) == (ORBIT_CALLS, 0.28, 0)


def test_gprof_flat_profile_alone(imported, workspace):
    workspace.write({"flat.txt": (SAMPLES / "orbit.gprof").read_bytes().partition(b"Call graph")[0]})
    costs, calls, _ = imported("flat.txt")
    assert (costs["drag"], calls["", "drag"]) == (0.28, 40)


@pytest.mark.skipif(not (shutil.which("gcc") and shutil.which("gprof")), reason="needs gcc and gprof")
@pytest.mark.parametrize("flags", [[], ["--inline-file-names"]])
def test_gprof_with_its_explanations(imported, workspace, flags):
    subprocess.run("gcc -pg -g -O0 src/orbit.c -o orbit && ./orbit", shell=True, check=True, capture_output=True)
    workspace.write({"listing": subprocess.run(["gprof", *flags, "orbit"], check=True, capture_output=True).stdout})
    calls = imported("listing")[1]
    assert {pair: calls[pair] for pair in ORBIT_CALLS} == ORBIT_CALLS
    assert "gprof PROGRAM gmon.out" in workspace.run("profile", "import", "gmon.out").err


def test_cprofile(imported):
    costs, calls, _ = imported(SAMPLES / "ledger.prof")
    assert calls == {
        ("", "<module>"): 1,
        ("<module>", "checked"): 1,
        ("<module>", "main"): 1,
        ("main", "Ledger.__init__"): 1,
        ("main", "checked.wrapper"): 3,
        ("checked.wrapper", "Ledger.total"): 3,
        ("Ledger.total", "interest"): 12,
        ("main", "Ledger.largest"): 1,
        ("Ledger.largest", "size"): 4,
    }
    own = {name: row[2] for (_, _, name), row in pstats.Stats(str(SAMPLES / "ledger.prof")).stats.items()}
    assert costs["interest"] == pytest.approx(own["interest"])
    assert costs["size"] == pytest.approx(own["size"] + own["<built-in method builtins.abs>"], abs=2e-9)


@pytest.mark.parametrize(
    ("file", "name", "mark"), [("orbit.folded", "drag", ";drag"), ("ledger.folded", "interest", ";interest")]
)
def test_folded_stacks(imported, file, name, mark):
    costs, calls, _ = imported(SAMPLES / file)
    lines = (SAMPLES / file).read_text().splitlines()
    assert (costs[name], calls) == (sum(int(line.split()[-1]) for line in lines if mark in line), {})
    assert costs["main"] == 0


def test_a_table_and_its_unmatched_names(imported, workspace):
    table = "caller;module;calls;seconds\n;climb;1;0,5\nclimb;drag;30;2,5\n;main;1;0,5\n;warp;1;0,5\n"
    workspace.write({"t.csv": table})
    costs, calls, notes = imported("t.csv")
    assert (costs, calls) == ({"climb": 0.5, "drag": 2.5}, {("", "climb"): 1, ("climb", "drag"): 30})
    assert "12.5% of the cost, are no unit of the source as it is now: warp" in notes
    assert "fit more than one unit (narrow the source with --path): main" in notes


def test_a_function_that_is_gone_is_reported(imported, workspace):
    workspace.write({"src/ledger.py": (SAMPLES / "ledger.py").read_bytes().replace(b"size", b"weight")})
    costs, _, notes = imported(SAMPLES / "ledger.prof")
    assert "weight" not in costs
    assert "no unit of the source as it is now: size (ledger.py)" in notes


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (Frame("drag.constprop.0.isra.0"), "a/one.c::drag"),
        (Frame("init"), "ambiguous"),
        (Frame("init", "/build/elsewhere/b/one.c"), "b/one.c::init"),
        (Frame("init", "..\\b\\one.c"), "b/one.c::init"),
        (Frame("init", "/usr/src/glibc/one.c"), "outside"),
        (Frame("int ns::Pool<std::pair<int, int> >::get(char const*) const"), "p.cc::ns::Pool::get"),
        (Frame("read"), "outside"),
        (Frame("read", "/usr/lib/python3.11/io.py", 3), "outside"),
        (Frame("read", "/env/lib/python3.11/site-packages/other/io.py", 3), "outside"),
        (Frame("read", "/home/ci/project/io.py", 3), "io.py::read"),
    ],
)
def test_names(frame, expected):
    units = [*map(unit, ["a/one.c::drag", "a/one.c::init", "b/one.c::init", "p.cc::ns::Pool::get"])]
    found = UnitIndex([*units, unit("io.py::read", language="python")], ()).find(frame)
    assert (found.unit if isinstance(found, Hit) else found) == expected


def test_a_library_is_shared_among_its_callers_even_in_a_cycle():
    a, b, callback, sort, merge = map(Frame, ["a", "b", "callback", "sort", "merge"])
    arcs = [Arc(a, sort, 1, 30), Arc(b, sort, 3, 10), Arc(sort, merge, 8, 20), Arc(merge, sort, 4, 5)]
    graph = CallGraph({a: 1, b: 2, sort: 15, merge: 25, callback: 0}, [*arcs, Arc(merge, callback, 100, 0)], "seconds")
    run, unmatched = attribute(graph, UnitIndex([unit(f"x.c::{name}") for name in ("a", "b", "callback")], ()), "", "")
    assert run.costs == pytest.approx({"x.c::a": 31, "x.c::b": 12, "x.c::callback": 0})
    assert run.calls == {("x.c::a", "x.c::callback"): 25, ("x.c::b", "x.c::callback"): 75}
    assert [entry.name for entry in unmatched] == ["merge", "sort"]


@pytest.mark.parametrize(
    "content",
    [
        marshal.dumps({("a.py", 1, "f"): compile("1", "", "eval")}),
        marshal.dumps({("a.py", 1, "f"): (1, 1, float("nan"), 0.0, {})}),
        pickle.dumps({}),
        b"{(\xff\xff\xff\x7f",
        b"{" + b")\x01" * 10_000,
    ],
    ids=["code", "nan", "pickle", "huge", "deep"],
)
def test_hostile_marshal_data_is_refused(content):
    with pytest.raises(InputError, match="not a cProfile file"):
        parse_cprofile(content, "x")


@pytest.mark.parametrize("file", PROFILER_FILES[:2] + PROFILER_FILES[3:4])
def test_a_file_cut_short_is_refused(file):
    content = (SAMPLES / file).read_bytes()
    with pytest.raises(InputError, match=file):
        parse_profiler_file(content[: len(content) * 2 // 3], file, None, None)


@given(
    st.sampled_from(PROFILER_FILES),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.binary(max_size=4)), max_size=4),
)
def test_damage_is_an_input_error_or_a_profile(file, edits):
    content = (SAMPLES / file).read_bytes()
    for place, cut, inserted in edits:
        at = int(place * len(content))
        content = content[:at] + inserted + content[at + cut :]
    with suppress(InputError):
        if parsed := parse_profiler_file(content, file, None, None):
            run, _ = attribute(parsed, UnitIndex([unit("orbit.c::main"), unit("orbit.c::drag")], ()), "", "")
            assert all(value >= 0 for value in (*run.costs.values(), *run.calls.values()))


def test_version_1_opens_and_is_written_back_the_same(tmp_path):
    content = (FIXTURES / "formats" / "profile-v1.json").read_bytes()
    profile = decode_profile(content, "")
    assert profile.runs[0].calls["orbit.c::climb", "orbit.c::drag"] == 30
    write_profile(tmp_path / "again.json", profile)
    assert (tmp_path / "again.json").read_bytes() == content
    with pytest.raises(InputError, match="does not list"):
        decode_profile(content.replace(b"[null,", b"[99,"), "")


def test_a_profile_follows_a_unit_that_moved_and_changed(imported, workspace):
    workspace.commit()
    imported(SAMPLES / "orbit.gprof")
    source = (SAMPLES / "orbit.c").read_bytes().replace(b"1000.0", b"999.0")
    (workspace.root / "src/orbit.c").unlink()
    workspace.write({"lib/flight.c": b"\n" * 40 + source})
    tests = workspace.run("tests", "efficiency", "--format", "json").json["tests"]
    assert {"lib/flight.c::drag", "lib/flight.c::climb"} <= set(tests[0]["units"])
