"""From positions in an outline to its lines."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, compress, count
from operator import mul
from struct import Struct

_LINE_NUMBER = Struct("I")


class Lines:
    """`at` gives a position's line, and `starts[line]` the position just after that line."""

    def __init__(self, code: bytes) -> None:
        lengths = list(map(len, code.splitlines(keepends=True)))
        self.starts = [0, *accumulate(lengths)]
        # One entry for each byte and one for the end: filling it costs less than searching `starts` for each name.
        table = b"".join(map(mul, map(_LINE_NUMBER.pack, count(1)), [*lengths, 1]))
        self.at: Callable[[int], int] = memoryview(table).cast("I").__getitem__


def lines_with_code(code: bytes) -> list[int]:
    return list(compress(count(1), map(bytes.strip, code.splitlines())))


def lines_within(lines: Sequence[int], spans: Iterable[tuple[int, int]]) -> list[int]:
    """Those of the sorted `lines` that lie in the half-open spans."""
    within: list[int] = []
    for first, after in spans:
        within += lines[bisect_left(lines, first) : bisect_left(lines, after)]
    return within
