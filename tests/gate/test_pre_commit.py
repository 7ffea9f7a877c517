"""The real pre-commit program, run by git, with the hook that this repository publishes."""

import os
import subprocess
import sys
import sysconfig

import pytest

from tests.gate.samples import branchy
from tests.workspace import REPOSITORY

yaml = pytest.importorskip("yaml")
pytest.importorskip("pre_commit")

MANIFEST = REPOSITORY / ".pre-commit-hooks.yaml"
GOOD, BAD = branchy("f", 2), branchy("f", 60)


def run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, capture_output=True, check=False)
    return done.returncode, (done.stdout + done.stderr).decode()


def pre_commit(*words, cwd=None):
    return run(sys.executable, "-m", "pre_commit", *words, cwd=cwd)


@pytest.fixture
def hooked(workspace, monkeypatch, tmp_path):
    """A repository with no commit yet. The hook runs the installed package, so nothing is downloaded."""
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path / "pre-commit"))
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"])
    hooks = [hook | {"language": "system"} for hook in yaml.safe_load(MANIFEST.read_text())]
    workspace.write({".pre-commit-config.yaml": yaml.safe_dump({"repos": [{"repo": "local", "hooks": hooks}]})})
    workspace.git("init", "-q", "-b", "main")
    assert pre_commit("install")[0] == 0
    return workspace


def history(workspace, files):
    workspace.write(files)
    workspace.git("add", "-A")
    workspace.git("commit", "-q", "--no-verify", "-m", "earlier")


def assert_passes(*words, cwd=None):
    code, said = run("git", "commit", "-m", "change", *words, cwd=cwd)
    assert (code, "Passed" in said) == (0, True), said


def assert_stopped(place, *words, cwd=None):
    code, said = run("git", "commit", "-m", "change", *words, cwd=cwd)
    assert (code, place in said, "exit code: 1" in said) == (1, True, True), said


def test_the_manifest_is_valid():
    assert pre_commit("validate-manifest", str(MANIFEST)) == (0, "")


def test_first_commit(hooked):
    hooked.write({"a.py": BAD})
    hooked.git("add", "-A")
    assert_stopped("a.py:1: f: cyclomatic 61 in a new unit")
    hooked.write({"a.py": GOOD})
    assert_passes("-a")


def test_old_debt_passes_and_growth_fails(hooked):
    history(hooked, {"a.py": BAD + branchy("g", 1)})
    hooked.write({"a.py": BAD + branchy("g", 2)})
    assert_passes("-a")
    hooked.write({"a.py": branchy("f", 70)})
    # Naming a file makes git commit from a temporary index.
    assert_stopped("a.py:1: f: cyclomatic 61 -> 71", "a.py")


def test_partly_staged_file(hooked):
    history(hooked, {"a.py": GOOD})
    for staged, unstaged in ((BAD, GOOD), (branchy("f", 3), BAD)):
        hooked.write({"a.py": staged})
        hooked.git("add", "a.py")
        hooked.write({"a.py": unstaged})
        assert_stopped("a.py:1: f") if staged == BAD else assert_passes()
        assert (hooked.root / "a.py").read_text() == unstaged


def test_merge_with_a_conflict(hooked):
    history(hooked, {"a.py": "x = 0\n" + GOOD})
    hooked.git("checkout", "-q", "-b", "other")
    history(hooked, {"a.py": "x = 1\n" + BAD})
    hooked.git("checkout", "-q", "main")
    history(hooked, {"a.py": "x = 2\n" + GOOD})
    assert "CONFLICT" in run("git", "merge", "other")[1]
    hooked.write({"a.py": "x = 3\n" + branchy("f", 70)})
    assert_stopped("cyclomatic 61 -> 71", "-a")
    hooked.write({"a.py": "x = 3\n" + BAD})
    assert_passes("-a")
    assert len(hooked.git("log", "-1", "--format=%P").split()) == 2


def test_a_deleted_file_whose_bad_unit_moved(hooked):
    history(hooked, {"a.py": BAD, "b.py": branchy("g", 2), "c.py": branchy("h", 60)})
    hooked.git("rm", "-q", "a.py", "c.py")
    hooked.write({"b.py": branchy("g", 2) + BAD.replace("==", "!=", 1)})
    assert_passes("-a")


def test_names_with_spaces_and_accents(hooked):
    history(hooked, {"mes données/été 1.py": GOOD})
    hooked.write({"mes données/été 1.py": BAD})
    assert_stopped("mes données/été 1.py:1: f: cyclomatic 3 -> 61", "-a")


def test_linked_worktree(hooked, tmp_path):
    history(hooked, {"src/a.py": GOOD})
    second = tmp_path / "second"
    hooked.git("worktree", "add", "-q", "-b", "topic", str(second))
    (second / "src/a.py").write_text(BAD)
    assert_stopped("src/a.py:1: f: cyclomatic 3 -> 61", "-a", cwd=second / "src")
    (second / "src/a.py").write_text(branchy("f", 3))
    assert_passes("-a", cwd=second)


def test_shallow_clone(hooked, tmp_path):
    history(hooked, {"a.py": GOOD})
    history(hooked, {"a.py": BAD})
    clone = tmp_path / "clone"
    hooked.git("clone", "-q", "--depth=1", hooked.root.as_uri(), str(clone))
    pre_commit("install", cwd=clone)
    (clone / "a.py").write_text(branchy("f", 70))
    assert_stopped("cyclomatic 61 -> 71", "-a", cwd=clone)
    (clone / "a.py").write_text(branchy("f", 59))
    assert_passes("-a", cwd=clone)


def test_a_range_of_commits_as_in_ci(hooked):
    history(hooked, {"a.py": GOOD})
    history(hooked, {"a.py": BAD})
    code, said = pre_commit("run", "--from-ref", "HEAD~1", "--to-ref", "HEAD")
    assert (code, "cyclomatic 3 -> 61" in said) == (1, True), said
    assert pre_commit("run", "--all-files")[0] == 0
