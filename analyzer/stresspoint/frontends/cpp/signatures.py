"""Finds the function that a head declares: its name, parameters, result and initializers."""

import re
from collections.abc import Sequence

from msgspec import Struct

from stresspoint.frontends.c.lexing import unmask
from stresspoint.frontends.c.tokens import STATEMENT_WORDS, is_word, looks_like_macro, word_set
from stresspoint.frontends.cpp.declarators import Declared, name_end, read_declared
from stresspoint.frontends.cpp.heads import Head
from stresspoint.frontends.cpp.symbols import ANY_NUMBER
from stresspoint.frontends.cpp.words import BASIC_TYPES, decoded, is_name, joined, list_items, outermost

_AFTER_THE_DECLARATOR = word_set("-> : requires try =")
_TYPE_ENDS = BASIC_TYPES | word_set("* & && > >> const")
_NOT_IN_A_NAME = re.compile(r"[^\w.:-]+")
_LONGEST_OPERATOR = 40


class Initializer(Struct, frozen=True):
    """A member or base in a constructor's list, with the offsets of its name, its brackets and its end."""

    name: str
    start: int
    opening: int
    closing: int
    end: int


class Signature(Struct, frozen=True, kw_only=True):
    """Offsets are into the file's code; a parameter comes with that of its last token."""

    # `qualifier` and `name` are without template arguments; `title` is both, with those of a specialization.
    qualifier: str
    name: str
    title: str
    start: int
    name_start: int
    name_end: int
    specifiers: Sequence[bytes]
    parameters: Sequence[tuple[Declared, int]] = ()
    fewest: int = 0
    most: int = 0
    overload: str = ""
    result: str = ""
    initializers: Sequence[Initializer] = ()
    # The offset of the `try` or `:` before the body, if there is one.
    prologue: int | None = None
    has_try: bool = False
    # The arguments of the macro that defines it, as `TEST(suite, case)` does.
    macro_arguments: Sequence[str] | None = None


class _Candidate(Struct, frozen=True):
    """The tokens of a name, where its `operator` or `~` starts if it has one, and the parenthesis of its list."""

    span: range
    opening: int
    special: int | None = None


def read_signature(head: Head, class_name: str) -> Signature | None:
    """None if the head declares no function. `class_name` is that of the class that it stands in."""
    if b"(" not in head.words or not STATEMENT_WORDS.isdisjoint(head.words[: head.words.index(b"(")]):
        return None
    candidates = _candidates(head, head.rest, len(head.tokens))
    if not candidates:
        return None
    sure = [each for each in candidates if _is_sure(head, each, class_name)]
    typed = [each for each in candidates if _follows_type(head, each)]
    plain = [each for each in typed if not looks_like_macro(head.tokens[each.span.start])]
    if chosen := sure[-1:] or plain[-1:] or typed[:1]:
        return _function(head, chosen[0])
    last = candidates[-1]
    is_plain = not looks_like_macro(head.tokens[last.span.start])
    return _function(head, last) if is_plain and last.span.start > head.rest else _through_macro(head, last)


def read_lambda(head: Head) -> Signature | None:
    """`auto name = [](int a)`, which outside any function is one in all but syntax."""
    equals = head.position((b"=",))
    if head.token(equals + 1) != b"[" or equals + 1 not in head.ends or not is_name(head.token(equals - 1)):
        return None
    name, opening = range(equals - 1, equals), head.position((b"(",), equals)
    if opening in head.ends:
        return _function(head, _Candidate(name, opening))
    spelled, offsets = head.plain(name), head.offsets
    return Signature(
        qualifier="",
        name=spelled,
        title=spelled,
        start=offsets[head.first],
        name_start=offsets[name.start],
        name_end=offsets[equals],
        specifiers=head.tokens[head.rest : name.start],
    )


def read_parameters(tokens: tuple[bytes, ...], ends: dict[int, int], opening: int) -> list[tuple[Declared, range]]:
    """Each with its tokens. `void` and C's `...` are none."""
    parameters = []
    for item in list_items(tokens, ends, opening + 1, ends[opening]):
        stop = next((at for at in outermost(ends, item.start, item.stop) if tokens[at] == b"="), item.stop)
        if tokens[item.start : stop] not in ((b"void",), (b"...",)):
            parameters.append((read_declared(tokens[item.start : stop]), item))
    return parameters


def _candidates(head: Head, index: int, stop: int) -> list[_Candidate]:
    tokens, ends = head.tokens, head.ends
    found: list[_Candidate] = []
    while index < stop and tokens[index] not in _AFTER_THE_DECLARATOR:
        token = tokens[index]
        if is_name(token) or token in (b"::", b"~", b"operator"):
            candidate, index = _named(head, index)
            found += [candidate] if candidate else []
        elif token == b"(" and index in ends and head.token(ends[index] + 1) in (b"(", b"[") and not found:
            if ends[index] + 1 in ends and _holds_a_name(head, index):  # `int (max)(int a)`
                return [_Candidate(range(index + 1, ends[index]), ends[index] + 1)]
            stop, index = ends[index], index + 1  # `int (*pick(int sign))(int)`
        else:
            index = ends.get(index, index) + 1
    return found


def _holds_a_name(head: Head, opening: int) -> bool:
    closing = head.ends[opening]
    return is_name(head.tokens[closing - 1]) and name_end(head.tokens, head.ends, opening + 1) == closing


def _name_extent(head: Head, start: int) -> tuple[int, int | None]:
    """The index after a function's name, and that of its `operator` or `~` if it has one."""
    tokens, ends = head.tokens, head.ends
    index = start if tokens[start] in (b"~", b"operator") else name_end(tokens, ends, start)
    if index > start and head.token(index) != b"::":
        return index, None
    special = index + (head.token(index) == b"::")
    if head.token(special) == b"operator":
        after = special + (3 if head.token(special + 1) == b"(" else 1)
        within = outermost(ends, after, min(len(tokens), after + _LONGEST_OPERATOR))
        return next((at for at in within if tokens[at] == b"("), after), special
    if head.token(special) == b"~" and special + 1 < len(tokens):
        return name_end(tokens, ends, special + 1), special
    return index, None


def _named(head: Head, start: int) -> tuple[_Candidate | None, int]:
    """The name at `start` if a list follows it, and where to go on."""
    tokens, ends = head.tokens, head.ends
    index, special = _name_extent(head, start)
    if head.token(index) != b"(" or index not in ends or tokens[index - 1] == b"::":
        return None, max(index, start + 1)
    after = ends[index] + 1
    if special is None and head.token(after) in (b"(", b"[") and after in ends:
        if looks_like_macro(tokens[start]) and head.token(index + 1) not in (b"*", b"&") and tokens[after] == b"(":
            return _Candidate(range(start, after), after), ends[after] + 1  # `int PREFIXED(name)(int a)`
        return None, index
    return _Candidate(range(start, index), index, special), after


def _is_sure(head: Head, candidate: _Candidate, class_name: str) -> bool:
    if candidate.special is not None:
        return True
    name = head.plain(candidate.span)
    return name == class_name or "::" in name


def _follows_type(head: Head, candidate: _Candidate) -> bool:
    index = candidate.span.start - 1
    before = head.token(index) if index >= head.rest else b""
    if before in _TYPE_ENDS or (is_name(before) and not looks_like_macro(before)):
        return True
    first, second = head.token(candidate.opening + 1), head.token(candidate.opening + 2)
    declares = first == b")" or (is_word(first) and (is_word(second) or second in (b"*", b"&")))
    return bool(before) and before != b")" and declares


def _names(head: Head, candidate: _Candidate) -> tuple[str, str, str]:
    """The qualifier, name and title."""
    span, special = candidate.span, candidate.special
    if special is not None:
        qualifier = head.plain(range(span.start, special)).strip(":")
        is_destructor = head.tokens[special] == b"~"
        name = head.plain(range(special, span.stop)) if is_destructor else joined(head.tokens[special : span.stop])
    elif head.tokens[span.stop - 1] == b")":
        qualifier, name = "", joined(head.tokens[span.start : span.stop])
    else:
        qualifier, _, name = head.plain(span).lstrip(":").rpartition("::")
    title = f"{qualifier}::{name}" if qualifier else name
    return qualifier, name, joined(head.tokens[span.start : span.stop]) if head.is_specialization else title


def _function(head: Head, candidate: _Candidate) -> Signature:
    tokens, offsets, span = head.tokens, head.offsets, candidate.span
    closing = head.ends[candidate.opening]
    parameters = read_parameters(tokens, head.ends, candidate.opening)
    optional = [b"=" in tokens[item.start : item.stop] or b"..." in each.spelling for each, item in parameters]
    is_variadic = tokens[closing - 1] == b"..." or any(b"..." in each.spelling for each, _ in parameters)
    prologue = head.position((b":", b"try"), closing)
    arrow, result_end = head.position((b"->",), closing), head.position((b":", b"try", b"requires", b"="), closing)
    written = tokens[arrow + 1 : result_end] if arrow < result_end else tokens[head.rest : span.start]
    result = read_declared(tuple(each for each in written if each not in (b"override", b"final")), named=False)
    qualifiers = [token for token in tokens[closing + 1 : closing + 3] if token in (b"const", b"&", b"&&")]
    qualifier, name, title = _names(head, candidate)
    return Signature(
        qualifier=qualifier,
        name=name,
        title=title,
        start=offsets[head.first],
        name_start=offsets[span.start],
        name_end=offsets[span.stop],
        specifiers=tokens[head.rest : span.start],
        parameters=[(each, offsets[item.stop - 1]) for each, item in parameters],
        fewest=optional.count(False),
        most=ANY_NUMBER if is_variadic else len(parameters),
        overload=decoded(b",".join([*(each.spelling for each, _ in parameters), *qualifiers])),
        result=result.type,
        initializers=_initializers(head, head.position((b":",), closing)),
        prologue=offsets[prologue] if prologue < len(tokens) else None,
        has_try=head.token(prologue) == b"try",
    )


def _initializers(head: Head, colon: int) -> list[Initializer]:
    found = []
    offsets = head.offsets
    for item in list_items(head.tokens, head.ends, colon + 1, len(head.tokens)):
        outer = outermost(head.ends, item.start + 1, item.stop)
        opening = next((at for at in outer if head.tokens[at] in (b"(", b"{") and at in head.ends), None)
        if opening is not None:
            name = head.plain(range(item.start, opening))
            end = offsets[item.stop - 1] + len(head.tokens[item.stop - 1])
            found.append(Initializer(name, offsets[item.start], offsets[opening], offsets[head.ends[opening]], end))
    return found


def _through_macro(head: Head, candidate: _Candidate) -> Signature:
    tokens, closing = head.tokens, head.ends[candidate.opening]
    arguments = []
    for item in list_items(tokens, head.ends, candidate.opening + 1, closing):
        first = tokens[item.start]
        if first.startswith(b'"'):
            arguments.append(_NOT_IN_A_NAME.sub("_", unmask(first)).strip("_"))
            break
        if name_end(tokens, head.ends, item.start) != item.stop and len(item) > 1:
            break
        arguments.append(head.plain(item))
    name = f"{head.plain(candidate.span)}({','.join(arguments)})"
    return Signature(
        qualifier="",
        name=name,
        title=name,
        start=head.offsets[candidate.span.start],
        name_start=head.offsets[candidate.span.start],
        name_end=head.offsets[closing],
        specifiers=(),
        macro_arguments=arguments,
    )
