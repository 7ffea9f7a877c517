import subprocess
from datetime import UTC, date, datetime

import pytest

from stresspoint.api.history import past_of
from stresspoint.api.project import Project
from stresspoint.history import log, mining
from tests.history.scenes import body, import_history, source, subjects


def two_commits(workspace):
    workspace.commit("start", {"a.py": source("py", f=body("f"), g=body("g"))})
    workspace.commit("Fix é", {"a.py": source("py", f=body("f"), g=body("g", 0))})
    return {"a.py::f": ["start"], "a.py::g": ["start", "Fix é"]}


def test_git_settings_change_nothing_and_run_nothing(workspace, monkeypatch):
    expected = two_commits(workspace)
    settings = {
        "diff.noprefix": "true",
        "diff.context": "9",
        "diff.renames": "copies",
        "diff.suppressBlankEmpty": "true",
        "diff.external": "touch ran",
        "diff.own.textconv": "touch ran",
        "diff.own.binary": "true",
        "color.ui": "always",
        "core.abbrev": "5",
        "log.showSignature": "true",
        "log.decorate": "full",
        "format.pretty": "oneline",
        "i18n.logOutputEncoding": "UTF-16",
    }
    for key, value in settings.items():
        workspace.git("config", key, value)
    workspace.write({".gitattributes": "*.py diff=own\n"})
    monkeypatch.setenv("GIT_DIFF_OPTS", "-u0")
    assert subjects() == expected
    assert not (workspace.root / "ran").exists()


def test_a_second_reading_asks_git_only_for_the_new_commit(workspace, monkeypatch):
    expected = two_commits(workspace)
    assert subjects() == expected
    new = workspace.commit("third", {"a.py": source("py", f=body("f", 0), g=body("g", 0))})
    asked, read_patches = [], mining.read_patches

    def spy(repository, entries, *rest):
        asked.extend(entry.id for entry in entries)
        return read_patches(repository, entries, *rest)

    monkeypatch.setattr(mining, "read_patches", spy)
    warm = subjects()
    assert asked == [new]
    assert warm == subjects(cache=False) == expected | {"a.py::f": ["start", "third"]}


def test_progress_ends_complete(workspace):
    two_commits(workspace)
    calls = []
    subjects(progress=lambda *call: calls.append(call))
    assert ("reading history", 2, 2) in calls
    assert calls[-1] == ("following units", 2, 2)


def clone(workspace, monkeypatch, *options):
    workspace.git("config", "uploadpack.allowFilter", "true")
    target = workspace.root.parent / "clone"
    subprocess.run(["git", "clone", "-q", *options, workspace.root.as_uri(), target], check=True)
    monkeypatch.chdir(target)
    return target


def test_a_shallow_clone_warns_and_its_first_commit_is_no_change(workspace, monkeypatch):
    expected = two_commits(workspace)
    target = clone(workspace, monkeypatch, "--depth=1")
    outcome = workspace.run("faults", "--format", "json")
    assert (outcome.code, [unit["faults"] for unit in outcome.json["units"]]) == (0, [0, 0, 0])
    assert "warning: this clone is shallow" in outcome.err
    subprocess.run(["git", "fetch", "-q", "--unshallow"], cwd=target, check=True)
    assert subjects() == expected


def test_a_partial_clone_is_scanned_without_downloading_its_past(workspace, monkeypatch):
    two_commits(workspace)
    target = clone(workspace, monkeypatch, "--filter=blob:none")
    workspace.git("-C", str(target), "config", "protocol.file.allow", "always")
    packs = sorted(target.glob(".git/objects/pack/*"))
    outcome = workspace.run("scan")
    assert outcome.code == 0
    assert "partial clone" in outcome.err
    assert sorted(target.glob(".git/objects/pack/*")) == packs


def test_the_window_counts_from_the_analysed_commit(workspace):
    days = [date(2001, 1, 1), date(2002, 1, 1), date(2003, 6, 1), date(2005, 1, 1), date(2009, 1, 1)]
    import_history(workspace, [(day, str(day.year), {"a.c": source("c", f={"x": day.year})}) for day in days])
    project = Project()
    (past,) = past_of(project, project.build("HEAD~1"), years=2).units
    assert [touch.commit.subject for touch in past.touches] == ["2005", "2003"]


@pytest.mark.parametrize(("year", "expected"), [(2009, None), (2012, 1), (2014, 3), (2017, 7), (2030, 9)])
def test_a_commit_with_a_stray_date_does_not_move_a_cut(workspace, monkeypatch, year, expected):
    monkeypatch.setattr(log, "_PAGE", 3)
    years = [2010, 2011, 2012, 2013, 2014, 2015, 1999, 2016, 2017, 2018]
    import_history(workspace, [(date(its, 6, 1), str(place), {}) for place, its in enumerate(years)])
    found = log.commit_at(Project().repository, "HEAD", int(datetime(year, 1, 1, tzinfo=UTC).timestamp()))
    assert (found and int(workspace.git("log", "-1", "--format=%s", found))) == expected


def test_a_missing_file_that_is_not_source_does_no_harm(workspace):
    workspace.commit("data", {"old.bin": "1\n" * 99})
    blob = workspace.git("rev-parse", "HEAD:old.bin")
    (workspace.root / "old.bin").rename(workspace.root / "new.bin")
    workspace.write({"new.bin": "1\n" * 98})
    expected = two_commits(workspace)
    lost = workspace.root / ".git/objects" / blob[:2] / blob[2:]
    lost.chmod(0o600)
    lost.unlink()
    assert subjects() == expected
