"""cProfile's and pstats' files.

They are marshal data, which `marshal.loads` is not safe to read from a stranger. This reads the few types that a
profile holds, and builds no code object, set or hash table from the file's own structure.
"""

import struct
from math import isfinite

from stresspoint.model.errors import InputError
from stresspoint.model.frames import Arc, CallGraph, Frame

_REFERENCED = 0x80
_DEEPEST = 8
_END = object()
_INTEGER, _FLOAT = struct.Struct("<i"), struct.Struct("<d")
# marshal writes a long integer in digits of 15 bits; no count needs more than these.
_DIGIT_BITS, _MOST_DIGITS = 15, 5


def is_cprofile(content: bytes) -> bool:
    return content[:1] in (b"{", b"\xfb") and (content[1:2] in (b")", b"(", b"\xa9", b"\xa8") or content[1:] == b"0")


def parse_cprofile(content: bytes, name: str) -> CallGraph:
    try:
        return _call_graph(_Unmarshaller(content).value(0), len(content))
    except (ValueError, IndexError, struct.error) as error:
        raise InputError(
            f"{name}: cut short or not a cProfile file; write one with 'python -m cProfile -o FILE'"
        ) from error


def _call_graph(statistics: object, size: int) -> CallGraph:
    own_costs, arcs = {}, []
    for function, row in _pairs(statistics):
        if not isinstance(row, tuple) or len(row) != 5:
            raise ValueError("not a function's row")
        callee = _frame(function)
        _, calls, own_costs[callee], cost = _figures(row[:4])
        for caller, figures in _pairs(row[4]):
            # The pure Python `profile` keeps only a count for each caller.
            count, _, _, share = _figures((figures, 0, 0, 0) if isinstance(figures, int) else figures)
            arcs.append(Arc(_frame(caller), callee, int(count), share))
            calls, cost = calls - count, cost - share
        if calls > 0:
            arcs.append(Arc(None, callee, int(calls), max(cost, 0.0)))
        if len(arcs) > size:
            raise ValueError("back references make it larger than any profile")
    return CallGraph(own_costs, arcs, "seconds")


def _pairs(value: object) -> list[tuple[object, object]]:
    if not isinstance(value, list):
        raise ValueError("not a dictionary")
    return value


def _frame(function: object) -> Frame:
    match function:
        case (str(path), int(line), str(name)):
            return Frame(name) if path == "~" else Frame(name, path, line)
    raise ValueError("not a function")


def _figures(values: object) -> list[float]:
    if not isinstance(values, tuple) or not all(isinstance(value, int | float) and isfinite(value) for value in values):
        raise ValueError("not figures")
    if any(value > 2**63 for value in values):
        raise ValueError("too large")
    # A profiler that subtracts its own cost may end below zero.
    return [max(value, 0) for value in values]


class _Unmarshaller:
    """A dictionary comes back as a list of pairs."""

    def __init__(self, content: bytes) -> None:
        self._content, self._position = content, 0
        self._referenced: list[object] = []

    def value(self, depth: int) -> object:
        if depth > _DEEPEST:
            raise ValueError("nested too deeply")
        [code] = self._bytes(1)
        slot = len(self._referenced)
        if code & _REFERENCED:
            self._referenced.append(None)
        kind = chr(code & ~_REFERENCED)
        value = self._container(kind, depth + 1) if kind in "{()" else self._scalar(kind)
        if code & _REFERENCED:
            self._referenced[slot] = value
        return value

    def _container(self, kind: str, depth: int) -> object:
        if kind != "{":
            return tuple(self.value(depth) for _ in range(self._bytes(1)[0] if kind == ")" else self._integer()))
        pairs = []
        while (key := self.value(depth)) is not _END:
            pairs.append((key, self.value(depth)))
        return pairs

    def _scalar(self, kind: str) -> object:
        match kind:
            case "0":
                return _END
            case "r":
                return self._referenced[self._integer()]
            case "i":
                return self._integer()
            case "g":
                return _FLOAT.unpack(self._bytes(_FLOAT.size))[0]
            case "l" if 0 <= (size := self._integer()) <= _MOST_DIGITS:
                digits = struct.unpack(f"<{size}H", self._bytes(2 * size))
                return sum(digit << _DIGIT_BITS * place for place, digit in enumerate(digits))
            case "z" | "Z":
                return self._bytes(self._bytes(1)[0]).decode(errors="replace")
            case "a" | "A" | "u" | "t" | "s":
                return self._bytes(self._integer()).decode(errors="replace")
        raise ValueError("a type that no profile holds")

    def _integer(self) -> int:
        return int(_INTEGER.unpack(self._bytes(_INTEGER.size))[0])

    def _bytes(self, count: int) -> bytes:
        start, self._position = self._position, self._position + count
        if count < 0 or self._position > len(self._content):
            raise ValueError("cut short")
        return self._content[start : self._position]
