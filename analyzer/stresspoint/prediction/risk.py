"""The risk model: a logistic regression for the chance that a unit is fixed within the next two years."""

from collections.abc import Mapping, Sequence
from math import exp, log1p
from typing import Annotated, Literal

from msgspec import Meta, Struct

from stresspoint.prediction.risk_factors import Evidence, factor_values

HORIZON_YEARS = 2
# A factor that adds less than this to the log odds is not worth naming.
_TELLING_EFFECT = 0.05
_LARGEST_EXPONENT = 700


class Formula(Struct, frozen=True):
    """log odds = intercept + Σ coefficient · log(1 + factor)"""

    intercept: float
    coefficients: Mapping[str, float]


class RiskModel(Struct, frozen=True, kw_only=True):
    """`code` is used where there is no history, and `history`, over the last `years`, where there is."""

    level: Literal["unit", "file"] = "unit"
    years: float = 2
    code: Formula
    history: Formula
    # What it was fitted on, in words.
    fitted_on: str = ""
    # The time of the last of this project's commits that it learnt from; a backtest with an earlier cut cannot use it.
    fitted_until: Annotated[int, Meta(ge=0)] | None = None


class Factor(Struct, frozen=True, gc=False):
    """`effect` is what it adds to the log odds, over those of a unit with the median value."""

    key: str
    value: float
    effect: float


class Scorer:
    def __init__(self, formula: Formula, evidence: Evidence) -> None:
        self._formula = formula
        self._count = len(evidence.units)
        self._values = {key: factor_values(key, evidence) for key in formula.coefficients}
        self._medians: dict[str, float] = {}

    def probabilities(self) -> list[float]:
        odds = [self._formula.intercept] * self._count
        for key, weight in self._formula.coefficients.items():
            odds = [total + weight * log for total, log in zip(odds, map(log1p, self._values[key]), strict=True)]
        return [1 / (1 + exp(-total)) if total > -_LARGEST_EXPONENT else 0.0 for total in odds]

    def factors(self, index: int) -> Sequence[Factor]:
        """Those that raised this unit's score, the largest first."""
        if not self._medians:
            self._medians = {key: sorted(values)[len(values) // 2] for key, values in self._values.items()}
        factors = [
            Factor(key, value, weight * (log1p(value) - log1p(self._medians[key])))
            for key, weight in self._formula.coefficients.items()
            if (value := self._values[key][index]) > self._medians[key]
        ]
        factors.sort(key=lambda factor: -factor.effect)
        return [factor for factor in factors if factor.effect >= _TELLING_EFFECT]
