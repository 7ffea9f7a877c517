"""Reads the head of a function definition: its name and parameters, among whatever macros stand around them."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile

from msgspec import Struct

from stresspoint.frontends.c.declarators import Declarator, read_declarator, without_attributes
from stresspoint.frontends.c.tokens import (
    BASIC_TYPES,
    DECLARATIVE,
    STATEMENT_WORDS,
    TAG_WORDS,
    TOKEN,
    bracket_partners,
    is_name,
    is_word,
    looks_like_macro,
    split_at_commas,
    tokenize,
)

_TOKEN = re.compile(TOKEN)
_PLAIN_HEAD = re.compile(rb"\s*+((?:[\w*]++[ \t]*+\n?[ \t]*+)+)\(([^()]*+)\)\s*+")
_CLOSING_MACRO = re.compile(rb"END_\w+|\w+_END|\w+_DECLS")
_BLANK_LINE = re.compile(rb"\n[ \t]*\n")


class Signature(Struct, frozen=True):
    """Offsets count from the start of the text that was read; a parameter comes with the offset of its end."""

    name: bytes
    start: int
    name_start: int
    specifiers: Sequence[bytes]
    parameters: Sequence[tuple[Declarator, int]]
    # Defined through a macro, as by `TEST(suite, case)`, so that the compiler knows it by some other name.
    through_macro: bool = False
    # Its list holds only names, whose types may follow in the style of Kernighan and Ritchie.
    old_style: bool = False


def read_signature(head: bytes) -> Signature | None:
    """`head` is what stands between the previous declaration and a brace. None if it heads no function."""
    if b"(" not in head:
        return None
    return _plain_signature(head) or _Head(head).signature()


def _plain_signature(head: bytes) -> Signature | None:
    """The usual `static int name(int a, char *b)`, read several times faster than `_Head` would."""
    match = _PLAIN_HEAD.fullmatch(head)
    if match is None:
        return None
    before = match[1].rstrip()
    *specifiers, name = before.replace(b"*", b" ").split() or [b""]
    if not specifiers or not is_name(name) or looks_like_macro(name) or not before.endswith(name):
        return None
    if specifiers[-1] in TAG_WORDS or not STATEMENT_WORDS.isdisjoint(specifiers):
        return None
    parameters = []
    end = match.start(2) - 1
    for text in match[2].split(b","):
        if (parameter := _plain_parameter(text.strip())) is not None:
            if not parameter.name:
                return None
            parameters.append((parameter, end + len(text.rstrip())))
        end += len(text) + 1
    return Signature(name, match.start(1), match.start(1) + len(before) - len(name), specifiers, parameters)


@lru_cache(maxsize=4096)
def _plain_parameter(text: bytes) -> Declarator | None:
    return _parameter(tokenize(text))


def _parameter(tokens: Sequence[bytes]) -> Declarator | None:
    return None if tokens in ([], [b"void"], [b"VOID"], [b"..."]) else read_declarator(tokens)


class _Candidate(Struct, frozen=True):
    """The indexes of the first and last token of a name, and of the parenthesis that opens its list."""

    first: int
    last: int
    opening: int


class _Head:
    def __init__(self, text: bytes) -> None:
        self._text = text
        matches = list(_TOKEN.finditer(text))
        bare = without_attributes([match[0] for match in matches])
        self._tokens = [token for token in bare if token]
        self._starts = [match.start() for match, token in zip(matches, bare, strict=True) if token]
        self._partners = bracket_partners(self._tokens)

    def signature(self) -> Signature | None:
        candidates = self._candidates()
        if not candidates:
            return None
        chosen = max(candidates, key=self._likelihood)
        tokens = self._tokens
        first = self._first_token(chosen)
        closing = self._partners[chosen.opening]
        if not TAG_WORDS.isdisjoint(tokens[closing:][:4]) or (chosen.first and tokens[chosen.first - 1] in TAG_WORDS):
            return None
        name = b"".join(tokens[chosen.first : chosen.last + 1])
        items = self._items(chosen.opening)
        start, name_start, specifiers = self._starts[first], self._starts[chosen.first], tokens[first : chosen.first]
        only_names = all(len(item) == 1 and is_name(item[0]) for item in items)
        if not self._declares_parameters(items) and (looks_like_macro(name) or not only_names):
            words = takewhile(lambda item: len(item) == 1 and item[0] not in DECLARATIVE, items)
            name += b"(" + b",".join(item[0] for item in words if not item[0].startswith(b'"')) + b")"
            parameters = self._parameters(chosen.opening, only_names) if only_names else []
            return Signature(name, start, name_start, specifiers, parameters, True, only_names)
        parameters = self._parameters(chosen.opening, only_names)
        return Signature(name, start, name_start, specifiers, parameters, chosen.last > chosen.first, only_names)

    def _candidates(self) -> list[_Candidate]:
        """Each name followed by a list, looking into parentheses only where they group a declarator."""
        tokens, partners = self._tokens, self._partners
        candidates = []
        index = 0
        while index < len(tokens):
            token = tokens[index]
            if token == b"=" or token in STATEMENT_WORDS:
                return []
            closing = partners.get(index, 0)
            if token == b"(" and closing:
                listed = self._token(closing + 1) == b"(" and closing + 1 in partners
                if listed and closing > index + 2 and b"*" in tokens[index + 1 : index + 3]:
                    closing = 0  # `int (*pick(int sign))(int)`
                elif self._token(index + 1) == b"*" and self._token(closing + 1) == b"[":
                    closing = 0
                elif candidate := self._candidate_at(index, closing, listed):
                    candidates.append(candidate)
            index = max(index, closing) + 1
        return candidates

    def _candidate_at(self, opening: int, closing: int, listed: bool) -> _Candidate | None:
        before = self._token(opening - 1)
        if listed and is_name(before) and looks_like_macro(before) and self._follows_type(opening - 1):
            return _Candidate(opening - 1, closing, closing + 1)  # `int PREFIXED(name)(int a)`
        if listed and closing == opening + 2:
            return _Candidate(opening + 1, opening + 1, closing + 1)  # `int (name)(int a)`
        if listed and is_name(before):
            return _Candidate(opening - 1, closing, closing + 1)
        if self._token(opening + 1) == b"(" and self._partners.get(opening + 1) == closing - 1:
            # `int name OF((int a))`
            return _Candidate(opening - 2, opening - 2, opening + 1) if is_name(self._token(opening - 2)) else None
        return _Candidate(opening - 1, opening - 1, opening) if is_name(before) else None

    def _follows_type(self, index: int) -> bool:
        before = self._token(index - 1)
        return before in BASIC_TYPES or before == b"*" or (is_name(before) and not looks_like_macro(before))

    def _likelihood(self, candidate: _Candidate) -> tuple[bool, bool, bool, int]:
        before = self._token(candidate.first - 1)
        plain = not looks_like_macro(self._tokens[candidate.first])
        declares = self._declares_parameters(self._items(candidate.opening))
        return declares and plain, is_word(before) or before == b"*", declares, candidate.first

    def _first_token(self, chosen: _Candidate) -> int:
        """Passes over the macros without a semicolon that stand on lines of their own before the definition."""
        first = index = 0
        while index < chosen.first:
            last = max(index, self._partners.get(index, 0))
            if last >= chosen.first:
                break
            if self._ends_stray_macro(first, last, chosen):
                first = last + 1
            index = last + 1
        return first

    def _ends_stray_macro(self, first: int, last: int, chosen: _Candidate) -> bool:
        gap = self._text[self._starts[last] : self._starts[last + 1]]
        if _BLANK_LINE.search(gap) and DECLARATIVE.isdisjoint(self._tokens[max(first, last - 8) : last + 1]):
            return True
        if b"\n" in gap and _CLOSING_MACRO.fullmatch(self._tokens[last]):
            return True
        # `EXPORTED(int)` on the line above the name is its type.
        may_be_type = last + 1 == chosen.first and not looks_like_macro(self._tokens[chosen.first])
        return self._tokens[last] == b")" and b"\n" in gap and self._token(last + 1) != b"*" and not may_be_type

    def _items(self, opening: int) -> list[list[bytes]]:
        return split_at_commas(self._tokens[opening + 1 : self._partners[opening]])

    @staticmethod
    def _declares_parameters(items: list[list[bytes]]) -> bool:
        first = items[0]
        if len(first) < 2:
            return not first or first[0] in DECLARATIVE or first[0] in (b"...", b"VOID") or first[0].endswith(b"_t")
        return is_word(first[0]) and (is_word(first[1]) or first[1] in (b"*", b"(", b"&", b"["))

    def _parameters(self, opening: int, only_names: bool) -> list[tuple[Declarator, int]]:
        parameters = []
        index = opening
        for item in self._items(opening):
            index += len(item) + 1
            parameter = Declarator(item[0], 0, False, ()) if only_names else _parameter(item)
            if parameter is not None and item != [b"VOID"]:
                parameters.append((parameter, self._starts[index - 1]))
        return parameters

    def _token(self, index: int) -> bytes:
        return self._tokens[index] if 0 <= index < len(self._tokens) else b""
