import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stresspoint.api.measurements import read_measurements
from stresspoint.evolution.abridging import short_hash, widened_hash
from tests.evolution.programs import function, program

BASELINE = "stresspoint-baseline.json"
UNEVEN = "def f(a):\n    if a and a.b:\n        return 1\n    for b in a:\n        if b: break\n"


@given(st.integers(0, 2**32 - 1), st.integers(0, 2**32 - 1))
def test_short_hashes_keep_their_order_and_survive_widening(one, other):
    low, high = sorted((one, other))
    assert 0 <= short_hash(low) <= short_hash(high) < 2**12
    assert short_hash(widened_hash(short_hash(one))) == short_hash(one)


@pytest.mark.parametrize("level", ["unit", "file"])
def test_every_kept_metric_comes_back(workspace, level):
    measured = workspace.metrics(program(parse=1100) | {"a b.py": UNEVEN}, "--level", level)
    assert workspace.run("baseline", "--level", level).code == 0
    stored = read_measurements(BASELINE).build.units
    assert [unit.id for unit in stored] == list(measured)
    for unit in stored:
        assert {"cyclomatic", "log_paths", "mean_path"} <= unit.metrics.keys()
        numbers = dict(unit.metrics)
        assert numbers.pop("paths") == measured[unit.id]["paths"]
        assert numbers == pytest.approx({key: measured[unit.id][key] for key in numbers}, rel=1e-14)
    assert workspace.run("delta", BASELINE, "--level", level, "--format", "json").json["units"] == []


def test_a_tables_names_and_fractions_stay_as_they_were(workspace):
    workspace.write({"t.csv": "name,edges,mean_path\na::x,1,0.125\nb,5,2.5\na::y,2,1e-7\n::z,9,4\n"})
    workspace.run("baseline", "--table", "t.csv")
    assert [(unit.id, unit.metrics) for unit in read_measurements(BASELINE).build.units] == [
        (unit.id, unit.metrics) for unit in read_measurements("t.csv").build.units
    ]


def test_a_unit_is_followed_from_a_baseline_as_from_a_revision(workspace):
    def changes(side):
        units = workspace.run("delta", side, "--format", "json").json["units"]
        return {unit["name"]: (unit["status"], unit["old_id"], unit["effect"], unit["delta"]) for unit in units}

    workspace.commit("first", program())
    workspace.run("baseline")
    workspace.write(
        {
            "src/text.c": function("parse", 6).replace(" += ", "\n += ") + function("cut", 3, words="split"),
            "src/other.c": function("wipe", 9, words="purge"),
            "src/store.c": function("load", 2) + function("save", 4),
        }
    )
    found = changes(BASELINE)
    assert found == changes("HEAD")
    assert (found["wipe"][:2], found["parse"][2]) == (("moved", "src/store.c::purge"), "cosmetic")


@pytest.mark.parametrize(
    "damage",
    [
        lambda row: [],
        lambda row: row[1:],
        lambda row: [row[0], *row[2:]],
        lambda row: [row[0], "x", *row[2:]],
        lambda row: [*row[:-1], 7],
        lambda row: [*row[:-1], row[-1] + "A"],
        lambda row: [*row[:-1], row[-1] + "??"],
        lambda row: [row[0], *[-1] * (len(row) - 2), row[-1]],
    ],
)
def test_a_damaged_row_is_one_line(workspace, damage):
    workspace.write(program())
    workspace.run("baseline")
    document = json.loads((workspace.root / BASELINE).read_text())
    document["measurements"][1] = damage(document["measurements"][1])
    workspace.write({BASELINE: json.dumps(document)})
    outcome = workspace.run("delta", BASELINE)
    assert (outcome.code, outcome.err.count("\n"), "damaged baseline" in outcome.err) == (2, 1, True)


def test_a_large_file_is_pointed_out(workspace):
    rows = "".join(f"{'n' * 500}{index},{index},{index % 7}\n" for index in range(1100))
    workspace.write({"t.csv": f"name,a,b\n{rows}"})
    assert "--scale-only" in workspace.run("baseline", "--table", "t.csv").err
    assert "--scale-only" not in workspace.run("baseline", "--table", "t.csv", "--scale-only").err
