"""Runs the Ada front end on a checkout directly, and reads the cross-references in GNAT's `.ali` files."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from msgspec import Struct

from stresspoint.frontends import MAX_NESTING, SourceFile
from stresspoint.frontends.ada import FRONTEND
from stresspoint.frontends.ada.specifications import gather
from stresspoint.metrics.measuring import measure_file
from stresspoint.model.facts import FileFacts
from stresspoint.model.measurement import FileMeasurement

# A file's name, without its folder, and a line.
Spot = tuple[str, int]

# GNAT's letters for procedures, functions and entries, plain and generic.
SUBPROGRAMS = "UVYuv"

_ENTITY = re.compile(r'(\d+)(\D)(\d+)[ *+]("[^"]+"|[^\s\[{<(=]+)(?:=(\d+):(\d+))?(\S*)')
_REFERENCE = re.compile(r"(?:(\d+)\|)?(\d+)(\D)(?:<[^>]*>)?(\d+)")
_INSTANCE = re.compile(r"\[(?:(\d+)\|)?(\d+)\]")


class Checkout:
    def __init__(self, folder: Path) -> None:
        found = sorted(path for path in folder.rglob("*.ad[abs]") if path.is_file())
        self._texts = {path.relative_to(folder).as_posix(): path.read_text("utf-8-sig", "replace") for path in found}
        self.paths = self._texts.keys()

    def read_text(self, path: str) -> str:
        return self._texts[path]

    def parse(self, path: str) -> FileFacts:
        sys.setrecursionlimit(12 * MAX_NESTING)
        text = self._texts[path]
        return FRONTEND.parse(SourceFile(path, text, None, gather(SourceFile(path, text), self)))

    def measure(self) -> dict[str, FileMeasurement]:
        return {path: measure_file(self.parse(path), "ada", text.count("\n")) for path, text in self._texts.items()}


class Entity(Struct):
    """`references` are by GNAT's letter for their kind: `b` a body, `t` its end, `s` and `R` calls."""

    name: str
    kind: str
    declared: Spot
    # The generic of which it is an instance, and where it names what it renames.
    generic: Spot | None
    renaming: Spot | None
    references: set[tuple[str, Spot]] = set()


def last_name(unit: str) -> str:
    return unit.lower().partition("#")[0].rpartition(".")[2]


def cross_references(folder: Path) -> tuple[set[str], list[Entity]]:
    """The files that GNAT compiled, and the entities that they mention."""
    compiled: set[str] = set()
    entities: dict[tuple[Spot, str], Entity] = {}
    for report in sorted(folder.rglob("*.ali")):
        lines = report.read_text("latin-1").splitlines()
        compiled.update(line.split()[2] for line in lines if line.startswith("U "))
        for entity in _entities(lines):
            entities.setdefault((entity.declared, entity.name), entity).references |= entity.references
    return compiled, list(entities.values())


def _entities(lines: list[str]) -> Iterator[Entity]:
    files = ["", *[line.split()[1] for line in lines if line.startswith("D ")]]
    sections = "\n".join(lines).replace("\n. ", " ").split("\nX ")[1:]
    for heading, *entries in map(str.splitlines, sections):
        yield from (_entity(found, heading.split()[1], files) for found in map(_ENTITY.match, entries) if found)


def _entity(found: re.Match[str], home: str, files: list[str]) -> Entity:
    instance = _INSTANCE.search(re.sub(r"{.*?}|<.*?>", "", found[7]))
    generic = (files[int(instance[1])] if instance[1] else home, int(instance[2])) if instance else None
    renaming = (home, int(found[5])) if found[5] else None
    entity, file = Entity(found[4], found[2], (home, int(found[1])), generic, renaming), home
    for reference in filter(None, map(_REFERENCE.match, found.string[found.end() :].split())):
        file = files[int(reference[1])] if reference[1] else file
        entity.references.add((reference[3], (file, int(reference[2]))))
    return entity
