"""Commits, and the files that each one changed.

Only git's plumbing is used, with every option spelled out, so a user's settings for `git log` change nothing.
"""

import os
from collections.abc import Iterator, Sequence

from msgspec import Struct

from stresspoint.sources.git import GitError, Repository

# Reads commit ids and compares each with its parents; a merge lists the files that differ from all of them.
DIFF_TREE = ("diff-tree", "--stdin", "--root", "-r", "-c", "-M", "-l1000", "--no-color", "--ignore-submodules=none")
# A partial clone would otherwise download each old file on its own.
_PROTOCOLS = ("protocol", *(f"protocol.{name}" for name in ("file", "git", "http", "https", "ssh")))
OFFLINE = tuple(word for protocol in _PROTOCOLS for word in ("-c", f"{protocol}.allow=never"))
# After this many older commits in a row, no newer one is looked for.
_MOST_STRAYS = 100
_PAGE = 1000
_FORMAT = "--format=%H%n%ct%n%an%n%B"
_RAW = ("--raw", "-z", "--always", "--no-abbrev", "--combined-all-paths", "--encoding=UTF-8", _FORMAT)


class Version(Struct, frozen=True, array_like=True, gc=False):
    """One content of one file. The path is spelled as in a build: with escapes for what is not UTF-8."""

    path: str
    blob: str


class FileChange(Struct, frozen=True, array_like=True, gc=False):
    """`olds` has the file as each parent had it. None stands for no file, or for a link or submodule."""

    olds: tuple[Version | None, ...]
    new: Version | None

    @property
    def versions(self) -> list[Version]:
        return [version for version in (*self.olds, self.new) if version]


class LogEntry(Struct, frozen=True, array_like=True, gc=False):
    """`time` is the committer's: when the change reached this history, not when it was first written."""

    id: str
    time: int
    author: str
    message: str
    changes: list[FileChange]

    @property
    def subject(self) -> str:
        return " ".join(self.message.strip().partition("\n\n")[0].split())


def commit_time(repository: Repository, commit: str) -> int:
    return int(repository.run("rev-list", "--timestamp", "-1", commit, "--").split()[0])


def commit_at(repository: Repository, tip: str, time: int) -> str | None:
    """Where the branch stood just before `time`: along first parents, since a side branch was not yet on it.

    Imported and rebased commits can be dated years before their parents, which git's own `--before` falls for. This
    draws the line where it leaves the fewest commits on the wrong side.
    """
    best, misplaced, fewest = None, 0, 1
    for commit, its_time in _first_parents(repository, tip):
        if its_time < time and misplaced < fewest:
            best, fewest = commit, misplaced
        misplaced += 1 if its_time < time else -1
        if misplaced - fewest > _MOST_STRAYS:
            break
    return best if fewest <= misplaced else None


def _first_parents(repository: Repository, tip: str) -> Iterator[tuple[str, int]]:
    start: str | None = tip
    while start:
        listing = repository.run("rev-list", "--first-parent", "--timestamp", f"-{_PAGE + 1}", start, "--")
        page = [(commit, int(time)) for time, commit in map(str.split, listing.decode().splitlines())]
        start = page.pop()[0] if len(page) > _PAGE else None
        yield from page


def list_commits(repository: Repository, start: str | None, end: str) -> dict[str, list[str]]:
    """Each commit's parents, newest first and never a parent before its child."""
    listing = repository.run(
        "rev-list", "--date-order", "--parents", f"{start}..{end}" if start else end, "--"
    ).decode()
    return {ids[0]: ids[1:] for ids in map(str.split, listing.splitlines())}


def shallow_boundary(repository: Repository) -> set[str]:
    """The commits whose parents a shallow clone lacks. They look as if they had added every file."""
    path = os.fsdecode(repository.run("rev-parse", "--git-path", "shallow").removesuffix(b"\n"))
    try:
        return set((repository.root / path).read_text("ascii", "replace").split())
    except OSError:
        return set()


def read_entries(repository: Repository, commits: Sequence[str]) -> list[LogEntry]:
    fields = iter(_raw_records(repository, commits).split(b"\0"))
    entries: list[LogEntry] = []
    for padded in fields:
        field = padded.lstrip(b"\n")
        if field.startswith(b":"):
            entries[-1].changes.append(_change(field.decode(), fields))
        elif field:
            commit, time, author, message = (*field.decode(errors="replace").split("\n", 3), "", "", "")[:4]
            entries.append(LogEntry(commit, int(time) if time.isdecimal() else 0, author, message.strip(), []))
    return entries


def _raw_records(repository: Repository, commits: Sequence[str]) -> bytes:
    """To find renames git reads files of any kind. Where a mirror lacks a large one, exact renames have to do."""
    try:
        return repository.run(*OFFLINE, *DIFF_TREE, *_RAW, stdin=as_lines(commits))
    except GitError:
        if is_partial_clone(repository):
            raise
    if len(commits) == 1:
        return repository.run(*OFFLINE, *DIFF_TREE, *_RAW, "-M100%", stdin=as_lines(commits))
    half = len(commits) // 2
    return _raw_records(repository, commits[:half]) + _raw_records(repository, commits[half:])


def is_partial_clone(repository: Repository) -> bool:
    return b".promisor" in repository.run("config", "--list", "--name-only")


def as_lines(commits: Sequence[str]) -> bytes:
    return "".join(f"{commit}\n" for commit in commits).encode()


def _change(record: str, fields: Iterator[bytes]) -> FileChange:
    """A raw record has a colon a parent, then a mode and a blob for each side, then a status. Its paths follow."""
    *words, status = record.lstrip(":").split()
    sides = len(words) // 2
    has_path_a_side = sides > 2 or status.startswith(("R", "C"))
    paths = [next(fields) for _ in range(sides)] if has_path_a_side else [next(fields)] * sides
    *olds, new = (
        Version(path.decode(errors="backslashreplace"), blob) if mode.startswith("100") else None
        for path, mode, blob in zip(paths, words[:sides], words[sides:], strict=True)
    )
    return FileChange(tuple(olds), new)
