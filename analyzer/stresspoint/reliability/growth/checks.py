"""Tests of the data and of a fit: is there a trend, does the curve follow it, and do failures come in clumps?"""

from math import sqrt

import numpy as np
from scipy.special import kolmogorov, ndtr, ndtri

from stresspoint.reliability.growth.data import FailureData, Floats
from stresspoint.reliability.growth.results import Trend

_POOLED = 3.0


def trend(data: FailureData, confidence: float) -> Trend:
    whole, recent = _laplace(data, 0.0), _laplace(data, data.end / 2)
    critical = float(ndtri((1 + confidence) / 2))
    p = None if whole is None else 2 * float(ndtr(-abs(whole)))
    if (whole or 0) < -critical:
        return Trend(whole, p, recent, "growth")
    if (recent or 0) < -critical:
        return Trend(whole, p, recent, "late-growth")
    return Trend(whole, p, recent, "decay" if (whole or 0) > critical else "none")


def _laplace(data: FailureData, start: float) -> float | None:
    """How far the failures' mean time lies from the middle, in standard errors under a constant rate."""
    if data.kind == "times":
        # A last failure that ended the test lies at the end by definition.
        times = data.times if data.widths[-1] > 0 else data.times[:-1]
        times, span = times[times >= start] - start, data.end - start
        return float((times.mean() - span / 2) / span * sqrt(12 * len(times))) if len(times) else None
    kept = data.edges[:-1] >= start
    counts, widths = data.counts[kept], data.widths[kept]
    if len(counts) < 2 or not counts.any():
        return None
    middles = data.edges[:-1][kept] + widths / 2
    offsets = middles - np.average(middles, weights=widths)
    return float(counts @ offsets / sqrt(counts.sum() * np.average(offsets**2, weights=widths)))


def kolmogorov_smirnov(data: FailureData, expected: Floats) -> tuple[float, float]:
    """The largest gap between the observed and the fitted share of failures, and its p with Stephens' correction."""
    fitted, observed = np.cumsum(expected) / expected.sum(), np.cumsum(data.counts) / data.failures
    distance = np.abs(fitted - observed).max()
    if data.kind == "times":
        distance = max(distance, np.abs(fitted - data.earlier / data.failures).max())
    root = sqrt(data.failures)
    return float(distance), float(kolmogorov(distance * (root + 0.12 + 0.11 / root)))


def dispersion(data: FailureData, expected: Floats, estimated: int) -> tuple[float | None, bool]:
    """The failures' variance over what the model allows, and whether it is three standard errors or more above 1."""
    if data.kind == "times":
        gaps = expected[:-1]
        ratio, variance = float(gaps.var(ddof=1) / gaps.mean() ** 2), 4 / len(gaps)
    else:
        # Pearson's statistic, over runs of periods that together expect a few failures.
        pools = np.minimum(np.cumsum(expected) - expected, max(expected.sum() - _POOLED, 0)) // _POOLED
        _, pool_of = np.unique(pools, return_inverse=True)
        means, seen = np.bincount(pool_of, expected), np.bincount(pool_of, data.counts)
        freedom = len(means) - estimated
        if freedom < 2:
            return None, False
        ratio, variance = float(((seen - means) ** 2 / means).sum() / freedom), 2 / freedom
    return (ratio, ratio > 1 + 3 * sqrt(variance)) if np.isfinite(ratio) else (None, False)
