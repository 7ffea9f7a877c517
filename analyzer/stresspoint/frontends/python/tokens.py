"""What is counted on a unit's text alone: Halstead's tokens and the digest."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from stresspoint.frontends.bytewise import DIGITS_AS_ZERO, SignCounter
from stresspoint.frontends.interface import token_digest
from stresspoint.frontends.python.drafts import UnitDraft

Span = tuple[int, int]

# A string is its checksum, so quotes are in no token. `translate`, `split` and `count` are far faster than a pattern.
_WORDS_ALONE = bytes(byte if chr(byte).isalnum() or byte in b"_$" or byte > 127 else 32 for byte in range(256))
_SIGNS_ALONE = bytes(byte if byte in b"+-*/%&|^@=!:<>~" else 32 for byte in range(256))
_SIGN = re.compile(rb"(?:\*\*?|//?|<<?|>>?|[-+%&|^@=!:])=?|~")
# A bracket pair is one operator, counted at its opening.
_PUNCTUATION = SignCounter(b"([{,;.")
_OPERATOR_LIST = (
    b"and as assert await break continue del elif else except finally for from if import in is lambda not or pass "
    b"raise return try while with yield : := = == != < <= > >= ~ + - * ** / // % @ & | ^ << >> "
    b"+= -= *= **= /= //= %= @= &= |= ^= <<= >>="
)
_OPERATORS = frozenset(_OPERATOR_LIST.split())
_DECLARATIVE = frozenset((b"async", b"class", b"def", b"global", b"nonlocal"))
_NUMBER = re.compile(
    rb"(?<![\w$.\x80-\xff])(?:0[xXoObB]\w+|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][-+]?[\d_]+)?[jJlL]?)"
)
# The operands that may hold a dot or a sign, and so are taken out first.
_SPLIT_OPERAND = re.compile(rb"(\.\.\.|%s)" % _NUMBER.pattern)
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


def may_hold_odd_numbers(text: bytes) -> bool:
    """Those that are not plain integers. Few units have one, and the others are spared two slow patterns."""
    return _ODD_NUMBER.search(text.translate(DIGITS_AS_ZERO)) is not None


def halstead_counts(
    text: bytes, soft_keywords: Sequence[bytes], has_odd_numbers: bool
) -> tuple[dict[bytes, int], dict[bytes, int]]:
    """The operators and the operands. `soft_keywords` are the `match` and `case` that are no names."""
    text = text.replace(b'f"', b" ")
    split_operands: list[bytes] = []
    if b"..." in text or has_odd_numbers:
        parts = _SPLIT_OPERAND.split(text)
        text, split_operands = b" ".join(parts[::2]), parts[1::2]
    operands = dict(Counter(text.translate(_WORDS_ALONE).split() + split_operands))
    take = operands.pop
    operators = {word: take(word) for word in _OPERATORS.intersection(operands)}
    for run in text.translate(_SIGNS_ALONE).split():
        for sign in (run,) if run in _OPERATORS else _SIGN.findall(run):
            operators[sign] = operators.get(sign, 0) + 1
    operators |= _PUNCTUATION.count(text)
    for token in _DECLARATIVE.intersection(operands):
        take(token)
    for word in soft_keywords:
        operators[word] = operators.get(word, 0) + 1
        operands[word] -= 1
        if operands[word] <= 0:
            take(word)
    return operators, operands


def digest_of(text: bytes, unit: UnitDraft, is_recursive: bool, has_odd_numbers: bool) -> str:
    """Formatters add and drop parentheses and commas, so these are left out and the unit's shape is put in."""
    if unit.kind != "module":
        name = unit.name.rpartition(".")[2].encode()
        if is_recursive:
            text = re.sub(rb"\b%s\b" % re.escape(name), b"", text)
        else:
            text = text[: text.find(b"def")] + text[text.find(b"(") :]
    if has_odd_numbers:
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
