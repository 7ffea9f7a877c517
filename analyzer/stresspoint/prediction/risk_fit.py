"""Fits the risk model's coefficients to the fixes that followed some builds."""

from collections.abc import Mapping, Sequence

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit

from stresspoint.prediction.risk import HORIZON_YEARS, Formula

Vector = NDArray[np.float64]

_DECIMALS = 4
# Keeps an intercept finite where all of a sample's units, or none, were fixed.
_INTERCEPT_DEVIATION = 10


class Sample(Struct, frozen=True):
    """The `factors` of some units, a list for each key, and whether each unit was `fixed` in the `years` after."""

    factors: Mapping[str, Sequence[float]]
    fixed: Sequence[bool]
    years: float = HORIZON_YEARS
    weight: float = 1


def fit_formula(samples: Sequence[Sample], prior: Formula, deviation: float) -> Formula:
    """The most probable coefficients, if each is normal about the `prior`'s with this standard `deviation`.

    So few fixes change little, and perfect separation has a finite answer. Each sample has its own intercept, since
    how often people write "fix" differs between teams and years; the result has their mean. No coefficient falls
    below 0: more of a factor never reads as safer.
    """
    keys = list(prior.coefficients)
    design = np.log1p(np.hstack([[sample.factors[key] for key in keys] for sample in samples]).T.astype(float))
    group = np.repeat(np.arange(len(samples)), [len(sample.fixed) for sample in samples])
    fixed = np.concatenate([sample.fixed for sample in samples]).astype(float)
    weights = np.array([sample.weight for sample in samples])
    exposure = np.log([sample.years / HORIZON_YEARS for sample in samples])
    # Centred factors make the intercepts nearly independent of the slopes, and the search short.
    centre = design.mean(axis=0)
    design -= centre
    slopes = np.array(list(prior.coefficients.values()))
    start = np.concatenate([slopes, np.full(len(samples), prior.intercept + slopes @ centre)])
    precision = np.repeat([deviation**-2, _INTERCEPT_DEVIATION**-2], [len(keys), len(samples)])

    def loss(point: Vector) -> tuple[float, Vector]:
        log_odds = design @ point[: len(keys)] + (point[len(keys) :] + exposure)[group]
        errors = weights[group] * (expit(log_odds) - fixed)
        pull = precision * (point - start)
        value = weights[group] @ (np.logaddexp(0, log_odds) - fixed * log_odds) + pull @ (point - start) / 2
        return float(value), np.concatenate([errors @ design, np.bincount(group, errors, len(samples))]) + pull

    bounds = [(0.0, np.inf)] * len(keys) + [(-np.inf, np.inf)] * len(samples)
    best = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-13).x
    intercept = best[len(keys) :].mean() - best[: len(keys)] @ centre
    coefficients = {key: round(float(value), _DECIMALS) for key, value in zip(keys, best, strict=False)}
    return Formula(round(float(intercept), _DECIMALS), coefficients)
