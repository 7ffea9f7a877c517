"""Splits a file into tokens, and gives the parser a copy of it with the same offsets and no comments."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate

from msgspec import Struct

from stresspoint.frontends.interface import MAX_NESTING
from stresspoint.frontends.treesitter import TooDeepError

Span = tuple[int, int]

# After a name a tick starts an attribute or a qualified expression: `Character'('a')`.
_CHARACTER = rb"(?!(?<=[\w)\x80-\xff])'\('.')'(?:[^\n\x80-\xff]|[\xc0-\xff][\x80-\xbf]+)'"
_STRING = rb'"(?:[^"\n]|"")*+"'
_COMMENT_OR_LITERAL = re.compile(
    rb"--[^\n]*|" + _STRING + rb"|'\((?<=[\w)\x80-\xff]'\()|" + _CHARACTER + rb"""|'\["[0-9a-fA-F]+"\]'|\""""
)
_TOKEN = re.compile(
    rb"[a-z$\x80-\xff][\w\x80-\xff]*|=>|\.\.|\*\*|[:/<>]=|<<|>>|<>"
    rb"|\d[\d_]*(?:#[\w.]*#|\.\d[\d_]*)?(?:e[-+]?\d[\d_]*)?|\"_*\"|\"[^\"\n]*\"|'[_]+'|\S"
)
_OPERATOR_NAME = re.compile(rb'(?i)"(?:and|or|xor|not|abs|mod|rem|[-+*/&=<>]|[/<>]=|\*\*)"')
_BRACKET = re.compile(rb"[()\[\]]")


class Text(Struct):
    """`code` is `original` in lower case, with blanks for comments and filler inside literals."""

    original: bytes
    code: bytearray
    line_starts: list[int]
    comment_lines: list[int]
    directives: list[tuple[str, int]]
    # Where a string starts that does not end on its line.
    unclosed: list[int]

    def line(self, position: int) -> int:
        return bisect_right(self.line_starts, position)

    def blank(self, start: int, end: int) -> None:
        self.code[start:end] = b" " * (end - start)


class Tokens(Struct):
    """`words` are in lower case, but for character and string literals."""

    starts: list[int]
    words: list[bytes]


def mask(source: str) -> Text:
    original = source.encode(errors="replace")
    starts = [0, *accumulate(len(line) + 1 for line in original.split(b"\n"))][:-1]
    # DOS's end of file and no-break spaces are layout.
    code = original.lower().replace(b"\x1a", b" ").replace(b"\xc2\xa0", b"  ")
    text = Text(original, bytearray(code), starts, [], [], [])
    for found in _COMMENT_OR_LITERAL.finditer(original):
        word, (start, end) = found[0], found.span()
        if word.startswith(b"--"):
            text.blank(start, end)
            text.comment_lines.append(text.line(start))
            if b"stresspoint:" in word:
                text.directives.append((word[2:].decode().strip(), text.line(start)))
        elif word == b'"':
            text.blank(start, end)
            text.unclosed.append(start)
        elif word.startswith(b"'") and len(word) > 2:
            text.code[start:end] = b"'_'".ljust(len(word))
        elif word.startswith(b'"') and not _OPERATOR_NAME.fullmatch(word):
            text.code[start + 1 : end - 1] = b"_" * (len(word) - 2)
    return text


def tokenize(text: Text) -> Tokens:
    found = list(_TOKEN.finditer(bytes(text.code)))
    starts = [each.start() for each in found]
    words = [each[0] for each in found]
    for index, word in enumerate(words):
        if word.startswith((b'"_', b"'_")):
            literal = _COMMENT_OR_LITERAL.match(text.original, starts[index])
            words[index] = literal[0] if literal else word
        elif not word.isascii():
            words[index] = folded(word).encode()
    return Tokens(starts, words)


def folded(word: bytes | bytearray) -> str:
    """The one spelling of an identifier."""
    return word.decode(errors="replace").casefold()


def refuse_deep_brackets(text: Text) -> None:
    depth = 0
    for found in _BRACKET.finditer(bytes(text.code)):
        depth = depth + 1 if found[0] in b"([" else max(depth - 1, 0)
        if depth > MAX_NESTING:
            raise TooDeepError(text.line(found.start()))


def own_spans(span: Span, holes: Iterable[Span]) -> list[Span]:
    """What is left of `span` without the `holes`, which are in order."""
    start, end = span
    spans = []
    for hole_start, hole_end in holes:
        spans.append((start, hole_start))
        start = max(start, hole_end)
    return [*spans, (start, end)]
