"""The declarative regions of all files, with each specification joined to its body and each subunit to its parent."""

from collections.abc import Iterator, Mapping
from functools import cache

from msgspec import Struct

from stresspoint.frontends.ada.symbols import Declaration, Region, Symbols, with_ancestors
from stresspoint.frontends.c.includes import nearest

# A file's path and the index of one of its regions.
Place = tuple[str, int]


class Entity(Struct, frozen=True, gc=False):
    """A declaration, and the region that holds it."""

    place: Place
    declaration: Declaration

    @property
    def key(self) -> tuple[str, int]:
        return self.place[0], self.declaration.order

    @property
    def inside(self) -> Place | None:
        region = self.declaration.region
        return None if region is None else (self.place[0], region)


class Library:
    def __init__(self, files: Mapping[str, Symbols]) -> None:
        self.files = files
        self._named: dict[tuple[str, bool], list[Place]] = {}
        self._units: dict[str, dict[str, list[Entity]]] = {}
        for path, symbols in files.items():
            subunits = {index for index, region in enumerate(symbols.regions) if region.is_subunit}
            for index, region in enumerate(symbols.regions):
                if region.name:
                    self._named.setdefault((region.name, region.is_body), []).append((path, index))
            for name, declarations in symbols.regions[0].names.items():
                if found := [Entity((path, 0), each) for each in declarations if each.region not in subunits]:
                    self._units.setdefault(name, {})[path] = found
        self.counterpart = cache(self._counterpart)
        self.enclosing = cache(self._enclosing)
        self.withed = cache(self._withed)
        self.unit = cache(self._unit)

    def region(self, place: Place) -> Region:
        return self.files[place[0]].regions[place[1]]

    def declared(self, place: Place, name: str) -> list[Entity]:
        return [Entity(place, declaration) for declaration in self.region(place).names.get(name, ())]

    def regions_named(self, path: str, name: str, *, is_body: bool) -> list[Place]:
        """Those in the file, else in the one nearest file that has any. Two as near are a choice of the build's."""
        places = self._named.get((name, is_body), [])
        paths = list(dict.fromkeys(each for each, _ in places))
        closest = [path] if path in paths else nearest(path, paths)
        return [place for place in places if place[0] == closest[0]] if len(closest) == 1 or not is_body else []

    def successors(self, entity: Entity, caller: str) -> list[Entity]:
        """The namesakes that may complete a declaration: later in its region, in that one's body, or in a subunit."""
        name, region = entity.declaration.name, self.region(entity.place)
        found = [each for each in self.declared(entity.place, name) if each.key > entity.key]
        if not region.is_body:
            body = self.counterpart(entity.place)
            for place in [body] if body else self.regions_named(caller, region.name, is_body=True):
                found += self.declared(place, name)
        for path, index in self.regions_named(entity.place[0], f"{region.name}.{name}".lstrip("."), is_body=True):
            found += [each for each in self.declared((path, 0), name) if each.declaration.region == index]
        return found

    def _unit(self, path: str, name: str) -> list[Entity]:
        """The library unit of this full name, as seen from a file."""
        holders = self._units.get(name, {})
        closest = [path] if path in holders else nearest(path, list(holders))
        if len(closest) > 1:
            closest = [each for each in closest if holders[each][0].declaration.unit is None]
        return holders[closest[0]] if closest else []

    def _counterpart(self, place: Place) -> Place | None:
        """A body's specification, or the reverse."""
        region = self.region(place)
        places = self.regions_named(place[0], region.name, is_body=not region.is_body) if region.name else []
        siblings = (each for each in places if each[0] == place[0] and self.region(each).parent == region.parent)
        return next(siblings, places[0] if places else None)

    def _enclosing(self, place: Place) -> list[Place]:
        """The regions whose declarations are visible here, the innermost first. Context clauses come last."""
        chain = list(self._outward(place))
        return [*chain, *dict.fromkeys((path, 0) for path, _ in (place, *chain))]

    def _outward(self, place: Place) -> Iterator[Place]:
        while (region := self.region(place)).parent is not None:
            yield place
            if region.is_body and (specification := self.counterpart(place)):
                yield specification
            if region.parent:
                place = place[0], region.parent
                continue
            for ancestor in reversed(with_ancestors(region.name.rpartition(".")[0])):
                if found := self.regions_named(place[0], ancestor, is_body=region.is_subunit):
                    place = found[0]
                    break
            else:
                return

    def _withed(self, place: Place) -> frozenset[str]:
        """The library units that can be named here."""
        names = []
        for path, index in self.enclosing(place):
            names += [self.region((path, index)).name] if index else self.files[path].withs
        return frozenset(ancestor for name in names for ancestor in with_ancestors(name))
