"""Reads what stands before a brace or semicolon outside any function, among whatever macros stand around it."""

import re
from collections.abc import Sequence

from msgspec import Struct

from stresspoint.frontends.c.declarators import without_attributes
from stresspoint.frontends.c.tokens import TOKEN, is_word, looks_like_macro
from stresspoint.frontends.cpp.declarators import likeliest_name, name_end, plain_name
from stresspoint.frontends.cpp.words import (
    ACCESS_WORDS,
    CLASS_WORDS,
    DECLARATIVE,
    group_ends,
    is_name,
    joined,
    list_items,
    outermost,
)

_TOKEN = re.compile(TOKEN)
_BLANK_LINE = re.compile(rb"\n[ \t]*\n")
_MARKS_A_PLACE = re.compile(rb"Q_OBJECT|Q_GADGET|\w*(?:NAMESPACE|BEGIN|_END|END_|_PUSH|_POP)\w*")
_NOT_IN_A_CLASS_HEAD = DECLARATIVE | {b"*", b"&", b"[", b"operator"}
_LONGEST_ARGUMENTS = 60
_LONGEST_TEMPLATE_LINE = 200


class ClassHead(Struct, frozen=True):
    """`name` is empty for a class that has none. `arguments` are those of a specialization."""

    name: str
    arguments: str
    bases: tuple[str, ...]


class Head:
    """`tokens` are without attributes, and `offsets` say where each is in the code.

    The declaration starts at `first`, after labels and stray macros, and goes on at `rest`, after `template <...>`.
    `outer` are the indexes from `rest` on that stand in no brackets.
    """

    def __init__(self, code: bytes, start: int, end: int) -> None:
        matches = list(_TOKEN.finditer(code, start, end))
        bare = without_attributes([match[0] for match in matches])
        self.code = code
        self.tokens = tuple(token for token in bare if token)
        self.offsets = [match.start() for match, token in zip(matches, bare, strict=True) if token]
        self.ends = group_ends(self.tokens)
        self.first = self.rest = self._after_stray_macros(self._after_labels())
        self.type_parameters: set[bytes] = set()
        self.is_template = self.is_specialization = False
        self._pass_templates()
        self.outer = list(outermost(self.ends, self.rest, len(self.tokens)))
        self.words = [self.tokens[index] for index in self.outer]

    def token(self, index: int) -> bytes:
        return self.tokens[index] if 0 <= index < len(self.tokens) else b""

    def _gap_after(self, index: int) -> bytes:
        return self.code[self.offsets[index] : self.offsets[index + 1]] if index + 1 < len(self.tokens) else b""

    def _after_labels(self) -> int:
        first = 0
        if b":" in self.tokens:
            for index in outermost(self.ends, 0, len(self.tokens)):
                before = self.token(index - 1)
                is_macro_label = index == first + 1 and looks_like_macro(before)
                if self.tokens[index] == b":" and (before in ACCESS_WORDS or is_macro_label):
                    first = index + 1
        return first

    def _after_stray_macros(self, first: int) -> int:
        """Passes over macros that need no semicolon and stand on lines of their own."""
        while is_name(name := self.token(first)) and looks_like_macro(name):
            last = self.ends.get(first + 1, first) if self.token(first + 1) == b"(" else first
            gap, following = self._gap_after(last), self.token(last + 1)
            if not (is_word(following) or following == b"~") or following in (b"const", b"noexcept", b"try"):
                break
            is_type = self.token(last + 2) == b"(" and not looks_like_macro(following)
            stands_alone = b"\n" in gap and last > first and not is_type
            if not (stands_alone or _BLANK_LINE.search(gap) or _MARKS_A_PLACE.fullmatch(name)):
                break
            first = last + 1
        return first

    def _pass_templates(self) -> None:
        tokens = self.tokens
        if b"template" not in tokens:
            return
        for index in outermost(self.ends, self.first, len(tokens)):
            if tokens[index] == b"template" and self.token(index + 1) == b"<" and index >= self.rest:
                end = self.ends.get(index + 1) or self._line_end(index + 1)
                self.is_template, self.is_specialization = True, end == index + 2
                for item in list_items(tokens, self.ends, index + 2, end):
                    self.type_parameters.update([tokens[at] for at in item if is_name(tokens[at])][:1])
                self.rest = end + 1
        if self.token(self.rest) == b"requires":
            self.rest = self._after_constraint(self.rest)

    def _line_end(self, index: int) -> int:
        """Where a template's list most likely ends when a comparison in it has taken its `>`."""
        closers = (at for at in range(index, index + _LONGEST_TEMPLATE_LINE) if self.token(at) in (b">", b">>"))
        return next((at for at in closers if b"\n" in self._gap_after(at)), index)

    def _after_constraint(self, index: int) -> int:
        while self.token(index) in (b"requires", b"&&", b"||", b"and", b"or") and index + 1 < len(self.tokens):
            index += 1 + (self.tokens[index + 1] == b"!")
            if self.token(index) == b"requires":
                index = self.ends.get(index + 1, index) + 1
                index = self.ends.get(index, index) + 1 if self.token(index) == b"{" else index
            elif index < len(self.tokens):
                index = self.ends[index] + 1 if index in self.ends else name_end(self.tokens, self.ends, index)
        return index

    def names(self, start: int, stop: int) -> list[range]:
        """The qualified names in a stretch that stand in no brackets."""
        found = []
        while start < stop:
            if self.tokens[start] == b"::" or is_name(self.tokens[start]):
                found.append(range(start, name_end(self.tokens, self.ends, start)))
                start = found[-1].stop
            else:
                start = self.ends.get(start, start) + 1
        return found

    def plain(self, span: range) -> str:
        return plain_name(self.tokens, self.ends, span)

    def last_arguments(self, span: range) -> str:
        """The `<...>` that ends a name, unless it is too long to be read in a list of units."""
        *_, last = outermost(self.ends, span.start, span.stop)
        arguments = joined(self.tokens[last : span.stop]) if self.tokens[last] == b"<" else ""
        return arguments if len(arguments) <= _LONGEST_ARGUMENTS else "<...>"

    def position(self, words: Sequence[bytes] | frozenset[bytes], start: int = 0) -> int:
        """The index of the first of these tokens that stands in no brackets, or the number of tokens."""
        return next((at for at in self.outer if at >= start and self.tokens[at] in words), len(self.tokens))


def read_class(head: Head) -> ClassHead | None:
    """None unless the brace after this head opens a class."""
    keys = [index for index in head.outer if head.tokens[index] in CLASS_WORDS]
    if not keys or head.token(keys[-1] - 1) == b"enum" or b"=" in head.words:
        return None
    colon = head.position((b":",), keys[-1])
    names = _class_names(head, keys[-1], colon)
    if names is None:
        return None
    items = list_items(head.tokens, head.ends, colon + 1, len(head.tokens))
    bases = tuple(head.plain(each) for item in items for each in head.names(item.start, item.stop)[-1:])
    if not names:
        return ClassHead("", "", bases)
    own = likeliest_name(head.tokens, names)
    return ClassHead(head.plain(own), head.last_arguments(own), bases)


def _class_names(head: Head, key: int, colon: int) -> list[range] | None:
    """The class's name and the macros around it. None for a function that returns a `struct`."""
    tokens = head.tokens
    if not _NOT_IN_A_CLASS_HEAD.isdisjoint(tokens[index] for index in outermost(head.ends, key + 1, colon)):
        return None
    names = [each for each in head.names(key + 1, colon) if tokens[each.start] not in (b"final", b"sealed")]
    called = [each for each in names if head.token(each.stop) == b"("]
    if not all(looks_like_macro(tokens[each.start]) for each in called):
        return None
    return [each for each in names if head.token(each.stop) != b"("] or called
