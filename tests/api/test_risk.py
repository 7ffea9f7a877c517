import json
import subprocess
import sys
from math import exp

import pytest

from benchmarks.risk_histories import HELD_OUT, TRAINING
from stresspoint.model.build import Unit
from stresspoint.prediction.past import YEAR, Commit, Touch, UnitHistory
from stresspoint.prediction.risk_factors import HISTORY_FACTORS, Evidence
from stresspoint.stored.risk_model import built_in_path, read_risk_model
from tests.history.scenes import body, source
from tests.workspace import FIXTURES

SAMPLE = FIXTURES / "formats/risk-model-v1.json"


def scores(workspace, *words):
    outcome = workspace.run("scan", "--format", "json", *words)
    assert outcome.code == 0, outcome.err
    return {unit["id"]: unit["score"] for unit in outcome.json["units"]}


@pytest.fixture
def twins(workspace):
    """`f` and `g` are alike but for two fixes of `g`, a year apart."""
    for day, message, changed in (
        ("2001-01-01T00", "Start", ()),
        ("2004-01-01T00", "Fix", (0,)),
        ("2004-12-31T06", "Fix", (1,)),
    ):
        workspace.commit(message, {"a.py": source("py", f=body("f", 0), g=body("g", *changed))}, f"{day}:00:00Z")


def test_the_stored_sample_scores_as_its_formulas_say(workspace, twins):
    odds = 1 + (1 + 0.5)
    assert scores(workspace, "--risk-model", SAMPLE)["a.py::g"] == pytest.approx(odds / (1 + odds))
    odds = exp(-2) * (1 + 8)
    plain = ("--risk-model", SAMPLE, "--no-history")
    assert scores(workspace, *plain)["a.py::g"] == pytest.approx(odds / (1 + odds))
    assert scores(workspace, *plain, "--by", "risk_per_line")["a.py::g"] == pytest.approx(odds / (1 + odds) / 8)


def test_history_tells_twins_apart_and_says_why(workspace, twins):
    first = workspace.run("scan", "--format", "json").json["units"][0]
    assert (first["id"], first["reasons"][-1]) == ("a.py::g", "2 changes (2 fixes), last 2004-12-31")
    plain = scores(workspace, "--no-history")
    assert plain["a.py::f"] == plain["a.py::g"]


def test_each_factor_by_hand():
    def touch(years_ago, lines, author, files=1, fix=False, created=False):
        return Touch(Commit("", (9 - years_ago) * YEAR, author, "", files, fix), lines, created)

    own = [touch(0, 4, "A", fix=True), touch(1, 6, "a", files=16), touch(2, 20, "B", fix=True, created=True)]
    unit = Unit(id="", path="a", name="", language="c", start_line=1, end_line=1, metrics={"loc": 150})
    evidence = Evidence([unit, unit], [UnitHistory(own, own), UnitHistory(uncommitted=True)], 9 * YEAR)
    assert {key: factor(evidence) for key, factor in HISTORY_FACTORS.items()} == {
        "recent_changes": [1 + 1 / 4 + 1 / 16, 1],
        "recent_fixes": [1, 0],
        "recent_lines": [4 + 3 + 5, 150],
        "authors": [2, 1],
        "file_changes": [2.5, 2.5],
        "file_fixes": [2, 2],
    }


def test_without_a_past_the_code_alone_is_judged(workspace):
    workspace.write({"a.c": source("c", small=body("s", size=2), large=body("l", size=30))})
    without_git = scores(workspace)
    assert list(without_git) == ["a.c::large", "a.c::small"]
    workspace.git("init", "-q")
    assert scores(workspace) == without_git
    workspace.commit("Start")
    assert scores(workspace) == without_git


def test_tests_and_imports_do_not_crowd_the_top(workspace):
    code = source("py", f=body("f", size=20))
    imports = "".join(f"import module{number}\n" for number in range(60))
    script = "".join(f"if flag{number}:\n    run({number})\n" for number in range(30))
    workspace.write({"a.py": imports + code, "tests/check.py": code, "script.py": script})
    found = scores(workspace)
    assert list(found)[:2] == ["script.py::<module>", "a.py::f"]
    assert found["tests/check.py::f"] == pytest.approx(found["a.py::f"] / 10)
    assert scores(workspace, "tests")["tests/check.py::f"] == found["a.py::f"]


def test_a_model_of_another_level_is_not_applied(workspace, twins):
    built_in = scores(workspace, "--level", "file")
    workspace.write({"stresspoint-risk.json": SAMPLE.read_bytes()})
    assert scores(workspace, "--level", "file") == built_in
    assert "give --level unit" in workspace.run("scan", "--level", "file", "--risk-model", SAMPLE).err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"code": {"intercept": 0, "coefficients": {"recent_fixes": 1}}}, "'recent_fixes' cannot be a factor there"),
        ({"code": {"intercept": 1e300, "coefficients": {}}}, "out of range"),
        ({"years": 0}, "years must be"),
        ({"fitted_until": -(10**18)}, "damaged risk-model"),
        ({"history": None}, "damaged risk-model"),
        ({"format_version": 2}, "upgrade stresspoint"),
    ],
)
def test_a_damaged_model_is_refused(workspace, change, message):
    workspace.write(
        {"a.c": source("c", f={}), "stresspoint-risk.json": json.dumps(json.loads(SAMPLE.read_text()) | change)}
    )
    outcome = workspace.run("scan")
    assert outcome.code == 2
    assert message in outcome.err


@pytest.mark.parametrize("level", ["unit", "file"])
def test_the_built_in_models_have_not_seen_the_held_out_histories(level):
    model = read_risk_model(built_in_path(level))
    fitted_on = set(model.fitted_on.partition(" of ")[2].split(", "))
    assert len(fitted_on) >= 12
    assert fitted_on <= TRAINING.keys() - HELD_OUT.keys()


def test_a_scan_with_history_needs_no_numpy(workspace, twins):
    script = "import sys; from stresspoint.cli.main import main; main(['scan']); sys.exit('numpy' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, "2 fixes" in done.stdout) == (0, True)
