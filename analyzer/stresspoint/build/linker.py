"""Resolves each file's calls, data names and includes by its language's scope rules."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache

from stresspoint.frontends import Scope, UnitKey
from stresspoint.frontends.registry import installed_frontends
from stresspoint.metrics.design import Flows
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.measurement import FileMeasurement, UnitMeasurement
from stresspoint.settings.schema import Settings


class _NoScope:
    def callees(self, path: str, target: str) -> Sequence[UnitKey]:
        return ()

    def is_variable(self, path: str, name: str) -> bool:
        return True

    def included_path(self, path: str, name: str) -> str | None:
        return None


class Linker:
    """A scope that fails costs its files their links, with a diagnostic, and nothing else."""

    def __init__(self, files: Mapping[str, FileMeasurement], settings: Settings) -> None:
        self.files = files
        self.diagnostics: list[Diagnostic] = []
        self._settings = settings
        self._scopes: dict[str, Scope] = {}
        self._listed_by_user = _name_matcher(settings.io)
        self._listed_by_language = {
            language: _name_matcher(installed_frontends().frontends[language].io_calls)
            for language in {file.language for file in files.values()}
        }

    def scope(self, path: str) -> Scope:
        language = self.files[path].language
        if language not in self._scopes:
            # Stays in place if making the real one fails.
            self._scopes[language] = _NoScope()
            if make_scope := installed_frontends().frontends[language].scope:
                self._scopes[language] = make_scope(self.files, self._settings.languages.get(language))
        return self._scopes[language]

    def is_io(self, language: str, name: str, callees: Sequence[UnitKey]) -> bool:
        """A project's own `read` is not the library's, but the user's list may well name the project's functions."""
        if self._listed_by_user(name) or (not callees and self._listed_by_language[language](name)):
            return True
        return bool(self._settings.io) and any(
            self._listed_by_user(self.files[path].units[index].name) for path, index in callees
        )

    def flows(self, path: str) -> list[Flows]:
        """One for each unit of the file."""
        try:
            return self._flows(path, self.scope(path))
        except Exception as error:
            self._note_failure(path, error)
            return self._flows(path, _NoScope())

    def includes(self, path: str) -> tuple[str, ...]:
        try:
            found = {self.scope(path).included_path(path, name) for name, _ in self.files[path].includes}
        except Exception as error:
            self._note_failure(path, error)
            return ()
        return tuple(sorted(included for included in found if included and included != path))

    def _note_failure(self, path: str, error: Exception) -> None:
        message = f"its calls are not linked: the front end failed with {error!r}"
        self.diagnostics.append(Diagnostic(path, None, "warning", message))

    def _flows(self, path: str, scope: Scope) -> list[Flows]:
        file = self.files[path]
        targets = {call.target: None for unit in file.units for call in unit.calls}
        callees = {target: scope.callees(path, target) if target else () for target in targets}
        names = {name: None for unit in file.units for name in unit.reads + unit.writes}
        variables = {name for name in names if scope.is_variable(path, name)}
        flows = [_unit_flows((path, index), unit, callees, variables) for index, unit in enumerate(file.units)]
        self._add_io_calls(file, callees, flows)
        return flows

    def _add_io_calls(
        self, file: FileMeasurement, callees: Mapping[str, Sequence[UnitKey]], flows: list[Flows]
    ) -> None:
        suspects = {call.name for unit in file.units for call in unit.calls}
        if not self._settings.io:
            suspects = set(filter(self._listed_by_language[file.language], suspects))
        if not suspects:
            return
        for unit, own in zip(file.units, flows, strict=True):
            for call in unit.calls:
                if call.name in suspects and self.is_io(file.language, call.name, callees[call.target]):
                    own.io += call.sites


def _unit_flows(
    key: UnitKey, unit: UnitMeasurement, callees: Mapping[str, Sequence[UnitKey]], variables: set[str]
) -> Flows:
    """Without the I/O that it does by calls."""
    arguments: dict[UnitKey, int] = {}
    results: dict[UnitKey, None] = {}
    for call in unit.calls:
        for callee in callees[call.target]:
            if callee != key:
                if call.arguments >= arguments.get(callee, 0):
                    arguments[callee] = call.arguments
                if call.result_used:
                    results[callee] = None
    reads, writes = unit.reads, unit.writes
    if not variables.issuperset(reads):
        reads = tuple(filter(variables.__contains__, reads))
    if writes:
        writes = tuple(filter(variables.__contains__, writes))
    return Flows(arguments, results, reads, writes, unit.own_outflows, unit.io_statements)


def _name_matcher(patterns: Collection[str]) -> Callable[[str], bool]:
    """`*` matches any text."""
    exact = frozenset(patterns)
    globs = [".*".join(map(re.escape, pattern.split("*"))) for pattern in sorted(exact) if "*" in pattern]
    if not globs:
        return exact.__contains__
    expression = re.compile("|".join(globs))
    return cache(lambda name: name in exact or expression.fullmatch(name) is not None)
