"""Labelled units, as arrays."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


class Sample(Struct, frozen=True):
    """`values` has a row a unit and a column a metric, with NaN where one is missing. `faults` counts each unit's."""

    metrics: Sequence[str]
    values: Floats
    severe: Flags
    faults: Floats

    def rows(self, chosen: NDArray[np.intp]) -> "Sample":
        return Sample(self.metrics, self.values[chosen], self.severe[chosen], self.faults[chosen])

    def only(self, metrics: Sequence[str]) -> "Sample":
        columns = [self.metrics.index(metric) for metric in metrics]
        return Sample(metrics, self.values[:, columns], self.severe, self.faults)

    def medians(self) -> Floats:
        present = [column[~np.isnan(column)] for column in self.values.T]
        return np.array([np.median(column) if column.size else 0.0 for column in present])

    def filled(self, typical: Floats) -> Floats:
        return np.where(np.isnan(self.values), typical, self.values)


def signed_logarithm(values: Floats) -> Floats:
    logarithms: Floats = np.sign(values) * np.log1p(np.abs(values))
    return logarithms
