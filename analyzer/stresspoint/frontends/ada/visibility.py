"""Ada's rules for which declarations a name can mean at a place."""

from collections.abc import Iterator
from functools import cache

from stresspoint.frontends.ada.library import Entity, Library, Place
from stresspoint.frontends.ada.symbols import OVERLOADABLE, dotted_name

# Later than every declaration of a file.
END = 1 << 60
# Renamings and derivations are followed this far, which also ends the circular ones of illegal code.
MOST_LINKS = 16


class Visibility:
    def __init__(self, library: Library) -> None:
        self.library = library
        self._used = cache(self._find_used)
        self._packages: dict[tuple[str, int], Place | None] = {}
        self._following = 0

    def lookup(self, place: Place, order: int, name: str) -> list[Entity]:
        """What a direct name can mean after `order` declarations of its file, the innermost first."""
        found = self._declared_around(place, order, name)
        if found and found[0].declaration.kind not in OVERLOADABLE:
            return found
        used = [entity for package in self._used(place) if package for entity in self.members(package, name, place)]
        return found + [entity for entity in used if not found or entity.declaration.kind in OVERLOADABLE]

    def _declared_around(self, place: Place, order: int, name: str) -> list[Entity]:
        found: list[Entity] = []
        for entities in self._layers(place, name):
            for entity in reversed(entities):
                if entity.place[0] == place[0] and entity.declaration.order >= order:
                    continue
                if entity.declaration.kind not in OVERLOADABLE:
                    return found or [entity]
                found.append(entity)
        return found

    def _layers(self, place: Place, name: str) -> Iterator[list[Entity]]:
        library = self.library
        withed = library.withed(place)
        for each in library.enclosing(place):
            region = library.region(each)
            if name in region.names and (each[1] or each[0] == place[0]):
                yield library.declared(each, name)
            if region.parent == 0 and f"{region.name}.{name}" in withed:
                yield library.unit(place[0], f"{region.name}.{name}")
        if name in withed:
            yield library.unit(place[0], name)

    def members(self, package: Place, name: str, seen_from: Place) -> list[Entity]:
        """What `package.name` can mean. Its body is searched only from within."""
        library = self.library
        found = library.declared(package, name)[::-1]
        other = library.counterpart(package)
        if other and other in library.enclosing(seen_from):
            found = library.declared(other, name)[::-1] + found
        child = f"{library.region(package).name}.{name}"
        return found or (library.unit(seen_from[0], child) if child in library.withed(seen_from) else [])

    def expanded(self, place: Place, order: int, name: str, *, with_uses: bool = True) -> list[Entity]:
        """What a name made of packages and a last identifier can mean."""
        head, *rest = name.removeprefix("standard.").split(".")
        found = self.lookup(place, order, head) if with_uses else self._declared_around(place, order, head)
        for word in rest:
            package = self.inside(found[0]) if found else None
            found = self.members(package, word, place) if package else []
        # A parent that is not in the project, such as `Ada`, does not hide its children that are.
        return found or (self.library.unit(place[0], name) if name in self.library.withed(place) else [])

    def inside(self, entity: Entity) -> Place | None:
        """The region that a prefix stands for, through renamings and instances."""
        declaration = entity.declaration
        if not declaration.alias:
            return entity.inside
        if entity.key not in self._packages and self._following < MOST_LINKS:
            self._packages[entity.key] = None
            self._following += 1
            name = dotted_name(declaration.alias)
            origin = self.expanded(self.home(entity), declaration.order, name, with_uses=False)
            origin = origin or self.expanded(self.home(entity), declaration.order, name)
            self._packages[entity.key] = self.inside(origin[0]) if origin else None
            self._following -= 1
        return self._packages.get(entity.key)

    def home(self, entity: Entity) -> Place:
        """Where the names in a declaration are looked up: a library unit also sees into its parent."""
        inside = entity.inside
        if inside and (entity.place[1] == 0 or entity.declaration.kind in OVERLOADABLE):
            return inside
        return entity.place

    def uses_library(self, place: Place) -> bool:
        """Whether a package from outside the project is in use here."""
        return None in self._used(place)

    def _find_used(self, place: Place) -> list[Place | None]:
        """The packages that `use` clauses name here. One clause may make the next one's package visible."""
        packages: dict[Place | None, None] = {}
        for each in reversed(self.library.enclosing(place)):
            for name in self.library.region(each).uses:
                packages[self._used_package(each if each[1] else place, name, list(filter(None, packages)))] = None
        return list(packages)

    def _used_package(self, place: Place, name: str, earlier: list[Place]) -> Place | None:
        found = self.expanded(place, END, name, with_uses=False)
        if not found:
            head, *rest = name.split(".")
            found = [entity for package in earlier for entity in self.members(package, head, place)]
            for word in rest:
                package = self.inside(found[0]) if found else None
                found = self.members(package, word, place) if package else []
        if not found:
            return None
        # `use all type T` is taken for a use of T's package.
        return self.inside(found[0]) if found[0].declaration.kind == "package" else found[0].place
