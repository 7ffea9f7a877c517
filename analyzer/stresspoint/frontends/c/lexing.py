"""Takes comments out of a text and makes its literals inert, so that every later step can search it as plain bytes.

Each step from here to the parser keeps every token on its original line.
"""

import re

from msgspec import Struct

# Stands for a comment on each line that has one, until the lines have been counted.
COMMENT = b"\x01"
# Stands for code that has been taken off its line.
CODE = b"\x02"

_ACTIVE = b"{}()[];,\"'\\#?=*: \t@`"
_INERT = bytes([3, 4, *range(14, 32)])
_MASK = bytes.maketrans(_ACTIVE, _INERT)
_UNMASK = bytes.maketrans(_INERT, _ACTIVE)
_CONTROLS = bytes([*range(9), *range(11, 32), 127])
_CONTROLS_TO_SPACES = bytes.maketrans(_CONTROLS, b" " * len(_CONTROLS))

# What is never closed runs to the end of its line or file, so no text is searched twice.
_COMMENT_OR_LITERAL = re.compile(
    rb"""
      /(?: \*[^*]*+(?:\*(?!/)[^*]*+)*+(?:\*/)? | /[^\n]*+(?:(?<=\\)\n[^\n]*+)*+ )
    | "(?: (?<=R")(?:(?<=\bR")|(?<=\b[LuU]R")|(?<=\bu8R")) ([^\s()\\"]{0,16})\(.*?(?:\)\1"|\Z)
         | [^"\\\n]*+(?:\\.[^"\\\n]*+)*+"? )
    | '(?: (?<=[0-9a-fA-F]')(?<!\bu8')(?<!\bcase')(?=[0-9a-fA-F]) | (?:[^'\\\n]|\\.){1,16}+' )
    """,
    re.DOTALL | re.VERBOSE,
)
_TRAILING_SPACE_IN_SPLICE = re.compile(rb"\\[ \t]+\n")
_NOTICE = b"stresspoint:"
_SPLICE = b"\\\n"
_SLASH, _NEWLINE = b"/\n"


class Masked(Struct):
    """A line break inside a comment or literal has become a line splice, so that it ends no directive."""

    text: bytes
    # The comments addressed to this tool, with their first lines.
    notices: list[tuple[str, int]] = []
    unclosed_comments: list[int] = []


def mask(text: str) -> Masked:
    source = text.replace("\N{NO-BREAK SPACE}", " ").encode(errors="replace").translate(_CONTROLS_TO_SPACES)
    source = _TRAILING_SPACE_IN_SPLICE.sub(rb"\\\n", source)
    masked = Masked(_COMMENT_OR_LITERAL.sub(_masked, source))
    if _NOTICE in source or source.rfind(b"/*") > source.rfind(b"*/"):
        _read_comments(source, masked)
    return masked


def unmask(literal: bytes) -> str:
    return literal.translate(_UNMASK).decode(errors="replace")


def _masked(match: re.Match[bytes]) -> bytes:
    found = match[0]
    if found[0] == _SLASH:
        return COMMENT + (_SPLICE + COMMENT) * found.count(b"\n") if _NEWLINE in found else COMMENT
    if found == b"'":  # A digit separator.
        return b""
    quote = found[:1]
    inside = found[1:].removesuffix(quote)
    if _NEWLINE not in inside:
        return quote + inside.translate(_MASK) + quote
    joined = inside.replace(b"\\\n", b"").replace(b"\n", b"\\n")
    return quote + joined.translate(_MASK) + quote + (_SPLICE + CODE) * inside.count(b"\n")


def _read_comments(source: bytes, masked: Masked) -> None:
    line, position = 1, 0
    for match in _COMMENT_OR_LITERAL.finditer(source):
        comment = match[0]
        if comment[0] != _SLASH:
            continue
        line, position = line + source.count(b"\n", position, match.start()), match.start()
        if _NOTICE in comment:
            masked.notices.append((comment[2:].removesuffix(b"*/").decode(errors="replace"), line))
        if comment.startswith(b"/*") and not comment.endswith(b"*/", 2):
            masked.unclosed_comments.append(line)
