"""The growth models written out again, plainly and in their papers' letters, to check the product against.

Nothing here shares the product's likelihoods or its search.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.optimize import Bounds, differential_evolution, minimize
from scipy.special import gammaln, xlogy

from stresspoint.reliability.growth.data import FailureData, Floats, from_counts, from_times

Letters = Mapping[str, float]
Formula = Callable[..., Any]
_STEP = 1e-30


@dataclass(frozen=True)
class Poisson:
    """`mean` is m(t). Its slope is taken by a complex step."""

    mean: Formula

    def log_likelihood(self, letters: Letters, data: FailureData) -> float:
        if data.kind == "counts":
            return _poisson(data.counts, np.diff(self.mean(data.edges, *letters.values())))
        slopes = self.mean(data.times + _STEP * 1j, *letters.values()).imag / _STEP
        return float(np.log(slopes).sum() - self.mean(data.end, *letters.values()))

    def simulate(self, letters: Letters, edges: Floats, random: np.random.Generator) -> FailureData:
        grid = np.linspace(0, 1, 4001) ** 3 * edges[-1]
        means = self.mean(grid, *letters.values())
        shares = np.sort(random.uniform(0, means[-1], random.poisson(means[-1])))
        return from_times(np.interp(shares, means, grid), edges[-1])


@dataclass(frozen=True)
class Gaps:
    """`cumulative(i, t, s, ...)` is the hazard's integral over the first t of the i-th gap, which began at time s."""

    cumulative: Formula
    zero_gaps_impossible: bool = False

    def log_likelihood(self, letters: Letters, data: FailureData) -> float:
        gaps, starts = np.diff(data.edges), data.edges[:-1]
        order = np.arange(1, len(gaps) + 1)
        seen = np.where(gaps == 0, gaps[gaps > 0].min() / 4, gaps) if self.zero_gaps_impossible else gaps
        hazards = self.cumulative(order, seen + _STEP * 1j, starts, *letters.values()).imag / _STEP
        if hazards[-1] < 0:
            return -np.inf
        return float(np.log(hazards[:-1]).sum() - self.cumulative(order, gaps, starts, *letters.values()).sum())

    def simulate(self, letters: Letters, edges: Floats, random: np.random.Generator) -> FailureData:
        times, grid = [0.0], np.linspace(0, 1, 301) ** 3
        while True:
            gaps = grid * (edges[-1] - times[-1])
            cumulative = np.maximum.accumulate(self.cumulative(len(times), gaps, times[-1], *letters.values()))
            if (level := random.exponential()) >= cumulative[-1]:
                return from_times(times[1:], edges[-1])
            times.append(times[-1] + float(np.interp(level, cumulative, gaps)))


@dataclass(frozen=True)
class Periods:
    """`chance(length, ...)` is each remaining fault's share of a period's count. N is the first letter."""

    chance: Formula
    binomial: bool = False

    def log_likelihood(self, letters: Letters, data: FailureData) -> float:
        faults, *others = letters.values()
        counts, chance = data.counts, self.chance(np.diff(data.edges), *others)
        left = faults - np.cumsum(counts) + counts
        if faults < counts.sum():
            return -np.inf
        if not self.binomial:
            return _poisson(counts, left * chance)
        ways = gammaln(left + 1) - gammaln(counts + 1) - gammaln(left - counts + 1)
        return float((ways + xlogy(counts, chance) + (left - counts) * np.log1p(-chance)).sum())

    def simulate(self, letters: Letters, edges: Floats, random: np.random.Generator) -> FailureData:
        faults, *others = letters.values()
        counts: list[int] = []
        for chance in self.chance(np.diff(edges), *others):
            left = max(int(faults) - sum(counts), 0)
            counts.append(int(random.binomial(left, chance) if self.binomial else random.poisson(left * chance)))
        return from_counts(counts, edges[1:])


def _poisson(counts: Floats, means: Floats) -> float:
    return float((xlogy(counts, means) - means - gammaln(counts + 1)).sum())


@dataclass(frozen=True)
class Reference:
    """A model, with parameters that give one or two hundred failures in the 100 units of time that are simulated."""

    law: Poisson | Gaps | Periods
    truth: Letters
    kinds: tuple[str, ...]
    questions: Mapping[str, Any] = field(default_factory=dict)
    uneven: bool = False


def _parabola(i: Any, t: Any, _: Any, faults: float, a: float, b: float, c: float) -> Any:
    # A hazard that turns negative inside a gap is not one.
    valid = (-a * t.real**2 + b * t.real + c >= -1e-9 * abs(c)) | (np.ndim(i) == 0)
    return np.where(valid, (faults - i + 1) * (-a * t**3 / 3 + b * t**2 / 2 + c * t), np.nan)


_BOTH, _TIMES, _COUNTS = ("times", "counts"), ("times",), ("counts",)
_JELINSKI = Gaps(lambda i, t, _, faults, phi: phi * (faults - i + 1) * t)
_SCHNEIDEWIND = Poisson(lambda t, alpha, beta: alpha / beta * -np.expm1(-beta * t))
_FIXED_TOTAL = Poisson(lambda t, beta: 0.8**-25 * -np.expm1(-beta * t))
REFERENCES = {
    "goel-okumoto": Reference(Poisson(lambda t, a, b: a * -np.expm1(-b * t)), {"a": 200, "b": 0.025}, _BOTH),
    "goel-generalized": Reference(
        Poisson(lambda t, a, b, c: a * -np.expm1(-b * t**c)), {"a": 200, "b": 0.004, "c": 1.45}, _BOTH
    ),
    "delayed-s": Reference(
        Poisson(lambda t, a, b: a * (1 - (1 + b * t) * np.exp(-b * t))), {"a": 200, "b": 0.04}, _BOTH
    ),
    "inflection-s": Reference(
        Poisson(lambda t, a, b, psi: a * -np.expm1(-b * t) / (1 + psi * np.exp(-b * t))),
        {"a": 200, "b": 0.055, "psi": 8},
        _BOTH,
    ),
    "musa": Reference(Poisson(lambda t, nu, rate: nu * -np.expm1(-rate * t / nu)), {"nu0": 200, "lambda0": 5}, _BOTH),
    "musa-okumoto": Reference(
        Poisson(lambda t, rate, theta: np.log(rate * theta * t + 1) / theta), {"lambda0": 12, "theta": 0.02}, _BOTH
    ),
    "jelinski-moranda": Reference(_JELINSKI, {"N": 200, "phi": 0.022}, _TIMES),
    "shooman": Reference(_JELINSKI, {"N": 200, "k/I": 0.022}, _TIMES),
    "imperfect-debugging": Reference(
        Gaps(lambda i, t, _, faults, rate: rate * (faults - 0.8 * (i - 1)) * t),
        {"N": 160, "lambda": 0.028},
        _TIMES,
        {"fix_probability": 0.8},
    ),
    "moranda-geometric": Reference(Gaps(lambda i, t, _, d, k: d * k ** (i - 1) * t), {"D": 12, "k": 0.98}, _TIMES),
    "schick-wolverton": Reference(
        Gaps(lambda i, t, _, faults, phi: phi * (faults - i + 1) * t**2 / 2, zero_gaps_impossible=True),
        {"N": 200, "phi": 0.045},
        _TIMES,
    ),
    "schick-wolverton-parabolic": Reference(Gaps(_parabola), {"N": 200, "a": 0.004, "b": 0.04, "c": 0.005}, _TIMES),
    "littlewood-verrall": Reference(
        Gaps(lambda i, t, _, alpha, b0, b1: alpha * np.log(1 + t / (b0 + b1 * i))),
        {"alpha": 3, "beta0": 0.3, "beta1": 0.01},
        _TIMES,
    ),
    "littlewood-verrall-quadratic": Reference(
        Gaps(lambda i, t, _, alpha, b0, b1: alpha * np.log(1 + t / (b0 + b1 * i**2))),
        {"alpha": 3, "beta0": 0.3, "beta1": 0.0001},
        _TIMES,
    ),
    "shanthikumar": Reference(
        Gaps(lambda i, t, s, faults, alpha, b: (faults - i + 1) * alpha * np.exp(-b * s) * -np.expm1(-b * t)),
        {"N": 200, "alpha": 4, "b": 0.02},
        _TIMES,
    ),
    "generalized-poisson": Reference(
        Periods(lambda t, phi, alpha: phi * t**alpha), {"N": 200, "phi": 0.028, "alpha": 0.8}, _COUNTS, uneven=True
    ),
    "brooks-motley-binomial": Reference(
        Periods(lambda t, q: 1 - (1 - q) ** t, binomial=True), {"N": 200, "q": 0.022}, _COUNTS, uneven=True
    ),
    "brooks-motley-poisson": Reference(
        Periods(lambda t, phi: 1 - (1 - phi) ** t), {"N": 200, "phi": 0.022}, _COUNTS, uneven=True
    ),
    "schneidewind": Reference(_SCHNEIDEWIND, {"alpha": 5, "beta": 0.025}, _COUNTS, {"first_period": 1}),
    "schneidewind-metrics": Reference(
        _FIXED_TOTAL, {"beta": 0.015}, _COUNTS, {"first_period": 1, "metrics_ratio": 0.8}
    ),
}


def brute_force(name: str, data: FailureData, generations: int = 300) -> float:
    """The best log-likelihood that differential evolution, and then a simplex, find over wide ranges of the letters."""
    reference, failures = REFERENCES[name], data.failures
    law, letters = reference.law, list(reference.truth)
    if name == "schneidewind-metrics":
        law = Poisson(lambda t, beta: 0.8 ** -len(data.counts) * -np.expm1(-beta * t))
    if name == "generalized-poisson" and np.ptp(np.diff(data.edges)) < 1e-9 * data.end:
        law, letters = Periods(lambda t, phi: phi * t), letters[:2]
    # On a clock that ends at 100, the parameters lie within a few orders of magnitude of the simulated ones.
    stretch = 100 / data.end
    scaled = FailureData(data.kind, data.edges * stretch, data.counts)
    least = failures * reference.questions.get("fix_probability", 1)

    def value(letter: str, place: float) -> float:
        if letter == "N":
            return float(least + np.expm1(abs(place)))
        if letter == "k":
            return float(np.exp(-0.02 * np.exp(place)))
        if letter == "b" and name == "schick-wolverton-parabolic":
            return float(np.sinh(place) * 1e-3)
        narrow = letter == "c" and name == "goel-generalized"
        return float(reference.truth[letter] * np.exp(place / 5 if narrow else place))

    def cost(places: Floats) -> float:
        height = law.log_likelihood(dict(zip(letters, map(value, letters, places), strict=True)), scaled)
        return -height if np.isfinite(height) else 1e12

    bounds = Bounds(np.full(len(letters), -12.0), np.full(len(letters), 12.0))
    with np.errstate(all="ignore"):
        rough = differential_evolution(cost, bounds, maxiter=generations, tol=1e-9, polish=False, seed=1)
        fine = minimize(cost, rough.x, method="Nelder-Mead", bounds=bounds, options={"fatol": 1e-9, "xatol": 1e-7})
    return float(-fine.fun + (failures * np.log(stretch) if data.kind == "times" else 0))
