"""Types for flags that take a number."""

from argparse import ArgumentParser, ArgumentTypeError
from math import isfinite, nan

# Leaves room for the products and squares that the models take.
_LARGEST = 1e100


def add_confidence_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--confidence", type=_confidence, default=0.95, metavar="P", help="of the intervals (default: 0.95)"
    )


def finite_number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = nan
    if not isfinite(value):
        raise ArgumentTypeError(f"'{text}' is not a number")
    if abs(value) > _LARGEST:
        raise ArgumentTypeError(f"'{text}' is too large to compute with")
    return value


def positive_number(text: str) -> float:
    if (value := finite_number(text)) <= 0:
        raise ArgumentTypeError(f"'{text}' is not above 0")
    return value


def count(text: str) -> int:
    if not text.isdecimal() or len(text) > 15:
        raise ArgumentTypeError(f"'{text}' is not a count; write a whole number from 0 up")
    return int(text)


def share(text: str) -> float:
    """From 0 to 1, written as `0.95` or `95%`."""
    value = finite_number(text[:-1]) / 100 if text.endswith("%") else finite_number(text)
    if not 0 <= value <= 1:
        raise ArgumentTypeError(f"'{text}' is not from 0 to 1; write it as 0.95 or 95%")
    return value


def positive_share(text: str) -> float:
    if (value := share(text)) == 0:
        raise ArgumentTypeError(f"'{text}' is not above 0")
    return value


def inner_share(text: str) -> float:
    if (value := positive_share(text)) == 1:
        raise ArgumentTypeError(f"'{text}' is certainty, which no test gives; write it as 0.99 or 99%")
    return value


def _confidence(text: str) -> float:
    if not 0.5 <= (value := share(text)) <= 0.9999:
        raise ArgumentTypeError(f"'{text}' is not from 0.5 to 0.9999")
    return value
