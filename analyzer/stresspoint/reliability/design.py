"""Defects, reliability and design significance from D(G), after Stineburg, Zage and Zage."""

from collections.abc import Sequence
from math import fsum, inf, sqrt

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray
from scipy.optimize import nnls

from stresspoint.model.errors import InputError
from stresspoint.reliability.estimate import Estimate

# Defects per 1,000 lines at delivery for maturity levels I to V: Keene's column of the paper's Table 3.
LATENT_DEFECTS = {1: 5.0, 2: 3.0, 3: 2.0, 4: 1.0, 5: 0.5}
_FEWEST_COMPONENTS = 8
_RESAMPLES = 1000
_FOLDS = 10


class DefectCurve(Struct, frozen=True):
    """A file's defects, a·D² + b·D + c, where D is the mean D(G) of its units."""

    a: float
    b: float
    c: float

    @property
    def published(self) -> bool:
        return self == PAPER_CURVE

    def design_part(self, dg: float) -> float:
        return (self.a * dg + self.b) * dg

    def reaching(self, defects: float) -> float:
        """The D(G) whose design part is this many defects."""
        if self.a == self.b == 0:
            return inf
        return 2 * defects / (self.b + sqrt(self.b**2 + 4 * self.a * defects)) if defects else 0.0


PAPER_CURVE = DefectCurve(0.0003, 0.0422, 3.6567)


class Part(Struct, frozen=True):
    """A unit, or a row of a table, and the file that it is in."""

    id: str
    file: str
    dg: float
    lines: float | None = None
    faults: float | None = None


class Component(Struct, frozen=True):
    """A file, with the mean D(G) of its units."""

    name: str
    dg: float
    lines: float | None
    faults: float | None


class Refit(Struct, frozen=True, kw_only=True):
    """Intervals are from a bootstrap over files. Each `explained` is a cross-validated R²."""

    a: Estimate
    b: Estimate
    c: Estimate
    defects: Estimate
    reliability: Estimate | None
    explained: float
    explained_by_lines: float | None


class Level(Struct, frozen=True, kw_only=True):
    """What to expect with one value of C: a maturity level's, or with `maturity` None the curve's own."""

    maturity: int | None
    latent: float
    defects: float | None
    reliability: float | None
    threshold: float
    """The D(G) at which D(S) reaches the point of significance."""
    significant: int


class Design(Struct, frozen=True, kw_only=True):
    curve: DefectCurve
    refit: Refit | None
    confidence: float
    point: float
    """The D(S) from which a unit is significant."""
    lines: float | None
    design_defects: float
    chosen: Level
    levels: list[Level]
    components: list[tuple[Component, float | None]]
    """Each with its expected defects at the chosen level."""
    parts: list[tuple[Part, float | None]]
    """Each with its D(S) at the chosen level, highest first."""


def dunn_reliability(defects: float, lines: float) -> float:
    """R = 1 − defects / lines: the share of lines without a defect, not the chance that a run succeeds."""
    return max(1 - defects / lines, 0.0)


def assess_design(
    parts: Sequence[Part],
    *,
    curve: DefectCurve | None = PAPER_CURVE,
    maturity: int | None = None,
    point: float = 1.0,
    confidence: float = 0.95,
) -> Design:
    """With `curve` None, it is fitted to the parts' faults."""
    components = _components(parts)
    lines = _total([component.lines for component in components]) or None
    refit = None
    if curve is None:
        refit = _refit(components, lines, confidence)
        curve = DefectCurve(refit.a.value, refit.b.value, refit.c.value)
    levels = [_level(curve, level, parts, components, point) for level in (None, *LATENT_DEFECTS)]
    chosen = levels[maturity or 0]
    ranked = sorted(parts, key=lambda part: (-part.dg, part.id))
    return Design(
        curve=curve,
        refit=refit,
        confidence=confidence,
        point=point,
        lines=lines,
        design_defects=fsum(curve.design_part(component.dg) for component in components),
        chosen=chosen,
        levels=levels,
        components=[(component, _defects(curve, maturity, component)) for component in components],
        parts=[(part, curve.design_part(part.dg) / chosen.latent if chosen.latent else None) for part in ranked],
    )


def _components(parts: Sequence[Part]) -> list[Component]:
    files: dict[str, list[Part]] = {}
    for part in parts:
        files.setdefault(part.file, []).append(part)
    return [
        Component(
            name,
            fsum(part.dg for part in members) / len(members),
            _total([part.lines for part in members]),
            _total([part.faults for part in members]),
        )
        for name, members in sorted(files.items())
    ]


def _total(values: Sequence[float | None]) -> float | None:
    return None if None in values else fsum(value or 0 for value in values)


def _defects(curve: DefectCurve, maturity: int | None, component: Component) -> float | None:
    if maturity is None:
        return curve.design_part(component.dg) + curve.c
    if component.lines is None:
        return None
    return curve.design_part(component.dg) + LATENT_DEFECTS[maturity] * component.lines / 1000


def _level(
    curve: DefectCurve, maturity: int | None, parts: Sequence[Part], components: Sequence[Component], point: float
) -> Level:
    """D(S) is taken against the C of a component of 1,000 lines, as the paper's thresholds are."""
    latent = curve.c if maturity is None else LATENT_DEFECTS[maturity]
    defects = _total([_defects(curve, maturity, component) for component in components])
    lines = _total([component.lines for component in components])
    threshold = curve.reaching(point * latent)
    return Level(
        maturity=maturity,
        latent=latent,
        defects=defects,
        reliability=dunn_reliability(defects, lines) if defects is not None and lines else None,
        threshold=threshold,
        significant=sum(part.dg >= threshold and part.dg > 0 for part in parts),
    )


def _refit(components: Sequence[Component], lines: float | None, confidence: float) -> Refit:
    """Least squares, as the paper's trend line is, but with no coefficient below 0."""
    dg, faults = np.array([(component.dg, component.faults or 0) for component in components]).T
    if len(components) < _FEWEST_COMPONENTS or len(set(dg)) < 3:
        raise InputError(
            f"refitting needs {_FEWEST_COMPONENTS} or more files, with at least 3 values of D(G) among them"
        )
    if not faults.any():
        raise InputError("no file has a fault, so there is nothing to refit the curve to")
    terms = np.column_stack([dg**2, dg, np.ones_like(dg)])
    random = np.random.default_rng(0)
    samples = (random.integers(len(dg), size=len(dg)) for _ in range(_RESAMPLES))
    curves = np.array([_least_squares(terms, faults), *(_least_squares(terms[rows], faults[rows]) for rows in samples)])
    # The total's interval is for the files in hand, under each resample's curve.
    figures = np.column_stack([curves, curves @ terms.sum(axis=0)])
    lows, highs = np.quantile(figures[1:], [(1 - confidence) / 2, (1 + confidence) / 2], axis=0)
    a, b, c, defects = (Estimate(*map(float, ends)) for ends in zip(figures[0], lows, highs, strict=True))
    ends = (defects.value, defects.high, defects.low)
    sizes = np.array([(component.lines or 0, 1) for component in components], float)
    return Refit(
        a=a,
        b=b,
        c=c,
        defects=defects,
        reliability=Estimate(*(dunn_reliability(end, lines) for end in ends)) if lines else None,
        explained=_explained(terms, faults),
        explained_by_lines=_explained(sizes, faults) if lines else None,
    )


def _least_squares(terms: NDArray[np.float64], faults: NDArray[np.float64]) -> NDArray[np.float64]:
    sizes = np.maximum(terms.max(axis=0), 1e-300)
    weights = nnls(terms / sizes, faults)[0]
    return np.asarray(np.where(weights > 1e-12, weights, 0) / sizes)


def _explained(terms: NDArray[np.float64], faults: NDArray[np.float64]) -> float:
    folds = np.random.default_rng(0).permutation(len(faults)) % _FOLDS
    missed = 0.0
    for fold in np.unique(folds):
        held = folds == fold
        missed += float(((terms[held] @ _least_squares(terms[~held], faults[~held]) - faults[held]) ** 2).sum())
    spread = float(faults.var()) * len(faults)
    return 1 - missed / spread if spread else 0.0
