"""Nonhomogeneous Poisson processes: m(t), the failures expected by time t, is the scale times a curve."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from stresspoint.reliability.growth.data import FailureData, Floats
from stresspoint.reliability.growth.process import (
    ALL_AT_ONCE,
    NO_GROWTH,
    Columns,
    Coordinate,
    Process,
    Profile,
    log_factorials,
    proportional,
    stretched,
    total,
)

_FASTEST = 1e9
_STILL_RISING = "the failures have not begun to level off"


class PoissonProcess(Process):
    random_total = True
    coordinates: tuple[Coordinate, ...] = (Coordinate(NO_GROWTH, ALL_AT_ONCE),)

    @abstractmethod
    def log_mass(self, start: Floats, stop: Floats, shape: Columns) -> Floats:
        """ln of how much the curve rises between two times."""

    @abstractmethod
    def log_slope(self, data: FailureData, shape: Columns) -> Floats:
        """ln of the curve's slope at each failure."""

    def shape(self, data: FailureData, place: Columns) -> Columns:
        return (stretched(place[0], _FASTEST) / data.end,)

    def profile(self, data: FailureData, shape: Columns) -> Profile:
        if data.kind == "times":
            log_rates = total(self.log_slope(data, shape))
        else:
            hit = data.counts > 0
            masses = self.log_mass(data.edges[:-1][hit], data.edges[1:][hit], shape)
            log_rates = total(data.counts[hit] * masses) - log_factorials(data)
        return proportional(data, log_rates, np.exp(self.log_mass(data.edges[:1], data.edges[-1:], shape)))

    def expected(self, data: FailureData, theta: Columns) -> Floats:
        return self._between(data.edges[:-1], data.edges[1:], theta)

    def found(self, data: FailureData, theta: Columns, waits: Floats) -> Floats:
        return self._between(data.edges[-1:], data.end + waits, theta)

    def risk(self, data: FailureData, theta: Columns, waits: Floats, mission: float) -> Floats:
        return self._between(data.end + waits, data.end + waits + mission, theta)

    def _between(self, start: Floats, stop: Floats, theta: Columns) -> Floats:
        return theta[0] * np.exp(self.log_mass(start, stop, theta[1:]))


class FiniteProcess(PoissonProcess):
    """m(t) = a·(1 − e^−H(t)), where H is the cumulative hazard of one fault. Far in the tail, only H stays exact."""

    @abstractmethod
    def cumulative(self, time: Floats, shape: Columns) -> Floats: ...

    def log_mass(self, start: Floats, stop: Floats, shape: Columns) -> Floats:
        before = self.cumulative(start, shape)
        return np.log(-np.expm1(np.minimum(before - self.cumulative(stop, shape), 0))) - before

    def remaining(self, data: FailureData, theta: Columns) -> Floats:
        return theta[0] * np.exp(-self.cumulative(data.edges[-1:], theta[1:]))


class Exponential(FiniteProcess):
    """Goel and Okumoto: m(t) = a·(1 − e^−bt)."""

    def cumulative(self, time: Floats, shape: Columns) -> Floats:
        return shape[0] * time

    def log_slope(self, data: FailureData, shape: Columns) -> Floats:
        return np.log(shape[0]) - shape[0] * data.times


@dataclass(frozen=True)
class KnownTotal(Exponential):
    """The same with a given, as Schneidewind's metrics give it."""

    faults: float

    @property
    def estimated(self) -> int:
        return 1

    def profile(self, data: FailureData, shape: Columns) -> Profile:
        return Profile(np.full_like(shape[0], self.faults), super().profile(data, shape).at, pinned=True)


class Weibull(FiniteProcess):
    """Goel's generalization, m(t) = a·(1 − e^(−b·t^c)). The shape is (b^(1/c), c), and c is from 1/20 to 20."""

    coordinates = (Coordinate(_STILL_RISING, ALL_AT_ONCE), Coordinate(ALL_AT_ONCE, ALL_AT_ONCE))

    def shape(self, data: FailureData, place: Columns) -> Columns:
        power = 20.0 ** (2 * place[1] - 1)
        return stretched(place[0], _FASTEST) ** (1 / power) / data.end, power

    def cumulative(self, time: Floats, shape: Columns) -> Floats:
        return (shape[0] * time) ** shape[1]

    def log_slope(self, data: FailureData, shape: Columns) -> Floats:
        rate, power = shape
        log_times = np.log(np.maximum(data.times, data.instant))
        log_cumulative = power * (np.log(rate) + log_times)
        return np.asarray(np.log(power) + log_cumulative - log_times - np.exp(log_cumulative))


class DelayedS(FiniteProcess):
    """Yamada, Ohba and Osaki: m(t) = a·(1 − (1 + bt)·e^−bt)."""

    coordinates = (Coordinate(_STILL_RISING, ALL_AT_ONCE),)

    def cumulative(self, time: Floats, shape: Columns) -> Floats:
        x = shape[0] * time
        return np.where(x < 1e-4, x * x * (1 / 2 - x / 3 + x * x / 4), x - np.log1p(x))

    def log_slope(self, data: FailureData, shape: Columns) -> Floats:
        return np.asarray(2 * np.log(shape[0]) + np.log(np.maximum(data.times, data.instant)) - shape[0] * data.times)


class InflectionS(FiniteProcess):
    """Ohba: m(t) = a·(1 − e^−bt) / (1 + ψ·e^−bt), with ψ ≥ 0."""

    coordinates = (Coordinate(NO_GROWTH, ALL_AT_ONCE), Coordinate(high=_STILL_RISING))

    def shape(self, data: FailureData, place: Columns) -> Columns:
        return stretched(place[0], 1e5) / data.end, stretched(place[1], 1e30)

    def cumulative(self, time: Floats, shape: Columns) -> Floats:
        x, delay = shape[0] * time, shape[1]
        return np.where(x < 500, np.log1p(np.expm1(np.minimum(x, 500)) / (1 + delay)), x - np.log1p(delay))

    def log_slope(self, data: FailureData, shape: Columns) -> Floats:
        x, delay = shape[0] * data.times, shape[1]
        return np.asarray(np.log(shape[0] * (1 + delay)) - x - 2 * np.log1p(delay * np.exp(-x)))


class Logarithmic(PoissonProcess):
    """Musa and Okumoto: m(t) = ln(λ0·θ·t + 1) / θ. The scale is 1/θ and the shape λ0·θ."""

    def log_mass(self, start: Floats, stop: Floats, shape: Columns) -> Floats:
        return np.log(np.log1p(shape[0] * (stop - start) / (1 + shape[0] * start)))

    def log_slope(self, data: FailureData, shape: Columns) -> Floats:
        return np.log(shape[0]) - np.log1p(shape[0] * data.times)

    def remaining(self, data: FailureData, theta: Columns) -> None:
        return None
