"""What a fitted model says of the future, each figure with its profile-likelihood interval."""

import numpy as np
from msgspec import Struct
from scipy.special import xlogy

from stresspoint.reliability.estimate import Estimate
from stresspoint.reliability.growth.data import FailureData, Floats
from stresspoint.reliability.growth.process import Process, last_true
from stresspoint.reliability.growth.results import Curve, Questions
from stresspoint.reliability.growth.search import Region

# In a region that reaches a limit, a value this many times the estimate is the limit's infinity.
_UNBOUNDED = 1e5
# Waits tried for a target, as multiples of the test time so far. Past the last, the answer is "never".
_WAITS = np.append(0.0, np.geomspace(1e-3, 1e3, 121))
_INSTANT = 1e-6


class Forecaster(Struct, frozen=True):
    process: Process
    data: FailureData
    region: Region

    def spread(self, values: Floats, usual: float = 0.0) -> Estimate:
        """From a quantity's value in each row of the region. `usual` is its size, should its estimate be 0."""
        value, low, high = float(values.flat[0]), float(np.nanmin(values)), float(np.nanmax(values))
        size = max(abs(value), usual)
        if self.region.open and size > 0:
            high = np.inf if high > size * _UNBOUNDED else high
            low = 0.0 if 0 < low < value / _UNBOUNDED else low
        return Estimate(value, low, high)

    def remaining(self) -> Estimate | None:
        """The interval is for the number of faults itself, not just for its mean."""
        faults = self.process.remaining(self.data, self.region.theta)
        if faults is None:
            return None
        if self.process.random_total:
            low, high = self._count_range(faults)
            faults = np.vstack([faults, np.floor(low + 0.5), np.floor(high + 0.5)])
        return self.spread(faults, self.data.failures)

    def intensity(self) -> Estimate:
        instant = _INSTANT * self.data.end
        return self.spread(self.process.found(self.data, self.region.theta, np.array([instant])) / instant)

    def reliability(self, mission: float) -> Estimate:
        return self.spread(np.exp(-self.process.risk(self.data, self.region.theta, np.zeros(1), mission)))

    def time_to_target(self, questions: Questions, mission: float) -> Estimate | None:
        """The further test time after which every target is met."""
        process, data, theta, waits = self.process, self.data, self.region.theta, _WAITS * self.data.end
        faults = process.remaining(data, theta)
        if not questions.has_target or (faults is None and questions.target_remaining is not None):
            return None
        excesses = []
        if faults is not None and questions.target_remaining is not None:
            left = faults - process.fixed_share * process.found(data, theta, waits)
            excesses.append(left / questions.target_remaining)
        if questions.target_reliability is not None:
            excesses.append(process.risk(data, theta, waits, mission) / -np.log(questions.target_reliability))
        if questions.target_intensity is not None:
            instant = _INSTANT * data.end
            found = process.found(data, theta, np.column_stack([waits, waits + instant]).ravel())
            excesses.append((found[:, 1::2] - found[:, ::2]) / instant / questions.target_intensity)
        times = _crossing(waits, np.log(np.maximum(np.max(excesses, axis=0), 1e-300)))
        return Estimate(float(times[0]), float(times.min()), float(times.max()))

    def curve(self, whole: FailureData, horizon: float) -> Curve:
        """`whole` is all the data, of which the model may have been fitted to the end only."""
        start = whole.end - self.data.end
        earlier = whole.failures - self.data.failures if start > 0 else 0
        past, waits = np.linspace(0, 1, 121) ** 2 * self.data.end, np.linspace(0, horizon, 41)
        estimate = tuple(column[:1] for column in self.region.theta)
        fitted = earlier + self.process.found(self.data.unstarted(), estimate, past)[0]
        found = self.process.found(self.data, self.region.theta, waits)
        low, high = self._count_range(found, self.process.scatter(self.data, self.region.theta, horizon))
        faults = self.process.remaining(self.data, self.region.theta)
        if faults is not None and not self.process.random_total and self.process.fixed_share == 1:
            high = np.minimum(high, faults)
        return Curve(
            times=(start + past).tolist(),
            fitted=fitted.tolist(),
            future_times=(whole.end + waits).tolist(),
            forecast=(whole.failures + found[0]).tolist(),
            low=(whole.failures + np.nanmin(low, axis=0)).tolist(),
            high=(whole.failures + np.nanmax(high, axis=0)).tolist(),
        )

    def _count_range(self, means: Floats, scatter: Floats | float = 1.0) -> tuple[Floats, Floats]:
        """The Poisson counts that each row can reach with the slack it has left: the profile predictive likelihood."""
        slack = self.region.slack * scatter

        def within(counts: Floats) -> object:
            return xlogy(counts, counts / means) - counts + means <= slack

        reach = np.sqrt(2 * slack * means) + slack
        low = last_true(within, means, np.maximum(means - reach, 0), 12)
        return low, last_true(within, means, means + reach, 12)


def _crossing(waits: Floats, levels: Floats) -> Floats:
    """For each row, the wait from which its level stays at or below 0."""
    above = ~(levels <= 0)
    last = levels.shape[1] - 1 - above[:, ::-1].argmax(axis=1)
    rows, following = np.arange(len(levels)), np.minimum(last + 1, len(waits) - 1)
    share = levels[rows, last] / (levels[rows, last] - levels[rows, following])
    times = waits[last] + np.nan_to_num(share, nan=1.0) * (waits[following] - waits[last])
    return np.where(above[:, -1], np.inf, np.where(above.any(axis=1), times, 0.0))
