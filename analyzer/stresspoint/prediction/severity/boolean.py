"""Schneidewind's Boolean discriminant (TP-3634, Appendix E): flag a unit if any metric exceeds its critical value."""

from collections.abc import Sequence
from math import erfc, sqrt
from typing import Literal

import numpy as np
from msgspec import Struct
from scipy.special import kolmogorov

from stresspoint.prediction.severity.sample import Flags, Floats, Sample

StoppingRule = Literal["qir", "quality"]

_SIGNIFICANCE = 0.05


class CriticalValue(Struct, frozen=True):
    """Where the two classes' distributions lie furthest apart (equation 7), and by what Kolmogorov-Smirnov distance."""

    metric: str
    value: float
    distance: float
    p: float


class BooleanStep(Struct, frozen=True, kw_only=True):
    """The discriminant once this metric is added to those before it: a row of Tables 3 and 4. Shares are of 1."""

    metric: str
    critical_value: float
    ks_distance: float
    chi_square: float
    chi_square_p: float
    # Shares of all units that are severe and passed (P1, and also RMP), and that are sound and flagged (P2).
    p1: float
    p2: float
    # The share of severe units flagged; of faults, and of units with faults, left uninspected; of units inspected.
    lqc: float
    rfp: float
    rmp: float
    inspection: float
    qir: float | None


def critical_value(metric: str, values: Floats, severe: Flags) -> CriticalValue:
    candidates = np.unique(values)
    sound_cdf, severe_cdf = (
        np.searchsorted(np.sort(group), candidates, side="right") / group.size
        for group in (values[~severe], values[severe])
    )
    best = int(np.argmax(sound_cdf - severe_cdf))
    distance = float(sound_cdf[best] - severe_cdf[best])
    effective_size = severe.sum() * (~severe).sum() / severe.size
    return CriticalValue(metric, float(candidates[best]), distance, float(kolmogorov(sqrt(effective_size) * distance)))


def marginal_analysis(sample: Sample, values: Floats) -> list[BooleanStep]:
    """Adds the metrics by falling distance: the first, and the others whose distance is significant."""
    found = [
        critical_value(metric, column, sample.severe) for metric, column in zip(sample.metrics, values.T, strict=True)
    ]
    found.sort(key=lambda critical: -critical.distance)
    flagged = np.zeros(len(values), dtype=bool)
    steps: list[BooleanStep] = []
    for critical in [found[0], *(critical for critical in found[1:] if critical.p < _SIGNIFICANCE)]:
        flagged |= values[:, sample.metrics.index(critical.metric)] > critical.value
        steps.append(_step(critical, flagged, sample, steps[-1] if steps else None))
    return steps


def _step(critical: CriticalValue, flagged: Flags, sample: Sample, previous: BooleanStep | None) -> BooleanStep:
    severe = sample.severe
    cells = [int(np.sum(row & column)) for row in (~severe, severe) for column in (~flagged, flagged)]
    statistic = chi_square(*cells)
    remaining, inspected = float(sample.faults[~flagged].sum() / sample.faults.sum()), float(flagged.mean())
    return BooleanStep(
        metric=critical.metric,
        critical_value=critical.value,
        ks_distance=critical.distance,
        chi_square=statistic,
        chi_square_p=erfc(sqrt(statistic / 2)),
        p1=cells[2] / severe.size,
        p2=cells[1] / severe.size,
        lqc=cells[3] / int(severe.sum()),
        rfp=remaining,
        rmp=float(np.mean(~flagged & (sample.faults > 0))),
        inspection=inspected,
        qir=quality_inspection_ratio(previous.rfp, remaining, previous.inspection, inspected) if previous else None,
    )


def chi_square(c11: int, c12: int, c21: int, c22: int) -> float:
    """Of a 2 × 2 table, with Yates' correction, as the paper's figures have it."""
    total = c11 + c12 + c21 + c22
    margins = (c11 + c12) * (c21 + c22) * (c11 + c21) * (c12 + c22)
    return total * max(abs(c11 * c22 - c12 * c21) - total / 2, 0) ** 2 / margins if margins else 0.0


def quality_inspection_ratio(
    old_rfp: float, new_rfp: float, old_inspection: float, new_inspection: float
) -> float | None:
    """Equation 16: the relative fall in remaining faults for the relative rise in inspection."""
    if new_inspection == old_inspection or not old_rfp:
        return None
    return abs(new_rfp - old_rfp) / (new_inspection - old_inspection) * old_inspection / old_rfp


def metrics_to_keep(steps: Sequence[BooleanStep], rule: StoppingRule) -> int:
    """`qir`: up to the step with the highest ratio. `quality`: for as long as the remaining faults fall."""
    if rule == "quality":
        return next((count for count in range(1, len(steps)) if steps[count].rfp >= steps[count - 1].rfp), len(steps))
    return 1 + max(range(len(steps)), key=lambda index: steps[index].qir or 0)
