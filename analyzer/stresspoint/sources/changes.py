"""Asks git what a change is measured against, and which files it touches."""

import os
from collections.abc import Iterable, Sequence

from msgspec import Struct

from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.sources.git import GitError, Repository
from stresspoint.sources.trees import GitTree, Tree, Unreadable


class Ancestry(Struct, frozen=True):
    """The commits that a change builds on: none for a first commit, several for a merge."""

    parents: Sequence[str]
    diagnostics: Sequence[Diagnostic] = ()


def find_ancestry(repository: Repository, commit: str | None, against: str | None) -> Ancestry:
    """Of a `commit` or, for None, of the commit being made. `against` moves it back to where it left that revision."""
    if against is None or (against == "HEAD" and commit is None):
        return Ancestry(_parents_of(repository, commit) if commit else _pending_parents(repository))
    target = repository.resolve(against)
    tips = [commit] if commit else _pending_parents(repository)
    if bases := merge_bases(repository, target, *tips):
        return Ancestry(bases)
    # A depth-1 checkout of a pull request's merge commit still names its parents.
    if any(target in _named_parents(repository, tip) for tip in tips):
        return Ancestry([target])
    reason = "this clone is shallow; fetch more history" if repository.is_shallow() else "they share no history"
    warning = f"no merge base with {against}, so its own later changes may be taken for yours: {reason}"
    return Ancestry([target], [Diagnostic("", None, "warning", warning)])


def merge_bases(repository: Repository, *commits: str) -> list[str]:
    """Where the first commit parted from the others."""
    try:
        return repository.run("merge-base", "--all", *commits).decode().split()
    except GitError:
        return []


def _pending_parents(repository: Repository) -> list[str]:
    try:
        answer = repository.run("rev-parse", "--git-path", "MERGE_HEAD", "--verify", "--quiet", "HEAD^{commit}")
    except GitError:
        return []
    merge_file, _, head = os.fsdecode(answer).rstrip("\n").rpartition("\n")
    try:
        merged = (repository.root / merge_file).read_text("latin-1").split()
    except FileNotFoundError:
        merged = []
    return [head, *map(repository.resolve, merged)]


def _named_parents(repository: Repository, commit: str) -> list[str]:
    """As the commit names them; in a shallow clone git's other commands say that it has none."""
    header = repository.read_blob(commit).partition(b"\n\n")[0]
    return [line.split()[1].decode() for line in header.split(b"\n") if line.startswith(b"parent ")]


def _parents_of(repository: Repository, commit: str) -> list[str]:
    parents = _named_parents(repository, commit)
    if not all(map(repository.find_commit, parents)):
        raise InputError(f"{commit:.12}: this clone is shallow and lacks the commit's parent; fetch more history")
    return parents


def changed_paths(repository: Repository, old: GitTree, new: Tree, among: Iterable[str] | None = None) -> set[str]:
    """The files that `new` adds, alters or deletes, or those of them that are `among` some."""
    if among is None and isinstance(new, GitTree):
        among = {*old.paths, *new.paths}
    elif among is None:
        # Git knows from the files' times which of them cannot have changed.
        suspects = repository.run("diff-index", "-z", "--name-only", "--ignore-submodules", str(old.revision), "--")
        among = {*suspects.decode(errors="surrogateescape").split("\0")[:-1], *(set(new.paths) - set(old.paths))}
    return {path for path in among if _differs(old, new, path)}


def _differs(old: GitTree, new: Tree, path: str) -> bool:
    if path not in old.paths or path not in new.paths:
        return path in old.paths or path in new.paths
    try:
        return old.known_blob(path) != (new.known_blob(path) if isinstance(new, GitTree) else new.blob(path))
    except Unreadable:
        return old.known_blob(path) is not None
