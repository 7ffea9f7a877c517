"""The Ada front end's call edges against GNAT's cross-references.

usage: python -m benchmarks.ada_calls [--list] FOLDER...

Each folder holds the sources and, anywhere below it, the `.ali` files of their build (`gcc -c -gnatc` is enough). Only
files that GNAT compiled, and whose name no other file has, are judged, as callers and as callees.
"""

import posixpath
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path

from benchmarks.ada_sources import SUBPROGRAMS, Checkout, Entity, Spot, cross_references, last_name
from benchmarks.c_sources import compare_folders, share
from stresspoint.frontends import UnitKey
from stresspoint.frontends.ada.scope import AdaScope
from stresspoint.model.measurement import FileMeasurement

Edge = tuple[UnitKey, UnitKey]


def units_by_line(files: Mapping[str, FileMeasurement], compiled: set[str]) -> dict[Spot, UnitKey]:
    """The innermost unit at each line of the judged files."""
    names = Counter(map(posixpath.basename, files))
    return {
        (name, line): (path, index)
        for path, file in files.items()
        if (name := posixpath.basename(path)) in compiled and names[name] == 1
        for index, unit in enumerate(file.units)
        for line in range(unit.start_line, unit.end_line + 1)
    }


def body_spots(entity: Entity) -> list[Spot]:
    return [*sorted(spot for kind, spot in entity.references if kind == "b"), entity.declared]


def call_spots(entity: Entity) -> set[Spot]:
    """An operator's call is an ordinary reference."""
    kinds = "sRr" if entity.name.startswith('"') else "sR"
    return {spot for kind, spot in entity.references if kind in kinds}


def with_origins(subprograms: list[Entity]) -> Iterator[tuple[Entity, Entity]]:
    """Each with what it renames or is an instance of, or with itself."""
    declared = {spot: entity for entity in subprograms for spot in body_spots(entity)}
    mentioned = {spot: entity for entity in subprograms for kind, spot in entity.references if kind == "r"}
    for entity in subprograms:
        origin = mentioned.get(entity.renaming, entity) if entity.renaming else entity
        yield entity, declared.get(origin.generic, origin) if origin.generic else origin


def compiler_edges(
    entities: list[Entity], units: Mapping[Spot, UnitKey], files: Mapping[str, FileMeasurement]
) -> set[Edge]:
    edges = set()
    for entity, origin in with_origins([entity for entity in entities if entity.kind in SUBPROGRAMS]):
        bodies = (units[spot] for spot in body_spots(origin) if spot in units)
        callee = next(
            (key for key in bodies if last_name(files[key[0]].units[key[1]].name) == origin.name.lower()), None
        )
        if callee:
            edges |= {(units[spot], callee) for spot in call_spots(entity) if spot in units}
    return {edge for edge in edges if edge[0] != edge[1]}


def our_edges(files: Mapping[str, FileMeasurement], judged: set[UnitKey]) -> set[Edge]:
    scope = AdaScope(files)
    return {
        ((path, index), callee)
        for path, index in judged
        for call in files[path].units[index].calls
        for callee in (scope.callees(path, call.target) if call.target else ())
        if callee in judged and callee != (path, index)
    }


def compare_sites(checkout: Checkout, entities: list[Entity], units: Mapping[Spot, UnitKey]) -> None:
    """Whether each name is a call at all, wherever its callee is. Operators and attributes are left out."""
    theirs = {(spot, entity.name.lower()) for entity in entities for spot in call_spots(entity) if spot in units}
    ours = {
        ((posixpath.basename(path), call.line), call.name.rpartition(".")[2])
        for path in {path for path, _ in units.values()}
        for unit in checkout.parse(path).units
        for call in unit.calls
    }
    ours, theirs = ({site for site in sites if site[1].isidentifier()} for sites in (ours, theirs))
    both = len(ours & theirs)
    print(f"  call sites: precision {share(both, len(ours))}, recall {share(both, len(theirs))}")


def compare(folder: Path, listing: bool) -> None:
    checkout = Checkout(folder)
    files = checkout.measure()
    compiled, entities = cross_references(folder)
    units = units_by_line(files, compiled)
    ours, theirs = our_edges(files, set(units.values())), compiler_edges(entities, units, files)
    by_name = {edge for edge in theirs if '"' not in files[edge[1][0]].units[edge[1][1]].name}
    print(f"{folder.name}: precision {share(len(ours & theirs), len(ours))}")
    print(f"  recall {share(len(ours & theirs), len(theirs))}")
    print(f"  recall without operators {share(len(ours & by_name), len(by_name))}")
    compare_sites(checkout, entities, units)
    for label, edges in (("only ours", ours - theirs), ("only GNAT's", by_name - ours)) if listing else ():
        for edge in sorted(edges):
            ends = [(path, files[path].units[index]) for path, index in edge]
            print(
                f"  {label}:",
                " -> ".join(f"{posixpath.basename(path)}:{unit.start_line} {unit.name}" for path, unit in ends),
            )


if __name__ == "__main__":
    compare_folders(compare, __doc__)
