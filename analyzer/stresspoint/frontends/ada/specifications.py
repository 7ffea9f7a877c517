"""Hints on what each name in a file is, from the specifications that the file can see.

`F (X)` is a call, an index or a conversion by how `F` is declared, mostly in another file. This runs for every file on
every run, so it parses nothing; and it hands on only hints for the file's own words, so that most changes to a
specification leave the cached results of its users valid.
"""

import posixpath
import re
from collections import defaultdict
from collections.abc import Hashable, Mapping
from enum import IntFlag
from functools import lru_cache
from typing import cast

from msgspec import Struct

from stresspoint.frontends.ada.symbols import with_ancestors
from stresspoint.frontends.c.includes import nearest
from stresspoint.frontends.interface import ProjectFiles, SourceFile

# Keys of what is gathered: each word with its hint, the packages that the file's own specifications use, and the link
# names that its specification gives.
HINTS, USES, EXPORTS = "hints", "uses", "exports"


class Hint(IntFlag):
    FUNCTION = 1
    # A function that can be called with no argument, and with only its first.
    BARE = 2
    PREFIXED = 4
    TYPE = 8
    PACKAGE = 16
    # An object or component; one in the file, its specification or a parent's.
    OBJECT = 32
    OWN_OBJECT = 64


_NOISE = re.compile(r"""--[^\n]*|'.'|"[^"\n]*\"""")
_WORD = re.compile(r"\w+")
_CLAUSE = re.compile(
    r"(?:\A|(?<=;))\s*+(?:(?:limited|private)\s++)*+(with|use)\s++([\w.]++(?:\s*+,\s*+[\w.]++)*+)\s*+;"
)
_UNIT = re.compile(
    r"\bseparate\s*+\(\s*+([\w.]+)|(?<!with )\b(?:package|procedure|function)\s++(?:body\s++)?+([\w.]+)",
)
_PARENTHESES = re.compile(r"\([^()]*+\)")
_FUNCTION = re.compile(r"\bfunction\s++(?:\w++\.)*+(\w++)\s*+(\((?:[^()]++|\((?:[^()]++|\([^()]*+\))*+\))*+\))?")
_NAMED = re.compile(r"\b(type|subtype|package)\s++(?:\w++\.)*+(\w+)")
_OBJECTS = re.compile(r"(?:;|=>|\b(?:is|record|generic|private))\s*+(\w++(?:\s*+,\s*+\w++)*+)\s*+:(?!=)")
_PRIVATE_PART = re.compile(r"^private[ \t]*$", re.MULTILINE)
_COMMENT = re.compile(r"""("[^"\n]*")|--[^\n]*""")
_EXPORT = re.compile(
    r"(?i)\bpragma\s++export\s*+\([^,;]*+,\s*+(?:entity\s*+=>\s*+)?(\w++)([^;]*+)"
    r"|\b(?:procedure|function)\s++(?:\w++\.)*+(\w++)\s*+(?:\((?:[^()]++|\([^()]*+\))*+\))?+([^;]*+)"
)
_LINK_NAME = re.compile(r'"([^"\s=]+)"')
_SPECIFICATION = re.compile(r"(?i)(.+?)(?:(?:__\w+)?\.ads|\.1\.ada|_\.ada)")


class _Outline(Struct):
    withs: list[str]
    uses: list[str]
    visible: dict[str, int]
    private: dict[str, int]
    exports: list[str]


def gather(source: SourceFile, files: ProjectFiles) -> Mapping[str, str]:
    code = _code_of(source.text)
    index = _index_of(cast(Hashable, files))

    def outlines(units: list[str]) -> list[_Outline]:
        names = dict.fromkeys(name for unit in units for name in with_ancestors(unit))
        paths = [nearest(source.path, index[name])[0] for name in names if name in index]
        return [_outline_of(files.read_text(path) or "") for path in paths if path != source.path]

    unit = _UNIT.search(code)
    name = unit[1] or unit[2] if unit else ""
    stem = posixpath.basename(source.path).lower().partition(".")[0].partition("__")[0].replace("-", ".")
    family = outlines([name, stem])
    withs = [*_clauses(code, "with"), *[each for outline in family for each in outline.withs]]
    hints = _hints(set(_WORD.findall(code)), family, outlines(withs), withs)
    uses = sorted({name for outline in family for name in outline.uses})
    own = outlines([name])[-1:] if name in index else []
    return {
        HINTS: " ".join(f"{word}={int(hint)}" for word, hint in sorted(hints.items())),
        USES: " ".join(uses),
        EXPORTS: " ".join(export for outline in own for export in outline.exports),
    }


def _hints(words: set[str], family: list[_Outline], others: list[_Outline], withs: list[str]) -> dict[str, int]:
    hints: dict[str, int] = defaultdict(int)
    for outline in others:
        for word in words.intersection(outline.visible):
            hints[word] |= outline.visible[word]
    for part in [part for outline in family for part in (outline.visible, outline.private)]:
        for word in words.intersection(part):
            hints[word] |= part[word] | (Hint.OWN_OBJECT if part[word] & Hint.OBJECT else 0)
    for word in words.intersection(part for name in withs for part in name.split(".")):
        hints[word] |= Hint.PACKAGE
    return hints


def read_exports(gathered: Mapping[str, str]) -> dict[str, str]:
    return dict(pair.split("=") for pair in gathered.get(EXPORTS, "").split())


def read_hints(gathered: Mapping[str, str]) -> dict[str, int]:
    pairs = (pair.split("=") for pair in gathered.get(HINTS, "").split())
    return {word: int(hint) for word, hint in pairs}


def function_hint(required: list[bool]) -> int:
    """Given whether each parameter needs an argument."""
    prefixed = Hint.PREFIXED if required and not any(required[1:]) else 0
    return int(Hint.FUNCTION | prefixed | (0 if any(required) else Hint.BARE))


@lru_cache(maxsize=2)
def _index_of(files: ProjectFiles) -> dict[str, list[str]]:
    """The specifications by the unit that their file's name stands for: `a-b.ads`, `a.b.1.ada`, `a-b__unix.ads`."""
    index: dict[str, list[str]] = {}
    for path in sorted(path for path in files.paths if path[-4:].lower() in (".ads", ".ada")):
        if found := _SPECIFICATION.fullmatch(posixpath.basename(path)):
            index.setdefault(found[1].lower().replace("-", ".").replace("__", "."), []).append(path)
    return index


def _code_of(text: str) -> str:
    return _NOISE.sub(" ", text.casefold())


def _clauses(code: str, keyword: str) -> list[str]:
    return [name.strip() for word, names in _CLAUSE.findall(code) if word == keyword for name in names.split(",")]


@lru_cache(maxsize=1024)
def _outline_of(text: str) -> _Outline:
    code = _code_of(text)
    visible, private, *_ = *_PRIVATE_PART.split(code, maxsplit=1), ""
    exports = _exports(text) if "export" in code else []
    return _Outline(
        _clauses(code, "with"), _clauses(code, "use"), _declared(visible), _declared(";" + private), exports
    )


def _exports(text: str) -> list[str]:
    exports = []
    for by_pragma, arguments, by_aspect, aspects in _EXPORT.findall(_COMMENT.sub(r"\1", text)):
        if by_pragma or "export" in _WORD.findall(aspects.lower()):
            name = (by_pragma or by_aspect).casefold()
            exports.append(f"{name}={[name, *_LINK_NAME.findall(arguments or aspects)][-1]}")
    return exports


def _declared(code: str) -> dict[str, int]:
    hints: dict[str, int] = defaultdict(int)
    for name, parameters in _FUNCTION.findall(code):
        groups = parameters.split(";") if parameters else []
        hints[name] |= function_hint([":=" not in group for group in groups for _ in group.split(":")[0].split(",")])
    for keyword, name in _NAMED.findall(code):
        hints[name] |= int(Hint.PACKAGE if keyword == "package" else Hint.TYPE)
    for names in _OBJECTS.findall(_PARENTHESES.sub("", _PARENTHESES.sub("", code))):
        for name in _WORD.findall(names):
            hints[name] |= int(Hint.OBJECT)
    return hints
