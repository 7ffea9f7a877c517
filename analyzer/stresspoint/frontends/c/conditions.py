"""Decides an `#if` where the known names allow it. None stands for a value that is not known."""

import operator
import re
from collections.abc import Callable, Iterable, Mapping

# Each known name with its replacement text, or None if it is known to be undefined.
KnownNames = Mapping[bytes, bytes | None]

_TOKEN = re.compile(rb"\w+|&&|\|\||[<>=!]=|<<|>>|[^\s\\\x01]")
_INTEGER = re.compile(rb"(0[xX][0-9a-fA-F]{1,32}|0[bB][01]{1,64}|0[0-7]{0,32}|[1-9][0-9]{0,32})[uUlL]*")
_LEVELS = b"|| && | ^ & ==,!= <,>,<=,>= <<,>> +,- *,/,%".split()
_PRECEDENCE = {sign: rank for rank, level in enumerate(_LEVELS, 1) for sign in level.split(b",")}
_ARITHMETIC: dict[bytes, Callable[[int, int], int]] = {
    b"|": operator.or_,
    b"^": operator.xor,
    b"&": operator.and_,
    b"==": operator.eq,
    b"!=": operator.ne,
    b"<": operator.lt,
    b">": operator.gt,
    b"<=": operator.le,
    b">=": operator.ge,
    b"+": operator.add,
    b"-": operator.sub,
    b"*": operator.mul,
}
_UNARY: dict[bytes, Callable[[int], int]] = {
    b"!": operator.not_,
    b"-": operator.neg,
    b"+": operator.pos,
    b"~": operator.invert,
}
_MOST_TOKENS = 400


def known_names(defined: Iterable[str], undefined: Iterable[str]) -> dict[bytes, bytes | None]:
    """From `NAME` and `NAME=VALUE`, as a compiler reads -D and -U. A name in both lists is defined."""
    known: dict[bytes, bytes | None] = {name.encode(): None for name in undefined}
    for definition in defined:
        name, equals, value = definition.encode().partition(b"=")
        known[name] = value.strip() if equals else b"1"
    return known


def truth(directive: bytes, condition: bytes, known: KnownNames) -> bool | None:
    """Whether the arm that `directive` (`if`, `ifndef`, `elif`, ...) opens is taken."""
    if directive == b"else":
        return True
    tokens = _TOKEN.findall(condition)
    if directive.endswith(b"def"):
        if not tokens or tokens[0] not in known:
            return None
        return (known[tokens[0]] is None) == directive.endswith(b"ndef")
    if len(tokens) > _MOST_TOKENS:
        return None
    tokens.reverse()
    try:
        value = _expression(tokens, known, 0)
    except IndexError:  # The condition stops short.
        return None
    return None if tokens or value is None else bool(value)


def _expression(tokens: list[bytes], known: KnownNames, weakest: int) -> int | None:
    value = _operand(tokens, known)
    while tokens and _PRECEDENCE.get(tokens[-1], 0) > weakest:
        sign = tokens.pop()
        value = _combine(sign, value, _expression(tokens, known, _PRECEDENCE[sign]))
    return value


def _combine(sign: bytes, left: int | None, right: int | None) -> int | None:
    if sign == b"&&" and 0 in (left, right):
        return 0
    if sign == b"||" and (left or right):
        return 1
    if left is None or right is None:
        return None
    if sign in (b"&&", b"||"):
        return right
    return _ARITHMETIC[sign](left, right) if sign in _ARITHMETIC else None


def _operand(tokens: list[bytes], known: KnownNames) -> int | None:
    token = tokens.pop()
    if token in _UNARY:
        value = _operand(tokens, known)
        return None if value is None else _UNARY[token](value)
    if token == b"(":
        value = _expression(tokens, known, 0)
        return value if tokens.pop() == b")" else None
    if token == b"defined":
        name = tokens.pop()
        if name == b"(":
            name, _ = tokens.pop(), tokens.pop()
        return known[name] is not None if name in known else None
    if tokens and tokens[-1] == b"(":
        _drop_arguments(tokens)
        return None
    if token in known:
        return 0 if (text := known[token]) is None else _integer(text)
    return _integer(token)


def _drop_arguments(tokens: list[bytes]) -> None:
    depth = 0
    while True:
        token = tokens.pop()
        depth += (token == b"(") - (token == b")")
        if not depth:
            return


def _integer(text: bytes) -> int | None:
    if text in (b"true", b"false"):
        return text == b"true"
    match = _INTEGER.fullmatch(text)
    if match is None:
        return None
    digits = match[1]
    return int(digits, 8 if digits.isdigit() and digits.startswith(b"0") else 0)
