"""The trees that `check` compares, the files in which they differ, and those files measured on each side."""

import os
from collections.abc import Callable, Collection, Sequence
from functools import cache, cached_property
from pathlib import Path

from msgspec import Struct

from stresspoint.api.project import Project
from stresspoint.gate.change import Change, Side
from stresspoint.model.build import Build, Unit
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.sources.changes import Ancestry, changed_paths, find_ancestry, merge_bases
from stresspoint.sources.decoding import decode_source
from stresspoint.sources.trees import GitTree, Tree

Scorer = Callable[[Sequence[Unit]], Sequence[Unit]]


class Measured(Struct, frozen=True):
    change: Change
    new: Build
    parents: Sequence[Build]


class Comparison:
    """The work tree, the index or the commit `rev`, beside what it builds on. Without `ratchet` that is nothing."""

    def __init__(
        self, project: Project, *, staged: bool, rev: str | None, against: str | None, ratchet: bool = True
    ) -> None:
        self.project = project
        self.ancestry = Ancestry([])
        self.parents: list[GitTree] = []
        repository = project.require_repository("check") if ratchet else None
        self.new = project.tree(rev, staged=staged)
        if repository:
            self.ancestry = find_ancestry(repository, self.new.revision, against)
            self.parents = [GitTree(repository, commit) for commit in self.ancestry.parents]
        self._builds: dict[tuple[Tree, frozenset[str], bool], Build] = {}
        self._readers: dict[Tree, Callable[[str], Sequence[str]]] = {}

    def authored(self, files: Sequence[FilePath]) -> set[str]:
        """The named files, and those in the named folders (default: all) that differ from every parent."""
        named = [self._from_root(file) for file in files] or [""]
        paths = {path for path in named if any(path in tree.paths for tree in (self.new, *self.parents))}
        folders = tuple(f"{path}/" if path else "" for path in named if path not in paths)
        for folder in folders:
            self._require(folder)
        if folders:
            changed = set.intersection(*self._differences) if self.parents else self.new.paths
            paths.update(path for path in changed if path.startswith(folders))
        return paths

    def all_changed(self) -> set[str]:
        return set().union(*self._differences)

    @cached_property
    def _differences(self) -> list[set[str]]:
        repository = self.project.repository
        return [changed_paths(repository, parent, self.new) for parent in self.parents] if repository else []

    def _from_root(self, file: FilePath) -> str:
        path = Path(os.path.abspath(file))
        path = path.resolve() if path.is_dir() else path.parent.resolve() / path.name
        if not path.is_relative_to(self.project.root):
            raise InputError(f"{os.fspath(file)}: outside the project {self.project.root}; run check there")
        return "/".join(path.relative_to(self.project.root).parts)

    def _require(self, folder: str) -> None:
        if os.path.lexists(self.project.root / folder):
            return
        if not any(path.startswith(folder) for tree in (self.new, *self.parents) for path in tree.paths):
            raise InputError(f"{folder.rstrip('/')}: no such file or folder")

    def measure(self, tree: Tree, paths: Collection[str], *, linked: bool = False) -> Build:
        key = tree, frozenset(paths), linked
        if key not in self._builds:
            self._builds[key] = self.project.build_of(tree, paths, linked=linked)
        return self._builds[key]

    def compare(self, paths: Collection[str], *, linked: bool = False, scorer: Scorer = list) -> Measured:
        """`scorer` gives the units again with any further scores among their metrics."""

        def side(tree: Tree) -> Side:
            return Side(scorer(self.measure(tree, paths, linked=linked).units), self._reader(tree))

        parents, base = list(map(side, self.parents)), next(map(side, self._base), None)
        builds = [self.measure(tree, paths, linked=linked) for tree in (self.new, *self.parents)]
        return Measured(Change(side(self.new), parents, base), builds[0], builds[1:])

    @cached_property
    def _base(self) -> list[GitTree]:
        repository = self.project.repository
        if repository is None or len(self.parents) < 2:
            return []
        return [GitTree(repository, commit) for commit in merge_bases(repository, *self.ancestry.parents)[:1]]

    def _reader(self, tree: Tree) -> Callable[[str], Sequence[str]]:
        def lines(path: str) -> Sequence[str]:
            return decode_source(tree.read(self.project.path_in(tree, path))).split("\n")

        return self._readers.setdefault(tree, cache(lines))
