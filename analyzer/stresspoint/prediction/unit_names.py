"""Finds units by the names that people give them in tables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from unicodedata import normalize

from stresspoint.model.build import Unit
from stresspoint.model.spelling import suggestion

_CHOICES_SHOWN = 3


class UnitNames:
    """A unit answers to its id, to the end of its id, and to its name. A file also answers for its units."""

    def __init__(self, units: Sequence[Unit]) -> None:
        self._units = units
        self._exact = {unit.id: index for index, unit in enumerate(units)}
        self._by_spelling: defaultdict[tuple[int, str], list[int]] = defaultdict(list)
        for index, unit in enumerate(units):
            for spelling in dict.fromkeys(_spellings(unit)):
                self._by_spelling[spelling].append(index)
            if unit.language == "hals" and (index == 0 or units[index - 1].path != unit.path):
                # HALMet's tables name a file, in any case, and mean its outermost block.
                for path in _endings(unit.path.upper()):
                    self._by_spelling[2, path].append(index)

    def find(self, name: str) -> list[int]:
        """The indexes of the units that fit best: one, unless the name is unknown or ambiguous."""
        if name in self._exact:
            return [self._exact[name]]
        name = normalize("NFC", name).replace("\\", "/").removeprefix("./").removesuffix("()")
        if self._units and self._units[0].kind == "file":
            name = name.partition("::")[0]
        if name in self._exact:
            return [self._exact[name]]
        return next(filter(None, map(self._by_spelling.get, enumerate((name, name, name.upper())))), [])

    def problem(self, name: str, found: Sequence[int]) -> str:
        if not name:
            return "the row names no unit"
        if found:
            choices = ", ".join(self._units[index].id for index in found[:_CHOICES_SHOWN])
            return f"'{name}' could be {choices}{', ...' * (len(found) > _CHOICES_SHOWN)}; give the whole id"
        if any(f"/{unit.path}".endswith(f"/{name}") for unit in self._units):
            return f"'{name}' is a file; give --level file, or name a unit in it"
        known = self._exact if "::" in name else sorted({unit.name for unit in self._units})
        return f"no measured unit is called '{name}'{suggestion(name, known, cutoff=0.8)}"


def _endings(path: str) -> list[str]:
    folders = path.split("/")
    return ["/".join(folders[start:]) for start in range(len(folders))]


def _spellings(unit: Unit) -> Iterator[tuple[int, str]]:
    """A whole name, 0, outranks a method's name without its class, 1."""
    paths = _endings(normalize("NFC", unit.path))
    if unit.kind == "file":
        yield from ((0, path) for path in paths)
        yield 1, paths[-1].rpartition(".")[0]
        return
    whole = normalize("NFC", unit.name)
    for rank, name in enumerate((whole, whole.rpartition(".")[2])):
        yield rank, name
        yield from ((rank, f"{path}{mark}{name}") for path in paths for mark in ("::", ":"))
