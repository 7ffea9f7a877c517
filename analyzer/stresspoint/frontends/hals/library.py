"""Finds the files that INCLUDE directives name. Only the project's own list of files is searched, never the disk."""

import posixpath
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property

SUFFIXES = (".hal", ".hals")
_MEMBER_SUFFIXES = (*SUFFIXES, ".inc", "")
_MEMBER_NAME_LENGTH = 8
_TEMPLATE_NAME_LENGTH = 6


class Library:
    """`outermost_block` gives the name of a source file's compilation unit, if it has one."""

    def __init__(
        self,
        paths: Iterable[str],
        sources: Collection[str],
        outermost_block: Callable[[str], str | None],
        include_paths: Sequence[str],
    ) -> None:
        self._paths = paths
        self.sources = sources
        self._outermost_block = outermost_block
        self._folders = [posixpath.normpath(folder.replace("\\", "/")) for folder in include_paths]

    def member(self, name: str, includer: str) -> str | None:
        """A member's name is its file's, in any case. The compiler reads only the first eight characters."""
        spellings = (name.upper(), name.upper()[:_MEMBER_NAME_LENGTH])
        return self._choose([self._by_file_name.get(spelling, []) for spelling in spellings], includer)

    def template(self, name: str, includer: str) -> str | None:
        """A template's name is its block's. The compiler reads only six characters of it, underscores aside."""
        by_file_name = [path for path in self._by_file_name.get(name.upper(), []) if path in self.sources]
        by_block = self._by_block
        return self._choose([by_block.get(name, []), by_file_name, by_block.get(_short_name(name), [])], includer)

    def _choose(self, candidates: Iterable[list[str]], includer: str) -> str | None:
        for paths in candidates:
            if allowed := [path for path in paths if self._rank(path, includer) is not None]:
                # A file may have the name of the member that it includes.
                others = [path for path in allowed if path != includer] or allowed
                return min(nearest(others, includer), key=lambda path: (self._rank(path, includer), path))
        return None

    def _rank(self, path: str, includer: str) -> int | None:
        """Its folder's place in the order of search; None outside the configured folders."""
        if not self._folders or posixpath.dirname(path) == posixpath.dirname(includer):
            return 0
        for rank, folder in enumerate(self._folders, 1):
            if folder == "." or path.startswith(f"{folder}/"):
                return rank
        return None

    @cached_property
    def _by_file_name(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for path in self._paths:
            name = posixpath.basename(path)
            stem, suffix = posixpath.splitext(name)
            if suffix.lower() in _MEMBER_SUFFIXES or path in self.sources:
                for spelling in {stem.upper(), name.upper()}:
                    found.setdefault(spelling, []).append(path)
        return found

    @cached_property
    def _by_block(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for path in self.sources:
            if name := self._outermost_block(path):
                found.setdefault(name, []).append(path)
                found.setdefault(_short_name(name), []).append(path)
        return found


def nearest(paths: Sequence[str], origin: str) -> list[str]:
    """Those that share the most folders with `origin`, so that two builds side by side each keep to their own."""
    if len(paths) < 2:
        return list(paths)
    folders = [*origin.split("/")[:-1], ""]
    shared = [len(posixpath.commonprefix([folders, [*path.split("/")[:-1], ""]])) for path in paths]
    most = max(shared)
    return [path for path, count in zip(paths, shared, strict=True) if count == most]


def module_names(path: str) -> list[str]:
    """The ways in which HALMet's lists may name a file, in upper case: `APPL/NAV.HAL`, `NAV.HAL`, `NAV`."""
    parts = path.upper().split("/")
    return [*("/".join(parts[start:]) for start in range(len(parts))), posixpath.splitext(parts[-1])[0]]


def listed_modules(text: str) -> frozenset[str]:
    """The lines of an exceptions list, spelled as `module_names` spells them."""
    return frozenset(line.strip().upper().replace("\\", "/").removeprefix("./") for line in text.splitlines())


def _short_name(name: str) -> str:
    return f"@@{name.replace('_', '')[:_TEMPLATE_NAME_LENGTH]}"
