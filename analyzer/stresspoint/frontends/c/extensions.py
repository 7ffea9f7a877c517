"""Rewrites the GNU, Microsoft and C23 syntax that the grammar lacks into plain C with the same flow."""

from collections.abc import Callable

from stresspoint.frontends.c.editing import Draft
from stresspoint.frontends.c.tokens import (
    ASM_WORDS,
    ATTRIBUTE_WORDS,
    BASIC_TYPES,
    TYPE_OPERATORS,
    is_name,
    is_word,
    word_set,
)

# Calls that stand for `goto *target` and `&&label`; the walker knows them.
COMPUTED_GOTO = b"__computed_goto"
LABEL_ADDRESS = b"__label_address"

_ASM_QUALIFIERS = word_set("volatile __volatile __volatile__ inline __inline__ goto")
_IGNORED = word_set("""
    __extension__ __real__ __imag__ _Complex _Imaginary __complex__ __restrict __const __const__ __volatile
    __volatile__ _Thread_local __signed __signed__
""")
_BEFORE_AN_OPERAND = word_set("= , ( { [ ? : return")
_STATEMENT_ENDS = word_set("; } {")


def rewrite_extensions(code: bytes) -> bytes:
    draft = Draft(code)
    for index, token in enumerate(draft.tokens):
        if token in _RULES and draft.edited[index] == token:
            _RULES[token](draft, index)
    return draft.text()


def _drop_word(draft: Draft, index: int) -> None:
    draft.replace(index, index)


def _drop_attribute(draft: Draft, index: int) -> None:
    draft.replace(index, draft.end_of_call(index))


def _drop_bracketed_attribute(draft: Draft, index: int) -> None:
    if draft.tokens[index + 1] == b"[":
        draft.replace(index, draft.end_of(index))


def _simplify_type(draft: Draft, index: int) -> None:
    """`typeof(x)`, `_Atomic(int)`, `_BitInt(7)`"""
    if (end := draft.end_of_call(index)) > index:
        draft.replace(index, end, b"int")


def _simplify_wide_type(draft: Draft, index: int) -> None:
    draft.replace(index, index, b"int")


def _give_type_to_auto(draft: Draft, index: int) -> None:
    if draft.tokens[index + 2] == b"=":
        draft.replace(index, index, b"int")


def _simplify_offsetof(draft: Draft, index: int) -> None:
    draft.replace(index, draft.end_of_call(index), b"sizeof(int)")


def _simplify_alignof(draft: Draft, index: int) -> None:
    """GNU's takes an expression too."""
    draft.replace(index, index, b"sizeof")


def _simplify_asm(draft: Draft, index: int) -> None:
    """Assembly becomes a statement that does nothing, except that `asm goto` may jump to each of its labels."""
    tokens = draft.tokens
    opening = index + 1
    while tokens[opening] in _ASM_QUALIFIERS:
        opening += 1
    if opening not in draft.partners or tokens[opening] not in (b"(", b"{"):
        return
    end = draft.end_of(opening)
    if b"goto" in tokens[index:opening]:
        first = end - 1
        while is_name(tokens[first]) or tokens[first] == b",":
            first -= 1
        jumps = [b"if (0) goto %s;" % label for label in tokens[first + 1 : end] if label != b","]
        draft.replace(index, end + (tokens[end + 1] == b";"), b"{" + b"".join(jumps) + b"}")
    elif is_name(tokens[index - 1]) and not draft.starts_line(index):  # `register long r0 asm("r0")`
        draft.replace(index, end)
    else:
        draft.replace(index, end, b"0;" if tokens[opening] == b"{" and tokens[end + 1] != b";" else b"0")


def _join_range(draft: Draft, index: int) -> None:
    """`case 'a' ... 'z':` is one label."""
    if draft.tokens[index - 1] not in (b",", b"(") and draft.tokens[index + 1] != b")":
        draft.replace(index, index, b"-")


def _statement_end(draft: Draft, start: int) -> int | None:
    """The next semicolon, if the statement is a short one."""
    for index, _ in zip(draft.outermost(start), range(200), strict=False):
        if draft.tokens[index] in _STATEMENT_ENDS:
            return index if draft.tokens[index] == b";" else None
    return None


def _mark_computed_goto(draft: Draft, index: int) -> None:
    if draft.tokens[index + 1] == b"*" and (end := _statement_end(draft, index)):
        draft.replace(index, index + 1, COMPUTED_GOTO + b"(")
        draft.insert_before(end, b")")


def _mark_label_address(draft: Draft, index: int) -> None:
    tokens = draft.tokens
    follows_cast = tokens[index - 4 : index] == [b"(", b"void", b"*", b")"] and not is_word(tokens[index - 5])
    if (tokens[index - 1] in _BEFORE_AN_OPERAND or follows_cast) and is_name(tokens[index + 1]):
        draft.replace(index, index + 1, b"%s(%s)" % (LABEL_ADDRESS, tokens[index + 1]))


def _drop_local_labels(draft: Draft, index: int) -> None:
    draft.replace(index, _statement_end(draft, index) or index)


def _end_last_label(draft: Draft, index: int) -> None:
    if draft.tokens[index + 1] == b"}":
        draft.insert_after(index, b";")


_RULES: dict[bytes, Callable[[Draft, int], None]] = {
    **dict.fromkeys([word for word in BASIC_TYPES if word.startswith(b"_") and word != b"_Bool"], _simplify_wide_type),
    **dict.fromkeys(_IGNORED, _drop_word),
    **dict.fromkeys(ATTRIBUTE_WORDS, _drop_attribute),
    **dict.fromkeys([*TYPE_OPERATORS, b"_Atomic"], _simplify_type),
    **dict.fromkeys(ASM_WORDS, _simplify_asm),
    **dict.fromkeys(word_set("alignof _Alignof __alignof __alignof__"), _simplify_alignof),
    b"[": _drop_bracketed_attribute,
    b"auto": _give_type_to_auto,
    b"offsetof": _simplify_offsetof,
    b"__builtin_offsetof": _simplify_offsetof,
    b"...": _join_range,
    b"goto": _mark_computed_goto,
    b"&&": _mark_label_address,
    b"__label__": _drop_local_labels,
    b":": _end_last_label,
}
