"""What is counted on a unit's text alone: Halstead's tokens, the lines, and the digest."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import compress, count

from stresspoint.frontends.interface import token_digest
from stresspoint.frontends.python.drafts import UnitDraft

Span = tuple[int, int]

# Quotes match nothing: a string is its checksum. Skipping the space inside the pattern halves its time, and the last,
# empty, choice keeps a long run of space from being tried again at each of its bytes.
_TOKEN = re.compile(
    rb'[ \r\n"?]*+([a-eg-zA-Z_$\x80-\xff][\w\x80-\xff]*+|f(?!")[\w\x80-\xff]*+|\.?\d(?:[\d_.]*[eE][-+]\d)?[\w.]*+'
    rb"|\.(?:\.\.)?|(?:\*\*?|//?|<<?|>>?|[-+%&|^@=!:])=?|~|)"
)
# `count` finds these far faster than the pattern does. A bracket pair is one operator, counted at its opening.
_PUNCTUATION = (b"(", b"[", b"{", b",", b";")
_PUNCTUATION_TO_SPACES = bytes.maketrans(b"()[]{},;", b" " * 8)
_OPERATOR_LIST = (
    b"and as assert await break continue del elif else except finally for from if import in is lambda not or pass "
    b"raise return try while with yield . : := = == != < <= > >= ~ + - * ** / // % @ & | ^ << >> "
    b"+= -= *= **= /= //= %= @= &= |= ^= <<= >>="
)
_OPERATORS = frozenset(_OPERATOR_LIST.split())
_DECLARATIVE = frozenset((b"async", b"class", b"def", b"global", b"nonlocal"))
_NUMBER = re.compile(rb"(?<![\w$.])(?:0[xXoObB]\w+|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][-+]?[\d_]+)?[jJ]?)")
_DIGITS_AS_ZERO = bytes.maketrans(b"123456789", b"0" * 9)
_ODD_NUMBER = re.compile(rb"0(?:[.xXoObBeEjJ]|(?<=\.0))")
# Apart, since a pattern that starts with a plain character is searched for much faster.
_PYTHON2_TOKENS = (
    re.compile(rb"<>"),
    re.compile(rb"0(?<![\w$.\x80-\xff]0)(?<![eE][-+]0)0*+[1-9]\d*+(?![\w.])"),
    re.compile(rb"L(?:(?<=[ (\[=,-]\dL)|(?<=[ (\[=,-]\d\dL)|(?<=[ (\[=,-]\d\d\dL))\b"),
)
_LAYOUT = b' \r\n(),;"?'
_BLANKED = bytes(byte if byte in b"\r\n" else 32 for byte in range(256))


def blanked(code: bytes, spans: Iterable[Span]) -> bytes:
    """With spaces in place of all in the spans but their line breaks."""
    edited = bytearray(code)
    for start, end in spans:
        edited[start:end] = code[start:end].translate(_BLANKED)
    return bytes(edited)


def own_spans(start: int, end: int, nested: Iterable[Span]) -> list[Span]:
    spans = []
    for nested_start, nested_end in nested:
        spans.append((start, nested_start))
        start = nested_end
    spans.append((start, end))
    return spans


def own_text(code: bytes, unit: UnitDraft) -> bytes:
    if not unit.nested:
        return code[unit.start : unit.end]
    return b"".join([code[start:end] for start, end in own_spans(unit.start, unit.end, unit.nested)])


def python2_tokens(code: bytes) -> list[int]:
    """The positions of `<>`, `0777` and `10L`, which the grammar takes."""
    return [found.start() for pattern in _PYTHON2_TOKENS for found in pattern.finditer(code)]


def lines_with_code(code: bytes) -> list[int]:
    return list(compress(count(1), map(bytes.strip, code.splitlines())))


def lines_within(lines: Sequence[int], spans: Iterable[Span]) -> list[int]:
    """Those of the sorted `lines` that lie in the half-open spans."""
    within: list[int] = []
    for first, after in spans:
        within += lines[bisect_left(lines, first) : bisect_left(lines, after)]
    return within


def halstead_counts(text: bytes, soft_keywords: Sequence[bytes]) -> tuple[dict[bytes, int], dict[bytes, int]]:
    """The operators and the operands. `soft_keywords` are the `match` and `case` that are no names."""
    operands = Counter(_TOKEN.findall(text.translate(_PUNCTUATION_TO_SPACES)))
    take = operands.pop
    take(b"", 0)
    operators = {token: take(token) for token in _OPERATORS.intersection(operands)}
    for sign in _PUNCTUATION:
        if number := text.count(sign):
            operators[sign] = number
    for token in _DECLARATIVE.intersection(operands):
        take(token)
    for word in soft_keywords:
        operators[word] = operators.get(word, 0) + 1
        operands[word] -= 1
        if operands[word] <= 0:
            take(word)
    return operators, operands


def digest_of(text: bytes, unit: UnitDraft, is_recursive: bool) -> str:
    """Formatters add and drop parentheses and commas, so these are left out and the unit's shape is put in."""
    if unit.kind != "module":
        name = unit.name.rpartition(".")[2].encode()
        if is_recursive:
            text = re.sub(rb"\b%s\b" % re.escape(name), b"", text)
        else:
            text = text[: text.find(b"def")] + text[text.find(b"(") :]
    if _ODD_NUMBER.search(text.translate(_DIGITS_AS_ZERO)):
        text = _NUMBER.sub(_plain_number, text)
    shape = [*unit.shape, *[call.arguments for call in unit.calls]]
    return token_digest((text.replace(b'f"', b"").translate(None, _LAYOUT), str(shape).encode()))


def _plain_number(found: re.Match[bytes]) -> bytes:
    """One spelling for `0XFF` and `0xff`, or for `1.`, `1.0` and `1E+0`."""
    number = found[0].lower()
    if number.startswith((b"0x", b"0o", b"0b")) or not number.strip(b"0123456789_"):
        return number
    try:
        return repr(complex(number.decode())).encode()
    except ValueError:
        return number
