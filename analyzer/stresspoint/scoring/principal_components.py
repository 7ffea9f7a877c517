"""Fits a baseline: the unrotated principal components of the metrics' correlation matrix."""

from collections.abc import Sequence
from math import fsum, hypot, sqrt

import numpy as np
from numpy.typing import NDArray

from stresspoint.model.errors import InputError
from stresspoint.scoring.baseline import LARGEST_VALUE, Baseline, Metrics, UnfitError

_NOISE = 1e-10
# The last digits depend on the machine's linear algebra library, and would show in the diff of every new baseline.
_DECIMALS = 13


def fit_baseline(units: Sequence[Metrics], inputs: Sequence[str]) -> Baseline:
    """Keeps the components whose eigenvalue is above 1, or the first if none is. Deviations divide by n − 1."""
    if len(units) < 2:
        raise UnfitError(f"a baseline needs at least 2 units, and there {'is 1' if units else 'are none'}")
    columns = {key: _column(units, key) for key in inputs}
    varying = {key: values for key, values in columns.items() if _varies(values)}
    if not varying:
        raise UnfitError(f"all {len(units)} units have the same metrics, so there is no scale to fit")
    means = [fsum(values) / len(units) for values in varying.values()]
    deviations = [
        hypot(*sorted(value - mean for value in values)) / sqrt(len(units) - 1)
        for values, mean in zip(varying.values(), means, strict=True)
    ]
    # Sorted, so that sums are rounded the same way whatever the order of the units.
    scores = (np.array(sorted(zip(*varying.values(), strict=True))) - means) / deviations
    eigenvalues, transformation = _components(scores.T @ scores / (len(units) - 1))
    return Baseline(
        metrics=tuple(varying),
        means=tuple(means),
        deviations=tuple(deviations),
        eigenvalues=_rounded(eigenvalues),
        transformation=tuple(map(_rounded, transformation)),
        unit_count=len(units),
        inputs=tuple(inputs),
    )


def _column(units: Sequence[Metrics], key: str) -> list[float]:
    values = [unit[key] for unit in units]
    if max(map(abs, values)) > LARGEST_VALUE:
        raise InputError(f"'{key}' has values too large to compute with; use their logarithm, or leave the metric out")
    return [float(value) for value in values]


def _varies(values: Sequence[float]) -> bool:
    """By more than rounding: 0.1 + 0.2 in one row and 0.3 in the next is a constant."""
    low, high = min(values), max(values)
    return high - low > max(1e-14 * max(high, -low), 1 / LARGEST_VALUE)


def _components(correlation: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The kept eigenvalues λ, largest first, and T = eigenvector / √λ."""
    eigenvalues, vectors = np.linalg.eigh(correlation)
    kept = max(1, int(np.sum(eigenvalues > 1 + _NOISE)))
    eigenvalues, vectors = eigenvalues[::-1][:kept], vectors[:, ::-1][:, :kept]
    return eigenvalues, vectors * [_sign(vector) for vector in vectors.T] / np.sqrt(eigenvalues)


def _sign(vector: NDArray[np.float64]) -> float:
    """What makes the sum positive or, where that is 0, the first entry that is not."""
    return float(np.sign(next(value for value in (vector.sum(), *vector) if abs(value) > _NOISE)))


def _rounded(values: NDArray[np.float64]) -> tuple[float, ...]:
    # Adding 0 turns −0.0 into 0.0.
    return tuple(round(float(value), _DECIMALS) + 0.0 for value in values)
