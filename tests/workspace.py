"""A scratch project that tests fill with files and commits, and run the command line in."""

import json
import os
import re
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

from stresspoint.cli.main import main

REPOSITORY = Path(__file__).parent.parent
FIXTURES = REPOSITORY / "fixtures"


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


class Workspace:
    def __init__(self, root, capture):
        self.root = root
        self._capture = capture

    def write(self, files):
        """Text is dedented; bytes are written as they are."""
        for name, content in files.items():
            path = self.root / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).lstrip("\n").encode())

    def git(self, *words, env=None):
        done = subprocess.run(
            ["git", *words], cwd=self.root, env=os.environ | (env or {}), capture_output=True, text=True, check=True
        )
        return done.stdout.strip()

    def commit(self, message="change", files=None, date=None):
        """Commits everything, making the repository first if there is none. Returns the commit's id."""
        if not (self.root / ".git").exists():
            self.git("init", "-q", "-b", "main")
        self.write(files or {})
        self.git("add", "-A")
        dates = {"GIT_AUTHOR_DATE": date, "GIT_COMMITTER_DATE": date} if date else {}
        self.git("commit", "-q", "--allow-empty", "-m", message, env=dates)
        return self.git("rev-parse", "HEAD")

    def run(self, *words):
        """Runs a command in this process, which is quick."""
        self._capture.readouterr()
        code = main([str(word) for word in words])
        out, err = self._capture.readouterr()
        return Outcome(code, out.decode(), err.decode())

    def spawn(self, *words, env=None):
        """Runs a command as a user would."""
        command = [sys.executable, "-m", "stresspoint", *map(str, words)]
        done = subprocess.run(command, cwd=self.root, env=os.environ | (env or {}), capture_output=True, timeout=300)
        return Outcome(done.returncode, done.stdout.decode(), done.stderr.decode())

    def metrics(self, files=None, *words):
        """Each unit's metrics by its id."""
        self.write(files or {})
        outcome = self.run("metrics", "--format", "json", *words)
        assert outcome.code == 0, outcome.err
        return {unit["id"]: unit["metrics"] for unit in outcome.json["units"]}

    def assert_wants(self):
        """Holds every source file here to its `want NAME key=value ...` comments."""
        measured = self.metrics()
        wanted, got = {}, {}
        for path in sorted(path for path in self.root.rglob("*") if path.is_file()):
            for name, pairs in re.findall(r"want (\S+)((?: \w+=\d+)+)", path.read_text("latin-1")):
                unit = f"{path.relative_to(self.root).as_posix()}::{name}"
                for key, value in re.findall(r"(\w+)=(\d+)", pairs):
                    wanted[unit, key] = int(value)
                    got[unit, key] = measured[unit][key] if unit in measured else "no such unit"
        assert wanted
        assert got == wanted
