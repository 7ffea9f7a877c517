import pytest

SOURCES = {"a.py": "def f(): pass\n", "b.py": "def g(): pass\n"}


def test_pyproject_is_read_and_its_own_file_wins_and_flags_win_over_both(workspace):
    workspace.write(SOURCES | {"pyproject.toml": '[tool.stresspoint]\nlevel = "file"\n'})
    assert set(workspace.metrics()) == {"a.py", "b.py"}
    assert "a.py::f" in workspace.metrics(None, "--level", "unit")
    workspace.write({"stresspoint.toml": 'level = "file"\nexclude = ["b.py"]\n'.encode("utf-16")})
    assert set(workspace.metrics()) == {"a.py"}


def test_a_broken_pyproject_that_does_not_speak_of_us_is_left_alone(workspace):
    assert "a.py::f" in workspace.metrics(SOURCES | {"pyproject.toml": "[project\n"})


def test_further_suffixes_and_front_end_settings(workspace):
    source = "int f(int a) {\n#ifdef FAST\n if (a) a++;\n#endif\n return a; }\n"
    workspace.write({"a.inc": source, "stresspoint.toml": 'suffixes = {".inc" = "c"}\n'})
    assert workspace.metrics()["a.inc::f"]["cyclomatic"] == 2
    workspace.write({"stresspoint.toml": 'suffixes = {".inc" = "c"}\nc.undefined = ["FAST"]\n'})
    assert workspace.metrics()["a.inc::f"]["cyclomatic"] == 1


def test_strict_can_be_a_setting(workspace):
    workspace.write(SOURCES | {"bad.py": "def f(:\n", "stresspoint.toml": "strict = true"})
    assert workspace.run("metrics").code == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('top = 3\nexlude = ["x"]', "stresspoint.toml:2: unknown key 'exlude'; did you mean 'exclude'?"),
        ("[weights]\ne3 = 1", "stresspoint.toml:2: unknown key 'weights.e3'"),
        ("c.defind = []", "unknown key 'c.defind'; did you mean 'defined'?"),
        ("jbos = 1\ncach = true", "did you mean 'jobs'?; stresspoint.toml:2: unknown key 'cach'"),
        ('\nexclude = "x"', "stresspoint.toml:2: exclude: expected `array`, got `str`"),
        ("max = {loc = 9}", "unknown key 'max'; did you mean 'check.max'?"),
        ("jobs = 0", "stresspoint.toml:1: jobs: expected `int` >= 1"),
        ('suffixes = {".x" = "cobol"}', "suffixes: '.x' = 'cobol'"),
        ("top = [", "stresspoint.toml: not valid TOML"),
        pytest.param("jobs = " + "9" * 5000, "stresspoint.toml: not valid TOML", id="endless number"),
        ('top = "lots"', "top: 'lots' is neither"),
        ('by = "cyclomatc"', "did you mean 'cyclomatic'?"),
    ],
)
def test_a_mistake_is_one_line_that_names_it(workspace, text, message):
    workspace.write(SOURCES | {"stresspoint.toml": text.encode()})
    outcome = workspace.run("scan")
    assert (outcome.code, outcome.err.count("\n")) == (2, 1)
    assert message in outcome.err
