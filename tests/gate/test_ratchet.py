import pickle
import subprocess
import sys
from math import exp, log1p
from pathlib import Path

import pytest

from tests.gate.samples import branchy, branchy_c, check, failures
from tests.workspace import FIXTURES


@pytest.mark.parametrize(
    ("before", "after", "cause"),
    [(2, 4, None), (4, 5, "crossed"), (8, 9, "worsened"), (9, 8, None), (None, 4, None), (None, 5, "new")],
)
def test_only_crossing_a_limit_or_worsening_over_it_fails(workspace, before, after, cause):
    workspace.commit(files={"a.py": branchy("f", before) if before else "", "debt.py": branchy("old", 30)})
    workspace.write({"a.py": branchy("f", after)})
    assert [one["cause"] for one in check(workspace)["violations"]] == ([cause] if cause else [])


def test_an_edit_that_adds_nothing_to_a_bad_unit_passes(workspace):
    workspace.commit(files={"a.py": branchy("f", 9)})
    workspace.write({"a.py": branchy("f", 9).replace("==", "!=")})
    result = check(workspace)
    assert (result["units_checked"], result["violations"]) == (1, [])


def test_a_violation_gives_the_place_both_scores_and_the_lines_that_add(workspace):
    workspace.commit(files={"a.py": "import os\n" + branchy("f", 5)})
    added = "    log(f_item)\n    if f_item and os.name:\n        log()\n    return"
    workspace.write({"a.py": "import os\n" + branchy("f", 5).replace("    return", added)})
    (violation,) = check(workspace)["violations"]
    assert (violation["path"], violation["line"], violation["rule"]) == ("a.py", 2, "cyclomatic")
    assert violation["lines"] == [{"line": 14, "text": "if f_item and os.name:", "adds": 2}]
    out = workspace.run("check", "--max", "cyclomatic=5").out
    assert out.startswith("a.py:2: f: cyclomatic 6 -> 8, further over the limit of 5\n")
    assert "14  cyclomatic +2 | if f_item and os.name:" in out


def test_lines_that_were_only_indented_are_not_blamed(workspace):
    workspace.commit(files={"a.py": "def f(a, b):\n    if a:\n        g()\n"})
    workspace.write({"a.py": "def f(a, b):\n    while b:\n        if a:\n            g()\n"})
    (violation,) = check(workspace, limit="nesting=1")["violations"]
    assert [line["line"] for line in violation["lines"]] == [2]


def test_indentation_that_changes_the_meaning_is_a_change(workspace):
    workspace.commit(files={"a.py": "def f(a, b):\n    if a:\n        g()\n    if b:\n        h()\n"})
    workspace.write({"a.py": "def f(a, b):\n    if a:\n        g()\n        if b:\n            h()\n"})
    assert failures(workspace, limit="nesting=1") == [("a.py::f", 1, 2)]


@pytest.mark.parametrize("key", ["loc", "comments", "operators", "volume", "loc_rise"])
def test_layout_and_comments_fail_no_limit(workspace, key):
    workspace.commit(
        files={
            "a.py": "def f(a, b):\n    if a and b: return g(a, 'x', 0XFF)\n",
            "a.c": "int f(int a,int b){if(a&&b)return g(a,b);return 0;}\n",
        }
    )
    workspace.write(
        {
            "a.py": 'def f(\n    a,\n    b,\n):\n    """Doc."""\n    # x\n    if (\n        a\n        and b\n    ):\n'
            '        return g(\n            a,\n            "x",\n            0xFF,\n        )\n',
            "a.c": "int\nf(int a, int b)\n{\n  /* why */\n  if (a &&\n      b)\n    return g(a, b);\n  return 0;\n}\n",
        }
    )
    assert failures(workspace, limit=f"{key}=0") == []


def test_a_real_formatter_on_real_code_fails_no_limit(workspace):
    pytest.importorskip("ruff")
    workspace.commit(files={"a.py": Path(pickle.__file__).read_bytes()})
    subprocess.run(
        [sys.executable, "-m", "ruff", "format", "--no-cache", "--line-length=50", "a.py"],
        check=True,
        capture_output=True,
    )
    assert int(workspace.git("diff", "--numstat").split()[0]) > 500
    limits = [f"--max={key}_rise=0" for key in ("loc", "volume", "rho", "cognitive", "statements", "dg")]
    assert failures(workspace, *limits) == []


def test_a_renamed_or_moved_bad_unit_is_old_debt(workspace):
    workspace.commit(files={"a.py": branchy("f", 9) + branchy("g", 8), "old.c": branchy_c("h", 9)})
    (workspace.root / "old.c").rename(workspace.root / "new.c")
    workspace.write({"a.py": branchy("renamed", 9, "f"), "b.py": branchy("moved", 7, "g")})
    assert failures(workspace) == []
    assert failures(workspace, "b.py") == []
    assert failures(workspace, "new.c") == []


def test_a_moved_unit_that_grew_is_compared_with_what_it_was(workspace):
    workspace.commit(files={"a.py": branchy("f", 9)})
    workspace.write({"a.py": "", "b.py": branchy("g", 10, "f")})
    (violation,) = check(workspace, "b.py")["violations"]
    assert (violation["old_id"], violation["before"], violation["after"]) == ("a.py::f", 10, 11)


def test_a_copy_of_a_bad_unit_is_new_debt(workspace):
    workspace.commit(files={"a.py": branchy("f", 9)})
    workspace.write({"b.py": branchy("f", 9)})
    assert failures(workspace) == [("b.py::f", None, 10)]


def test_splitting_a_bad_unit_passes_even_if_the_parts_are_over_the_limit(workspace):
    workspace.commit(files={"a.py": branchy("f", 30)})
    workspace.write({"a.py": branchy("f", 10) + branchy("g", 10, "f", 10), "b.py": branchy("h", 10, "f", 20)})
    result = check(workspace)
    assert result["violations"] == []
    assert {(one["id"], one["waiver"]) for one in result["waived"]} == {("a.py::g", "split"), ("b.py::h", "split")}
    assert failures(workspace, "b.py") == []


def test_shrinking_one_unit_does_not_pay_for_unrelated_code_or_a_second_copy(workspace):
    workspace.commit(files={"a.py": branchy("f", 30)})
    copies = branchy("g", 10, "f", 20) + branchy("h", 10, "f", 20)
    workspace.write({"a.py": branchy("f", 20) + copies + branchy("other", 8)})
    assert failures(workspace) == [("a.py::h", None, 11), ("a.py::other", None, 9)]


def test_a_changed_file_is_linked_against_the_project(workspace):
    callers = {f"user{n}.py": "from a import f\ndef use():\n    f()\n" for n in range(3)}
    workspace.commit(files={"a.py": "def f():\n    return 1\n", **callers})
    workspace.write(
        {"b.py": "from a import f\ndef more():\n    f()\n", "a.py": "# untouched\ndef f():\n    return 1\n"}
    )
    assert failures(workspace, limit="fan_in=2") == []
    workspace.write({"a.py": "def f():\n    return 2\n"})
    assert failures(workspace, "a.py", limit="fan_in=2") == [("a.py::f", 3, 4)]


def test_a_limit_on_the_rise_holds_at_any_level_but_not_for_new_units(workspace):
    workspace.commit(files={"a.py": branchy("f", 1) + branchy("g", 1)})
    workspace.write({"a.py": branchy("f", 3) + branchy("g", 4) + branchy("new", 9)})
    assert failures(workspace, limit="cyclomatic_rise=2") == [("a.py::g", 2, 5)]


def test_mending_a_syntax_error_is_not_growth(workspace):
    workspace.commit(files={"a.c": branchy_c("f", 9).replace("if (item == 4)", "fi item == 4) @")})
    workspace.write({"a.c": branchy_c("f", 9)})
    assert failures(workspace) == []


def test_all_holds_old_debt_to_the_limits_and_needs_no_git(workspace):
    workspace.write({"a.py": branchy("f", 9) + branchy("g", 2)})
    assert failures(workspace, "--all") == [("a.py::f", None, 10)]


class TestRho:
    @pytest.fixture(autouse=True)
    def spread(self, workspace):
        workspace.commit(files={"a.py": "".join(branchy(f"f{n}", n) for n in range(1, 13)), "b.py": branchy("g", 2)})
        workspace.write({"b.py": branchy("g", 30)})

    def rho(self, workspace, *words):
        return {unit["id"]: unit["rho"] for unit in workspace.run("rho", "--format", "json", *words).json["units"]}

    def test_scores_are_those_of_the_frozen_baseline_which_stays_as_it_is(self, workspace):
        workspace.run("baseline", "--rev", "HEAD")
        frozen = (workspace.root / "stresspoint-baseline.json").read_bytes()
        expected = [("b.py::g", self.rho(workspace, "--rev", "HEAD")["b.py::g"], self.rho(workspace)["b.py::g"])]
        for limit in ("rho=70", "rho_rise=5"):
            assert failures(workspace, limit=limit) == [pytest.approx(expected[0])]
        assert failures(workspace, limit="rho=1000") == []
        assert (workspace.root / "stresspoint-baseline.json").read_bytes() == frozen

    def test_without_a_baseline_one_is_fitted_on_the_old_side_and_not_written(self, workspace):
        result = check(workspace, limit="rho=70")
        assert result["violations"][0]["before"] == pytest.approx(self.rho(workspace, "--rev", "HEAD")["b.py::g"])
        assert "no baseline file" in result["diagnostics"][0]["message"]
        assert not (workspace.root / "stresspoint-baseline.json").exists()

    def test_a_truncated_baseline_is_refused(self, workspace):
        workspace.write({"stresspoint-baseline.json": '{"format_version": 1, "ki'})
        outcome = workspace.run("check", "--max", "rho=70")
        assert (outcome.code, outcome.err.count("\n")) == (2, 1)


def test_a_project_too_small_for_a_baseline_is_told_that_rho_is_not_applied(workspace):
    workspace.commit()
    workspace.write({"a.c": branchy_c("f", 9)})
    assert "not applied" in check(workspace, limit="rho=10")["diagnostics"][0]["message"]


def test_a_limit_on_the_severity_posterior(workspace):
    workspace.commit(files={"a.py": branchy("f", 1) + branchy("g", 1)})
    workspace.write({"a.py": branchy("f", 8) + branchy("g", 2)})
    assert "there is no severity model" in workspace.run("check", "--max", "posterior=0.1").err

    def by_the_sample_model(loc, cyclomatic):
        return pytest.approx(1 / (1 + exp(5 - 0.5 * log1p(loc) - 0.75 * log1p(cyclomatic))))

    found = failures(workspace, "--model", FIXTURES / "formats/severity-model-v1.json", limit="posterior=0.1")
    assert found == [("a.py::f", by_the_sample_model(4, 2), by_the_sample_model(18, 9))]
