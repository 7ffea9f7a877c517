import json
from datetime import date

import pytest

from tests.history.scenes import body, planted_history, source

CUT = ("--cut", "2021-12-31")


def backtest(workspace, *words):
    outcome = workspace.run("backtest", "--format", "json", *words)
    assert outcome.code == 0, outcome.err
    return outcome.json | {"by_name": {ranking["name"]: ranking for ranking in outcome.json["rankings"]}}


def test_when_the_longest_are_fixed_length_is_perfect(workspace):
    fixes = planted_history(workspace, lambda number: number >= 108)
    result = backtest(workspace, *CUT, "--until", "2022-12-31", "--by", "statements", "--plot", "p.svg")
    later = [number for day, number in fixes if day.year == 2022]
    assert (result["unit_count"], result["fixed_units"], result["fixes"]) == (120, 12, len(later))
    assert {"risk", "risk_per_line", "loc", "cyclomatic", "changes", "dg", "rho", "statements"} <= set(
        result["by_name"]
    )
    loc, flat = result["by_name"]["loc"], result["by_name"]["cyclomatic"]
    assert (loc["auc"], loc["recall_top"], loc["recall_effort"]) == (1, 1, 1)
    assert (flat["auc"], flat["recall_top"], flat["recall_effort"]) == pytest.approx((0.5, 15 / 120, 0.2))
    assert (workspace.root / "p.svg").read_text().startswith("<svg")


def test_it_says_when_a_simple_ranking_wins(workspace):
    planted_history(workspace, lambda number: number < 48, fixes_a_year=12)
    assert "AUC: shortest wins here; risk is behind it" in workspace.run("backtest", *CUT).out


def test_nothing_after_the_cut_reaches_a_ranking(workspace):
    # Each function is fixed once, so those fixed later are exactly those with no past.
    planted_history(workspace, lambda number: True, fixes_a_year=20)
    assert backtest(workspace, *CUT)["by_name"]["changes"]["auc"] == pytest.approx(0.25, abs=0.02)
    cut = backtest(workspace, *CUT)["cut"]
    with_future = workspace.run("scan", "--rev", cut, "--format", "json").json["units"]
    workspace.git("reset", "-q", "--hard", cut)
    assert workspace.run("scan", "--no-cache", "--format", "json").json["units"] == with_future


def test_refitting_is_tested_without_hindsight_and_then_used_by_scan(workspace):
    planted_history(workspace, lambda number: number % 5 == 0, fixes_a_year=48)
    before = workspace.run("scan", "--format", "json").json["units"][0]["score"]
    result = backtest(workspace, *CUT, "--refit", "stresspoint-risk.json")
    assert result["by_name"]["risk_refitted"]["auc"] >= result["by_name"]["risk"]["auc"]
    model = json.loads((workspace.root / "stresspoint-risk.json").read_text())
    assert (model["kind"], date.fromtimestamp(model["fitted_until"]).year) == ("risk-model", 2023)
    assert workspace.run("scan", "--format", "json").json["units"][0]["score"] > before
    again = backtest(workspace, *CUT)
    assert "after the cut, so the built-in model is tested" in again["diagnostics"][0]["message"]
    assert again["by_name"]["risk"] == result["by_name"]["risk"]


@pytest.fixture
def short_history(workspace):
    for year, message, changed in ((2020, "Start", ()), (2021, "Fix f", (0,)), (2022, "Tidy", (0, 1))):
        workspace.commit(
            message, {"a.py": source("py", f=body("f", *changed), g=body("g", size=2))}, f"{year}-06-01T12:00Z"
        )


def test_few_fixes_give_no_verdict_and_none_give_no_number(workspace, short_history):
    few, none = backtest(workspace, "--cut", "2020-06-01"), backtest(workspace, "--cut", "HEAD~1")
    assert (few["fixes"], few["enough_fixes"], few["contests"]) == (1, False, [])
    assert "too few to tell" in few["verdict"][0]
    assert few["diagnostics"][-1]["level"] == "warning"
    assert {ranking["auc"] for ranking in none["rankings"]} == {None}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--cut", "HEAD"), "no commit comes after this cut"),
        (("--cut", "2030-01-01"), "no commit comes after this cut"),
        (("--cut", "HEAD~1", "--until", "HEAD~2"), "no commit comes after this cut"),
        (("--cut", "2019-01-01"), "no commit is that old"),
        (("--cut", "0001-01-01"), "no commit is that old"),
        (("--cut", "2021-02-30"), "or a date such as"),
        (("--cut=--all",), "unknown revision"),
        (("--cut", "HEAD~2", "--by", "lco"), "no metric 'lco'"),
        (("--cut", "HEAD~2", "--refit", "m.json"), "too few to refit on"),
    ],
)
def test_a_wrong_call_is_refused(workspace, short_history, words, message):
    outcome = workspace.run("backtest", *words)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert not (workspace.root / "m.json").exists()


def test_a_day_is_the_same_however_it_is_spelled_and_rev_names_the_history(workspace):
    for day in (12, 13, 14, 15):
        workspace.commit("Fix it", {"a.py": f"def f():\n    return {day}\n"}, date=f"2020-06-{day}T12:00:00Z")
    second = backtest(workspace, "--cut", "HEAD~2")["cut"]
    for text in ("2020-06-13", "20200613", "June 13, 2020", "13 Jun 2020", "06/13/2020", "13.6.2020", "2020-06-14T11"):
        assert backtest(workspace, "--cut", text)["cut"] == second, text
    assert "day or the month first" in workspace.run("backtest", "--cut", "06/07/2020").err
    assert "unknown revision" in workspace.run("backtest", "--cut", "1.2.10").err
    assert backtest(workspace, "--cut", "2020-06-13", "--rev", "HEAD~1")["until_date"] == "2020-06-14"
