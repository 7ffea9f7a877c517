from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest

from stresspoint.testing import complexity
from stresspoint.testing.allocation import Candidate, choose_tests
from tests.workspace import FIXTURES

SAMPLES = FIXTURES / "profiles"
SUITE, DELTAS, RHO = SAMPLES / "suite.csv", SAMPLES / "deltas.csv", SAMPLES / "rho.csv"
# TP-3634, Table 10: the two new modules, and the deltas of the 84 that changed.
NEW = {"GC1ORB": 48.5921, "GFDORB": 46.3133}
CHANGED = """
6.86650 4.52859 4.38365 3.68124 3.60988 3.59790 3.43670 2.82124 2.21875 2.21875 2.18963 2.17747 1.64205 1.56215
1.09612 0.70931 0.64376 0.60365 0.55701 0.55491 0.53908 0.50540 0.41792 0.41338 0.27552 0.25088 0.23031 0.22178
0.20773 0.18458 0.17662 0.12848 0.12578 0.12161 0.11984 0.11039 0.10064 0.09646 0.08295 0.07066 0.06896 0.06855
0.06713 0.06610 0.06160 0.05977 0.05043 0.05034 0.04606 0.03883 0.03580 0.03576 0.03563 0.03262 0.03005 0.02665
0.02638 0.02277 0.01492 0.01419 0.01217 0.01087 0.01087 0.01008 0.00884 0.00884 0.00884 0.00884 0.00883 0.00883
0.00883 0.00883 0.00825 0.00755 0.00681 0.00681 0.00681 0.00551 0.00401 0.00187 0.00183 0.00064 0.00059 0.00021
"""


def decide(workspace, *words):
    outcome = workspace.run("tests", *words, "--format", "json")
    assert outcome.code == 0, outcome.err
    return outcome.json


def test_table_1(workspace):
    result = decide(workspace, "complexity", SAMPLES / "table-1.csv")
    suites = result["suites"]
    assert [round(suite["mean"], 2) for suite in suites] == [52.78, 52.33, 50.35, 48.99]
    assert [round(suite["variance"], 2) for suite in suites] == [0.06, 0.10, 0.78, 0.38]
    # The paper worked from more digits than it prints.
    assert [suite["standard_error"] for suite in suites] == pytest.approx([0.14, 0.16, 0.44, 0.31], abs=0.007)
    ends = [end for suite in suites for end in suite["interval"]]
    assert ends == pytest.approx([52.50, 53.07, 52.02, 52.63, 49.49, 51.22, 48.38, 49.59], abs=0.011)
    assert (round(result["overall"]["mean"], 2), round(result["overall"]["variance"], 2)) == (51.00, 2.74)


def test_stopping_rule(workspace):
    # G3 Deorbit: (1.96 / 0.5)² × 0.777 is 11.9 tests, and it has 4. With t, 15 are needed: 2.145 × √(0.777 / 15) < 0.5.
    for flags, more in ([], 8), (["--student"], 11):
        result = decide(workspace, "complexity", SAMPLES / "table-1.csv", "--precision", "0.5", *flags)
        assert (result["suites"][2]["more_tests"], result["can_stop"]) == (more, False)


def test_students_interval_covers_at_its_rate():
    samples = np.random.default_rng(1).normal(50, 3, (2000, 4))
    rule = complexity.StoppingRule(student=True)
    hits = [abs(row.mean() - 50) <= rule.half_width(row.var(ddof=1), 4) for row in samples]
    assert np.mean(hits) == pytest.approx(0.95, abs=0.015)


def test_complexity_and_module_sets_from_a_profile(workspace):
    result = decide(workspace, "complexity", SUITE, "--rho", RHO)
    assert result["tests"][0] == {"id": "place", "suite": "orders", "complexity": 63.75, "mean_rho": 57.5}
    assert result["common"] == ["parse"]
    sets = [(suite["indispensable"], suite["potential"]) for suite in result["suites"]]
    assert sets == [([], ["price", "refund"]), (["render"], ["price"])]


def test_table_12(workspace):
    result = decide(workspace, "efficiency", SAMPLES / "table-12.csv")
    assert result["tests"][0]["theta"] == pytest.approx(0.362668, abs=5e-7)
    assert round(100 * result["tests"][0]["share_of_maximum"], 2) == 5.28
    assert [unit["id"] for unit in result["unexecuted"]] == ["RCDDCO"]


def test_the_fair_maximum_is_not_the_papers(workspace):
    deltas = list(map(float, CHANGED.split()))
    rows = [f"{name} (New Module),{delta}" for name, delta in NEW.items()] + [f"M{n},{d}" for n, d in enumerate(deltas)]
    workspace.write({"deltas.csv": "\n".join(["Module Name,Deltas", *rows]), "run.csv": "module,share\nM0,0.5\n"})
    result = decide(workspace, "efficiency", "run.csv", "--deltas", "deltas.csv")
    assert (len(deltas), round(sum(deltas), 3)) == (84, 54.497)
    assert (round(result["maximum"], 2), round(result["fair_maximum"], 3)) == (6.87, 3.214)
    assert result["maximum_with_added"] == 48.5921
    # The paper's figure has the new modules in its denominator.
    assert result["fair_maximum"] * sum(deltas) / (sum(deltas) + sum(NEW.values())) == pytest.approx(1.173, abs=0.001)


@pytest.mark.parametrize(
    ("budget", "ids"),
    [
        ("1s", []),
        ("4s", ["place"]),
        ("10", ["place", "cancel"]),
        ("0.5m", ["place", "cancel", "bulk"]),
        ("100%", ["place", "cancel", "bulk", "yearly"]),
    ],
)
def test_allocation_reaches_first_and_then_fills(workspace, budget, ids):
    result = decide(workspace, "allocate", SUITE, "--deltas", DELTAS, "--budget", budget)
    assert (result["ids"], result["unexecuted"]) == (ids, ["export"])


def test_the_papers_linear_program(workspace):
    # x_orders ≤ 40 and 0.2 x_orders + 0.8 x_reports ≤ 20 meet at (40, 15); the best of each suite has φ 67.5 and 51.5.
    result = decide(
        workspace, "allocate", SUITE, "--rho", RHO, "--operations", SAMPLES / "operations.csv", "--continuous"
    )
    assert {test["id"]: test["time"] for test in result["tests"]} == pytest.approx({"bulk": 40, "yearly": 15})
    assert result["exposure"] == pytest.approx(40 * 67.5 + 15 * 51.5)


def test_without_durations_a_budget_counts_tests(workspace):
    workspace.write({"p.csv": "test,module,share,delta\na,x,0.2,1\nb,x,0.9,1\nc,y,0.1,2\n"})
    assert set(decide(workspace, "allocate", "p.csv", "--budget", "2")["ids"]) == {"b", "c"}
    assert "no durations" in workspace.run("tests", "allocate", "p.csv", "--budget", "2s").err


def test_allocation_against_every_subset():
    random, ratios = np.random.default_rng(2), []
    for _ in range(60):
        deltas = {f"u{number}": random.uniform(1, 5) for number in range(8)}
        tests = [
            Candidate(
                f"t{number}", "", random.uniform(1, 6), random.random(), tuple(random.choice(list(deltas), 2, False))
            )
            for number in range(8)
        ]
        result, whole = (
            choose_tests(tests, deltas, 8),
            sum(deltas[u] for u in {u for test in tests for u in test.units}),
        )
        plans = [plan for size in range(9) for plan in combinations(tests, size) if sum(t.cost for t in plan) <= 8]
        best = max(sum(deltas[u] for u in {u for test in plan for u in test.units}) for plan in plans) / whole
        assert result.time <= 8 + 1e-6
        assert result.reach - 1e-9 <= best <= result.reach_bound + 1e-6
        assert max(sum(test.cost * test.worth for test in plan) for plan in plans) <= result.exposure_bound + 1e-6
        ratios.append(result.reach / best)
    assert min(ratios) > 0.8
    assert np.mean(ratios) > 0.98


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("module,seconds,delta\na,1,1\nb,-2,1\n", "p.csv:3: column 'seconds': '-2' is negative"),
        ("module,share,delta\na,0.7,1\nb,0.6,1\n", "p.csv:3: column 'share': '0.6' brings p's shares to 1.3"),
        ("test,module,share,delta\nt,a,0.7,1\nu,a,0.6,2\n", "p.csv:3: column 'delta': '2' is not what an earlier row"),
        ("module,weight,delta\na,1,1\n", "no column 'share' or 'seconds' or 'samples'"),
        ("main;drag 12\n", "convert it with 'stresspoint profile import'"),
    ],
)
def test_bad_tables_name_the_row(workspace, table, message):
    workspace.write({"p.csv": table})
    outcome = workspace.run("tests", "efficiency", "p.csv")
    assert outcome.code == 2
    assert message in outcome.err


@pytest.mark.parametrize(
    ("words", "answer"),
    [
        (["complexity", "--rho", RHO], "The functional complexity of 5 tests is 56.45"),
        (["efficiency", "--deltas", DELTAS], "θ is 3.6, 90.00% of the best possible, 4;"),
        (["allocate", "--deltas", DELTAS, "--budget", "4"], "It reaches 80% of the change"),
    ],
)
def test_answers_and_plots(workspace, words, answer):
    assert answer in " ".join(workspace.run("tests", *words, SUITE, "--plot", "plot.svg").out.split())
    assert ElementTree.parse("plot.svg").getroot().tag.endswith("svg")


def test_a_table_as_the_paper_prints_it(workspace):
    rows = [
        "Module\tExecution Profile\tDeltas\tEfficiency",
        "A *\t0.5\t2\t1",
        "B\t0.1\t1\t0.1",
        "Total\t\t\t1.1",
        "% of Maximum\t\t\t55%",
    ]
    workspace.write({"t.txt": "\n".join(rows)})
    assert decide(workspace, "efficiency", "t.txt")["tests"][0] | {"theta": 0} == {
        "id": "t",
        "suite": "t",
        "theta": 0,
        "units": ["A", "B"],
        "share_of_maximum": pytest.approx(0.55),
    }


def test_names_spelled_two_ways(workspace):
    workspace.write({"t.csv": "test,module,seconds,delta\ncaf\u00e9,a,1,1\ncafe\u0301,b,1,1\nsave,a,1,1\nSave,b,1,1\n"})
    result = decide(workspace, "efficiency", "t.csv")
    assert sorted(test["id"] for test in result["tests"]) == ["Save", "caf\u00e9", "save"]
    assert [entry["message"] for entry in result["diagnostics"]] == ["'Save' and 'save' are counted apart"]


def test_a_folder_among_the_words_narrows_the_source(workspace):
    plain, branching = "def {}(x):\n    return x\n", "def {}(x):\n    if x:\n        return 1\n    return x\n"
    workspace.commit(files={"a/m.py": plain.format("f") + branching.format("h"), "b/m.py": plain.format("g")})
    workspace.write({"a/m.py": branching.format("f") + branching.format("h"), "b/m.py": branching.format("g")})
    workspace.write({"p.csv": "test,unit,seconds\nt1,a/m.py::h,1\n"})
    unexecuted = decide(workspace, "efficiency", "a", "p.csv")["unexecuted"]
    assert [unit["id"] for unit in unexecuted] == ["a/m.py::f"]


def test_no_id_is_taken_for_an_argument_of_pytest(workspace):
    workspace.write({"p.csv": "test,module,seconds,delta\n--basetemp=src,a,1,1\n@more,a,1,1\n"})
    assert sorted(decide(workspace, "allocate", "p.csv")["ids"]) == ["./--basetemp=src", "./@more"]
