"""Schneidewind's model: Goel and Okumoto's curve, fitted to the periods from s on (NASA TP-3634, Appendix E)."""

import numpy as np

from stresspoint.model.errors import InputError
from stresspoint.reliability.growth.data import FailureData
from stresspoint.reliability.growth.poisson import Exponential, KnownTotal
from stresspoint.reliability.growth.process import Process
from stresspoint.reliability.growth.results import Questions
from stresspoint.reliability.growth.search import maximize

_MOST_TRIED = 60
_FEWEST = 5


def recent_periods(data: FailureData, questions: Questions) -> FailureData:
    first = questions.first_period or _best_first_period(data)
    if first > len(data.counts):
        raise InputError(f"--first-period is {first}, but there are only {len(data.counts)} periods")
    return data.since(first - 1) if first > 1 else data


def with_metrics(data: FailureData, questions: Questions) -> tuple[Process, FailureData]:
    """Equation 1, β = α·K^(t − s + 1), fixes α/β, the failures to expect from period s on."""
    assert questions.metrics_ratio is not None
    recent = recent_periods(data, questions)
    return KnownTotal(float(np.float64(questions.metrics_ratio) ** -len(recent.counts))), recent


def _best_first_period(data: FailureData) -> int:
    """The s with the least mean square error of the cumulative count (equation 18).

    A few last periods fit any curve, so at least half the periods are kept, and five periods and failures.
    """
    periods, errors = len(data.counts), {}
    latest = max(min(periods // 2, periods - _FEWEST), 0)
    for skipped in range(0, latest + 1, latest // _MOST_TRIED + 1):
        recent = data.since(skipped)
        if recent.failures >= _FEWEST and not (maximum := maximize(Exponential(), recent)).obstacle:
            misses = np.cumsum(Exponential().expected(recent, maximum.theta) - recent.counts)
            errors[skipped + 1] = float(np.mean(misses**2))
    return min(errors, key=errors.__getitem__, default=1)
