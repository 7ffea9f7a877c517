"""Numbers and yes/no labels as people and programs spell them."""

import re
from collections.abc import Iterable
from decimal import Decimal
from math import isfinite

from stresspoint.model.build import Number

_MISSING = frozenset({"", "?", "-", "--", "–", "—", ".", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "<na>"})
_YES = "1 1.0 1,0 y yes t true x ✓ ✔ on ja j wahr oui vrai si sí verdadero defective buggy faulty failed"
_NO = "0 0.0 0,0 n no f false off nein falsch non faux falso clean non-defective nondefective not-defective"
_LABELS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)

_FULL_WIDTH = str.maketrans("０１２３４５６７８９．－＋％", "0123456789.-+%")
_SPACES = " '’\u00a0\u202f\u2009"
_NUMBER = re.compile(
    rf"(?P<sign>[-+−]?)(?P<digits>\.?[0-9][0-9.,{_SPACES}]*|,[0-9]+)"
    # FORTRAN writes D or Q for higher precisions, and drops the letter from an exponent of three digits.
    r"(?:[edq](?P<exponent>[-+]?[0-9]{1,4})|(?<=[0-9])(?P<bare>[-+][0-9]{3}))?\s?(?P<percent>%?)",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"([0-9]*)(?:([.,])([0-9]*))?")
_GROUPED = re.compile(
    rf"([1-9][0-9]{{0,2}}([.,{_SPACES}])(?:[0-9]{{2}}\2)*[0-9]{{3}}(?:\2[0-9]{{3}})*)(?:(?!\2)([.,])([0-9]*))?"
)
_AMBIGUOUS = re.compile(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class NumberCell(str):
    """The text of a cell that a workbook stores as a number, so that its point is certainly a decimal point."""

    __slots__ = ()


def is_missing(text: str) -> bool:
    return len(text) < 5 and text.lower() in _MISSING


def parse_label(text: str) -> bool | None:
    return _LABELS.get(text.lower().replace(" ", "-"))


def is_ambiguous(text: str) -> bool:
    """Whether this is `1,234` or `1.234`, which is about 1 in some countries and over 1,000 in others."""
    return len(text) > 4 and not isinstance(text, NumberCell) and _AMBIGUOUS.fullmatch(text) is not None


def parse_number(text: str, decimal_mark: str = ".") -> Number | None:
    """None for anything but a finite number. `decimal_mark` matters only where the text is ambiguous."""
    if text.isascii() and text.isdigit():
        # `int` refuses more than 4,300 digits, which a path count can have.
        return int(text) if len(text) < 600 else int(Decimal(text))
    if not text.isascii():
        text = text.translate(_FULL_WIDTH)
    if is_ambiguous(text) and decimal_mark not in text:
        return int(re.sub("[.,]", "", text).replace("−", "-"))
    match = _NUMBER.fullmatch(text)
    return _value(match) if match else None


def _value(match: re.Match[str]) -> Number | None:
    parts = _split(match["digits"].rstrip())
    if not parts or (match["bare"] and parts[2] is None):
        return None
    whole, _, fraction = parts
    sign = match["sign"].replace("−", "-")
    exponent = int(match["exponent"] or match["bare"] or 0) - (2 if match["percent"] else 0)
    if fraction is None and not exponent:
        return int(Decimal(sign + whole))
    value = float(f"{sign}{whole}.{fraction or 0}e{exponent}")
    return value if isfinite(value) else None


def _split(digits: str) -> tuple[str, str, str | None] | None:
    """The whole part, the decimal mark that the text implies (or nothing), and the fraction."""
    if match := _PLAIN.fullmatch(digits):
        return match[1], match[2] or "", match[3]
    if match := _GROUPED.fullmatch(digits):
        return match[1].replace(match[2], ""), match[3] or {",": ".", ".": ","}.get(match[2], ""), match[4]
    return None


def implied_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark, if some of these cells show it and none shows the other."""
    marks = set()
    for text in texts:
        if ("." in text or "," in text) and not isinstance(text, NumberCell) and not is_ambiguous(text):
            match = _NUMBER.fullmatch(text)
            if match and (parts := _split(match["digits"].rstrip())) and parts[1]:
                marks.add(parts[1])
    return marks.pop() if len(marks) == 1 else None
