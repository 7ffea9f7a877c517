"""Reads the name and type of a variable or parameter from its tokens, without knowing which words are macros."""

from collections.abc import Sequence
from functools import lru_cache

from msgspec import Struct

from stresspoint.frontends.c.tokens import looks_like_macro, tokenize, word_set
from stresspoint.frontends.cpp.symbols import MAP, MARKS, POINTER, SEQUENCE, SMART_POINTER
from stresspoint.frontends.cpp.words import (
    BASIC_TYPES,
    CLASS_WORDS,
    decoded,
    group_ends,
    is_name,
    list_items,
    outermost,
)

_WRAPPERS = {
    **dict.fromkeys(
        word_set("""
            unique_ptr shared_ptr auto_ptr scoped_ptr intrusive_ptr optional scoped_refptr QPointer QScopedPointer
            QSharedPointer
        """),
        SMART_POINTER,
    ),
    **dict.fromkeys(
        word_set("""
            vector deque list forward_list array span set multiset unordered_set queue stack priority_queue
            initializer_list QList QVector QSet
        """),
        SEQUENCE,
    ),
    **dict.fromkeys(word_set("map multimap unordered_map QMap QHash"), MAP),
}
_ITERATORS = word_set("iterator const_iterator reverse_iterator const_reverse_iterator")
_INDIRECTIONS = word_set("* & && ^")
_DEEPEST_WRAPPER = 6


class Declared(Struct, frozen=True):
    """`name` is empty when there is none. `type` is written as `symbols` describes."""

    name: bytes
    type: str
    levels: int
    is_reference: bool
    # The other words that are no keywords.
    type_names: tuple[bytes, ...]
    # The type's own words and signs, by which overloads are told apart.
    spelling: bytes


def name_end(tokens: Sequence[bytes], ends: dict[int, int], index: int) -> int:
    """The index after `a::b<c>::d`, which starts at `index`."""
    size = len(tokens)
    index += tokens[index] == b"::"
    while index < size and is_name(tokens[index]):
        index += 1
        if index in ends and tokens[index] == b"<":
            index = ends[index] + 1
        onward = index + 1 + (index + 1 < size and tokens[index + 1] == b"template")
        if onward >= size or tokens[index] != b"::" or not is_name(tokens[onward]):
            break
        index = onward
    return index


def plain_name(tokens: Sequence[bytes], ends: dict[int, int], span: range) -> str:
    """A qualified name without its template arguments."""
    kept = (tokens[index] for index in outermost(ends, span.start, span.stop))
    return decoded(b"".join(token for token in kept if token not in (b"<", b"template", b"typename")))


def likeliest_name(tokens: Sequence[bytes], names: Sequence[range]) -> range:
    """The last that is not written as a macro is, or else the last."""
    return max(names, key=lambda each: (len(each) > 1 or not looks_like_macro(tokens[each.start]), each.start))


@lru_cache(maxsize=4096)
def read_type(text: bytes) -> Declared:
    return read_declared(tuple(tokenize(text)), named=False)


@lru_cache(maxsize=4096)
def read_declared(tokens: tuple[bytes, ...], *, named: bool = True) -> Declared:
    """One parameter or variable, without its initializer; or with `named` false, a type alone."""
    return _Reader(tokens, group_ends(tokens)).read(range(len(tokens)), named, 0)


class _Reader:
    def __init__(self, tokens: Sequence[bytes], ends: dict[int, int]) -> None:
        self._tokens = tokens
        self._ends = ends

    def read(self, span: range, named: bool, depth: int) -> Declared:
        tokens = self._tokens
        names, signs, typed_at = self._parts(span)
        own = self._own_name(names, typed_at) if named else None
        written = self._type_name(names, own) if BASIC_TYPES.isdisjoint(signs) else None
        base = "" if written is None else self._type(written, depth)
        pointers = signs.count(b"*") + signs.count(b"[")
        name_at = -1 if own is None else own.stop - 1
        return Declared(
            name=b"" if own is None else tokens[name_at],
            type=POINTER * pointers + base,
            levels=pointers + len(base) - len(base.lstrip(MARKS)) + (b"struct" in signs or b"union" in signs),
            is_reference=b"&" in signs or b"&&" in signs,
            type_names=tuple(tokens[index] for index in span if index != name_at and is_name(tokens[index])),
            spelling=self._spelling(written or range(0), signs),
        )

    def _type_name(self, names: list[range], own: range | None) -> range | None:
        before = [each for each in names if own is None or each.start < own.start]
        return likeliest_name(self._tokens, before) if before else None

    def _spelling(self, name: range, signs: list[bytes]) -> bytes:
        """Without qualifiers, or a `const` that means nothing to a caller."""
        tokens = self._tokens
        words = [tokens[index] for index in name if b"::" not in tokens[index : index + 2]]
        is_indirect = not _INDIRECTIONS.isdisjoint(signs)
        return b"".join([*words, *(each for each in signs if is_indirect or each != b"const")])

    def _parts(self, span: range) -> tuple[list[range], list[bytes], int]:
        """The names, the signs and basic words, and the index of the last of those that can only be in a type."""
        tokens, ends = self._tokens, self._ends
        names: list[range] = []
        signs: list[bytes] = []
        index, typed_at = span.start, -1
        while index < span.stop:
            token = tokens[index]
            if token == b"::" or is_name(token):
                names.append(range(index, min(name_end(tokens, ends, index), span.stop)))
                index = names[-1].stop
                continue
            if token in BASIC_TYPES or token in _INDIRECTIONS or token == b"decltype":
                typed_at = index
                signs.append(token)
            elif token in (b"[", b"const", b"...") or token in CLASS_WORDS:
                signs.append(token)
            index = index + 1 if self._groups_a_declarator(index) else ends.get(index, index) + 1
        return names, signs, typed_at

    def _groups_a_declarator(self, index: int) -> bool:
        """`(*name)(int)`, `(Class::*name)(int)`, `(&name)[3]`"""
        tokens = self._tokens
        if tokens[index] != b"(" or index not in self._ends or (index and tokens[index - 1] == b")"):
            return False
        end = self._ends[index]
        followed = tokens[end + 1 : end + 2] in ((b"(",), (b"[",))
        return followed and not _INDIRECTIONS.isdisjoint(tokens[max(index, end - 3) : end])

    def _own_name(self, names: list[range], typed_at: int) -> range | None:
        tokens = self._tokens
        if typed_at >= 0:
            candidates = [each for each in names if each.start > typed_at]
        else:
            plain = [at for at, each in enumerate(names) if len(each) > 1 or not looks_like_macro(tokens[each.start])]
            candidates = names[plain[0] + 1 :] if len(plain) > 1 else names[1:]
        candidates = [each for each in candidates if is_name(tokens[each.stop - 1])]
        likely = [each for each in candidates if not looks_like_macro(tokens[each.stop - 1])]
        return likely[-1] if likely else next(iter(candidates), None)

    def _type(self, span: range, depth: int) -> str:
        tokens, ends = self._tokens, self._ends
        angle = next((index for index in span if tokens[index] == b"<" and index in ends), None)
        mark = None if angle is None else _WRAPPERS.get(tokens[angle - 1])
        is_library = angle is not None and (angle - 1 == span.start or tokens[angle - 3] in (b"std", b"boost"))
        if angle is None or mark is None or not is_library:
            return plain_name(tokens, ends, span)
        arguments = list_items(tokens, ends, angle + 1, ends[angle])
        if len(arguments) <= (mark == MAP) or depth > _DEEPEST_WRAPPER:
            return ""
        held = self.read(arguments[mark == MAP], False, depth + 1).type
        if ends[angle] + 1 >= span.stop:
            return mark + held
        return SMART_POINTER + held if mark == SEQUENCE and tokens[span.stop - 1] in _ITERATORS else ""
