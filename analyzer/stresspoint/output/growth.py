"""A growth analysis as a table of models, as JSON and as a chart."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from msgspec.structs import asdict

from stresspoint.output.documents import json_document
from stresspoint.output.estimates import chance, estimate_fields, figure, span
from stresspoint.output.growth_answer import answer, headline, units
from stresspoint.output.plot import INK, Axis, Band, Chart, Line, Points, Rule
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import number
from stresspoint.reliability.growth.results import Fit, Growth, ModelResult

if TYPE_CHECKING:
    from stresspoint.api.growth import GrowthReport

_MOST_DETAILED = 4


def growth_text(report: "GrowthReport", screen: Screen) -> str:
    growth = report.growth
    blocks = [screen.paragraph(paragraph) for paragraph in answer(report)]
    fitted = [(model, model.fit) for model in growth.models if model.fit and not model.same_as]
    if len(fitted) > (1 if growth.best else 0):
        blocks.append(_comparison(fitted, screen))
        remarks = [*_table_notes(report), *_unfitted(growth.models)]
    else:
        remarks = [*_twins(growth.models), *_unfitted(growth.models)]
    blocks += [_parameters(model, fit, screen) for model, fit in _detailed(growth)]
    blocks.append([line for remark in remarks for line in screen.paragraph(remark)])
    return "\n".join(map(joined, filter(None, blocks)))


def _detailed(growth: Growth) -> list[tuple[ModelResult, Fit]]:
    """The best model, or each of a few that were named."""
    named = growth.questions.models and len(growth.models) <= _MOST_DETAILED
    return [(model, model.fit) for model in growth.models if model.fit and (named or model is growth.best)]


def _comparison(fitted: list[tuple[ModelResult, Fit]], screen: Screen) -> list[str]:
    least = fitted[0][1].aic
    rows = [
        [
            model.name,
            number(fit.aic - least) if model.comparable else "-",
            _p(fit.ks_p),
            number(fit.holdout.predicted) if fit.holdout else "-",
            number(fit.remaining.value) if fit.remaining else "-",
            span(fit.remaining, _whole) if fit.remaining else "",
            chance(fit.reliability.value),
        ]
        for model, fit in fitted
    ]
    return screen.table(["model", "ΔAIC", "KS p", "held back", "faults left", "interval", "mission"], rows, "<>>>><>")


def _parameters(model: ModelResult, fit: Fit, screen: Screen) -> list[str]:
    title = f"{model.name}: log-likelihood {number(fit.log_likelihood, 3)}, AIC {number(fit.aic)}, KS p {_p(fit.ks_p)}"
    lines = [screen.styled(title, "bold")]
    for letter, estimate in fit.parameters.items():
        lines.append(f"  {letter} = {figure(estimate.value, 6)} ({span(estimate, lambda end: figure(end, 4))})")
    return lines + [f"  {letter} = {figure(value)} (set, not fitted)" for letter, value in fit.given.items()]


def _table_notes(report: "GrowthReport") -> Iterator[str]:
    models = report.growth.models
    if holdout := next((model.fit.holdout for model in models if model.fit and model.fit.holdout), None):
        yield (
            f"Held back: the failures each model predicted from the first {units(holdout.cut, report.unit)} "
            f"for the rest; {holdout.actual} came."
        )
    if apart := [model.name for model in models if model.fit and not model.comparable]:
        yield f"Fitted to a part or a summary of the data, so without ΔAIC: {', '.join(apart)}."
    yield from _twins(models)


def _twins(models: list[ModelResult]) -> Iterator[str]:
    if twins := [f"{model.name} = {model.same_as}" for model in models if model.fit and model.same_as]:
        yield f"The same likelihood under other letters: {', '.join(twins)}."


def _unfitted(models: list[ModelResult]) -> Iterator[str]:
    for reason in dict.fromkeys(model.reason for model in models if not model.fit):
        names = [model.name for model in models if model.reason == reason]
        yield f"No finite estimate for {', '.join(names)}: {reason}."


def _p(value: float) -> str:
    return f"{value:.2f}" if value >= 0.01 else "<0.01"


def _whole(value: float) -> str:
    return number(round(value))


def growth_json(report: "GrowthReport") -> str:
    growth = report.growth
    asked = growth.questions
    return json_document(
        {
            "answer": " ".join(answer(report)),
            "kind": growth.kind,
            "failures": growth.failures,
            "test_time": growth.end,
            "unit": report.unit,
            "epoch": report.epoch,
            "confidence": asked.confidence,
            "mission": growth.mission,
            "targets": {
                "remaining": asked.target_remaining,
                "reliability": asked.target_reliability,
                "intensity": asked.target_intensity,
            },
            "trend": asdict(growth.trend),
            "steady": estimate_fields("intensity", growth.steady_intensity)
            | estimate_fields("reliability", growth.steady_reliability),
            "best": growth.best and growth.best.name,
            "models": [_model_fields(model) for model in growth.models],
            "curve": growth.curve,
            "diagnostics": report.diagnostics,
        }
    )


def _model_fields(model: ModelResult) -> dict[str, object]:
    fit = model.fit
    fields: dict[str, object] = {
        "name": model.name,
        "reason": model.reason or None,
        "same_as": model.same_as,
        "comparable": model.comparable,
        "parameters": fit and {letter: estimate.value for letter, estimate in fit.parameters.items()} | fit.given,
        "parameter_intervals": fit and {letter: [ends.low, ends.high] for letter, ends in fit.parameters.items()},
    }
    for name in ("log_likelihood", "aic", "ks_distance", "ks_p", "dispersion", "widened", "holdout"):
        fields[name] = getattr(fit, name, None)
    for name in ("remaining", "intensity", "reliability", "time_to_target"):
        fields |= estimate_fields(name, getattr(fit, name, None))
    return fields


def growth_chart(report: "GrowthReport") -> Chart:
    growth, curve = report.growth, report.growth.curve
    times, seen = growth.observed_times, growth.observed_failures
    dotted = growth.kind == "counts" and len(times) <= 60
    observed = (
        Points("observed", times[1:], seen[1:], INK) if dotted else Line("observed", times, seen, INK, steps=True)
    )
    marks: list[Line | Points | Band | Rule] = [observed]
    if curve and growth.best:
        marks += [
            Line(f"{growth.best.name}, fitted", curve.times, curve.fitted),
            Line("forecast", curve.future_times, curve.forecast, dashed=True),
            Band(f"{growth.questions.confidence * 100:g}% band", curve.future_times, curve.low, curve.high),
            Rule("end of the data", x=growth.end),
        ]
    clock = "test time" if report.unit == "time unit" else f"test time in {report.unit.removesuffix('s')}s"
    across = Axis("" if report.epoch else clock, low=0, epoch=report.epoch)
    title = "Failures so far, and those to come" if curve else "Failures so far"
    return Chart(title, across, Axis("cumulative failures", low=0, whole=True), marks, headline(report))
