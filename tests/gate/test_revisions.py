"""Which two sides `check` compares."""

import subprocess
import sys

import pytest

from tests.gate.samples import branchy, check, failures


def test_staged_reads_the_index_and_the_default_the_work_tree(workspace):
    workspace.commit(files={"a.py": branchy("f", 2)})
    workspace.write({"a.py": branchy("f", 6)})
    workspace.git("add", "a.py")
    workspace.write({"a.py": branchy("f", 3), "untracked.py": branchy("g", 7)})
    assert failures(workspace, "--staged") == [("a.py::f", 3, 7)]
    assert failures(workspace) == [("untracked.py::g", None, 8)]


def test_only_named_files_and_folders_can_fail(workspace, monkeypatch):
    workspace.commit(files={"README": "", "gone.py": branchy("k", 1)})
    (workspace.root / "gone.py").unlink()
    workspace.write({"a.py": branchy("f", 6), "src/b.py": branchy("g", 6), "vendor/c.py": branchy("h", 6)})
    assert failures(workspace, "src") == [("src/b.py::g", None, 7)]
    assert failures(workspace, "README", "gone.py", "vendor/c.py") == []
    monkeypatch.chdir("src")
    assert failures(workspace, "../a.py") == [("a.py::f", None, 7)]
    assert len(failures(workspace)) == 2


def test_a_commit_is_judged_against_its_parent(workspace):
    for branches in (6, 7, 7):
        workspace.commit(files={"a.py": branchy("f", branches)})
    assert failures(workspace, "--rev", "HEAD") == []
    assert failures(workspace, "--rev", "HEAD~1") == [("a.py::f", 7, 8)]
    assert failures(workspace, "--rev", "HEAD~2") == [("a.py::f", None, 7)]


def test_a_file_whose_old_version_is_missing_is_not_taken_for_new(workspace):
    workspace.commit(files={"a.py": branchy("f", 9)})
    blob = workspace.git("rev-parse", "HEAD:a.py")
    stored = workspace.root / ".git/objects" / blob[:2] / blob[2:]
    stored.chmod(0o600)
    stored.unlink()
    workspace.write({"a.py": branchy("f", 8)})
    result = check(workspace)
    assert result["violations"] == []
    assert "not checked: its old version was not measured" in result["diagnostics"][0]["message"]


@pytest.fixture
def forked(workspace):
    """On `topic`, which grew `g`, while `main` has since mended `f`."""
    workspace.commit(files={"a.py": branchy("f", 9), "b.py": branchy("g", 2)})
    workspace.git("branch", "topic")
    workspace.commit(files={"a.py": branchy("f", 3)})
    workspace.git("checkout", "-q", "topic")
    workspace.commit(files={"b.py": branchy("g", 6)})
    return workspace


def test_against_a_branch_means_since_the_merge_base(forked):
    assert failures(forked, "--against", "main") == [("b.py::g", 3, 7)]


def shallow_clone(workspace, monkeypatch, branch):
    clone = workspace.root.parent / "clone"
    workspace.git("clone", "-q", "--depth=1", "--no-single-branch", "-b", branch, workspace.root.as_uri(), str(clone))
    monkeypatch.chdir(clone)


def test_a_shallow_clone_without_the_merge_base_is_warned_of(forked, monkeypatch):
    shallow_clone(forked, monkeypatch, "topic")
    assert "shallow; fetch more history" in check(forked, "--against", "origin/main")["diagnostics"][0]["message"]
    outcome = forked.run("check", "--rev", "HEAD")
    assert (outcome.code, "shallow" in outcome.err) == (2, True)


def test_a_shallow_checkout_of_a_pull_requests_merge_commit(forked, monkeypatch):
    forked.git("checkout", "-q", "-b", "pull", "main")
    forked.git("merge", "-q", "--no-edit", "topic")
    shallow_clone(forked, monkeypatch, "pull")
    result = check(forked, "--against", "origin/main")
    assert ([one["id"] for one in result["violations"]], result["diagnostics"]) == (["b.py::g"], [])


class TestMerge:
    def merge(self, workspace, ours, theirs):
        workspace.commit(files={"a.py": branchy("f", 6, start=10)})
        workspace.git("checkout", "-q", "-b", "other")
        workspace.commit(files=theirs)
        workspace.git("checkout", "-q", "main")
        workspace.commit(files=ours)
        subprocess.run(["git", "merge", "-q", "--no-commit", "--no-ff", "other"], capture_output=True, check=False)

    def test_what_the_other_parent_brought_is_not_the_authors(self, workspace):
        theirs = {"a.py": branchy("f", 9, start=10), "b.py": branchy("g", 9)}
        self.merge(workspace, {"c.py": ""}, theirs)
        assert failures(workspace, "--staged") == failures(workspace, "a.py", "b.py") == []
        workspace.write({"b.py": branchy("g", 10)})
        assert failures(workspace) == [("b.py::g", 10, 11)]

    def test_a_unit_that_both_parents_grew(self, workspace):
        self.merge(workspace, {"a.py": branchy("f", 8, start=8)}, {"a.py": branchy("f", 9, start=10)})
        assert (workspace.root / "a.py").read_text() == branchy("f", 11, start=8)
        assert failures(workspace, "--staged", limit="paths=1") == []
        workspace.write({"a.py": branchy("f", 11, start=8).replace("f_case_12", "f_case_12 + 1")})
        assert failures(workspace) == []
        workspace.commit(files={"a.py": branchy("f", 12, start=8)})
        assert failures(workspace, "--rev", "HEAD") == [("a.py::f", 12, 13)]


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--against", "nowhere"], "nowhere: unknown revision"),
        (["--against=--output=x"], "unknown revision"),
        (["typo.py"], "typo.py: no such file or folder"),
        (["--staged", "--rev", "HEAD"], "give one of them"),
        (["--all", "--against", "HEAD"], "leave out --against"),
    ],
)
def test_a_wrong_call_is_one_line(workspace, words, complaint):
    workspace.commit(files={"a.py": ""})
    outcome = workspace.run("check", *words)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert complaint in outcome.err


def test_no_git_is_one_line_and_no_source_is_no_failure(workspace):
    outcome = workspace.run("check")
    assert (outcome.code, "check needs a git repository" in outcome.err) == (2, True)
    workspace.git("init", "-q")
    assert workspace.run("check").code == workspace.run("check", "--staged").code == 0


def test_the_hooks_path_imports_nothing_heavy(workspace):
    workspace.commit(files={"a.py": branchy("f", 2)})
    workspace.write({"a.py": branchy("f", 60)})
    command = [sys.executable, "-X", "importtime", "-m", "stresspoint", "check"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert (done.returncode, "stresspoint.gate.ratchet" in imported) == (1, True)
    assert imported.isdisjoint({"numpy", "scipy", "networkx", "lark", "multiprocessing", "stresspoint.history"})
