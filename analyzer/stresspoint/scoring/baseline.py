"""A frozen scale of relative complexity (NASA TP-3634, Section III). No numpy here: the commit hook applies it."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from math import fsum, hypot

from msgspec import Struct

from stresspoint.model.build import Number
from stresspoint.model.errors import InputError

MEAN_RHO = 50.0
RHO_DEVIATION = 10.0
# Table 9's metrics, with the logarithm of the path count: one count of 2^200 would own the whole scale.
SOURCE_METRICS = (
    "unique_operators",
    "unique_operands",
    "operators",
    "operands",
    "statements",
    "loc",
    "comments",
    "nodes",
    "edges",
    "log_paths",
    "cycles",
    "max_path",
    "mean_path",
    "data_structures",
    "sets",
    "resets",
    "cancels",
    "set_args",
    "reset_args",
    "cancel_args",
)
# A path count can be beyond any float. Below this, sums of squares are still finite.
LARGEST_VALUE = 1e120
_NEGLIGIBLE_WEIGHT = 1e-9

Metrics = Mapping[str, Number]


class UnfitError(InputError):
    """The units have no spread from which to make a scale."""


class Baseline(Struct, frozen=True, kw_only=True, dict=True):
    """`means`, `deviations` and the rows of `transformation` (T) follow `metrics`; T has a column for each domain.

    `inputs` are the metrics that were offered, in order, the constant ones among them. `definitions_version` is None
    where the numbers came from a table. `paths` are those that were measured; none means the whole project.
    """

    metrics: tuple[str, ...]
    means: tuple[float, ...]
    deviations: tuple[float, ...]
    eigenvalues: tuple[float, ...]
    transformation: tuple[tuple[float, ...], ...]
    unit_count: int
    inputs: tuple[str, ...]
    # All the columns of numbers in the table that it was fitted on, by which one without a header is read.
    table_columns: tuple[str, ...] = ()
    definitions_version: int | None = None
    level: str = "unit"
    revision: str | None = None
    paths: tuple[str, ...] = ()

    @property
    def dropped(self) -> tuple[str, ...]:
        """The inputs that were the same in every unit."""
        return tuple(key for key in self.inputs if key not in self.metrics)

    @cached_property
    def weights(self) -> tuple[float, ...]:
        """What one baseline deviation of each metric adds to `rho`: Tλ, scaled.

        The domains are uncorrelated and have variance 1, so Σ λ·d has deviation √Σλ².
        """
        scale = RHO_DEVIATION / hypot(*self.eigenvalues)
        return tuple(
            scale * fsum(entry * eigenvalue for entry, eigenvalue in zip(row, self.eigenvalues, strict=True))
            for row in self.transformation
        )

    @property
    def lowering(self) -> tuple[str, ...]:
        """The metrics of which more gives a lower `rho`."""
        return tuple(
            key for key, weight in zip(self.metrics, self.weights, strict=True) if weight < -_NEGLIGIBLE_WEIGHT
        )

    @property
    def explained(self) -> tuple[float, ...]:
        """Each domain's share of the variance."""
        return tuple(eigenvalue / len(self.metrics) for eigenvalue in self.eigenvalues)

    def loadings(self, domain: int) -> dict[str, float]:
        """Each metric's correlation with a domain (counted from 0), the strongest first."""
        column = [row[domain] * self.eigenvalues[domain] for row in self.transformation]
        return dict(sorted(zip(self.metrics, column, strict=True), key=lambda entry: -round(abs(entry[1]), 9)))

    def standardized(self, metrics: Metrics) -> list[float]:
        """z = (x − mean) / deviation."""
        return [
            (min(metrics[key], LARGEST_VALUE) - mean) / deviation
            for key, mean, deviation in zip(self.metrics, self.means, self.deviations, strict=True)
        ]

    def domains(self, metrics: Metrics) -> list[float]:
        """d = zT."""
        scores = self.standardized(metrics)
        return [fsum(map(float.__mul__, scores, column)) for column in zip(*self.transformation, strict=True)]

    def rho(self, metrics: Metrics) -> float:
        """Relative complexity: Σ λ·d, on a scale where the baseline has mean 50 and deviation 10."""
        return MEAN_RHO + fsum(map(float.__mul__, self.standardized(metrics), self.weights))

    def contributions(self, metrics: Metrics) -> dict[str, float]:
        """What each metric adds to 50 to make the unit's `rho`."""
        return dict(zip(self.metrics, map(float.__mul__, self.standardized(metrics), self.weights), strict=True))

    def growth(self, old: Metrics, new: Metrics) -> float:
        """The change in `rho` if no weight were negative, so that more of a metric never counts as less complexity."""
        steps = zip(self.standardized(old), self.standardized(new), self.weights, strict=True)
        return fsum((after - before) * abs(weight) for before, after, weight in steps)

    def system_rho(self, rhos: Iterable[float]) -> float:
        """Divided by the baseline's unit count, so that splitting a unit does not make a system look simpler."""
        return fsum(rhos) / self.unit_count
