"""Input-domain models: the chance that one run succeeds, from runs on sampled inputs."""

from collections.abc import Sequence
from itertools import pairwise
from math import exp, fsum, log, log1p

from msgspec import Struct

from stresspoint.model.errors import InputError
from stresspoint.reliability.estimate import Estimate
from stresspoint.reliability.proportions import proportion


class InputClass(Struct, frozen=True):
    """`probability` is its share of the runs in real use, if that is known."""

    name: str
    runs: int
    failures: int
    probability: float | None = None


class SampledRuns(Struct, frozen=True, kw_only=True):
    confidence: float
    runs: int
    failures: int
    nelson: Estimate
    brown_lipow: Estimate | None
    untested_share: float
    classes: list[tuple[InputClass, Estimate | None]]
    """Each with its own reliability; those that may cost the most come first."""


class Correctness(Struct, frozen=True, kw_only=True):
    """Ramamoorthy and Bastani's chance that a program is right on a whole range, given that it is at some points."""

    rate: float
    points: int
    low: float
    high: float
    widest_gap: tuple[float, float]
    probability: float
    by_rate: list[tuple[float, float]]
    """The probability from a tenth of λ to ten times it, since λ is a judgement."""
    at_half_rate: float
    at_double_rate: float


def sampled_reliability(classes: Sequence[InputClass], confidence: float = 0.95) -> SampledRuns:
    runs, failures = sum(each.runs for each in classes), sum(each.failures for each in classes)
    if runs == 0:
        raise InputError("there are no runs, so nothing can be estimated")
    if failures > runs:
        raise InputError(f"{failures} of {runs} runs cannot have failed")
    own = [
        (each, proportion(each.runs - each.failures, each.runs, confidence) if each.runs else None) for each in classes
    ]
    own.sort(key=lambda pair: -_weight(pair[0]) * (1 - (pair[1].low if pair[1] else 0)))
    return SampledRuns(
        confidence=confidence,
        runs=runs,
        failures=failures,
        nelson=proportion(runs - failures, runs, confidence),
        brown_lipow=_brown_lipow(classes, confidence),
        untested_share=fsum(each.probability or 0 for each in classes if not each.runs),
        classes=own,
    )


def _weight(each: InputClass) -> float:
    return 1.0 if each.probability is None else each.probability


def _brown_lipow(classes: Sequence[InputClass], confidence: float) -> Estimate | None:
    """R = 1 − Σ p·f/n. Classes without runs are left out of the value, and count as anything in the interval.

    The interval is Fay and Feuer's for weighted counts, with beta in place of gamma, so that one class gives Clopper
    and Pearson's: the pessimistic end adds one failure where a run weighs the most.
    """
    tested = [each for each in classes if each.runs and each.probability]
    if not tested:
        return None
    share = fsum(map(_weight, tested))
    weights = [(_weight(each) / share / each.runs, each.failures) for each in tested]
    mean = min(fsum(weight * failures for weight, failures in weights), 1.0)
    variance = fsum(weight**2 * failures for weight, failures in weights)
    heaviest = max(weight for weight, _ in weights)
    least = proportion(mean**2 / variance, mean / variance, confidence).low if variance else 0.0
    trials = (mean + heaviest) / (variance + heaviest**2)
    most = proportion(min(max((mean + heaviest) * trials - 1, 0), trials), trials, confidence).high
    return Estimate(1 - mean, share * (1 - most), 1 - share * least)


def correctness(points: Sequence[float], rate: float, bounds: tuple[float, float] | None = None) -> Correctness:
    """P = e^(−λV)·Π 2 / (1 + e^(−λx)), over the distances x between neighbouring points in a range of length V."""
    ordered = sorted(set(points))
    low, high = bounds or (ordered[0], ordered[-1])
    if low >= high:
        raise InputError("the range of inputs is empty; give --range LOW HIGH")
    if ordered[0] < low or ordered[-1] > high:
        raise InputError(f"the tested inputs, {ordered[0]:g} to {ordered[-1]:g}, do not all lie in --range")

    def probability(rate: float) -> float:
        gains = fsum(log(2) - log1p(exp(-rate * (later - earlier))) for earlier, later in pairwise(ordered))
        return exp(gains - rate * (high - low))

    rates = [rate * 10 ** (step / 20) for step in range(-20, 21)]
    return Correctness(
        rate=rate,
        points=len(ordered),
        low=low,
        high=high,
        widest_gap=max(pairwise([low, *ordered, high]), key=lambda gap: gap[1] - gap[0]),
        probability=probability(rate),
        by_rate=[(each, probability(each)) for each in rates],
        at_half_rate=probability(rate / 2),
        at_double_rate=probability(rate * 2),
    )
