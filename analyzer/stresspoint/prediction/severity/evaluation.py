"""Error rates on units that the model was not trained on."""

from collections.abc import Sequence
from math import sqrt

import numpy as np
from msgspec import Struct
from scipy.special import stdtrit
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import RepeatedStratifiedKFold
from threadpoolctl import threadpool_limits

from stresspoint.prediction.severity.model import Policy
from stresspoint.prediction.severity.sample import Floats, Sample
from stresspoint.prediction.severity.training import Recipe, fit_model, posteriors

REPEATS = 5


class Confusion(Struct, frozen=True):
    """Positive is flagged. A false positive is the paper's Type I error, a false negative its Type II."""

    true_positives: int
    false_negatives: int
    false_positives: int
    true_negatives: int


class Performance(Struct, frozen=True, kw_only=True):
    """`auc` is the mean over all folds. In `confusion` a unit counts as flagged if it was in most of the repeats."""

    auc: float
    auc_interval: tuple[float, float]
    confusion: Confusion
    type1: float
    type2: float
    flagged_share: float
    fold_aucs: Sequence[float]


def cross_validate(sample: Sample, recipe: Recipe, policy: Policy, folds: int, seed: int) -> Performance:
    """Stratified, and repeated with other splits. Each class needs at least `folds` units."""
    votes = np.zeros(len(sample.severe))
    aucs = []
    splitter = RepeatedStratifiedKFold(n_splits=folds, n_repeats=REPEATS, random_state=seed)
    # The matrices are small: more threads only contend.
    with threadpool_limits(1):
        for training, held_out in splitter.split(votes, sample.severe):
            model = policy.applied_to(fit_model(sample.rows(training), recipe))
            scores = posteriors(model, sample.rows(held_out))
            votes[held_out] += scores > model.threshold
            aucs.append(float(roc_auc_score(sample.severe[held_out], scores)))
    flagged, severe = votes > REPEATS / 2, sample.severe
    low, high = corrected_interval(np.array(aucs), folds)
    return Performance(
        auc=float(np.mean(aucs)),
        auc_interval=(max(low, 0.0), min(high, 1.0)),
        confusion=Confusion(
            *(int(np.sum(row & column)) for row in (severe, ~severe) for column in (flagged, ~flagged))
        ),
        type1=float(flagged[~severe].mean()),
        type2=float(1 - flagged[severe].mean()),
        flagged_share=float(flagged.mean()),
        fold_aucs=aucs,
    )


def corrected_interval(per_fold: Floats, folds: int) -> tuple[float, float]:
    """A 95% interval for the mean, widened because folds share their training rows.

    Nadeau and Bengio, "Inference for the Generalization Error".
    """
    error = float(per_fold.std(ddof=1)) * sqrt(1 / per_fold.size + 1 / (folds - 1))
    margin = float(stdtrit(folds - 1, 0.975)) * error
    return float(per_fold.mean()) - margin, float(per_fold.mean()) + margin
