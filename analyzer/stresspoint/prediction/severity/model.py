"""A trained severity filter, as coefficients."""

from collections.abc import Mapping
from math import copysign, exp, fsum, log, log1p
from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from stresspoint.model.build import Number
from stresspoint.scoring.baseline import LARGEST_VALUE

Method = Literal["logistic", "pooled", "boolean"]
Features = Literal["metrics", "domains"]
Probability = Annotated[float, Meta(gt=0, lt=1)]


class Term(Struct, frozen=True, omit_defaults=True):
    """One metric's part in a model.

    With v the metric, or its logarithm, it adds `weight` · v to the log odds, and for each of the `bends`, a
    (place, weight), that weight times how far v lies beyond the place. In a Boolean model it has only its
    `critical` value. `typical` stands in where the metric is missing.
    """

    metric: str
    typical: float
    weight: float = 0.0
    bends: tuple[tuple[float, float], ...] = ()
    critical: float | None = None

    def log_odds(self, value: float) -> float:
        return self.weight * value + sum(weight * max(value - place, 0) for place, weight in self.bends)


class SeverityModel(Struct, frozen=True, kw_only=True):
    """`prior` is the share of severe units that the posteriors assume; a unit is flagged above `threshold`.

    `step` is what exceeding any critical value adds to the log odds of a Boolean model.
    """

    method: Method
    features: Features
    logarithms: bool
    intercept: float
    terms: tuple[Term, ...]
    step: float = 0.0
    prior: Probability
    threshold: Probability
    # None where it was trained on a table.
    definitions_version: int | None = None
    level: str = "unit"

    def posterior(self, metrics: Mapping[str, Number | None]) -> float:
        """The probability that a unit with these metrics has a severe fault."""
        values = [_value(term, metrics) for term in self.terms]
        if self.method == "boolean":
            pairs = zip(self.terms, values, strict=True)
            exceeds = any(term.critical is not None and value > term.critical for term, value in pairs)
            return logistic(self.intercept + self.step * exceeds)
        if self.logarithms:
            values = [copysign(log1p(abs(value)), value) for value in values]
        return logistic(self.intercept + fsum(map(Term.log_odds, self.terms, values)))


def _value(term: Term, metrics: Mapping[str, Number | None]) -> float:
    value = metrics[term.metric]
    return term.typical if value is None else max(min(value, LARGEST_VALUE), -LARGEST_VALUE)


def logistic(log_odds: float) -> float:
    return 1 / (1 + exp(min(-log_odds, 700)))


def logit(probability: float) -> float:
    return log(probability / (1 - probability))


class Policy(Struct, frozen=True, kw_only=True):
    """How posteriors become flags. With nothing set, a unit is flagged when it is likelier severe than the average.

    `cost_ratio` is how many needless reviews one missed severe unit is worth.
    """

    prior: float | None = None
    threshold: float | None = None
    cost_ratio: float | None = None

    def applied_to(self, model: SeverityModel) -> SeverityModel:
        prior = self.prior or model.prior
        own_threshold = prior if model.threshold == model.prior else model.threshold
        return replace(
            model,
            prior=prior,
            intercept=model.intercept + (logit(prior) - logit(model.prior)),
            threshold=self.threshold or (1 / (1 + self.cost_ratio) if self.cost_ratio else own_threshold),
        )
