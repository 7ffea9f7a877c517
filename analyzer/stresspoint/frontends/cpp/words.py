"""The words of C++, and the brackets of its templates. All text is masked."""

from collections.abc import Iterator, Sequence

from stresspoint.frontends.c import tokens as c
from stresspoint.frontends.c.tokens import CLOSERS, bracket_partners, is_word, word_set

BASIC_TYPES = c.BASIC_TYPES | word_set("wchar_t char8_t char16_t char32_t auto")
SIZED_TYPES = word_set("""
    size_t ssize_t ptrdiff_t intptr_t uintptr_t int8_t int16_t int32_t int64_t uint8_t uint16_t uint32_t uint64_t
""")
CLASS_WORDS = word_set("class struct union")
ACCESS_WORDS = word_set("public protected private signals slots Q_SIGNALS Q_SLOTS")
DECLARATIVE = (
    c.DECLARATIVE
    | BASIC_TYPES
    | word_set("""
        class typename template namespace using virtual explicit friend mutable consteval constinit decltype noexcept
        public protected private concept requires
    """)
)
_OPERATOR_WORDS = word_set("""
    new delete throw try catch co_await co_yield co_return typeid operator static_cast dynamic_cast const_cast
    reinterpret_cast and or not xor bitand bitor compl not_eq and_eq or_eq xor_eq
""")
OPERATORS = c.OPERATORS | _OPERATOR_WORDS
KEYWORDS = c.KEYWORDS | DECLARATIVE | _OPERATOR_WORDS
CASTS = word_set("static_cast dynamic_cast const_cast reinterpret_cast")

_CLOSING = frozenset(CLOSERS.values())
_LOGICAL = word_set("&& || and or ?")
_AFTER_A_REFERENCE = word_set("> >> , ...")
_TRAIT_ENDS = word_set("value > >>")


def is_name(token: bytes) -> bool:
    return is_word(token) and token not in KEYWORDS


def decoded(text: bytes) -> str:
    return text.decode(errors="replace")


def joined(tokens: Sequence[bytes]) -> str:
    """With a space only between two words."""
    pieces: list[bytes] = []
    for token in tokens:
        pieces.append(b" " + token if pieces and is_word(token) and is_word(pieces[-1].lstrip()) else token)
    return decoded(b"".join(pieces))


def group_ends(tokens: Sequence[bytes], *, in_expressions: bool = False) -> dict[int, int]:
    """For each opening bracket, the `<` of a template among them, the index of the token that closes it.

    Among expressions, `a < b && c > d` is taken for two comparisons.
    """
    ends = {first: last for first, last in bracket_partners(tokens).items() if first < last}
    if b"<" in tokens:
        ends.update(_angle_ends(tokens, in_expressions))
    return ends


def _angle_ends(tokens: Sequence[bytes], in_expressions: bool) -> Iterator[tuple[int, int]]:
    levels: list[list[int]] = [[]]
    for index, token in enumerate(tokens):
        angles = levels[-1]
        if token == b"<":
            angles += [index] * _may_take_arguments(tokens[index - 1] if index else b"")
        elif token in CLOSERS:
            levels.append([])
        elif token in _CLOSING:
            levels[-1:] = [] if len(levels) > 1 else [[]]
        elif token in (b">", b">>"):
            yield from ((angles.pop(), index) for _ in token[: len(angles)])
        elif token == b";" or (in_expressions and _is_logical(tokens, index)):
            angles.clear()


def _may_take_arguments(token: bytes) -> bool:
    return is_word(token) and token != b"operator"


def _is_logical(tokens: Sequence[bytes], index: int) -> bool:
    if tokens[index] not in _LOGICAL or tokens[index - 1] in _TRAIT_ENDS:
        return False
    return _AFTER_A_REFERENCE.isdisjoint(tokens[index + 1 : index + 2])


def outermost(ends: dict[int, int], start: int, stop: int) -> Iterator[int]:
    """The indexes of a stretch, without what is inside brackets or closes them."""
    while start < stop:
        yield start
        start = ends.get(start, start) + 1


def list_items(tokens: Sequence[bytes], ends: dict[int, int], start: int, stop: int) -> list[range]:
    """A stretch divided at its own commas."""
    commas = [index for index in outermost(ends, start, stop) if tokens[index] == b","]
    items = [range(first + 1, last) for first, last in zip([start - 1, *commas], [*commas, stop], strict=True)]
    return [item for item in items if item]
