"""Decides whether a `.h` file is C++. Comments, literals and what stands under `#ifdef __cplusplus` do not count."""

import re

from stresspoint.frontends.c.dialect import first_cpp_line
from stresspoint.frontends.c.preprocessor import preprocess

_LIBRARY_HEADER = r"algorithm|array|atomic|c(?:assert|math|std[a-z]{2,4}|string)|functional|[a-z]{1,2}stream|list"
_LIBRARY_HEADER += r"|iosfwd|map|memory|mutex|optional|set|string|string_view|type_traits|unordered_(?:map|set)"
_LIBRARY_HEADER += r"|utility|vector"
_IS_LIBRARY_HEADER = re.compile(_LIBRARY_HEADER)
# Only a header with one of these is preprocessed. Each pattern starts with fixed text, which is quick to search for.
_SIGNS = [
    re.compile(pattern)
    for pattern in (
        r"::[\w~]",
        r"\n[ \t]*+(?:(?:inline |enum )?(?:namespace|class)\s|template\s*+<|using |virtual "
        rf"|p(?:ublic|rivate|rotected) *+:|# *+include *+<(?:{_LIBRARY_HEADER})>)",
        r"operator *+[-+*/%=!<>\[(]",
        r"\) const\b",
    )
]
_MEMBER_FUNCTION = re.compile(rb"\) const\s*+(?:[{;]|override|noexcept)|\bstd::\w")


def is_cpp_header(text: str) -> bool:
    lines = "\n" + text
    if not any(sign.search(lines) for sign in _SIGNS):
        return False
    source = preprocess(text, {b"__cplusplus": None})
    return (
        first_cpp_line(source.code) is not None
        or any(_IS_LIBRARY_HEADER.fullmatch(name) for name, _ in source.includes)
        or _MEMBER_FUNCTION.search(source.code) is not None
    )
