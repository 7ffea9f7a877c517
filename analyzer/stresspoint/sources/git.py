"""Runs git. Nothing here changes the repository, and no user's text is ever taken for an option."""

import os
import subprocess
import weakref
from pathlib import Path

from stresspoint.model.errors import InputError

# A repository's own settings can name a file-system monitor, which git would run.
GIT = ("git", "--no-optional-locks", "--literal-pathspecs", "-c", "core.fsmonitor=false", "-c", "core.quotepath=false")


class GitError(InputError):
    """Git is missing or refused."""


class Repository:
    def __init__(self, root: Path, hash_name: str = "sha1") -> None:
        self.root = root
        self.hash_name = hash_name
        self._object_reader: subprocess.Popen[bytes] | None = None

    def run(self, *words: str, stdin: bytes | None = None) -> bytes:
        """What git prints; a `GitError` with git's own reason if it fails."""
        return run_git(self.root, *words, stdin=stdin).stdout

    def is_shallow(self) -> bool:
        return self.run("rev-parse", "--is-shallow-repository").strip() == b"true"

    def resolve(self, revision: str) -> str:
        """The full id of the commit that a user's word names."""
        commit = self.find_commit(revision)
        if commit is None:
            raise InputError(f"{revision}: unknown revision; {self._advice()}")
        return commit

    def _advice(self) -> str:
        if self.is_shallow():
            return "this clone is shallow, so fetch more history"
        return "give a commit, branch or tag" if self.find_commit("HEAD") else "there is no commit yet, so make one"

    def find_commit(self, revision: str) -> str | None:
        if not revision or revision.startswith(("-", "^")) or "\0" in revision:
            return None
        try:
            return self.run("rev-parse", "--verify", "--quiet", f"{revision}^{{commit}}").decode().strip()
        except GitError:
            return None

    def read_blob(self, blob: str) -> bytes:
        """One process serves every read: starting git for each file would cost more than parsing it."""
        if self._object_reader is None:
            self._object_reader = subprocess.Popen(
                [*GIT, "cat-file", "--batch"],
                cwd=self.root,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
            weakref.finalize(self, _stop, self._object_reader)
        requests, answers = self._object_reader.stdin, self._object_reader.stdout
        assert requests is not None and answers is not None
        requests.write(f"{blob}\n".encode())
        requests.flush()
        header = answers.readline().split()
        if len(header) != 3:
            # Git may have given up altogether, as it does when a partial clone cannot fetch.
            _stop(self._object_reader)
            self._object_reader = None
            raise GitError(f"git does not have the object {blob}")
        content = answers.read(int(header[2]))
        answers.read(1)
        return content


def _stop(process: subprocess.Popen[bytes]) -> None:
    with process:
        process.kill()


def run_git(folder: Path, *words: str, stdin: bytes | None = None) -> subprocess.CompletedProcess[bytes]:
    try:
        done = subprocess.run(
            [*GIT, *words], cwd=folder, input=stdin or b"", capture_output=True, env=os.environ | {"LC_ALL": "C"}
        )
    except OSError as error:
        raise GitError(f"git cannot be run: {error.strerror}; install git") from error
    if done.returncode:
        lines = done.stderr.decode(errors="replace").splitlines()
        reason = next((line for line in lines if line.startswith("fatal: ")), lines[0] if lines else "failed")
        raise GitError(f"git {words[0]}: {reason.removeprefix('fatal: ')}")
    return done


def find_repository(folder: Path) -> Repository | None:
    """The repository whose work tree holds `folder`. A `GitError` means that there is one, but git cannot use it."""
    if "GIT_DIR" not in os.environ and not any((above / ".git").exists() for above in (folder, *folder.parents)):
        return None
    hash_name, _, root = run_git(folder, "rev-parse", "--show-object-format", "--show-toplevel").stdout.partition(b"\n")
    return Repository(
        Path(os.fsdecode(root.removesuffix(b"\n"))).resolve(), "sha256" if hash_name == b"sha256" else "sha1"
    )
