"""Tells a C++ header from a C one. What stands under `#ifdef __cplusplus` does not count."""

import re

from stresspoint.frontends.c.preprocessor import preprocess

_HINTS = (b"::", b"class", b"template", b"namespace", b"using", b"virtual", b"operator", b"public", b"private")
_CPP = re.compile(
    rb"""\n[ \t]*+(?:
        (?:inline[ ]++)?namespace(?:\s++[\w:]++)?\s*+\{
      | template\s*+<
      | (?:enum[ ]++)?class\s++\w[^;(){}=]{0,200}+[{;]
      | using\s++(?:namespace\b|\w++\s*+(?:=|::))
      | (?:public|private|protected)[ ]*+:
      | virtual[ ]++[\w~]
      | (?:[\w*&<>,]++[ ]*+){0,12}?(?:\w++::[\w~]|operator[ ]*+[-+*/%=!<>\[]++\]?[ ]*+\([ ]*+const\b)
    )""",
    re.VERBOSE,
)


def first_cpp_line(code: bytes) -> int | None:
    """The first line of preprocessed code that only C++ would accept."""
    match = _CPP.search(b"\n" + code) if any(hint in code for hint in _HINTS) else None
    return None if match is None else code.count(b"\n", 0, match.start()) + 1


def is_cpp(text: str) -> bool:
    return first_cpp_line(preprocess(text, {b"__cplusplus": None}).code) is not None
