"""Finds the unit that a profiler's name for a function stands for."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal

from msgspec import Struct

from stresspoint.model.build import Unit
from stresspoint.model.frames import Frame

# The copies and pieces that GCC and Clang make of a function.
_CLONE = re.compile(r"(?: \[clone [^\]]*\]|\.(?:part|isra|constprop|cold|lto_priv|llvm|localalias)(?:\.\d+)?)$")
_TEMPLATE_ARGUMENTS = re.compile(r"(?<=\w)<[^<>]*>")
_QUALIFIER = re.compile(r"::|\.")
_REPETITION = re.compile(r"#\d+$")
_INSTALLED = re.compile(r".*/(?:site|dist)-packages/")
_MODULE = "<module>"
# `<lambda>`, `<listcomp>` and their like, and the body of a class.
_PART = re.compile(r"<(?!module>).*>|_*[A-Z]\w*")

Miss = Literal["outside", "unknown", "ambiguous"]


class Hit(Struct, frozen=True, gc=False):
    """A `part` is a lambda, comprehension or class body: the unit's running it is no call of itself."""

    unit: str
    part: bool = False


class UnitIndex:
    """`paths` are the project's source files, some of which may have no units."""

    def __init__(self, units: Sequence[Unit], paths: Iterable[str], root: str = "") -> None:
        self._root = root and root.replace("\\", "/").rstrip("/") + "/"
        self._ids = {unit.id for unit in units}
        self._by_path: dict[str, list[Unit]] = {path: [] for path in paths}
        self._by_leaf: defaultdict[str, list[Unit]] = defaultdict(list)
        self._by_file_name: defaultdict[str, list[str]] = defaultdict(list)
        self._found: dict[Frame, Hit | Miss] = {}
        for unit in units:
            self._by_path.setdefault(unit.path, []).append(unit)
            self._by_leaf[_name_parts(unit.name)[-1]].append(unit)
        for path in self._by_path:
            self._by_file_name[posixpath.basename(path)].append(path)

    def find(self, frame: Frame) -> Hit | Miss:
        if frame not in self._found:
            self._found[frame] = self._find(frame)
        return self._found[frame]

    def find_listed(self, name: str) -> Hit | Miss:
        """For a name that a person wrote, which may be a Python function's too, or a unit's id."""
        return Hit(name) if name in self._ids else _single(self._named(name), None) or "unknown"

    def find_enclosing(self, path: str, line: int) -> Hit | None:
        """The innermost Python unit around a line, for code that is no unit itself."""
        units = [unit for unit in self._by_path[path] if unit.language == "python"]
        around = [unit for unit in units if unit.start_line <= line <= unit.end_line or unit.name == _MODULE]
        innermost = max(around, key=lambda unit: (unit.name != _MODULE, unit.start_line), default=None)
        return Hit(innermost.id, part=True) if innermost else None

    def _find(self, frame: Frame) -> Hit | Miss:
        named = self._named(frame.name)
        if not frame.path:
            # Profilers give Python's functions with their files, so a bare `read` is the C library's.
            return _single([unit for unit in named if unit.language != "python"], None) or "outside"
        paths = self._paths(frame.path)
        named = [unit for unit in named if unit.path in paths]
        if named or len(paths) != 1:
            return _single(named, frame.line) or "outside"
        # Any other name is of a function that has since been renamed or removed.
        if frame.line is None or not _PART.fullmatch(_name_parts(frame.name)[-1]):
            return "unknown"
        return self.find_enclosing(paths[0], frame.line) or "unknown"

    def _named(self, name: str) -> list[Unit]:
        parts = _name_parts(name)
        namesakes = self._by_leaf.get(parts[-1], [])
        exact = [unit for unit in namesakes if _name_parts(unit.name) == parts]
        if exact and len(parts) > 1:
            return exact
        return [unit for unit in namesakes if _agree_at_end(_name_parts(unit.name), parts)]

    def _paths(self, spelled: str) -> list[str]:
        """The project's files that this may be. The profile may come from a checkout in another place."""
        path = posixpath.normpath(spelled.replace("\\", "/"))
        if path.removeprefix(self._root) in self._by_path:
            return [path.removeprefix(self._root)]
        candidates = self._by_file_name.get(posixpath.basename(path), [])
        if installed := _INSTALLED.match(path):
            return [known for known in candidates if f"/{known}".endswith(f"/{path[installed.end() :]}")]
        if "/lib/python" in path.lower() or (self._root and path.startswith(self._root)):
            return []
        parts = [part for part in path.split("/") if part != ".."]
        fitting = [known for known in candidates if _agree_at_end(known.split("/"), parts)]
        longest = max((min(known.count("/") + 1, len(parts)) for known in fitting), default=0)
        return [known for known in fitting if min(known.count("/") + 1, len(parts)) == longest]


def _single(units: Sequence[Unit], line: int | None) -> Hit | Literal["ambiguous"] | None:
    if len(units) > 1 and line is not None:
        distances = [_distance(unit, line) for unit in units]
        units = [unit for unit, distance in zip(units, distances, strict=True) if distance == min(distances)]
        if len({unit.path for unit in units}) == 1:
            units = [max(units, key=lambda unit: unit.start_line)]
    return "ambiguous" if len(units) > 1 else Hit(units[0].id) if units else None


def _distance(unit: Unit, line: int) -> tuple[bool, int]:
    """A line just above a unit is its decorator's; one just below is never its own."""
    return line > unit.end_line, max(unit.start_line - line, line - unit.end_line, 0)


def _agree_at_end(first: Sequence[str], second: Sequence[str]) -> bool:
    return all(one == other for one, other in zip(reversed(first), reversed(second), strict=False))


def _name_parts(name: str) -> list[str]:
    """`void ns::Pool<int>::get(int) const` and `ns.Pool.<locals>.get#2` are both ns, Pool, get."""
    name = _REPETITION.sub("", name[:1000]).replace(".<locals>", "").replace("(anonymous namespace)::", "")
    if name.startswith("<") and name.endswith(">"):
        return [name]
    for pattern in (_CLONE, _TEMPLATE_ARGUMENTS):
        while pattern.search(name):
            name = pattern.sub("", name)
    head, operator, _ = name.partition("operator()")
    name = head + operator if operator else name.partition("(")[0].partition("@")[0]
    return _QUALIFIER.split(name if "operator" in name else name.strip().rpartition(" ")[2])
