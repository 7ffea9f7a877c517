"""Models in which testing drains a fixed number of faults, N, that are all equally likely to show."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from stresspoint.reliability.growth.data import FailureData, Floats, from_times
from stresspoint.reliability.growth.process import (
    ALL_AT_ONCE,
    NO_GROWTH,
    Columns,
    Coordinate,
    Process,
    Profile,
    fault_count,
    log_factorials,
    proportional,
    searched,
    stretched,
    total,
)

_ONLY_N = (Coordinate(NO_GROWTH),)


class Depletion(Process):
    """The shape starts with N. Each fault has the hazard `exposure`, and a failure removes `fixed_share` of one."""

    coordinates: tuple[Coordinate, ...] = _ONLY_N

    def shape(self, data: FailureData, place: Columns) -> Columns:
        return (self.fixed_share * fault_count(place[0], data.failures),)

    def exposure(self, start: Floats, length: Floats, theta: Columns) -> Floats:
        """One fault's cumulative hazard over a stretch of time."""
        return theta[0] * length

    def present(self, data: FailureData, shape: Columns) -> Floats:
        """The faults at the start of each step; NaN where N is too small for the data."""
        faults = shape[0] - self.fixed_share * data.earlier
        return np.where(faults > -1e-9, np.maximum(faults, 0), np.nan)

    def remaining(self, data: FailureData, theta: Columns) -> Floats:
        return np.maximum(theta[1] - self.fixed_share * data.failures, 0)

    def found(self, data: FailureData, theta: Columns, waits: Floats) -> Floats:
        exposure = self.exposure(data.edges[-1:], waits, theta)
        return self.remaining(data, theta) * -np.expm1(-self.fixed_share * exposure) / self.fixed_share

    def risk(self, data: FailureData, theta: Columns, waits: Floats, mission: float) -> Floats:
        left = self.remaining(data, theta) - self.fixed_share * self.found(data, theta, waits)
        return np.maximum(left, 0) * self.exposure(data.end + waits, np.array([mission]), theta)


class ConstantHazard(Depletion):
    """Jelinski and Moranda: Z = φ·(N − (i − 1)); with imperfect debugging, Z = λ·(N − p·(i − 1))."""

    def profile(self, data: FailureData, shape: Columns) -> Profile:
        present = self.present(data, shape)
        return proportional(data, total(np.log(present[:, :-1])), total(present * data.widths))

    def expected(self, data: FailureData, theta: Columns) -> Floats:
        return theta[0] * self.present(data, theta[1:]) * data.widths


@dataclass(frozen=True)
class FadingHazard(Depletion):
    """Shanthikumar: each fault's hazard is α·b·e^−bt, and the data are each fault's first failure (his equation 16).

    The shape is (N, b). `latest` holds each fault's last failure, for the chance that it is still there.
    """

    latest: tuple[float, ...]
    coordinates = (
        Coordinate("it tends to goel-okumoto, with N infinite"),
        Coordinate("it tends to jelinski-moranda, with b = 0", ALL_AT_ONCE),
    )

    def shape(self, data: FailureData, place: Columns) -> Columns:
        return fault_count(place[0], data.failures), stretched(place[1], 1e5) / data.end

    def exposure(self, start: Floats, length: Floats, theta: Columns) -> Floats:
        return theta[0] * np.exp(-theta[2] * start) * -np.expm1(-theta[2] * length)

    def profile(self, data: FailureData, shape: Columns) -> Profile:
        faults, fade = shape
        log_rates = total(np.log((faults - data.earlier[:-1]) * fade)) - fade * data.times.sum()
        unseen = np.where(faults >= data.failures, faults - data.failures, np.nan)
        exposure = -total(np.expm1(-fade * data.times)) - unseen * np.expm1(-fade * data.end)
        return proportional(data, log_rates, exposure)

    def expected(self, data: FailureData, theta: Columns) -> Floats:
        return (theta[1] - data.earlier) * self.exposure(data.edges[:-1], data.widths, theta)

    def remaining(self, data: FailureData, theta: Columns) -> Floats:
        """Equation 28: a fix that has held for long is more likely to be a real one."""
        if self.fixed_share == 1:
            return theta[1] - data.failures
        latest = np.array(self.latest[: data.failures])
        hidden = (1 - self.fixed_share) * np.exp(-self.exposure(latest, data.end - latest, theta))
        return theta[1] - total(self.fixed_share / (self.fixed_share + hidden))


def first_failures(data: FailureData) -> tuple[FailureData, tuple[float, ...]]:
    """The data without a fault's later failures, and each fault's last one."""
    times = data.times.tolist()
    latest = dict(zip(data.faults, times, strict=False))
    if len(latest) in (0, len(times)):
        return data, tuple(times)
    first = dict(zip(reversed(data.faults), reversed(times), strict=True))
    return from_times(sorted(first.values()), data.end), tuple(latest.values())


@dataclass(frozen=True)
class PeriodDepletion(Depletion):
    """Brooks and Motley: a fault shows in a period of length K with the chance 1 − (1 − q)^K. The scale is −ln(1 − q).

    The period's count is binomial, or Poisson with the same mean. `alpha` is their name for `fixed_share`, and here it
    changes the likelihood.
    """

    binomial: bool
    alpha: float = 1.0

    def shape(self, data: FailureData, place: Columns) -> Columns:
        needed = self.alpha * data.earlier + data.counts * (1 if self.binomial else self.alpha)
        return (fault_count(place[0], float(needed.max())),)

    def profile(self, data: FailureData, shape: Columns) -> Profile:
        present, counts = self.present(data, shape), data.counts
        hit = counts > 0
        # Periods of one length share their chance, so the search for the scale need not visit each.
        lengths, length_of = np.unique(data.widths, return_inverse=True)
        shown = np.bincount(length_of, counts).astype(float)
        exposed = np.stack([np.bincount(length_of, row) for row in present]).astype(float)
        if self.binomial:
            constant = total(_log_falling_factorial(present[:, hit], counts[hit])) - log_factorials(data)
        else:
            constant = total(counts[hit] * np.log(present[:, hit])) - log_factorials(data)

        def at(scale: Floats) -> Floats:
            chance = -np.expm1(-scale * lengths)
            missed = (exposed - shown) * scale * lengths if self.binomial else exposed * chance
            return constant + total(shown * np.log(chance) - missed)

        return searched(at, data.failures / total(exposed * lengths))

    def expected(self, data: FailureData, theta: Columns) -> Floats:
        return self.present(data, theta[1:]) * -np.expm1(-theta[0] * data.widths)

    def impossible(self, data: FailureData, theta: Columns) -> str:
        certain = float(theta[0].item()) * data.widths.min() > 15
        return "it would have every fault show in its first period" if certain else ""


class PowerOfLength(Depletion):
    """The generalized Poisson model: a period of length t has φ·(N − M)·t^α failures, after M in those before it.

    The shape is (N, α, the mean length), and periods to come are taken to be of that length.
    """

    _LENGTH = "the counts do not follow a power of the periods' lengths"
    coordinates = (Coordinate(NO_GROWTH), Coordinate(high=_LENGTH))

    def shape(self, data: FailureData, place: Columns) -> Columns:
        return fault_count(place[0], data.failures), 8 * place[1], np.full_like(place[0], data.widths.mean())

    def profile(self, data: FailureData, shape: Columns) -> Profile:
        means, hit = self.expected(data, (np.ones(1), *shape)), data.counts > 0
        return proportional(data, total(data.counts[hit] * np.log(means[:, hit])) - log_factorials(data), total(means))

    def expected(self, data: FailureData, theta: Columns) -> Floats:
        return theta[0] * self.present(data, theta[1:]) * data.widths ** theta[2]

    def exposure(self, start: Floats, length: Floats, theta: Columns) -> Floats:
        scale, _, power, usual = theta
        return -np.log1p(-np.minimum(scale * usual**power, 1 - 1e-9)) * length / usual


def _log_falling_factorial(top: Floats, count: Floats) -> Floats:
    """ln of top·(top − 1)···(top − count + 1). For a large top, two log-gammas would cancel to noise."""
    low = np.where(top - count > -1e-9, top - count + 1, np.nan)
    stirling = (low - 0.5) * np.log1p(count / low) + count * (np.log(top + 1) - 1 - 1 / (12 * low * (top + 1)))
    return np.where(low > 1e3, stirling, gammaln(top + 1) - gammaln(low))
