"""Valgrind's callgrind format. The cost is its first event, which by default is instructions."""

import re
from collections import defaultdict
from collections.abc import Sequence

from stresspoint.model.errors import InputError
from stresspoint.model.frames import Arc, CallGraph, Frame

_HEADER = re.compile(r"([a-z]+):(.*)")
_SPECIFICATION = re.compile(r"([a-z]+)=(.*)")
_COMPRESSED = re.compile(r"\((\d+)\)(?: (.*))?")
_NUMBER = re.compile(r"0x[0-9a-fA-F]{1,16}|[0-9]{1,20}")
# The compressed names that each specification shares.
_NAMESPACES = {
    **dict.fromkeys(("fl", "fi", "fe", "cfi", "cfl", "jfi"), "file"),
    **dict.fromkeys(("fn", "cfn", "jfn"), "function"),
    **dict.fromkeys(("ob", "cob"), "object"),
}
_UNKNOWN = "???"


def is_callgrind(lines: Sequence[str]) -> bool:
    return any(line.startswith(("# callgrind format", "events:")) for line in lines[:100])


def parse_callgrind(lines: Sequence[str], name: str) -> CallGraph:
    parser = _Parser()
    for number, line in enumerate(lines, 1):
        try:
            parser.read(line.strip())
        except ValueError as error:
            raise InputError(f"{name}:{number}: {error}; give a whole file, as callgrind wrote it") from error
    if not parser.own_costs:
        raise InputError(f"{name}: no function has a cost; give a file that 'valgrind --tool=callgrind' wrote")
    if parser.from_valgrind and not parser.has_totals:
        raise InputError(f"{name}: cut short: it has no 'totals:' line; let the program end, and give the whole file")
    return CallGraph(dict(parser.own_costs), parser.arcs, "instructions" if parser.event == "Ir" else parser.event)


def _number(text: str) -> int:
    if not _NUMBER.fullmatch(text):
        raise ValueError(f"'{text[:40]}' is not a count")
    return int(text, 16 if text.startswith("0x") else 10)


class _Parser:
    def __init__(self) -> None:
        self.own_costs: defaultdict[Frame, float] = defaultdict(float)
        self.arcs: list[Arc] = []
        self.event = "Ir"
        self.from_valgrind = self.has_totals = False
        self._positions = 1
        self._names: dict[tuple[str, str], str] = {}
        self._function: Frame | None = None
        # By specification, the names now in force.
        self._current: dict[str, str] = {}
        self._calls: int | None = None

    def read(self, line: str) -> None:
        if not line or line.startswith("#"):
            return
        if line[0] in "0123456789+-*":
            self._cost(line.split()[self._positions :])
        elif match := _SPECIFICATION.fullmatch(line):
            self._specify(match[1], match[2].strip())
        elif match := _HEADER.fullmatch(line):
            self._describe(match[1], match[2].split() or [""])
        else:
            raise ValueError("not a line of the callgrind format")

    def _describe(self, key: str, words: list[str]) -> None:
        if key == "positions":
            self._positions = len(words)
        elif key == "events":
            self.event = words[0]
        self.from_valgrind |= key == "creator" and words[0].startswith("callgrind-")
        self.has_totals |= key == "totals"

    def _specify(self, key: str, text: str) -> None:
        if key == "calls":
            self._calls = _number(text.partition(" ")[0])
        if key not in _NAMESPACES:
            return
        self._current[key] = self._expanded(_NAMESPACES[key], text)
        if key in ("fl", "fi", "fe"):
            self._current["inlined"] = self._current[key]
        elif key == "cfl":
            self._current["cfi"] = self._current[key]
        elif key == "fn":
            self._function = self._frame("fn", "fl", "ob")

    def _expanded(self, namespace: str, text: str) -> str:
        match = _COMPRESSED.fullmatch(text)
        if not match:
            return text
        if match[2] is not None:
            self._names[namespace, match[1]] = match[2]
        if (namespace, match[1]) not in self._names:
            raise ValueError(f"{namespace} ({match[1][:20]}) was never named")
        return self._names[namespace, match[1]]

    def _frame(self, function: str, file: str, program: str) -> Frame:
        path = self._current.get(file, "")
        if path == _UNKNOWN:
            # Without debugging information, only the object tells a system library's function from the project's.
            path = self._current.get(program, "")
            path = path if path.startswith(("/lib", "/usr/lib")) else ""
        # A quote starts the depth of a recursion, or the callers under --separate-callers.
        return Frame(self._current[function].partition("'")[0], path)

    def _cost(self, costs: list[str]) -> None:
        cost = _number(costs[0]) if costs else 0
        if self._calls is not None:
            if "cfn" not in self._current:
                raise ValueError("a call names no function")
            file = "cfi" if "cfi" in self._current else "inlined"
            callee = self._frame("cfn", file, "cob" if "cob" in self._current else "ob")
            self.arcs.append(Arc(self._function, callee, self._calls, cost))
            self._calls = None
            self._current.pop("cfi", None)
            self._current.pop("cob", None)
        elif self._function is None:
            raise ValueError("a cost comes before any 'fn='")
        else:
            self.own_costs[self._function] += cost
