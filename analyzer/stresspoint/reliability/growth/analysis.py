"""Goel's procedure from end to end: trend, fit, goodness of fit, intervals, forecasts, and the choice of a model."""

from math import exp, inf, isfinite

import numpy as np
from scipy.special import gammaincinv, ndtri

from stresspoint.model.errors import InputError
from stresspoint.model.spelling import suggestion
from stresspoint.reliability.estimate import Estimate
from stresspoint.reliability.growth import checks
from stresspoint.reliability.growth.catalog import ALIASES, MODELS, Model
from stresspoint.reliability.growth.data import FailureData
from stresspoint.reliability.growth.forecast import Forecaster
from stresspoint.reliability.growth.process import Process
from stresspoint.reliability.growth.results import Fit, Growth, Holdout, ModelResult, Questions
from stresspoint.reliability.growth.search import Maximum, likelihood_region, maximize

# Failure times are put in this many equal periods for a model that takes only counts.
_PERIODS = 20
_NEEDS_RATIO = "schneidewind-metrics"


# Limits are approached on purpose, so logarithms of 0 and overflows are ordinary here.
@np.errstate(all="ignore")
def analyze_growth(data: FailureData, questions: Questions) -> Growth:
    mission = questions.mission or _usual_mission(data)
    results, forecasters = _fit_all(data, questions, mission)
    trend = checks.trend(data, questions.confidence)
    # Some curve can be laid through anything. Without growth, none speaks for the data unless it was asked for.
    trusted = trend.growing or (bool(questions.models) and "all" not in questions.models)
    usable = [result for result in results if result.fit and trusted]
    best = usable[0] if usable else None
    steady = _steady_intensity(data, questions.confidence)
    return Growth(
        kind=data.kind,
        failures=data.failures,
        end=data.end,
        observed_times=data.edges.tolist(),
        observed_failures=[0, *np.cumsum(data.counts).astype(int).tolist()],
        questions=questions,
        mission=mission,
        trend=trend,
        steady_intensity=steady,
        steady_reliability=Estimate(*(exp(-rate * mission) for rate in (steady.value, steady.high, steady.low))),
        models=results,
        best=best,
        best_counting=next((result for result in usable if result.fit and result.fit.remaining), None),
        curve=forecasters[best.name].curve(data, questions.horizon or data.end / 2) if best else None,
    )


def _fit_all(
    data: FailureData, questions: Questions, mission: float
) -> tuple[list[ModelResult], dict[str, Forecaster]]:
    periods = data.grouped(np.linspace(0, data.end, _PERIODS + 1)) if data.kind == "times" else data
    results: list[ModelResult] = []
    forecasters: dict[str, Forecaster] = {}
    likelihoods: dict[tuple[Process, FailureData], str] = {}
    for model in _chosen(data, questions):
        offered = data if data.kind in model.kinds else periods
        process, used = model.setup(offered, questions)
        twin = likelihoods.setdefault((process, used), model.name)
        fit, reason = None, _too_little(process, used)
        if not reason and not (reason := (maximum := maximize(process, used)).obstacle):
            fit, forecasters[model.name] = _fit(model, offered, process, used, maximum, questions, mission)
        same_as = None if twin == model.name else twin
        results.append(ModelResult(name=model.name, fit=fit, reason=reason, same_as=same_as, comparable=used is data))
    return sorted(results, key=lambda result: (not result.fit, not result.comparable, _rank(result))), forecasters


def _rank(result: ModelResult) -> float:
    # Rounded, so that twins keep the catalog's order.
    return round(result.fit.aic, 4) if result.fit and result.comparable else 0.0


def _chosen(data: FailureData, questions: Questions) -> list[Model]:
    names = {_known_name(name, data, questions) for name in questions.models}
    if not names or "all" in names:
        kinds = {data.kind, "counts"} if names else {data.kind}
        suited = {name for name, model in MODELS.items() if kinds.intersection(model.kinds)}
        names = suited - {_NEEDS_RATIO} if questions.metrics_ratio is None else suited | {_NEEDS_RATIO}
    return [model for model in MODELS.values() if model.name in names]


def _known_name(text: str, data: FailureData, questions: Questions) -> str:
    name = "-".join(text.lower().replace("_", " ").split())
    name = ALIASES.get(name, name)
    if name == "all":
        return name
    if name not in MODELS:
        raise InputError(f"no model '{text}'{suggestion(name, MODELS) or '; choose from ' + ', '.join(MODELS)}")
    if data.kind == "counts" and "counts" not in MODELS[name].kinds:
        raise InputError(f"{name} needs the time of each failure, and these are counts; try goel-okumoto")
    if name == _NEEDS_RATIO and questions.metrics_ratio is None:
        raise InputError(f"{name} needs --metrics-ratio")
    return name


def _too_little(process: Process, data: FailureData) -> str:
    if data.failures <= process.estimated:
        return f"it needs at least {process.estimated + 1} failures"
    if np.count_nonzero(data.widths) <= process.estimated:
        return f"it needs at least {process.estimated + 1} {'periods' if data.kind == 'counts' else 'distinct times'}"
    return ""


def _fit(
    model: Model,
    offered: FailureData,
    process: Process,
    used: FailureData,
    maximum: Maximum,
    questions: Questions,
    mission: float,
) -> tuple[Fit, Forecaster]:
    expected = process.expected(used, maximum.theta)[0]
    distance, p = checks.kolmogorov_smirnov(used, expected)
    dispersion, clumped = checks.dispersion(used, expected, process.estimated)
    # Failures that come in clumps carry less information than their number: quasi-likelihood allows for it.
    drop = float(ndtri((1 + questions.confidence) / 2)) ** 2 / 2 * (dispersion if dispersion and clumped else 1)
    forecaster = Forecaster(process, used, likelihood_region(process, used, maximum, drop))
    letters = model.letters(forecaster.region.theta, used)
    fit = Fit(
        log_likelihood=maximum.log_likelihood,
        aic=2 * process.estimated - 2 * maximum.log_likelihood,
        parameters={letter: forecaster.spread(values) for letter, values in letters.items()},
        given=_given(model, offered, process, used, questions),
        ks_distance=distance,
        ks_p=p,
        dispersion=dispersion,
        widened=clumped,
        remaining=forecaster.remaining(),
        intensity=forecaster.intensity(),
        reliability=forecaster.reliability(mission),
        time_to_target=forecaster.time_to_target(questions, mission),
        holdout=_holdout(model, offered, questions),
    )
    return fit, forecaster


def _given(
    model: Model, offered: FailureData, process: Process, used: FailureData, questions: Questions
) -> dict[str, float]:
    given = {model.share_letter: process.fixed_share} if model.share_letter else {}
    if model.name.startswith("schneidewind"):
        given["s"] = len(offered.counts) - len(used.counts) + 1
    if model.name == _NEEDS_RATIO and questions.metrics_ratio is not None:
        given["K"] = questions.metrics_ratio
    return given


def _holdout(model: Model, data: FailureData, questions: Questions) -> Holdout | None:
    early = data.until(data.end * (1 - questions.holdout))
    if early.end in (0, data.end) or len(early.counts) < (questions.first_period or 1):
        return None
    process, used = model.setup(early, questions)
    if _too_little(process, used) or (maximum := maximize(process, used)).obstacle:
        return None
    predicted = process.found(used, maximum.theta, np.linspace(0, data.end - early.end, 21))[0, -1]
    score = -inf
    if used is early:
        score = process.profile(data, maximum.theta[1:]).at(maximum.theta[0]).item() - maximum.log_likelihood
    return Holdout(early.end, data.failures - early.failures, float(predicted), score if isfinite(score) else None)


def _usual_mission(data: FailureData) -> float:
    if data.kind == "counts":
        return float(f"{np.median(data.widths):.6g}")
    return float(f"{data.end / max(data.failures, 1):.0e}")


def _steady_intensity(data: FailureData, confidence: float) -> Estimate:
    """Garwood's exact interval for a Poisson rate."""
    tail, failures = (1 - confidence) / 2, data.failures
    low = float(gammaincinv(failures, tail)) if failures else 0.0
    return Estimate(failures / data.end, low / data.end, float(gammaincinv(failures + 1, 1 - tail)) / data.end)
