"""Keeps text from users' code as text, and writes numbers for people."""

import re
from math import floor, log10

from stresspoint.model.build import Number

# Control characters, line separators, the marks that reorder text on screen, and bytes that were not UTF-8.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def printable(text: str) -> str:
    """One line that a terminal shows and does not obey."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def csv_text(text: str) -> str:
    """A cell that a spreadsheet will not take for a formula."""
    return ("'" if text.startswith(_FORMULA_STARTS) else "") + printable(text)


def number(value: Number | None, decimals: int = 1) -> str:
    """`4,096`, `12.5`, or `1.6e60` for a count too long to read; a dash for a value that does not exist."""
    if value is None:
        return "-"
    if abs(value) >= 10**12:
        # A path count can be too large for a float.
        exponent, fraction = divmod(log10(abs(value)), 1)
        mantissa = round(10**fraction, 1)
        if mantissa == 10:
            exponent, mantissa = exponent + 1, 1.0
        return f"{'-' if value < 0 else ''}{mantissa}e{floor(exponent)}"
    return f"{value:,}" if isinstance(value, int) else f"{value:,.{decimals}f}"


def counted(count: Number, noun: str, plural: str = "") -> str:
    return f"{number(count)} {noun if count == 1 else plural or noun + 's'}"


def shell_word(text: str) -> str:
    """For a command that the user may paste."""
    return text if re.fullmatch(r"[\w@%+=:,./-]+", text) else "'" + text.replace("'", "'\\''") + "'"
