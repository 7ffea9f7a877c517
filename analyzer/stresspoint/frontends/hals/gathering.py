"""Collects what parsing one file needs from the rest of the project. It runs for every file, so it parses nothing."""

import posixpath
import re
from collections.abc import Hashable, Iterator, Mapping
from functools import cache, lru_cache
from typing import cast

from stresspoint.frontends.hals.cards import Directive, read_directive
from stresspoint.frontends.hals.library import SUFFIXES, Library, listed_modules, module_names
from stresspoint.frontends.hals.settings import HalsSettings, card_meanings
from stresspoint.frontends.interface import ProjectFiles, SourceFile

DEFAULT_EXCEPTIONS = "x_list.txt"
# Keys of what is gathered, beside those of `key_of`.
EXCEPTED = "excepted"
LOST_EXCEPTIONS = "lost exceptions"
CARD_TYPES = "card types"

_MOST_HOSTS = 8
_INCLUDE_CARD = re.compile(r"^(\S)([ \t]*INCLUDE\b.*)", re.MULTILINE)
# Between a label and its block's keyword: comments, a sequence number, and the next card's first column.
_HEADER = re.compile(
    r"^([^\n])[ \t]*+([A-Za-z]\w*+)[ \t]*+:"
    r"(?:[ \t]|/\*.*?\*/|[A-Z0-9]*[0-9]{3}[A-Z]*(?=[ \t]*$)|\n(?:[CE].*|[^\n])?)*+"
    r"(PROGRAM|PROCEDURE|FUNCTION|COMPOOL)\b",
    re.MULTILINE,
)


def key_of(directive: Directive) -> str:
    return f"{directive.kind} {directive.name}"


def host_key(depth: int) -> str:
    """Of the text that comes before this file in the one that includes it (0), in the one that includes that, ..."""
    return f"host {depth}"


def gather(source: SourceFile, files: ProjectFiles) -> Mapping[str, str]:
    """The text of each member and COMPOOL that the file includes, and the header of each other template."""
    settings: HalsSettings = source.settings or HalsSettings()
    names = module_names(source.path)
    project = _index_of(cast(Hashable, files))
    gathered = {}
    excepted = project.exceptions(settings.exceptions or DEFAULT_EXCEPTIONS)
    if excepted is None and settings.exceptions:
        gathered[LOST_EXCEPTIONS] = settings.exceptions
    if excepted and not excepted.isdisjoint(names):
        return {EXCEPTED: ""}
    card_types = settings.card_types
    for module, pairs in settings.module_card_types.items():
        if module.upper() in names:
            card_types = gathered[CARD_TYPES] = pairs + card_types
    library = project.library(posixpath.splitext(source.path)[1].lower(), settings.include_paths, card_types)
    hosts = list(_hosts(source, library, project, card_types))
    gathered |= {host_key(depth): text for depth, text in enumerate(hosts)}
    pending = [source.text, *hosts]
    while pending:
        for directive, _ in includes_in(pending.pop(), card_types):
            key = key_of(directive)
            if (
                key not in gathered
                and (text := _text_of(directive, source.path, library, files, card_types)) is not None
            ):
                gathered[key] = text
                pending.append(text)
    return gathered


def _hosts(source: SourceFile, library: Library, project: "_Index", card_types: str) -> Iterator[str]:
    """A member may use the macros and variables of a file that includes it. The first such file is taken."""
    if next(_headers(source.text, card_types), ("", ""))[1] in ("PROGRAM", "COMPOOL"):
        return
    path, seen = source.path, {source.path}
    includers = project.includers(library, card_types)
    while path in includers and includers[path][0] not in seen and len(seen) <= _MOST_HOSTS:
        path, text, start = includers[path]
        seen.add(path)
        yield text[:start]


@lru_cache(maxsize=512)
def includes_in(text: str, card_types: str) -> list[tuple[Directive, int]]:
    """Each with where its card starts."""
    meanings = card_meanings(card_types)
    cards = [card for card in _INCLUDE_CARD.finditer(text) if meanings.get(card[1]) == "D"] if "INCLUDE" in text else []
    return [(directive, card.start()) for card in cards if (directive := read_directive(card[2]))]


def _text_of(directive: Directive, includer: str, library: Library, files: ProjectFiles, card_types: str) -> str | None:
    path = (library.member if directive.kind == "include" else library.template)(directive.name, includer)
    text = None if path is None else files.read_text(path)
    if text is None or directive.kind == "include":
        return text
    # A change inside a procedure then leaves its callers' cached results standing.
    name, kind = next(_headers(text, card_types), ("", "COMPOOL"))
    return text if kind == "COMPOOL" else f" {name}: {kind}; CLOSE;"


def _headers(text: str, card_types: str) -> Iterator[tuple[str, str]]:
    meanings = card_meanings(card_types)
    return ((match[2], match[3]) for match in _HEADER.finditer(text) if meanings.get(match[1].expandtabs(1)) == "M")


class _Index:
    """What is looked up once for a whole tree."""

    def __init__(self, files: ProjectFiles) -> None:
        self._files = files
        self.library = cache(self._library)
        self.exceptions = cache(self._exceptions)
        self.includers = cache(self._includers)

    def _library(self, suffix: str, include_paths: tuple[str, ...], card_types: str) -> Library:
        def outermost_block(path: str) -> str | None:
            return next((name for name, _ in _headers(self._files.read_text(path) or "", card_types)), None)

        suffixes = (*SUFFIXES, suffix) if suffix else SUFFIXES
        sources = {path for path in self._files.paths if path.lower().endswith(suffixes)}
        return Library(self._files.paths, sources, outermost_block, include_paths)

    def _includers(self, library: Library, card_types: str) -> dict[str, tuple[str, str, int]]:
        """For each member, the path and text of its first includer, and where the INCLUDE card starts."""
        found: dict[str, tuple[str, str, int]] = {}
        for path in sorted(library.sources):
            text = self._files.read_text(path) or ""
            for directive, start in includes_in(text, card_types):
                if directive.kind == "include" and (member := library.member(directive.name, path)):
                    found.setdefault(member, (path, text, start))
        return found

    def _exceptions(self, path: str) -> frozenset[str] | None:
        text = self._files.read_text(posixpath.normpath(path.replace("\\", "/")))
        return None if text is None else listed_modules(text)


_index_of = lru_cache(maxsize=1)(_Index)
