"""What a growth analysis means, in sentences. The terminal, the JSON and the report all use these."""

from collections.abc import Iterator
from math import inf, isinf
from typing import TYPE_CHECKING

from stresspoint.output.estimates import chance, figure, interval_name, span
from stresspoint.output.text import counted, number
from stresspoint.reliability.estimate import Estimate
from stresspoint.reliability.growth.results import Fit, Growth

if TYPE_CHECKING:
    from stresspoint.api.growth import GrowthReport

_REJECTED = 0.05
# Models within this much AIC of the best fit about as well.
_AS_GOOD = 4
_FAR_WORSE = 10
_FEW_FAILURES = 20


def answer(report: "GrowthReport") -> list[str]:
    """Paragraphs of plain text."""
    growth = report.growth
    opening = f"{counted(growth.failures, 'failure')} in {units(growth.end, report.unit)}. {_trend(growth)}"
    if not growth.best or not growth.best.fit:
        fitted = any(model.fit for model in growth.models)
        lack = (
            "Until failures thin out, no model can tell the faults left." if fitted else "There is no finite estimate."
        )
        return [f"{opening} {lack}", f"{_steady(report)} {_steady_target(report)}".strip()]
    if not growth.trend.growing:
        opening += f" Without growth, a growth model is weak evidence. {_steady(report)}"
    fit = growth.best.fit
    outlook = f"{_choice(growth, growth.best.name)} {_outlook(report, fit.intensity, fit.reliability)} {_left(growth)}"
    paragraphs = [opening, outlook.strip(), _target(report), " ".join(_cautions(growth, fit))]
    return [paragraph for paragraph in paragraphs if paragraph]


def headline(report: "GrowthReport") -> str:
    """The trend and the faults left, for a caption."""
    return f"{_trend(report.growth)} {_left(report.growth)}".strip()


def units(amount: float, unit: str) -> str:
    return f"{figure(amount)} {unit}{'' if figure(amount) == '1' or unit.endswith('s') else 's'}"


def _trend(growth: Growth) -> str:
    trend = growth.trend
    if trend.laplace is None or trend.p is None:
        return "That is too little to test for a trend."
    test = f"Laplace factor {trend.laplace:.1f}, {'p < 0.001' if trend.p < 0.001 else f'p = {trend.p:.2g}'}"
    return {
        "growth": f"Reliability is growing ({test}).",
        "late-growth": f"Reliability grows only in the second half (Laplace factor {trend.recent_laplace or 0:.1f}).",
        "none": f"There is no clear reliability growth ({test}).",
        "decay": f"There is no reliability growth: failures come faster and faster ({test}).",
    }[trend.verdict]


def _steady(report: "GrowthReport") -> str:
    growth = report.growth
    return f"If the rate is constant, {_outlook(report, growth.steady_intensity, growth.steady_reliability)}"


def _choice(growth: Growth, name: str) -> str:
    rivals = sum(1 for model in growth.models if model.fit and model.comparable and not model.same_as)
    return f"By {name}, the best of {rivals} models by AIC," if rivals > 1 else f"By {name},"


def _outlook(report: "GrowthReport", intensity: Estimate, reliability: Estimate) -> str:
    growth = report.growth
    return (
        f"a mission of {units(growth.mission, report.unit)} now passes without failure with a chance of "
        f"{chance(reliability.value)} ({interval_name(growth.questions.confidence)} {span(reliability, chance)}), "
        f"at {figure(intensity.value)} failures per {report.unit} ({span(intensity)})."
    )


def _left(growth: Growth) -> str:
    model = growth.best_counting
    if not model or not model.fit or not (left := model.fit.remaining):
        return ""
    by = "" if model is growth.best else f", by {model.name}, the best model that counts faults"
    interval = f"{interval_name(growth.questions.confidence)} {span(left, lambda end: number(round(end)))}"
    if isinf(left.high):
        return f"The data do not bound the faults left{by}: {interval}, with {number(round(left.value))} the likeliest."
    amount = round(left.value)
    return f"About {counted(amount, 'fault')} {'remains' if amount == 1 else 'remain'} ({interval}){by}."


def _target_name(report: "GrowthReport") -> str:
    asked = report.growth.questions
    wanted = [
        asked.target_remaining and f"at most {units(asked.target_remaining, 'fault')} left",
        asked.target_reliability and f"a mission reliability of {asked.target_reliability * 100:g}%",
        asked.target_intensity and f"at most {units(asked.target_intensity, 'failure')} per {report.unit}",
    ]
    return f"The target of {' and '.join(part for part in wanted if part)}"


def _steady_target(report: "GrowthReport") -> str:
    growth, asked = report.growth, report.growth.questions
    if not asked.has_target:
        return ""
    met = (
        not asked.target_remaining
        and growth.steady_reliability.low >= (asked.target_reliability or 0)
        and growth.steady_intensity.high <= (asked.target_intensity or inf)
    )
    return f"{_target_name(report)} is {'met over that whole interval' if met else 'not shown to be met'}."


def _target(report: "GrowthReport") -> str:
    growth, asked, target = report.growth, report.growth.questions, _target_name(report)
    if not asked.has_target:
        return ""
    model = growth.best_counting if asked.target_remaining else growth.best
    if not model or not model.fit or not (wait := model.fit.time_to_target):
        return f"{target} cannot be judged: no fitted model counts faults."
    if isinf(wait.value):
        return f"Do not stop. {target} is out of reach by {model.name}: 1,000 times the testing so far would not do."
    if wait.high == 0:
        return f"{target} is met by {model.name}, over the whole {interval_name(asked.confidence)}."
    interval = f"{interval_name(asked.confidence)} {span(wait)}"
    if wait.value == 0:
        return (
            f"{target} is probably met by {model.name}, but more test time may be needed ({interval} {report.unit}s)."
        )
    return f"Keep testing. {target} takes another {units(wait.value, report.unit)} by {model.name} ({interval})."


def _cautions(growth: Growth, fit: Fit) -> Iterator[str]:
    if fit.ks_p < _REJECTED:
        yield "The Kolmogorov-Smirnov test rejects this model, so take its figures as rough."
    if fit.reliability.value == 1:
        yield "This model takes the last failure for the last fault, as it is prone to; go by the intervals."
    if fit.widened and fit.dispersion:
        yield f"The failures scatter {fit.dispersion:.1f} times as much as it allows, so the intervals are widened."
    if growth.failures < _FEW_FAILURES:
        yield f"With fewer than {_FEW_FAILURES} failures, the intervals are approximate."
    yield from _doubts_of_count(growth, fit)


def _doubts_of_count(growth: Growth, fit: Fit) -> Iterator[str]:
    counting = growth.best_counting
    if counting and counting.fit and counting.comparable and counting.fit.aic > fit.aic + _FAR_WORSE:
        yield "Every model that counts faults fits far worse than the best, so the faults left are only a rough guess."
    close = [model.fit for model in growth.models if model.fit and model.comparable]
    counts = [other.remaining.value for other in close if other.remaining and other.aic <= fit.aic + _AS_GOOD]
    if counts and max(counts) > 2 * min(counts) + 2:
        least, most = (number(round(count)) for count in (min(counts), max(counts)))
        yield f"Models that fit about as well put the faults left anywhere from {least} to {most}."
