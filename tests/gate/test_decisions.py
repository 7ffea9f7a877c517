import shutil

import pytest

from stresspoint.api.project import Project
from stresspoint.api.review import review_of
from tests.gate.samples import branchy, check, failures
from tests.workspace import FIXTURES

FILE = "stresspoint-review.json"


@pytest.fixture
def accepted(workspace):
    workspace.commit(files={"a.py": branchy("f", 9) + branchy("g", 2), "src/b.py": branchy("h", 2)})
    assert workspace.run("review", "accept", "a.py::f", "--reason", "a table of cases").code == 0
    workspace.commit()
    return workspace


def listed(workspace):
    decisions = workspace.run("review", "list", "--format", "json").json["decisions"]
    return [(entry["decided_id"], entry["id"], entry["status"]) for entry in decisions]


def test_a_decision_keeps_its_reason_and_scores(accepted):
    (entry,) = accepted.run("review", "list", "--format", "json").json["decisions"]
    assert (entry["status"], entry["reason"]) == ("accepted", "a table of cases")
    assert entry["scores"].items() >= {"cyclomatic": 10, "cognitive": 9, "nesting": 1, "calls": 9}.items()


def test_comments_layout_callers_and_one_more_statement_degrade_nothing(accepted):
    edited = branchy("f", 9).replace("    return", "    # why\n\n    log()\n    return")
    accepted.write({"a.py": edited, "c.py": "from a import f\ndef user():\n    f(1)\n"})
    assert listed(accepted) == [("a.py::f", "a.py::f", "accepted")]


def test_a_unit_that_degrades_comes_back(accepted):
    accepted.write({"a.py": branchy("f", 10)})
    assert "degraded  a.py::f  cyclomatic 10 -> 11, cognitive 9 -> 10" in accepted.run("review", "list").out
    assert check(accepted)["violations"][0]["message"].count("accepted at 10") == 1
    within_limits = accepted.run("check", "--max", "cyclomatic=50")
    assert (within_limits.code, "f has degraded since it was accepted" in within_limits.err) == (0, True)


def test_accepting_lets_a_stopped_change_through(accepted):
    accepted.write({"a.py": branchy("f", 9) + branchy("g", 20)})
    assert failures(accepted) == [("a.py::g", 3, 21)]
    accepted.run("review", "accept", "g", "--reason", "generated from the standard")
    assert failures(accepted) == failures(accepted, limit="loc=5") == []


def test_a_unit_to_be_redesigned_may_not_grow_even_below_the_limit(accepted):
    accepted.run("review", "redesign", "g")
    accepted.write({"a.py": branchy("f", 9) + branchy("g", 3)})
    assert [one["cause"] for one in check(accepted)["violations"]] == ["redesign"]


def test_a_decision_follows_a_move_with_a_rename_and_an_edit(accepted):
    accepted.write({"a.py": branchy("g", 2), "src/c.py": branchy("k", 8, "f")})
    assert listed(accepted) == [("a.py::f", "src/c.py::k", "accepted")]
    part = Project("src")
    assert list(review_of(part, part.build()).standings) == ["src/c.py::k"]
    accepted.run("review", "redesign", "g")
    assert ("src/c.py::k", "src/c.py::k", "accepted") in listed(accepted)


def test_a_copy_does_not_inherit_the_decision(accepted):
    accepted.write({"copy.py": branchy("f", 9)})
    assert failures(accepted) == [("copy.py::f", None, 10)]


def test_a_look_alike_that_was_there_does_not_inherit_it(workspace):
    workspace.commit(files={"a.py": branchy("f", 9) + branchy("twin", 9, "f")})
    workspace.run("review", "accept", "f", "--reason", "fine")
    workspace.write({"a.py": branchy("twin", 9, "f")})
    assert listed(workspace) == [("a.py::f", None, "gone")]


def test_a_decision_whose_unit_is_gone_is_reported_until_removed(accepted):
    (accepted.root / "a.py").unlink()
    assert listed(accepted) == [("a.py::f", None, "gone")]
    outcome = accepted.run("check")
    assert (outcome.code, "a.py::f is gone" in outcome.err) == (0, True)
    elsewhere = Project("src")
    assert review_of(elsewhere, elsewhere.build()).gone == []
    accepted.run("review", "remove", "--gone")
    assert listed(accepted) == []


def test_a_later_decision_replaces_the_earlier_and_remove_drops_it(accepted, monkeypatch):
    monkeypatch.chdir("src")
    accepted.run("review", "redesign", "../a.py::f", "--reason", "split by case")
    assert listed(accepted) == [("a.py::f", "a.py::f", "redesign")]
    assert accepted.run("review", "remove", "f").code == 0
    assert listed(accepted) == []


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["accept", "f"], "--reason"),
        (["accept", "f", "--reason", " "], "for a reason"),
        (["accept", "a.py::ff", "--reason", "x"], "did you mean 'a.py::f'?"),
        (["remove", "g"], "has no decision"),
        (["remove"], "needs an ID or --gone"),
        ([], "required"),
    ],
)
def test_a_wrong_call_is_one_line_and_writes_nothing(accepted, words, complaint):
    outcome = accepted.run("review", *words)
    assert (outcome.code, outcome.err.count("\n"), complaint in outcome.err) == (2, 1, True)
    assert accepted.git("status", "--short") == ""


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda text: text[:80], "cut short"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "newer"),
        (lambda text: text.replace('"accepted"', '"maybe"'), "damaged review"),
        (lambda text: text.replace("[\n", "[\n" + text.splitlines()[4] + ",\n"), "has 2 decisions"),
    ],
)
def test_a_damaged_file_is_refused_and_kept(accepted, damage, complaint):
    damaged = damage((accepted.root / FILE).read_text())
    (accepted.root / FILE).write_text(damaged)
    for words in (["review", "redesign", "g"], ["check", "a.py"]):
        outcome = accepted.run(*words)
        assert (outcome.code, complaint in outcome.err) == (2, True)
    assert (accepted.root / FILE).read_text() == damaged


def test_the_first_format_still_opens(workspace):
    workspace.write({"a.py": branchy("f", 10) + branchy("g", 2)})
    shutil.copy(FIXTURES / "formats/review-v1.json", FILE)
    assert listed(workspace) == [("a.py::f", "a.py::f", "degraded"), ("a.py::g", "a.py::g", "redesign")]
