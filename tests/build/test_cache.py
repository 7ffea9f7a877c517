import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import stresspoint.build.measurer
from stresspoint.build.cache import Cache

SOURCES = {f"m{n}.py": f"def f{n}(a):\n    return {' or '.join('a' * (n + 1))}\n" for n in range(4)}
DAY = 86400


@pytest.fixture
def parsed(monkeypatch):
    """The paths that reach a front end."""
    paths, run_jobs = [], stresspoint.build.measurer.run_jobs

    def recording(jobs):
        paths.extend(job.path for job in jobs)
        return run_jobs(jobs)

    monkeypatch.setattr(stresspoint.build.measurer, "run_jobs", recording)
    return paths


def cache_file():
    (file,) = Path(os.environ["STRESSPOINT_CACHE_DIR"]).glob("*.sqlite3")
    return file


def test_only_content_not_seen_before_is_parsed(workspace, parsed):
    workspace.commit(files=SOURCES)
    cold = workspace.metrics()
    assert sorted(parsed) == sorted(SOURCES)
    parsed.clear()
    assert workspace.metrics() == workspace.metrics(None, "--rev", "HEAD") == cold
    workspace.git("mv", "m0.py", "renamed.py")
    workspace.metrics({"m1.py": "def other(): pass\n"})
    assert parsed == ["m1.py"]


def test_the_cache_serves_another_checkout_on_another_machine(workspace, parsed, tmp_path, monkeypatch):
    cold = workspace.metrics(SOURCES)
    monkeypatch.setenv("STRESSPOINT_CACHE_DIR", str(shutil.copytree(cache_file().parent, tmp_path / "restored")))
    monkeypatch.chdir(shutil.copytree(workspace.root, tmp_path / "elsewhere"))
    parsed.clear()
    assert (workspace.metrics(), parsed) == (cold, [])


def test_no_cache_writes_nothing(workspace):
    workspace.metrics(SOURCES, "--no-cache")
    assert os.listdir(os.environ["STRESSPOINT_CACHE_DIR"]) == []


def swap_entries(file):
    with closing(sqlite3.connect(file)) as connection, connection:
        connection.execute("UPDATE entries SET (checksum, value) = (SELECT checksum, value FROM entries LIMIT 1)")


DAMAGE = {
    "garbage": lambda file: file.write_bytes(b"not a database" * 500),
    "cut short": lambda file: file.write_bytes(file.read_bytes()[:5000]),
    "emptied": lambda file: file.write_bytes(b""),
    "one name changed": lambda file: file.write_bytes(file.read_bytes().replace(b"f2", b"g2")),
    "entries swapped": swap_entries,
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_a_miss_and_heals(workspace, parsed, damage):
    cold = workspace.metrics(SOURCES)
    DAMAGE[damage](cache_file())
    assert workspace.metrics() == cold
    parsed.clear()
    assert (workspace.metrics(), parsed) == (cold, [])


def test_a_cache_that_cannot_be_made_is_done_without(workspace, monkeypatch):
    workspace.write(SOURCES)
    monkeypatch.setenv("STRESSPOINT_CACHE_DIR", str(workspace.root / "m0.py" / "below a file"))
    assert workspace.run("metrics", "--strict").code == 0


def test_it_stays_within_its_limit_by_dropping_what_was_longest_unused(tmp_path):
    limit = 400_000
    for day in range(30):
        cache = Cache(tmp_path, limit, lambda day=day: day * DAY)
        cache.get("day 0")
        cache.put(f"day {day}", os.urandom(50_000))
        cache.close()
        assert sum(file.stat().st_size for file in tmp_path.iterdir()) <= limit
    assert [cache.get(f"day {day}") is not None for day in (0, 1, 29)] == [True, False, True]


def test_hooks_can_share_it_at_once(workspace):
    workspace.write(SOURCES)
    command = [sys.executable, "-m", "stresspoint", "metrics", "--format", "csv", "--strict"]
    runs = [subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) for _ in range(6)]
    outputs = {run.communicate()[0].decode() for run in runs}
    assert outputs == {workspace.run("metrics", "--format", "csv", "--no-cache").out}
