"""Takes comments out of a text and makes its literals inert, so that every later step can search it as plain bytes.

Each step from here to the parser keeps every token on its original line.
"""

import re

# Stands for a comment on each line that has one, until the lines have been counted.
COMMENT = b"\x01"

_ACTIVE = b"{}()[];,\"'\\#?=*: \t"
_INERT = bytes(range(0x0E, 0x0E + len(_ACTIVE)))
_MASK = bytes.maketrans(_ACTIVE, _INERT)
_UNMASK = bytes.maketrans(_INERT, _ACTIVE)
_CONTROLS = bytes([*range(9), *range(11, 32), 127])
_CONTROLS_TO_SPACES = bytes.maketrans(_CONTROLS, b" " * len(_CONTROLS))

# What is never closed runs to the end of its line or file, so no text is searched twice.
_COMMENT_OR_LITERAL = re.compile(
    rb"""
      /(?: \*.*?(?:\*/|\Z) | /[^\n]*+(?:(?<=\\)\n[^\n]*+)*+ )
    | "(?: (?<=R")(?:(?<=\bR")|(?<=\b[LuU]R")|(?<=\bu8R")) ([^\s()\\"]{0,16})\(.*?(?:\)\1"|\Z)
         | [^"\\\n]*+(?:\\.[^"\\\n]*+)*+"? )
    | '(?: (?<=[0-9a-fA-F]')(?<!\bu8')(?<!\bcase')(?=[0-9a-fA-F]) | (?:[^'\\\n]|\\.){1,16}+' )
    """,
    re.DOTALL | re.VERBOSE,
)
_TRAILING_SPACE_IN_SPLICE = re.compile(rb"\\[ \t]+\n")
_NOTICE = b"stresspoint:"
_SLASH = ord("/")


def mask(text: str) -> tuple[bytes, list[tuple[str, int]]]:
    """The masked text, and the comments addressed to this tool with their lines.

    A line break inside a comment or literal becomes a line splice, so that it ends no preprocessor directive.
    """
    source = text.encode(errors="replace").translate(_CONTROLS_TO_SPACES).replace("\xa0".encode(), b" ")
    source = _TRAILING_SPACE_IN_SPLICE.sub(rb"\\\n", source)
    notices = _notices(source) if _NOTICE in source else []
    return _COMMENT_OR_LITERAL.sub(_masked, source), notices


def unmask(literal: bytes) -> str:
    return literal.translate(_UNMASK).decode(errors="replace")


def _masked(match: re.Match[bytes]) -> bytes:
    found = match[0]
    if found[0] == _SLASH:
        return COMMENT + b"\\\n\x01" * found.count(b"\n") if 10 in found else COMMENT
    if found == b"'":  # A digit separator.
        return b""
    quote = found[:1]
    inside = found[1:].removesuffix(quote)
    if 10 not in inside:
        return quote + inside.translate(_MASK) + quote
    joined = inside.replace(b"\\\n", b"").replace(b"\n", b"\\n")
    return quote + joined.translate(_MASK) + quote + b"\\\n\x02" * inside.count(b"\n")


def _notices(source: bytes) -> list[tuple[str, int]]:
    notices = []
    line, position = 1, 0
    for match in _COMMENT_OR_LITERAL.finditer(source):
        if match[0][0] == _SLASH and _NOTICE in match[0]:
            line += source.count(b"\n", position, match.start())
            position = match.start()
            for offset, text in enumerate(match[0][2:].removesuffix(b"*/").split(b"\n")):
                if _NOTICE in text:
                    notices.append((text.decode(errors="replace").strip().lstrip("*/ \t"), line + offset))
    return notices
