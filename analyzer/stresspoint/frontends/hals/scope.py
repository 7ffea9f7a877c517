"""What a name means beyond its file: only a compilation unit's outermost block can be reached from another."""

from collections.abc import Mapping, Sequence

from stresspoint.frontends.hals.blocks import HOST_TARGET
from stresspoint.frontends.hals.library import Library, nearest
from stresspoint.frontends.hals.settings import HalsSettings
from stresspoint.frontends.interface import UnitKey
from stresspoint.model.measurement import FileMeasurement

_COMPILATION_UNITS = frozenset({"program", "procedure", "function", "compool"})


class HalsScope:
    def __init__(self, files: Mapping[str, FileMeasurement], settings: HalsSettings | None) -> None:
        self._files = {path: file for path, file in files.items() if file.language == "hals"}
        self._outermost: dict[str, dict[str, int]] = {}
        for path, file in self._files.items():
            for index, unit in enumerate(file.units):
                if "." not in unit.name and unit.kind in _COMPILATION_UNITS:
                    self._outermost.setdefault(unit.name, {})[path] = index
        include_paths = settings.include_paths if settings else ()
        self._library = Library(self._files, self._files, self._first_block, include_paths)

    def callees(self, path: str, target: str) -> Sequence[UnitKey]:
        kind, *words = target.split(" ")
        if kind == HOST_TARGET:
            return []
        if kind == "own":
            return [(path, int(words[0]))]
        if kind == "member":
            member = self._library.member(words[0], path)
            units = self._files[member].units if member else []
            return [(member, index) for index, unit in enumerate(units) if member and unit.name == words[1]]
        homes = self._outermost.get(words[0], {})
        candidates = [path] if path in homes else nearest(list(homes), path)
        # Between two that are equally near, only the link editor could say.
        return [(candidates[0], homes[candidates[0]])] if len(candidates) == 1 else []

    def is_variable(self, path: str, name: str) -> bool:
        """Constants and block names were told apart when the file was read with its templates."""
        return True

    def included_path(self, path: str, name: str) -> str | None:
        kind, name = name.split(" ")
        return (self._library.member if kind == "include" else self._library.template)(name, path)

    def _first_block(self, path: str) -> str | None:
        return next((unit.name for unit in self._files[path].units if unit.kind in _COMPILATION_UNITS), None)
