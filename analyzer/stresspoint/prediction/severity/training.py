"""Fits a severity model. Every transform is fitted here too, so a cross-validation fold sees only its own rows."""

import warnings
from math import sqrt

import numpy as np
from msgspec import Struct
from scipy.special import expit, fdtrc
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression

from stresspoint.prediction.severity.boolean import StoppingRule, marginal_analysis, metrics_to_keep
from stresspoint.prediction.severity.model import Features, Method, SeverityModel, Term, logit
from stresspoint.prediction.severity.sample import Flags, Floats, Sample, signed_logarithm
from stresspoint.scoring.baseline import Baseline, UnfitError
from stresspoint.scoring.principal_components import fit_baseline

_QUARTILES = (0.25, 0.5, 0.75)
# scikit-learn's C. The penalty keeps the weights finite where the classes separate perfectly.
_INVERSE_PENALTY = {"metrics": 0.05, "domains": 1.0}
_FLAT = 1e-12


class Recipe(Struct, frozen=True, kw_only=True):
    """With `domains` and no `baseline`, the principal components are fitted on the training rows."""

    method: Method = "logistic"
    features: Features = "metrics"
    baseline: Baseline | None = None
    stop: StoppingRule = "qir"


class WilksLambda(Struct, frozen=True):
    """The share of the discriminant's variance that lies within the classes, and its F test."""

    value: float
    f: float | None
    p: float | None


class _Inputs(Struct, frozen=True):
    """What the classifier sees: `columns` = (transformed metrics − `centre`) · `matrix`."""

    columns: Floats
    centre: Floats
    matrix: Floats


def fit_model(sample: Sample, recipe: Recipe) -> SeverityModel:
    typical = sample.medians()
    values = sample.filled(typical)
    if recipe.method == "boolean":
        return _fit_boolean(sample, values, typical, recipe.stop)
    bent = recipe.method == "logistic" and recipe.features == "metrics"
    inputs = _inputs(sample, signed_logarithm(values) if bent else values, recipe)
    places = np.quantile(inputs.columns, _QUARTILES, axis=0) if bent else np.empty((0, inputs.columns.shape[1]))
    design = np.hstack([inputs.columns, *(np.maximum(inputs.columns - row, 0) for row in places)])
    intercept, coefficients = _linear_rule(design, sample.severe, recipe)
    straight, *bends = coefficients.reshape(1 + len(places), -1)
    weights = inputs.matrix @ straight
    scales = np.diag(inputs.matrix)
    terms = [
        Term(
            metric,
            float(typical[at]),
            float(weights[at]),
            tuple(
                (float(inputs.centre[at] + row[at] / scales[at]), float(slopes[at] * scales[at]))
                for row, slopes in zip(places, bends, strict=True)
                if scales[at]
            ),
        )
        for at, metric in enumerate(sample.metrics)
    ]
    prior = float(sample.severe.mean())
    return SeverityModel(
        method=recipe.method,
        features=recipe.features,
        logarithms=bent,
        intercept=intercept - float(inputs.centre @ weights),
        terms=tuple(term for term in terms if term.weight or term.bends),
        prior=prior,
        threshold=prior,
    )


def _inputs(sample: Sample, values: Floats, recipe: Recipe) -> _Inputs:
    if recipe.features == "metrics":
        centre, spread = values.mean(axis=0), values.std(axis=0)
        matrix = np.diag(np.divide(1, spread, out=np.zeros_like(spread), where=spread > _FLAT * np.abs(centre)))
    else:
        centre, matrix = _domain_transform(sample, values, recipe.baseline)
    return _Inputs((values - centre) @ matrix, centre, matrix)


def _domain_transform(sample: Sample, values: Floats, baseline: Baseline | None) -> tuple[Floats, Floats]:
    try:
        rows = [] if baseline else [dict(zip(sample.metrics, row, strict=True)) for row in values.tolist()]
        baseline = baseline or fit_baseline(rows, sample.metrics)
    except UnfitError:
        return np.zeros(len(sample.metrics)), np.zeros((len(sample.metrics), 1))
    places = [sample.metrics.index(metric) for metric in baseline.metrics]
    centre, matrix = np.zeros(len(sample.metrics)), np.zeros((len(sample.metrics), len(baseline.eigenvalues)))
    centre[places] = baseline.means
    matrix[places] = np.array(baseline.transformation) / np.array(baseline.deviations)[:, None]
    return centre, matrix


def _linear_rule(design: Floats, severe: Flags, recipe: Recipe) -> tuple[float, Floats]:
    """The intercept and coefficients of the log odds."""
    if not design.any():
        return logit(float(severe.mean())), np.zeros(design.shape[1])
    if recipe.method == "logistic":
        classifier = LogisticRegression(C=_INVERSE_PENALTY[recipe.features], solver="newton-cholesky", tol=1e-8)
        with warnings.catch_warnings():
            # On an ill-conditioned step it says so, and goes on with another solver.
            warnings.simplefilter("ignore")
            classifier.fit(design, severe)
        return float(classifier.intercept_[0]), classifier.coef_[0]
    # Shrinking the pooled covariance by a hair gives it an inverse even where metrics are collinear.
    classifier = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=1e-9).fit(design, severe)
    # scikit-learn divides the pooled covariance by n; the paper's divides by n − 2.
    correction = (len(severe) - 2) / len(severe)
    prior = logit(float(severe.mean()))
    return prior + correction * (float(classifier.intercept_[0]) - prior), correction * classifier.coef_[0]


def _fit_boolean(sample: Sample, values: Floats, typical: Floats, stop: StoppingRule) -> SeverityModel:
    steps = marginal_analysis(sample, values)
    kept = [(sample.metrics.index(step.metric), step) for step in steps[: metrics_to_keep(steps, stop)]]
    flagged = np.any([values[:, at] > step.critical_value for at, step in kept], axis=0)
    prior = float(sample.severe.mean())
    # Each side's share of severe units, drawn toward the prior by one unit so that it is never 0 or 1.
    below, above = (logit((sample.severe[side].sum() + prior) / (side.sum() + 1)) for side in (~flagged, flagged))
    return SeverityModel(
        method="boolean",
        features="metrics",
        logarithms=False,
        intercept=below,
        step=above - below,
        terms=tuple(Term(step.metric, float(typical[at]), critical=step.critical_value) for at, step in kept),
        prior=prior,
        threshold=prior,
    )


def posteriors(model: SeverityModel, sample: Sample) -> Floats:
    """`SeverityModel.posterior` for many rows at once."""
    values = sample.only([term.metric for term in model.terms]).filled(np.array([term.typical for term in model.terms]))
    log_odds = np.full(len(values), model.intercept)
    if model.method == "boolean":
        log_odds += model.step * np.any(values > np.array([term.critical for term in model.terms]), axis=1)
    for term, column in zip(model.terms, (signed_logarithm(values) if model.logarithms else values).T, strict=True):
        log_odds += term.weight * column + sum(weight * np.maximum(column - place, 0) for place, weight in term.bends)
    probabilities: Floats = expit(log_odds)
    return probabilities


def wilks_lambda(sample: Sample, recipe: Recipe) -> WilksLambda:
    """For two classes, Λ is 1 − R² of the label on the inputs; least squares finds that for collinear inputs too."""
    columns = _inputs(sample, sample.filled(sample.medians()), recipe).columns
    columns = columns - columns.mean(axis=0)
    label = sample.severe - sample.severe.mean()
    solution, _, rank, _ = np.linalg.lstsq(columns, label, rcond=sqrt(_FLAT))
    value = float(np.sum((label - columns @ solution) ** 2) / np.sum(label**2))
    freedom = len(label) - int(rank) - 1
    if not rank or freedom < 1 or value < _FLAT:
        return WilksLambda(value, None, None)
    statistic = (1 - value) / value * freedom / int(rank)
    return WilksLambda(value, statistic, float(fdtrc(int(rank), freedom, statistic)))
