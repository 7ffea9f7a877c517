"""What a name means in a C file: its own definition, one in a file that it includes, or one with external linkage."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property

from stresspoint.frontends.c.includes import Includes, best, nearest
from stresspoint.frontends.c.symbols import Symbols, decode_symbols
from stresspoint.frontends.interface import UnitKey
from stresspoint.model.measurement import FileMeasurement

_LIBRARY_VARIABLES = ("errno", "stdin", "stdout", "stderr", "environ", "optarg", "optind", "opterr", "optopt")
_TEST_FOLDER = re.compile(r"(?:^|/)(?:[\w-]*[_-])?(?:tests?|stubs|mocks|fakes)/", re.IGNORECASE)
_NONE: Sequence[UnitKey] = ()


class CScope:
    def __init__(self, files: Mapping[str, FileMeasurement], language: str = "c") -> None:
        self._files = files
        self._includes = Includes(files)
        self._external: dict[str, list[UnitKey]] = {}
        self._units: dict[str, dict[str, int]] = {}
        self._variables = set(_LIBRARY_VARIABLES)
        # Names that only an `#include` makes visible, with the files that hold them.
        self._static_functions: dict[str, list[str]] = {}
        self._static_variables: dict[str, list[str]] = {}
        self._macros: dict[str, list[tuple[str, list[str]]]] = {}
        self._weak: set[tuple[str, str]] = set()
        self._in_test_folder = {path for path in files if _TEST_FOLDER.search(path)}
        self._path = ""
        self._reached: dict[str, int] = {}
        for path, file in files.items():
            self._add_units(path, file, file.language == language)
            if file.language == language and file.symbols:
                self._add_symbols(path, decode_symbols(file.symbols))

    def _add_units(self, path: str, file: FileMeasurement, is_own: bool) -> None:
        linked = set()
        for index, unit in enumerate(file.units):
            if not unit.link_name:
                if is_own:
                    self._static_functions.setdefault(unit.name, []).append(path)
            elif unit.link_name not in linked:
                linked.add(unit.link_name)
                self._external.setdefault(unit.link_name, []).append((path, index))
        self._units[path] = {unit.name: index for index, unit in enumerate(file.units)} if is_own else {}

    def _add_symbols(self, path: str, symbols: Symbols) -> None:
        self._variables.update(symbols.variables)
        self._weak.update((path, name) for name in symbols.weak_functions)
        for name in symbols.static_variables:
            self._static_variables.setdefault(name, []).append(path)
        for name, called in symbols.macros.items():
            self._macros.setdefault(name, []).append((path, called))

    def callees(self, path: str, target: str) -> Sequence[UnitKey]:
        if target not in self._macros:
            return self._function(path, target)
        found: list[UnitKey] = []
        pending = [target]
        seen = {target}
        for name in pending:
            expansions = self._expansions(path, name)
            called = [callee for expansion in expansions for callee in expansion]
            # A macro that shares its name with a function wraps it, or stands in for it in some configuration.
            functions = self._function(path, name)
            if not called or name in called or any(key[0] == path for key in functions):
                found += functions
            pending += [callee for callee in dict.fromkeys(called) if callee not in seen]
            seen.update(called)
        return found

    def is_variable(self, path: str, name: str) -> bool:
        if name in self._variables:
            return name not in self._units[path]
        holders = self._static_variables.get(name)
        return holders is not None and (path in holders or self._first_included(path, holders) is not None)

    def included_path(self, path: str, name: str) -> str | None:
        return self._includes.resolve(path, name)

    def _visible(self, path: str) -> dict[str, int]:
        # Questions come file by file, so keeping the last answer is enough.
        if path != self._path:
            self._path, self._reached = path, self._includes.reached_from(path)
        return self._reached

    def _first_included(self, path: str, holders: Sequence[str]) -> str | None:
        visible = self._visible(path)
        return min(filter(visible.__contains__, holders), key=visible.__getitem__, default=None)

    def _expansions(self, path: str, name: str) -> list[list[str]]:
        definitions = self._macros.get(name)
        if definitions is None:
            return []
        visible = self._visible(path)
        own = [called for holder, called in definitions if holder == path]
        return own or [called for holder, called in definitions if holder in visible]

    def _function(self, path: str, name: str) -> Sequence[UnitKey]:
        index = self._units[path].get(name)
        if index is not None:
            return ((path, index),)
        holders = self._static_functions.get(name)
        if holders is not None and (holder := self._first_included(path, holders)) is not None:
            return ((holder, self._units[holder][name]),)
        candidates = self._external.get(name)
        if candidates is None:
            return _NONE
        if len(candidates) == 1 and candidates[0][0] not in self._in_test_folder:
            return candidates
        return self._choose(path, name, dict(candidates))

    def _choose(self, path: str, name: str, candidates: dict[str, int]) -> Sequence[UnitKey]:
        """Among files that define one external name, the one most likely linked with `path`."""
        if included := self._first_included(path, list(candidates)):
            return ((included, candidates[included]),)
        left: Sequence[str] = [
            each for each in candidates if path in self._in_test_folder or each not in self._in_test_folder
        ]
        left = best(left, lambda each: (each not in self._programs) + ((each, name) not in self._weak))
        headers = {_stem(header) for header in self._includes.direct(path)}
        left = nearest(path, best(left, lambda each: _stem(each) in headers))
        visible = self._visible(path)
        left = best(left, lambda each: sum(header in visible for header in self._includes.direct(each)))
        return ((left[0], candidates[left[0]]),) if len(left) == 1 else _NONE

    @cached_property
    def _programs(self) -> set[str]:
        return {path for path, _ in self._external.get("main", ())}


def _stem(path: str) -> str:
    return path.rpartition("/")[2].rpartition(".")[0]
