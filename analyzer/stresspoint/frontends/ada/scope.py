"""What a name in one Ada file means in the project."""

from collections.abc import Mapping, Sequence

from stresspoint.frontends.ada.library import Library
from stresspoint.frontends.ada.overloads import Resolver
from stresspoint.frontends.ada.symbols import decode_symbols, decode_target
from stresspoint.frontends.ada.visibility import END
from stresspoint.frontends.c.includes import nearest
from stresspoint.frontends.interface import UnitKey
from stresspoint.model.measurement import FileMeasurement


class AdaScope:
    def __init__(self, files: Mapping[str, FileMeasurement]) -> None:
        own = {path: file for path, file in files.items() if file.language == "ada" and file.symbols}
        self._library = Library({path: decode_symbols(file.symbols) for path, file in own.items()})
        self._resolver = Resolver(self._library)
        self._linked: dict[str, dict[str, int]] = {}
        for path, file in files.items():
            for index, unit in enumerate(file.units):
                if unit.link_name:
                    self._linked.setdefault(unit.link_name, {}).setdefault(path, index)

    def callees(self, path: str, target: str) -> Sequence[UnitKey]:
        callee = self._resolver.callee(path, decode_target(target))
        if not isinstance(callee, str):
            return (callee,) if callee else ()
        holders = self._linked.get(callee, {})
        closest = nearest(path, list(holders))
        return ((closest[0], holders[closest[0]]),) if len(closest) == 1 else ()

    def is_variable(self, path: str, name: str) -> bool:
        region = self._library.files[path].data.get(name)
        if region is None:
            return True
        found = self._resolver.visibility.expanded((path, region), END, name)
        return bool(found) and found[0].declaration.kind == "variable"

    def included_path(self, path: str, name: str) -> str | None:
        found = self._library.unit(path, name.casefold())
        return found[0].place[0] if found else None
