"""Models of the time between failures: a hazard that depends on the failures so far and the time since the last."""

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
    fault_count,
    proportional,
    stretched,
    total,
)

_LOG_STEP = 0.5
# Shares of a span, evenly spaced in their logarithm, with the trapezoid rule's weights.
_NODES = np.exp(-_LOG_STEP * np.arange(30.0))
_WEIGHTS = _NODES * _LOG_STEP * np.append(0.5, np.ones(29))


class GapProcess(Process):
    """Both functions leave the scale out, and take the number of failures `before` the gap."""

    @abstractmethod
    def hazard(self, before: Floats, gap: Floats, shape: Columns) -> Floats: ...

    @abstractmethod
    def cumulative(self, before: Floats, gap: Floats, shape: Columns) -> Floats: ...

    def gaps(self, data: FailureData) -> Floats:
        return data.widths[:-1]

    def profile(self, data: FailureData, shape: Columns) -> Profile:
        before = data.earlier
        log_rates = total(np.log(self.hazard(before[:-1], self.gaps(data), shape)))
        return proportional(data, log_rates, total(self.cumulative(before, data.widths, shape)))

    def expected(self, data: FailureData, theta: Columns) -> Floats:
        return theta[0] * self.cumulative(data.earlier, data.widths, theta[1:])

    def found(self, data: FailureData, theta: Columns, waits: Floats) -> Floats:
        """There is no closed form: this follows the mean pace from one wait to the next, by the midpoint rule."""
        span = data.end or float(waits[-1])
        most = self.remaining(data, theta)
        found, path = np.zeros_like(theta[0]), []
        for step in np.diff(waits, prepend=0.0):
            if step > 0:
                halfway = found + step / 2 * self._pace(data.failures + found, theta, span)
                halfway = halfway if most is None else np.minimum(halfway, (found + most) / 2)
                found = found + step * self._pace(data.failures + halfway, theta, span)
                found = found if most is None else np.minimum(found, most)
            path.append(found)
        return np.hstack(path)

    def _pace(self, before: Floats, theta: Columns, span: float) -> Floats:
        """1 / the mean gap, with gaps censored at `span`, since a heavy tail may have no mean."""
        cumulative = theta[0] * self.cumulative(before, span * _NODES, theta[1:])
        return np.asarray(-np.expm1(-cumulative[:, :1]) / (span * (total(np.exp(-cumulative) * _WEIGHTS) + _NODES[-1])))

    def scatter(self, data: FailureData, theta: Columns, horizon: float) -> Floats:
        """A renewal count's is the squared coefficient of variation of its gaps. Over short waits it is still 1."""
        surviving = np.exp(-theta[0] * self.cumulative(np.array([data.failures]), horizon * _NODES, theta[1:]))
        return np.maximum(2 * total(surviving * _NODES * _WEIGHTS) / total(surviving * _WEIGHTS) ** 2 - 1, 1)

    def risk(self, data: FailureData, theta: Columns, waits: Floats, mission: float) -> Floats:
        before = data.failures + self.found(data, theta, waits)
        idle = np.where(waits > 0, 0.0, data.widths[-1])
        shape = theta[1:]
        return theta[0] * (self.cumulative(before, idle + mission, shape) - self.cumulative(before, idle, shape))

    def remaining(self, data: FailureData, theta: Columns) -> Floats | None:
        return None


class Geometric(GapProcess):
    """Moranda: Z = D·k^(i − 1). The shape is −ln k."""

    coordinates = (Coordinate(NO_GROWTH, ALL_AT_ONCE),)

    def shape(self, data: FailureData, place: Columns) -> Columns:
        return (stretched(place[0], 300) / data.failures,)

    def hazard(self, before: Floats, gap: Floats, shape: Columns) -> Floats:
        return np.exp(-shape[0] * before)

    def cumulative(self, before: Floats, gap: Floats, shape: Columns) -> Floats:
        return np.exp(-shape[0] * before) * gap

    def _pace(self, before: Floats, theta: Columns, span: float) -> Floats:
        return theta[0] * np.exp(-theta[1] * before)


class Rayleigh(GapProcess):
    """Schick and Wolverton: Z = φ·(N − (i − 1))·t."""

    coordinates: tuple[Coordinate, ...] = (Coordinate(NO_GROWTH),)

    def shape(self, data: FailureData, place: Columns) -> Columns:
        return (fault_count(place[0], data.failures),)

    def gaps(self, data: FailureData) -> Floats:
        return np.maximum(data.widths[:-1], data.instant)

    def hazard(self, before: Floats, gap: Floats, shape: Columns) -> Floats:
        return (shape[0] - before) * gap

    def cumulative(self, before: Floats, gap: Floats, shape: Columns) -> Floats:
        return np.maximum(shape[0] - before, 0) * (gap * gap / 2)

    def remaining(self, data: FailureData, theta: Columns) -> Floats:
        return theta[1] - data.failures


class Parabolic(Rayleigh):
    """Their second form: Z = φ·(N − (i − 1))·(−a·t² + b·t + c), with a ≥ 0, and 0 past the parabola's root.

    The parabola is searched as a mix of a falling line, a rising line and an arch over the longest gap, which gives
    just those that are not negative on any gap seen.
    """

    coordinates = (Coordinate(NO_GROWTH), Coordinate(), Coordinate())

    def shape(self, data: FailureData, place: Columns) -> Columns:
        longest = data.widths.max()
        arch, rising, falling = place[1], (1 - place[1]) * place[2], (1 - place[1]) * (1 - place[2])
        a, b, c = 4 * arch / longest**2, (4 * arch + rising - falling) / longest, falling
        reach = np.sqrt(b * b + 4 * a * c)
        root = np.where(b < 0, 2 * c / (reach - b), np.where(a > 0, (b + reach) / (2 * a), np.inf))
        return fault_count(place[0], data.failures), a, b, c, root

    def gaps(self, data: FailureData) -> Floats:
        return data.widths[:-1]

    def hazard(self, before: Floats, gap: Floats, shape: Columns) -> Floats:
        faults, a, b, c, _ = shape
        return (faults - before) * np.maximum(c + gap * (b - a * gap), 0)

    def cumulative(self, before: Floats, gap: Floats, shape: Columns) -> Floats:
        faults, a, b, c, root = shape
        gap = np.minimum(gap, root)
        return np.maximum(faults - before, 0) * gap * (c + gap * (b / 2 - a / 3 * gap))


@dataclass(frozen=True)
class Pareto(GapProcess):
    """Littlewood and Verrall: a gamma(α, ψ(i)) rate makes Z = α / (ψ(i) + t), with ψ(i) = β0 + β1·i^`power`."""

    power: int
    coordinates = (Coordinate("the gaps vary no more than exponential ones", "too many gaps are 0"), Coordinate())

    def shape(self, data: FailureData, place: Columns) -> Columns:
        last = float(data.failures) ** self.power
        growth = np.minimum(stretched(place[1], last) / last, 1)
        middle = data.end / data.failures / stretched(place[0], 1e6)
        first = middle / (1 + growth * last / (self.power + 1))
        return first * (1 - growth), first * growth

    def hazard(self, before: Floats, gap: Floats, shape: Columns) -> Floats:
        return 1 / (shape[0] + shape[1] * (before + 1) ** self.power + gap)

    def cumulative(self, before: Floats, gap: Floats, shape: Columns) -> Floats:
        return np.log1p(gap / (shape[0] + shape[1] * (before + 1) ** self.power))
