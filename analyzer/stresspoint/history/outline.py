"""What can be told of a few changed lines without the rest of their file: their indentation, and which begin a unit.

This is guesswork of the kind that git's hunk headers use. It only decides whose the changed lines were; units and
their metrics always come from a front end. A language with no style here is followed by indentation alone.
"""

import re
from collections.abc import Callable, Iterator, Sequence

from msgspec import Struct

# A line's shape is one byte: blank, neutral (its indentation says nothing), or MARGIN plus its indentation.
BLANK, NEUTRAL, MARGIN = 0, 1, 2

_PYTHON_HEADER = re.compile(rb"\s*(?:async\s+)?def\s+([^\s(\[]+)")
_BRACE_HEADER = re.compile(
    rb"(?!(?:typedef|if|for|while|switch|return|else)\b)(?=[A-Za-z_])[^;=(){}]*?([\w:~]+)\s*\(\s*(\w*)"
)
_PROTOTYPE_END = re.compile(rb"\)[^{]*;\s*(?:/[/*].*)?$")
_RETURN_TYPE = re.compile(rb"[A-Za-z_][\w \t*]*\r?$")
_LEAD = re.compile(rb"\s*@|" + _RETURN_TYPE.pattern)
_NEUTRAL = re.compile(rb"[#){]|/[/*]|\*(?:[ /*]|$)|\w+:$")


class Definition(Struct, array_like=True, gc=False):
    """A unit that begins among the changed lines. If it is not `closed`, it may go on after them.

    Two definitions of one commit with the same `pair` above 0 are one unit before and after it; `intact` says that
    it only moved. `lead` counts the decorators, or the line with the return type, above the header at `offset`.
    """

    offset: int
    length: int
    margin: int
    closed: bool
    lead: int = 0
    pair: int = 0
    intact: bool = False

    @property
    def extent(self) -> slice:
        return slice(self.offset - self.lead, self.offset + self.length)


Style = Callable[[Sequence[bytes], bytes], Iterator[tuple[bytes, Definition]]]


def outline(lines: Sequence[bytes], style: Style) -> tuple[bytes, list[tuple[bytes, Definition]]]:
    """The shape of each line, and the definitions that begin among them with their names."""
    shape = bytes(map(_line_shape, lines))
    found = list(style(lines, shape))
    for _, definition in found:
        while definition.lead < definition.offset and _LEAD.match(lines[definition.offset - definition.lead - 1]):
            definition.lead += 1
    if found and _RETURN_TYPE.match(lines[-1]):
        # The diff took the next function's `static int` for this one's, and this one's for the next one's.
        shape = shape[:-1] + bytes((BLANK,))
    return shape, found


def indentation(line: bytes) -> int:
    return len(line[: len(line) - len(line.lstrip())].expandtabs())


def _line_shape(line: bytes) -> int:
    code = line.strip()
    if not code:
        return BLANK
    return NEUTRAL if _NEUTRAL.match(code) else min(MARGIN + indentation(line), 255)


def _indented_definitions(lines: Sequence[bytes], shape: bytes) -> Iterator[tuple[bytes, Definition]]:
    for offset, line in enumerate(lines):
        if header := _PYTHON_HEADER.match(line):
            end = next((at for at in range(offset + 1, len(lines)) if MARGIN <= shape[at] <= shape[offset]), None)
            length = len(shape[offset:end].rstrip(bytes((BLANK, NEUTRAL)))) if end else len(lines) - offset
            yield header[1], Definition(offset, length, shape[offset] - MARGIN, closed=end is not None)


def _braced_definitions(lines: Sequence[bytes], shape: bytes) -> Iterator[tuple[bytes, Definition]]:
    name, start, in_body = b"", 0, False
    for offset, line in enumerate(lines):
        if shape[offset] == MARGIN and b"(" in line and (header := _BRACE_HEADER.match(line, 0, 300)):
            if name and in_body:
                yield name, Definition(start, offset - start, 0, closed=True)
            # A macro that defines functions is told from its other uses by its first argument.
            name, start, in_body = header[1] + header[2] * header[1].isupper(), offset, False
        if not name:
            continue
        in_body = in_body or b"{" in line
        if line.startswith(b"}") or (offset == start and line.rstrip().endswith(b"}")):
            yield name, Definition(start, offset + 1 - start, 0, closed=True)
            name = b""
        elif not in_body and _PROTOTYPE_END.search(line[-200:]):
            name = b""
    if name:
        yield name, Definition(start, len(lines) - start, 0, closed=False)


def _no_definitions(lines: Sequence[bytes], shape: bytes) -> Iterator[tuple[bytes, Definition]]:
    yield from ()


def style_of(language: str) -> Style:
    styles = {"python": _indented_definitions, "c": _braced_definitions, "cpp": _braced_definitions}
    return styles.get(language, _no_definitions)
