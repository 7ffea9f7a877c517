"""Finds the file that an import means, without knowing `sys.path`.

A module is known here by its *stem*: its path without `.py` or `/__init__.py`. A *root* is a folder from which
absolute imports are looked up.
"""

import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property

from stresspoint.model.measurement import FileMeasurement

_SOURCE_FOLDERS = ("src", "lib", "python")


def parent_of(path: str) -> str:
    return path.rpartition("/")[0]


def child_of(folder: str, name: str) -> str:
    return f"{folder}/{name}" if folder and name else folder or name


def _upward(folder: str) -> Iterator[str]:
    yield folder
    while folder:
        folder = parent_of(folder)
        yield folder


class Modules:
    def __init__(self, files: Mapping[str, FileMeasurement]) -> None:
        self._files = files
        self.paths: dict[str, str] = {}
        self._packages: set[str] = set()
        for path in files:
            folder, _, name = path.rpartition("/")
            if name == "__init__.py":
                self._packages.add(folder)
                self.paths[folder] = path
            elif name.endswith(".py"):
                self.paths.setdefault(path[:-3], path)
        self._folders = {each for folder in set(map(parent_of, files)) for each in _upward(folder)}
        self._own_roots: dict[str, str] = {}
        self._roots: dict[str, list[str]] = {}
        self._found: dict[tuple[str, str], str | None] = {}

    def exists(self, stem: str) -> bool:
        return stem in self.paths or stem in self._folders

    def own_root(self, path: str) -> str:
        """The folder above the file's outermost package, or a script's own folder."""
        root = self._own_roots.get(path)
        if root is None:
            root = self._own_roots[path] = next(
                (each for each in _upward(parent_of(path)) if each not in self._packages), ""
            )
        return root

    def find(self, path: str, name: str) -> str | None:
        """The stem of the module or namespace package that `name` means in the file at `path`."""
        if name[0] != ".":
            key = self.own_root(path), name
            if key not in self._found:
                self._found[key] = self._absolute(key[0], name.replace(".", "/"))
            return self._found[key]
        relative = name.lstrip(".").replace(".", "/")
        folder = parent_of(path)
        for _ in range(len(name) - len(relative) - 1):
            if not folder:
                return None
            folder = parent_of(folder)
        stem = child_of(folder, relative)
        return stem if self.exists(stem) else None

    def _absolute(self, own_root: str, relative: str) -> str | None:
        top, _, rest = relative.partition("/")
        if top in sys.stdlib_module_names:
            # Only a neighbour hides the standard library, and only from a folder that is in no package.
            in_package = not self._packages.isdisjoint(_upward(own_root))
            roots = [] if in_package or child_of(own_root, top) not in self.paths else [own_root]
        else:
            roots = self._nearby_roots(own_root) + self._distant_roots(own_root, top)
        stems = [child_of(root, relative) for root in roots]
        found = next((stem for stem in stems if stem in self.paths), None)
        if found is None:
            found = next((stem for stem in stems if stem in self._folders), None)
        if found is None and "" in self._packages and top == self._outermost_name and self.exists(rest):
            return rest
        return found

    def _nearby_roots(self, own_root: str) -> list[str]:
        if own_root not in self._roots:
            folders = [child_of(folder, name) for folder in _upward(own_root) for name in ("", *_SOURCE_FOLDERS)]
            self._roots[own_root] = [each for each in folders if each in self._folders and each not in self._packages]
        return self._roots[own_root]

    def _distant_roots(self, own_root: str, top: str) -> list[str]:
        """Those anywhere that offer `top` as installed code would: the nearest, unless two are equally near."""
        roots = self._roots_offering.get(top, [])
        for folder in _upward(own_root) if len(roots) > 1 else ():
            if nearest := [root for root in roots if folder in _upward(root)]:
                namespace_only = not any(child_of(root, top) in self.paths for root in nearest)
                return nearest if len(nearest) == 1 or namespace_only else []
        return roots

    @cached_property
    def _roots_offering(self) -> dict[str, list[str]]:
        offering: dict[str, list[str]] = {}
        for stem in sorted(self._folders.union(self.paths) - {""}):
            root, _, top = stem.rpartition("/")
            installed = stem in self._packages or root.rpartition("/")[2] == "src"
            if installed and self._packages.isdisjoint(_upward(root)):
                offering.setdefault(top, []).append(root)
        return offering

    @cached_property
    def _outermost_name(self) -> str:
        """When the project's root is itself a package, its name shows only in how its files import each other."""
        votes: Counter[str] = Counter()
        for file in self._files.values():
            for name, _ in file.includes:
                top, _, rest = name.partition(":")[0].partition(".")
                if top and rest and top not in sys.stdlib_module_names:
                    votes[top] += 1 if self.exists(rest.replace(".", "/")) else -1
        return max(sorted(+votes), key=votes.__getitem__, default="")
