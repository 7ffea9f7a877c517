"""The exact interval of a proportion."""

from scipy.special import betaincinv

from stresspoint.reliability.estimate import Estimate


def proportion(hits: float, trials: float, confidence: float) -> Estimate:
    """Clopper and Pearson's interval. The counts may be effective ones, and so not whole."""
    tail = (1 - confidence) / 2
    low = float(betaincinv(hits, trials - hits + 1, tail)) if hits > 0 else 0.0
    high = float(betaincinv(hits + 1, trials - hits, 1 - tail)) if hits < trials else 1.0
    return Estimate(hits / trials, low, high)
