import pytest

from tests.gate.samples import branchy, branchy_c, check, failures

BAD, NEXT = branchy("f", 9), branchy("g", 9)


@pytest.fixture(autouse=True)
def repository(workspace):
    workspace.commit()


@pytest.mark.parametrize(
    "source",
    [
        "# stresspoint: ignore[cyclomatic]\n" + BAD,
        "# stresspoint: ignore[nesting, cyclomatic] a table of cases\n# more words\n@decorated\n" + BAD,
        BAD.replace(":\n", ":  # stresspoint: ignore\n", 1),
        BAD.replace("    return", "    # stresspoint:ignore[Cyclomatic]\n    return"),
        BAD.removesuffix("\n") + "  # stresspoint: ignore[cyclomatic]\n",
    ],
)
def test_a_comment_covers_its_own_unit_alone(workspace, source):
    workspace.write({"a.py": source + NEXT})
    result = check(workspace)
    assert [one["id"] for one in result["violations"]] == ["a.py::g"]
    assert [(one["id"], one["waiver"]) for one in result["waived"]] == [("a.py::f", "suppressed")]


@pytest.mark.parametrize(
    "comment",
    [
        "// stresspoint: ignore[cyclomatic]",
        "/* A parser.\n   stresspoint: ignore[cyclomatic]\n   Why. */",
        "/*\n * stresspoint: ignore[cyclomatic]\n   a state machine\n */",
    ],
)
def test_a_comment_above_a_c_function(workspace, comment):
    workspace.write({"a.c": f"{branchy_c('f', 9)}{comment}\n{branchy_c('g', 9)}"})
    assert failures(workspace) == [("a.c::f", None, 10)]


def test_a_comment_card_above_a_hals_block(workspace):
    tests = "".join(f"    IF X = {n} THEN X = 0;\n" for n in range(9))
    program = f" P: PROGRAM;\n    DECLARE X INTEGER;\n{tests} CLOSE P;\n"
    workspace.write({"a.hal": program.encode(), "b.hal": f"C stresspoint: ignore[cyclomatic]\n{program}".encode()})
    assert failures(workspace) == [("a.hal::P", None, 10)]


def test_a_whole_file(workspace):
    workspace.write({"a.py": f"# stresspoint: ignore-file[cyclomatic]\n\n{BAD}{NEXT}"})
    result = check(workspace)
    assert (result["violations"], result["stale_suppressions"]) == ([], [])


@pytest.mark.parametrize(
    "source",
    [
        "# stresspoint: ignore[nesting]\n" + BAD,
        "# stresspoint: ignore[cyclomatic\n" + BAD,
        "# stresspoint: ignored\n" + BAD,
        BAD.replace("return f_item", "return '# stresspoint: ignore'"),
    ],
)
def test_what_suppresses_nothing(workspace, source):
    workspace.write({"a.py": source})
    assert failures(workspace) == [("a.py::f", None, 10)]


@pytest.mark.parametrize(
    ("comment", "complaint"),
    [
        ("// stresspoint: ignore[cyclomatic]", "f is within the limit"),
        ("// stresspoint: ignore[loc]", "no such limit is set"),
        ("// stresspoint: ignore[cyclomatc]", "did you mean 'cyclomatic'?"),
        ("// stresspoint: ignore[]", "names no key"),
        ("// stresspoint: ignore[cyclomatic]\nint total;", "belongs to no unit"),
    ],
)
def test_stale_suppressions_are_reported_and_fail_nothing(workspace, comment, complaint):
    workspace.write({"a.c": f"int first;\n{comment}\n{branchy_c('f', 2)}"})
    outcome = workspace.run("check", "--max", "cyclomatic=5", "--strict")
    assert outcome.code == 0
    assert outcome.err.startswith("a.c:2: note: ")
    assert complaint in outcome.err


def test_a_suppression_on_old_debt_is_not_stale(workspace):
    workspace.commit(files={"a.py": "# stresspoint: ignore[cyclomatic]\n" + BAD})
    assert check(workspace, "a.py")["stale_suppressions"] == []
    assert len(check(workspace, "a.py", limit="cyclomatic=10")["stale_suppressions"]) == 1
