import pytest

from tests.gate.samples import branchy, branchy_c, check, failures


@pytest.fixture
def grown(workspace):
    workspace.commit()
    workspace.write({"a.py": branchy("f", 9), "tests/b.py": branchy("g", 9), "core/c.py": branchy("h", 3)})
    return workspace


def failing(workspace, settings, *words):
    workspace.write({"stresspoint.toml": settings})
    return [unit for unit, _, _ in failures(workspace, *words, limit=None)]


def test_the_defaults_need_no_settings(workspace):
    workspace.commit(files={"a.py": branchy("f", 3)})
    workspace.write({"a.py": branchy("f", 12) + branchy("g", 60)})
    assert {unit for unit, _, _ in failures(workspace, limit=None)} == {"a.py::g"}


def test_the_defaults_are_by_language(workspace):
    workspace.commit()
    workspace.write({"a.py": branchy("f", 19) + branchy("g", 20), "a.c": branchy_c("f", 29) + branchy_c("g", 30)})
    assert failures(workspace, limit=None) == [("a.c::g", None, 31), ("a.py::g", None, 21)]


def test_by_default_a_few_guards_in_old_debt_are_shown_and_pass(workspace):
    workspace.commit(files={"a.c": branchy_c("f", 40)})
    workspace.write({"a.c": branchy_c("f", 43)})
    outcome = workspace.run("check")
    assert outcome.code == 0
    assert "cyclomatic 41 -> 44, further over the limit of 30, but within the tolerance" in outcome.out
    assert failures(workspace, limit="cyclomatic=30") == [("a.c::f", 41, 44)]
    workspace.write({"a.c": branchy_c("f", 44)})
    assert failures(workspace, limit=None) == [("a.c::f", 41, 45)]


def test_the_defaults_hold_until_a_limit_is_named(grown):
    assert check(grown, limit="parameters=4")["limits"]["a.py"] == {"parameters": 4}
    assert check(grown, limit="cognitive=off")["limits"]["a.py"] == {"cyclomatic": 20}


def test_the_defaults_judge_functions_in_a_project_that_ranks_files(grown):
    grown.write({"a.py": "".join(branchy(f"f{n}", 9) for n in range(9))})
    assert failing(grown, 'level = "file"') == []
    assert failing(grown, 'level = "file"', "--max", "cyclomatic=50") == ["a.py"]


def test_limits_by_path_and_flags_over_both(grown):
    settings = """
        [check]
        max = { cyclomatic = 5 }
        [[check.paths]]
        match = "tests/"
        max = { cyclomatic = false }
        [[check.paths]]
        match = ["core/**"]
        max = { cyclomatic = 3 }
    """
    assert failing(grown, settings) == ["a.py::f", "core/c.py::h"]
    assert failing(grown, settings, "--max", "cyclomatic=9") == ["a.py::f", "tests/b.py::g"]


def test_tolerance_is_for_units_that_were_already_over(workspace):
    workspace.commit(files={"a.py": branchy("small", 8) + branchy("large", 8) + branchy("crossing", 4)})
    workspace.write({"a.py": branchy("small", 10) + branchy("large", 11) + branchy("crossing", 5)})
    settings = "[check]\nmax.cyclomatic = 5\ntolerance.cyclomatic = 2"
    assert failing(workspace, settings) == ["a.py::large", "a.py::crossing"]


@pytest.mark.parametrize(
    ("limit", "complaint"),
    [
        ("cyclomatc=5", "did you mean 'cyclomatic'?"),
        ("cyclomatic", "is not KEY=N"),
        ("cyclomatic=many", "is not KEY=N"),
        ("cyclomatic=-1", "from 0 up"),
        ("cyclomatic=nan", "from 0 up"),
        ("posterior=80", "from 0 to 1"),
    ],
)
def test_a_wrong_limit_is_one_line(grown, limit, complaint):
    outcome = grown.run("check", "--max", limit)
    assert (outcome.code, outcome.err.count("\n")) == (2, 1)
    assert complaint in outcome.err


def test_a_wrong_key_in_the_settings_names_its_table(grown):
    grown.write({"pyproject.toml": "[tool.stresspoint.check.max]\nnestng = 3"})
    assert "check.max: unknown key 'nestng'; did you mean 'nesting'?" in grown.run("check").err


def test_a_path_count_too_large_for_a_float_can_be_limited(workspace):
    workspace.commit(files={"a.py": branchy("f", 1030)})
    workspace.write({"a.py": branchy("f", 1031)})
    assert failures(workspace, limit="paths=1e6") == [("a.py::f", 2**1030, 2**1031)]


def test_by_default_any_rise_of_a_python_unit_over_its_limit_fails(workspace):
    def source(decisions):
        return {"a.py": "def f(a):\n" + "    if a: a += 1\n" * decisions}

    workspace.commit(files=source(40))
    workspace.write(source(41))
    assert workspace.run("check").code == 1
