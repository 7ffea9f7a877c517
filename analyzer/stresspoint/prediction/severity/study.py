"""Trains a filter and says, with its doubts, how far it can be trusted."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
from msgspec import Struct

from stresspoint.model.errors import InputError
from stresspoint.prediction.severity.boolean import BooleanStep, marginal_analysis
from stresspoint.prediction.severity.evaluation import Performance, corrected_interval, cross_validate
from stresspoint.prediction.severity.model import Policy, SeverityModel
from stresspoint.prediction.severity.sample import Sample
from stresspoint.prediction.severity.training import Recipe, WilksLambda, fit_model, posteriors, wilks_lambda

FEWEST_IN_A_CLASS = 5
_ENOUGH_IN_A_CLASS = 20

Verdict = Literal["no better than chance", "better than size", "no clear gain over size", "worse than size", "useful"]


class Study(Struct, frozen=True, kw_only=True):
    """`size_alone` is the same test of lines of code alone, and `gain_interval` that of the AUC above it."""

    model: SeverityModel
    units: int
    severe_units: int
    folds: int
    performance: Performance
    size_metric: str | None
    size_alone: Performance | None
    gain_interval: tuple[float, float] | None
    verdict: Verdict
    wilks_lambda: WilksLambda | None
    boolean_steps: Sequence[BooleanStep]
    warnings: Sequence[str]


def study(sample: Sample, size: Sample | None, recipe: Recipe, policy: Policy, folds: int = 10, seed: int = 0) -> Study:
    """`size` is the same units with lines of code as their only metric."""
    folds = min(folds, _smaller_class(sample))
    if not np.ptp(sample.filled(sample.medians()), axis=0).any():
        raise InputError("every unit has the same metrics, so nothing can tell the severe ones from the rest")
    model = policy.applied_to(fit_model(sample, recipe))
    performance = cross_validate(sample, recipe, policy, folds, seed)
    size_alone = cross_validate(size, _size_recipe(recipe), policy, folds, seed) if size else None
    gain = corrected_interval(np.subtract(performance.fold_aucs, size_alone.fold_aucs), folds) if size_alone else None
    return Study(
        model=model,
        units=len(sample.severe),
        severe_units=int(sample.severe.sum()),
        folds=folds,
        performance=performance,
        size_metric=size.metrics[0] if size else None,
        size_alone=size_alone,
        gain_interval=gain,
        verdict=_verdict(performance, gain),
        wilks_lambda=wilks_lambda(sample, recipe) if recipe.method == "pooled" else None,
        boolean_steps=marginal_analysis(sample, sample.filled(sample.medians())) if recipe.method == "boolean" else (),
        warnings=list(_warnings(sample, model, performance)),
    )


def _size_recipe(recipe: Recipe) -> Recipe:
    """Size gets its best case, a plain ranking, unless the filter itself is a mere yes or no."""
    return Recipe(method="boolean") if recipe.method == "boolean" else Recipe(features="domains")


def _smaller_class(sample: Sample) -> int:
    severe, units = int(sample.severe.sum()), len(sample.severe)
    if severe in (0, units):
        raise InputError(
            f"one class only: {'all' if severe else 'none'} of the {units:,} units {'are' if severe else 'is'} "
            "severe; a filter needs units of both kinds"
        )
    if min(severe, units - severe) < FEWEST_IN_A_CLASS:
        raise InputError(
            f"too few to learn from: {severe:,} of {units:,} units are severe, and each class needs at least "
            f"{FEWEST_IN_A_CLASS}"
        )
    return min(severe, units - severe)


def _verdict(performance: Performance, gain: tuple[float, float] | None) -> Verdict:
    if performance.auc_interval[0] <= 0.5:
        return "no better than chance"
    if gain is None:
        return "useful"
    return "better than size" if gain[0] > 0 else "worse than size" if gain[1] < 0 else "no clear gain over size"


def _warnings(sample: Sample, model: SeverityModel, performance: Performance) -> Iterator[str]:
    if (fewer := _smaller_class(sample)) < _ENOUGH_IN_A_CLASS:
        yield f"the smaller class has only {fewer} units, so the error rates and posteriors are rough"
    if missing := int(np.isnan(sample.values).sum()):
        yield f"missing values ({missing:,}) were each replaced by their metric's median"
    values, severe = sample.filled(sample.medians()), sample.severe
    apart = (values[severe].min(axis=0) > values[~severe].max(axis=0)) | (
        values[severe].max(axis=0) < values[~severe].min(axis=0)
    )
    scores = posteriors(model, sample)
    if apart.any() or scores[severe].min() > scores[~severe].max():
        culprit = f"'{sample.metrics[int(apart.argmax())]}' alone" if apart.any() else "the model"
        yield (
            f"{culprit} separates the classes perfectly, which real faults seldom allow; check that the label has not "
            "leaked into the metrics, and do not take the posteriors for probabilities"
        )
    if performance.auc_interval[0] <= 0.5:
        yield "on held-out units the filter cannot be told from chance; do not gate on it"
