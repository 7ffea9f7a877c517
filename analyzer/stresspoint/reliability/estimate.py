"""A number with its uncertainty."""

from msgspec import Struct


class Estimate(Struct, frozen=True):
    """An end that the data do not bound is infinite."""

    value: float
    low: float
    high: float
