"""The words of C, and a unit's tokens as Halstead counts them and as its digest sees them. All text is masked."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from msgspec import msgpack

from stresspoint.frontends.bytewise import DIGITS_AS_ZERO, SignCounter
from stresspoint.frontends.interface import token_digest


def word_set(text: str) -> frozenset[bytes]:
    return frozenset(text.encode().split())


NAME = rb"[A-Za-z_$\x80-\xff][\w$\x80-\xff]*+"
TOKEN = (
    rb"[A-Za-z_$\x80-\xff][\w$\x80-\xff]*+|[(),;{}\[\]]|\"[^\"\n]*+\"|->|\.?[0-9](?:[eEpP][-+]|[\w.])*+"
    rb"|&&|\|\||\+\+|--|<<=?|>>=?|[-+*/%&|^<>=!]=|'[^'\n]{1,32}+'|\.\.\.|::|\S"
)
_TOKEN = re.compile(rb"\s*+(" + TOKEN + rb")")
_NAME_START = frozenset(byte for byte in range(256) if re.match(NAME, bytes([byte])))
_NAME_PART = _NAME_START | frozenset(b"0123456789")

BASIC_TYPES = word_set("""
    void char short int long float double signed unsigned bool _Bool _Complex _Imaginary __int128 __int64 __signed__
    __signed __complex__ _Decimal32 _Decimal64 _Decimal128 _Float16 _Float32 _Float64 _Float128 __auto_type
""")
TAG_WORDS = word_set("struct union enum")
QUALIFIERS = word_set("""
    const volatile restrict _Atomic __restrict __restrict__ __const __const__ __volatile __volatile__ static extern
    auto register typedef inline __inline __inline__ __forceinline _Noreturn constexpr thread_local _Thread_local
    __thread __extension__
""")
TYPE_OPERATORS = word_set("typeof __typeof __typeof__ typeof_unqual __typeof_unqual__ _BitInt")
ATTRIBUTE_WORDS = word_set("__attribute__ __attribute __declspec alignas _Alignas _Pragma __pragma")
ASM_WORDS = word_set("asm __asm __asm__ _asm")
DECLARATIVE = BASIC_TYPES | TAG_WORDS | QUALIFIERS | TYPE_OPERATORS | ATTRIBUTE_WORDS
STATEMENT_WORDS = word_set("if else for while do switch case default return break continue goto")
OPERATOR_WORDS = word_set("sizeof alignof _Alignof __alignof__ __alignof _Generic")
KEYWORDS = DECLARATIVE | STATEMENT_WORDS | OPERATOR_WORDS | ASM_WORDS

_SIGNS = word_set("""
    . -> ++ -- & * + - ~ ! / % << >> < > <= >= == != ^ | && || ? : :: ... = *= /= %= += -= <<= >>= &= ^= |=
""")
OPERATORS = _SIGNS | STATEMENT_WORDS | OPERATOR_WORDS | ASM_WORDS
# A bracket pair is one operator, counted at its opening.
_PUNCTUATION = SignCounter(b"([{,;")
_PUNCTUATION_TO_SPACES = bytes.maketrans(b"()[]{},;", b" " * 8)
_WORDS_ALONE = bytes(byte if byte in _NAME_PART else ord(" ") for byte in range(256))
_SIGNS_ALONE = bytes(ord(" ") if byte in _NAME_PART else _PUNCTUATION_TO_SPACES[byte] for byte in range(256))
_LITERAL = re.compile(rb"(\"[^\"\n]*+\"|'[^'\n]{1,32}+')")
# Such as `1.5` and `1e-3`, once every digit is a zero.
_NUMBER_WITH_SIGN = re.compile(rb"0(?:(?<=\.0)|(?<![\w$]0)\w*+(?:\.|(?<=[eEpP])[-+]))")

CLOSERS = {b"(": b")", b"[": b"]", b"{": b"}"}
_CLOSING = frozenset(CLOSERS.values())


def tokenize(code: bytes) -> list[bytes]:
    return _TOKEN.findall(code.rstrip())


def is_word(token: bytes) -> bool:
    return bool(token) and token[0] in _NAME_START


def is_name(token: bytes) -> bool:
    return bool(token) and token[0] in _NAME_START and token not in KEYWORDS


def looks_like_macro(name: bytes) -> bool:
    """Whether a name is written as macros are by custom: `API`, `Py_BEGIN_ALLOW_THREADS`, `__init`."""
    return name.startswith(b"__") or name.rpartition(b"_")[2].isupper() or name.isupper()


def bracket_partners(tokens: Sequence[bytes]) -> dict[int, int]:
    """For each bracket that has a partner, the partner's index."""
    partners = {}
    opened: list[int] = []
    for index, token in enumerate(tokens):
        if token in CLOSERS:
            opened.append(index)
        elif token in _CLOSING and opened and CLOSERS[tokens[opened[-1]]] == token:
            partners[index] = opened.pop()
            partners[partners[index]] = index
    return partners


def split_at_commas(tokens: Sequence[bytes]) -> list[list[bytes]]:
    """The items of a list; a comma inside brackets divides nothing."""
    items: list[list[bytes]] = [[]]
    depth = 0
    for token in tokens:
        if token == b"," and not depth:
            items.append([])
            continue
        depth += (token in CLOSERS) - (token in _CLOSING)
        items[-1].append(token)
    return items


def halstead_counts(
    code: bytes,
    type_names: Iterable[bytes],
    operator_tokens: frozenset[bytes] = OPERATORS,
    uncounted: frozenset[bytes] = DECLARATIVE,
) -> tuple[dict[bytes, int], dict[bytes, int]]:
    """Operators and operands. `type_names` has an entry for each occurrence of a name as a type, which is neither."""
    operands = dict(Counter(_all_but_punctuation(code)))
    operators = _PUNCTUATION.count(code)
    take = operands.pop
    for token in operator_tokens.intersection(operands):
        operators[token] = take(token)
    for token in uncounted.intersection(operands):
        take(token)
    for name in type_names:
        left = take(name, 0) - 1
        if left > 0:
            operands[name] = left
    return operators, operands


def _all_but_punctuation(code: bytes) -> list[bytes]:
    """The other tokens, in no order. `translate` and `split` find them several times as fast as the tokenizer does."""
    parts = _LITERAL.split(code) if b'"' in code or b"'" in code else [code]
    code, literals = b" ".join(parts[::2]), parts[1::2]
    if _NUMBER_WITH_SIGN.search(code.translate(DIGITS_AS_ZERO)):
        return literals + tokenize(code.translate(_PUNCTUATION_TO_SPACES))
    signs = code.translate(_SIGNS_ALONE).split()
    if not _SIGNS.issuperset(signs):
        signs = [sign for run in signs for sign in ((run,) if run in _SIGNS else tokenize(run))]
    return literals + signs + code.translate(_WORDS_ALONE).split()


def code_digest(code: bytes, own_name: bytes, shape: Sequence[object]) -> str:
    """Leaves out what a rename or a formatter changes: the unit's name, spaces, braces, where a string is divided.

    `code` starts after the unit's name. `shape`, made of lists, numbers and bytes, stands in for the braces: it must
    differ when they group the statements differently.
    """
    if own_name in code:
        code = _without_word(code, own_name)
    return token_digest([code.translate(None, b" \t\n{}").replace(b'""', b""), msgpack.encode(shape)])


def _without_word(code: bytes, word: bytes) -> bytes:
    """`code` with a mark for each whole `word` outside string literals."""
    pieces = code.split(word)
    quotes = 0
    for index, (before, after) in enumerate(pairwise(pieces.copy())):
        quotes += before.count(b'"')
        is_whole = before and after and before[-1] not in _NAME_PART and after[0] not in _NAME_PART
        pieces[index] += b"@" if is_whole and quotes % 2 == 0 else word
    return b"".join(pieces)
