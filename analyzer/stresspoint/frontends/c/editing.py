"""A text as tokens that can be replaced or dropped while every line break stays where it is."""

import re
from collections.abc import Iterator

from stresspoint.frontends.c.tokens import TOKEN, bracket_partners

_SPACED_TOKEN = re.compile(rb"(\s*+)(" + TOKEN + rb")")
# How far a rule may look past either end without checking.
_MARGIN = 5


class Draft:
    """Rules read `tokens`, which never change, and write `edited`."""

    def __init__(self, code: bytes) -> None:
        pairs = _SPACED_TOKEN.findall(code.rstrip())
        self.size = len(pairs)
        self.gaps: list[bytes] = [gap for gap, _ in pairs] + [b""] * _MARGIN
        self.tokens: list[bytes] = [token for _, token in pairs] + [b""] * _MARGIN
        self.edited = self.tokens.copy()
        self.partners = bracket_partners(self.tokens)

    def text(self) -> bytes:
        return b"".join([gap + token for gap, token in zip(self.gaps, self.edited, strict=True)])

    def replace(self, first: int, last: int, text: bytes = b"") -> None:
        self.edited[first : last + 1] = [b" " + text + b" "] + [b""] * (last - first)

    def insert_before(self, index: int, text: bytes) -> None:
        self.edited[index] = b" " + text + b" " + self.edited[index]

    def insert_after(self, index: int, text: bytes) -> None:
        self.edited[index] += b" " + text + b" "

    def starts_line(self, index: int) -> bool:
        return b"\n" in self.gaps[index]

    def indentation(self, index: int) -> int:
        return len(self.gaps[index].rpartition(b"\n")[2].expandtabs())

    def end_of(self, index: int) -> int:
        """The index of the bracket that closes the one at `index`; for any other token, `index`."""
        return max(index, self.partners.get(index, 0))

    def end_of_call(self, index: int) -> int:
        """The last token of `name` or `name(...)`."""
        return self.end_of(index + 1) if self.tokens[index + 1] == b"(" and index + 1 in self.partners else index

    def outermost(self, start: int) -> Iterator[int]:
        """The indexes from `start` on, without what is inside brackets or closes them."""
        while start < self.size:
            yield start
            start = self.end_of(start) + 1
