"""Reads what a declaration declares from its tokens, without knowing which of its words are types or macros."""

from collections.abc import Sequence

from msgspec import Struct

from stresspoint.frontends.c.tokens import (
    ASM_WORDS,
    ATTRIBUTE_WORDS,
    BASIC_TYPES,
    TAG_WORDS,
    TYPE_OPERATORS,
    bracket_partners,
    is_name,
    is_word,
    looks_like_macro,
)

_ANNOTATIONS = ATTRIBUTE_WORDS | ASM_WORDS
_ENDS_OF_A_TYPE = BASIC_TYPES | TAG_WORDS | TYPE_OPERATORS | {b"*"}
_LEVELS = (b"*", b"[", b"struct", b"union")
_POINTER_SIGNS = (b"*", b"^", b"&")

# A name that may be the declared one, with the parentheses that follow it.
_Candidate = tuple[bytes, Sequence[bytes]]


class Declarator(Struct, frozen=True):
    """`name` is empty when there is none. `type_names` are the other words that are no keywords."""

    name: bytes
    levels: int
    is_function: bool
    type_names: tuple[bytes, ...]


def without_attributes(tokens: Sequence[bytes]) -> list[bytes]:
    """The tokens with each `__attribute__((...))`, `[[...]]`, `asm(...)` and the like replaced by empty tokens."""
    kept = list(tokens)
    if _ANNOTATIONS.isdisjoint(tokens) and b"[" not in tokens:
        return kept
    partners = bracket_partners(tokens)
    for index in range(len(kept) - 1):
        if kept[index] in _ANNOTATIONS and kept[index + 1] == b"(":
            end = partners.get(index + 1, index)
        elif kept[index] == b"[" and kept[index + 1] == b"[":
            end = partners.get(index, index)
        else:
            continue
        kept[index : end + 1] = [b""] * (end + 1 - index)
    return kept


def read_declarator(tokens: Sequence[bytes], *, typed: bool = False) -> Declarator:
    """One parameter or variable, without its initializer. `typed` says that its type came before a comma."""
    tokens = [token for token in without_attributes(tokens) if token]
    candidates, levels = _candidates_and_levels(tokens, typed)
    name, group = _declared(candidates)
    if len(group) == 3 and looks_like_macro(name) and is_name(group[1]):  # `int UNUSED(flags)`
        name, group = group[1], ()
    others = list(filter(is_name, tokens))
    if name:
        others.remove(name)
    return Declarator(name, levels, bool(group), tuple(others))


def _candidates_and_levels(tokens: Sequence[bytes], typed: bool) -> tuple[list[_Candidate], int]:
    partners = bracket_partners(tokens)
    candidates: list[_Candidate] = []
    levels = index = 0
    previous = b""
    while index < len(tokens):
        token = tokens[index]
        levels += token in _LEVELS
        if token in (b"[", b"{") or (token == b"(" and not _groups_a_declarator(tokens, index, partners)):
            index = partners.get(index, index)
        elif token in _ENDS_OF_A_TYPE:
            # What came before was the type, or macros around it.
            typed, candidates = True, []
        elif is_name(token) and previous not in TAG_WORDS:
            candidates.append((token, _arguments_after(tokens, index, partners)))
        previous = token
        index += 1
    return candidates if typed else _after_type(candidates), levels


def _groups_a_declarator(tokens: Sequence[bytes], index: int, partners: dict[int, int]) -> bool:
    """Whether the parenthesis at `index` is that of `int (*f)(void)`, `int (CALL *f)(void)` or `int (f)(void)`."""
    if index and (tokens[index - 1] == b")" or tokens[index - 1] in TYPE_OPERATORS):
        return False
    end = partners.get(index, index)
    first = tokens[index + 1] if end > index else b""
    followed = end + 1 < len(tokens) and tokens[end + 1] in (b"(", b"[")
    return first in _POINTER_SIGNS or (followed and is_word(first))


def _arguments_after(tokens: Sequence[bytes], index: int, partners: dict[int, int]) -> Sequence[bytes]:
    start = index + 1
    if start < len(tokens) and tokens[start] == b")" and partners.get(start) == index - 1:
        start += 1
    elif start in partners and _groups_a_declarator(tokens, start, partners):
        return ()
    return tokens[start : partners[start] + 1] if start in partners and tokens[start] == b"(" else ()


def _after_type(candidates: list[_Candidate]) -> list[_Candidate]:
    """The first name is the type, or the first plain one when macros come before it: `EXPORT size_t count`."""
    plain = [index for index, (name, _) in enumerate(candidates) if not looks_like_macro(name)]
    return candidates[plain[0] + 1 :] if len(plain) > 1 else candidates[1:]


def _declared(candidates: list[_Candidate]) -> _Candidate:
    plain = [candidate for candidate in candidates if not looks_like_macro(candidate[0])]
    if plain:
        return plain[-1]
    with_arguments = [candidate for candidate in candidates if candidate[1]]
    return (with_arguments or candidates or [(b"", ())])[0]
