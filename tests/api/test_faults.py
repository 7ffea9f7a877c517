import shutil

import pytest

from stresspoint.history.fixes import FixRule
from stresspoint.history.log import LogEntry
from stresspoint.settings.faults import FaultSettings
from tests.history.scenes import body, source
from tests.workspace import FIXTURES


@pytest.mark.parametrize(
    ("message", "is_fix", "severity"),
    [
        ("Fix the retry count", True, None),
        ("fix(pool): crash on close", True, 1),
        ("Bugfix: buffer overflow in read", True, 1),
        ("Plug a memory leak", True, 2),
        ("Fixed a minor slip", True, 3),
        ("fix bounds\n\nThis is CVE-2024-12345.", True, 1),
        ("Fix bounds\n\nNo crash was seen.", True, None),
        ("Add a prefix to the debug fixture", False, None),
        ("Add retries\n\nFixes #12", False, None),
        ("Fix typo", False, None),
        ("docs: fix the example", False, None),
        ("Fix flaky tests", False, None),
        ("Fix formatting", False, None),
        ("Fix pycodestyle E502", False, None),
        ("Fix the latest docker crash", True, 1),
    ],
)
def test_what_is_a_fix(message, is_fix, severity):
    commit = FixRule(FaultSettings()).judged(LogEntry("id", 0, "author", message, []))
    assert (commit.fix, commit.severity) == (is_fix, severity)


@pytest.fixture
def commits(workspace):
    def commit(message, f=(), g=(), date=None, **more):
        files = {
            "src/a.py": source("py", f=body("f", *f), g=body("g", *g), **more),
            "src/b.c": source("c", f=body("c")),
        }
        files["tests/test_a.py"] = f"def test_a():\n    assert {len(message)}\n"
        return workspace.commit(message, files, date and f"{date}T12:00:00Z")

    return [
        commit("Start", date="2020-01-01"),
        commit("Fix a crash (APP-1)", f=[0], date="2020-02-01"),
        commit("APP-1: the other half", f=[0, 1], g=[1], date="2020-03-01"),
        commit("Faster, see #7 and APP-12", f=[0, 1], g=[1, 2], date="2020-04-01"),
        commit("Fix a leak", f=[0, 1, 3], g=[1, 2, 3], date="2020-05-01", helper=body("h")),
    ]


def faults(workspace, *words):
    outcome = workspace.run("faults", "--format", "json", *words)
    assert outcome.code == 0, outcome.err
    return {unit["id"]: (unit["faults"], unit["severity"]) for unit in outcome.json["units"] if unit["faults"]}


def test_fixes_count_once_a_function_but_not_for_tests_or_new_functions(workspace, commits):
    assert faults(workspace) == {"src/a.py::f": (2, 1), "src/a.py::g": (1, 2)}
    assert faults(workspace, "--level", "file") == {"src/a.py": (2, 1)}
    assert faults(workspace, "tests") == {"tests/test_a.py::test_a": (2, 1)}
    lines = workspace.run("faults").out.splitlines()
    assert lines[0] == "2 faults in 2 of 7 units, from git (5 commits)"
    assert lines[3].split() == ["2", "1", "1", "2020-05-01", "src/a.py::f"]


def test_rev_and_since_bound_the_commits(workspace, commits):
    assert faults(workspace, "--rev", commits[3]) == {"src/a.py::f": (1, 1)}
    late = {"src/a.py::f": (1, 2), "src/a.py::g": (1, 2)}
    assert faults(workspace, "--since", commits[1]) == faults(workspace, "--since", "2020-02-02") == late


def test_a_bulk_commit_is_no_fix(workspace):
    workspace.commit("Start", {"a.c": source("c", f=body("f"))})
    for extra in (14, 15):
        notes = {f"notes/{extra}-{number}.txt": "x" for number in range(extra)}
        workspace.commit("Fix it", {"a.c": source("c", f={"x": extra}), **notes})
    assert faults(workspace) == {"a.c::f": (1, None)}


def test_patterns_are_settings(workspace, commits):
    workspace.write({"stresspoint.toml": "[faults]\nfix = 'APP-\\d+'\nseverity-1 = ''\nseverity-3 = 'half'\n"})
    assert faults(workspace) == {"src/a.py::f": (2, 3), "src/a.py::g": (2, 3)}
    workspace.write({"stresspoint.toml": "[faults]\nfix = '('\n"})
    outcome = workspace.run("faults")
    assert outcome.code == 2
    assert "faults.fix is not a regular expression" in outcome.err


def test_a_ticket_is_one_fault_however_many_commits_it_took(workspace, commits):
    export = "Issue Type,Issue key,Issue id,Priority,Module\nBug,APP-1,7,Major,core\nStory,APP-12,8,Blocker,core\n"
    workspace.write({"jira.csv": export + "Bug,APP-2,9,Minor,core\n"})
    assert faults(workspace, "--from", "jira.csv") == {"src/a.py::f": (1, 2), "src/a.py::g": (1, 2)}
    assert (
        "jira.csv:4: warning: no commit message mentions the ticket APP-2"
        in workspace.run("faults", "--from", "jira.csv").err
    )


def test_an_export_joins_by_number_or_by_commit(workspace, commits):
    workspace.write(
        {"a.csv": "number;severity\n#7;S3\n", "b.csv": f"id,commit,severity\n1,{commits[1][:8]},2 - High\n"}
    )
    assert faults(workspace, "--from", "a.csv") == {"src/a.py::g": (1, 3)}
    assert faults(workspace, "--from", "b.csv") == {"src/a.py::f": (1, 2)}


def test_a_merge_stands_for_the_commits_that_it_brought(workspace, commits):
    workspace.git("checkout", "-q", "-b", "side", "HEAD~1")
    workspace.commit("Check the state", {"src/b.c": source("c", f=body("c", 0))})
    workspace.git("merge", "-q", "main", "-m", "Merge main into APP-5")
    workspace.git("checkout", "-q", "main")
    workspace.git("merge", "-q", "--no-ff", "side", "-m", "Merge branch APP-5")
    workspace.write({"a.csv": "key,priority\nAPP-5,High\n"})
    assert faults(workspace, "--from", "a.csv") == {"src/b.c::f": (1, 2)}


def test_an_unknown_severity_is_reported_until_it_is_set(workspace, commits):
    workspace.write({"a.csv": "ticket,severity\n7,Annoying\n"})
    assert "the severity 'Annoying' is not known" in workspace.run("faults", "--from", "a.csv").err
    workspace.write({"stresspoint.toml": "[faults]\nsource = 'a.csv'\nseverities = { annoying = 2 }\n"})
    assert faults(workspace) == {"src/a.py::g": (1, 2)}


@pytest.mark.parametrize(
    "table",
    [
        "unit,faults,severity\nsrc/a.py::g,2,1\nb.c::f,1,\ng,1,3\n",
        "File,Function,Defects,Severity\nsrc\\a.py,g(),3,critical\nsrc/b.c,f,1,\n",
        "src/a.py::g 3 1\nsrc/b.c::f 1 ?\n",
        "function,severity\ng,1\ng,2\ng,3\nb.c:f,\n",
    ],
)
def test_a_plain_table_needs_no_git(workspace, table):
    workspace.write({"src/a.py": source("py", f={}, g={}), "src/b.c": source("c", f={}), "t.csv": table})
    assert faults(workspace, "--from", "t.csv") == {"src/a.py::g": (3, 1), "src/b.c::f": (1, None)}


def test_a_name_matches_however_its_accents_are_composed(workspace):
    workspace.write({"a.py": "def gr\u00f6sse():\n    pass\n", "t.csv": "unit,faults\ngro\u0308sse,2\n"})
    assert faults(workspace, "--from", "t.csv") == {"a.py::gr\u00f6sse": (2, None)}


def test_its_own_csv_reads_back(workspace, commits):
    workspace.run("faults", "--format", "csv", "-o", "own.csv")
    assert faults(workspace, "--from", "own.csv") == faults(workspace)


def test_rows_that_cannot_be_used_are_named(workspace, commits):
    workspace.write({"t.csv": "unit,faults\ng,1\nf,2\nhelpr,1\nsrc/b.c,1\nhelper,\n"})
    assert faults(workspace, "--from", "t.csv") == {"src/a.py::g": (1, None)}
    assert workspace.run("faults", "--from", "t.csv").err.splitlines() == [
        "t.csv:6: warning: column 'faults' has no value in 1 of 5 rows, which are left out",
        "t.csv:3: warning: 'f' could be src/a.py::f, src/b.c::f; give the whole id",
        "t.csv:4: warning: no measured unit is called 'helpr'; did you mean 'helper'?",
        "t.csv:5: warning: 'src/b.c' is a file; give --level file, or name a unit in it",
    ]


@pytest.mark.parametrize(
    ("table", "words", "message"),
    [
        ("unit,faults\nnothing,1\n", (), "none of its rows can be used"),
        ("ticket,severity\nX-9,1\n", (), "none of its rows can be used"),
        ("unit,faults\ng,-1\n", (), "t.csv:2: column 'faults': '-1' is not a count"),
        ("colour,size\nred,1\n", (), "no column says where the faults were"),
        ("unit,faults\ng,1\n", ("--since", "2020-01-01"), "--since picks commits"),
        ("", ("--from", "prologue"), "did you mean 'prologues'"),
        ("", ("--from", "prologues"), "only HAL/S files do"),
        ("", ("--from", "git", "--since", "last week"), "or a date such as"),
    ],
)
def test_unusable_input_is_refused(workspace, commits, table, words, message):
    workspace.write({"t.csv": table})
    outcome = workspace.run("faults", "--from", "t.csv", *words)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


def test_prologues_give_discrepancy_reports_to_the_outermost_unit(workspace):
    shutil.copytree(FIXTURES / "hals/flight/build2", workspace.root, dirs_exist_ok=True)
    found = faults(workspace, "--from", "prologues")
    assert found["appl/GUIDE.hal::GUIDE"] == (2, 1)
    assert found["appl/EXEC.hal::EXEC"] == (1, 2)
    assert "try --from prologues" in workspace.run("faults").err
    assert faults(workspace, "--from", FIXTURES / "hals/flight/build1/maj_act_table") == {
        "appl/NAVIGATE.hal::NAVIGATE": (2, None),
        "appl/GUIDE.hal::GUIDE": (1, None),
        "appl/EXEC.hal::EXEC": (1, None),
    }
