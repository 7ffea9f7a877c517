"""What is asked of a growth analysis, and what it answers."""

from typing import Literal

from msgspec import Struct

from stresspoint.reliability.estimate import Estimate


class Questions(Struct, frozen=True, kw_only=True):
    """Times are in the data's own unit."""

    models: tuple[str, ...] = ()
    """Names from the catalog, or `all`; by default, all that suit the data."""
    confidence: float = 0.95
    mission: float | None = None
    """By default the last period, or about the mean time between failures."""
    target_remaining: float | None = None
    target_reliability: float | None = None
    target_intensity: float | None = None
    holdout: float = 0.2
    """The share of test time, at the end, that is held back to try each model's prediction."""
    horizon: float | None = None
    """How far ahead the curve goes; by default half the test time so far."""
    fix_probability: float | None = None
    first_period: int | None = None
    """Schneidewind's s; by default the one with the least mean square error."""
    metrics_ratio: float | None = None
    """Schneidewind's K."""

    @property
    def has_target(self) -> bool:
        return (self.target_remaining, self.target_reliability, self.target_intensity) != (None, None, None)


class Trend(Struct, frozen=True):
    """Laplace's factor, a standard normal score that is negative when failures thin out."""

    laplace: float | None
    p: float | None
    recent_laplace: float | None
    """The same for the second half of the test time, where an S-shaped history shows its growth."""
    verdict: Literal["growth", "late-growth", "none", "decay"]

    @property
    def growing(self) -> bool:
        return self.verdict in ("growth", "late-growth")


class Holdout(Struct, frozen=True):
    """A fit to the failures up to `cut`, tried on the rest. A higher `log_score` is a better prediction."""

    cut: float
    actual: int
    predicted: float
    log_score: float | None


class Fit(Struct, frozen=True, kw_only=True):
    log_likelihood: float
    aic: float
    parameters: dict[str, Estimate]
    given: dict[str, float]
    """Parameters that were stated or chosen, not estimated by likelihood."""
    ks_distance: float
    ks_p: float
    dispersion: float | None
    """How much more the failures scatter than the model allows; 1 is as it expects."""
    widened: bool
    """Whether the intervals were widened for that."""
    remaining: Estimate | None
    intensity: Estimate
    reliability: Estimate
    time_to_target: Estimate | None
    """Infinite where the target is never met; None without a target that the model can speak to."""
    holdout: Holdout | None


class ModelResult(Struct, frozen=True, kw_only=True):
    """Either a `fit`, or the `reason` that there is no finite estimate."""

    name: str
    fit: Fit | None = None
    reason: str = ""
    same_as: str | None = None
    """An earlier model with the same likelihood under other letters."""
    comparable: bool = True
    """False if it was fitted to a part or a summary of the data, so that its AIC is on another scale."""


class Curve(Struct, frozen=True, kw_only=True):
    """Cumulative failures: as fitted over the past, and as forecast, with a band for the count that will be seen."""

    times: list[float]
    fitted: list[float]
    future_times: list[float]
    forecast: list[float]
    low: list[float]
    high: list[float]


class Growth(Struct, frozen=True, kw_only=True):
    """`models` come best first.

    `best` and `curve` are None when no model has a finite estimate, or when there is no growth and none was named.
    """

    kind: str
    failures: int
    end: float
    observed_times: list[float]
    observed_failures: list[int]
    questions: Questions
    mission: float
    trend: Trend
    steady_intensity: Estimate
    """The failure rate if it is taken to be constant."""
    steady_reliability: Estimate
    models: list[ModelResult]
    best: ModelResult | None
    best_counting: ModelResult | None
    """The best of the models that count faults."""
    curve: Curve | None
