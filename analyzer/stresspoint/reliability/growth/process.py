"""What the fitting code needs to know of a model: its likelihood, and what it expects next.

Every model has one *scale*, a parameter that multiplies its failure rate, and up to three of *shape*. The best scale
for a shape is cheap to find, so only shapes are searched, many at a time: a parameter is a column with a row for each
candidate, and broadcasts against the data's row of steps.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from msgspec import Struct
from scipy.special import gammaln, xlogy

from stresspoint.reliability.growth.data import FailureData, Floats

Columns = tuple[Floats, ...]
"""A shape; or, as `theta`, the scale and then the shape."""

NO_GROWTH = "the failures do not thin out"
ALL_AT_ONCE = "the failures all come at once"
_GOLDEN = (5**0.5 - 1) / 2


class Coordinate(Struct, frozen=True):
    """One side of the unit box that is searched.

    An end with a text is a limit, where some parameter is 0 or infinite. If the likelihood is highest there, no finite
    estimate exists, and the text says why. An end without one is a value like any other.
    """

    low: str = ""
    high: str = ""


class Profile(Struct, frozen=True):
    """For each shape, its best scale and the log-likelihood at any scale. A `pinned` scale is not estimated."""

    scale: Floats
    at: Callable[[Floats], Floats]
    pinned: bool = False


@dataclass(frozen=True)
class Process(ABC):
    """Two that are equal have the same likelihood."""

    fixed_share: float = field(default=1.0, kw_only=True, compare=False)
    """The chance that a failure's fault is really removed."""
    random_total: ClassVar[bool] = False
    """Whether the number of faults is itself Poisson, so that `remaining` is only its mean."""

    @property
    @abstractmethod
    def coordinates(self) -> tuple[Coordinate, ...]: ...

    @property
    def estimated(self) -> int:
        return len(self.coordinates) + 1

    @abstractmethod
    def shape(self, data: FailureData, place: Columns) -> Columns:
        """The shape at a place in the unit box."""

    @abstractmethod
    def profile(self, data: FailureData, shape: Columns) -> Profile: ...

    @abstractmethod
    def expected(self, data: FailureData, theta: Columns) -> Floats:
        """The failures expected in each step of the data, given those before it."""

    @abstractmethod
    def found(self, data: FailureData, theta: Columns, waits: Floats) -> Floats:
        """The failures expected within each of these ascending times after the data end."""

    @abstractmethod
    def risk(self, data: FailureData, theta: Columns, waits: Floats, mission: float) -> Floats:
        """−ln of the chance that a mission has no failure, if it starts after each of these times of further test."""

    @abstractmethod
    def remaining(self, data: FailureData, theta: Columns) -> Floats | None:
        """The faults left, or None if the model does not count faults."""

    def scatter(self, data: FailureData, theta: Columns, horizon: float) -> Floats:
        """The variance of the failures to come within `horizon`, over their mean."""
        return np.ones_like(theta[0])

    def impossible(self, data: FailureData, theta: Columns) -> str:
        """Why the scale has no finite estimate, for a model where that can happen."""
        return ""


def stretched(place: Floats, most: float) -> Floats:
    """From 0 to `most`: evenly at first, so that the limit at 0 is an ordinary point, and then by ratios."""
    return np.asarray(np.expm1(place * np.log1p(most)))


def fault_count(place: Floats, least: float) -> Floats:
    """From infinity down to `least`."""
    return np.where(place < 1, least - 1 + least / stretched(place, least), least)


def total(terms: Floats) -> Floats:
    return np.asarray(np.sum(terms, axis=-1, keepdims=True))


def log_factorials(data: FailureData) -> float:
    return float(gammaln(data.counts + 1).sum())


def proportional(data: FailureData, log_rates: Floats, exposure: Floats) -> Profile:
    """The usual case, n·ln(scale) + `log_rates` − scale·`exposure`, whose best scale is n / `exposure`."""
    failures = data.failures
    return Profile(failures / exposure, lambda scale: xlogy(failures, scale) + log_rates - scale * exposure)


def searched(at: Callable[[Floats], Floats], guess: Floats) -> Profile:
    """For a likelihood with one peak in the scale, within a factor of 1,000 of `guess`: a golden-section search."""
    low, width = np.log(guess) - 7, 14.0
    for _ in range(40):
        step = width * (1 - _GOLDEN)
        rising = at(np.exp(low + step)) < at(np.exp(low + width - step))
        low, width = low + step * rising, width - step
    return Profile(np.exp(low + width / 2), at)


def last_true(holds: Callable[[Floats], object], inside: Floats, outside: Floats, rounds: int = 30) -> Floats:
    """Bisects, element by element, for the point between `inside` and `outside` where `holds` stops being true."""
    for _ in range(rounds):
        middle = (inside + outside) / 2
        kept = np.asarray(holds(middle))
        inside, outside = np.where(kept, middle, inside), np.where(kept, outside, middle)
    return inside
