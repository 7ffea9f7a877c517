"""Input-domain estimates in words, as JSON and as charts."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from msgspec.structs import asdict

from stresspoint.model.diagnostic import Diagnostic
from stresspoint.output.documents import json_document
from stresspoint.output.estimates import chance, estimate_fields, figure, interval_name, span, with_span
from stresspoint.output.plot import Axis, Bar, BarChart, Chart, Line, Points
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted, number

if TYPE_CHECKING:
    from stresspoint.reliability.input_domain import Correctness, SampledRuns

_MOST_BARS = 25


def _runs_answer(result: "SampledRuns") -> Iterator[str]:
    interval, nelson = interval_name(result.confidence), result.nelson
    yield (
        f"{number(result.failures)} of {counted(result.runs, 'run')} failed. If the runs sample real use fairly, "
        f"a run succeeds with a chance of {chance(nelson.value)} (Nelson; {interval} {span(nelson, chance)})."
    )
    if weighted := result.brown_lipow:
        yield (
            f"With each class weighed by its use, the chance is {chance(weighted.value)} "
            f"(Brown-Lipow; {interval} {span(weighted, chance)}). "
            f"The class that may cost the most is {result.classes[0][0].name}."
        )
    if result.untested_share:
        yield (
            f"Classes with {chance(min(result.untested_share, 1))} of real use have no runs. "
            "The estimate leaves them out, and the interval allows that they always fail."
        )


def runs_text(result: "SampledRuns", screen: Screen) -> str:
    lines = screen.paragraph(" ".join(_runs_answer(result)))
    if len(result.classes) > 1:
        rows = [
            [
                each.name,
                "-" if each.probability is None else chance(each.probability),
                number(each.runs),
                number(each.failures),
                with_span(own, chance),
            ]
            for each, own in result.classes
        ]
        lines += ["", *screen.table(["class", "use", "runs", "failures", "reliability"], rows, "<>>><")]
    return joined(lines)


def runs_json(result: "SampledRuns", diagnostics: Sequence[Diagnostic]) -> str:
    models = {"nelson": result.nelson, "brown-lipow": result.brown_lipow}
    return json_document(
        {
            "answer": " ".join(_runs_answer(result)),
            "confidence": result.confidence,
            "runs": result.runs,
            "failures": result.failures,
            "untested_share": result.untested_share,
            "models": [{"name": name} | estimate_fields("reliability", each) for name, each in models.items() if each],
            "classes": [asdict(each) | estimate_fields("reliability", own) for each, own in result.classes],
            "diagnostics": diagnostics,
        }
    )


def runs_chart(result: "SampledRuns") -> BarChart:
    overall = [("all runs (Nelson)", result.nelson, 1), ("by use (Brown-Lipow)", result.brown_lipow, 1)]
    classes = [(each.name, own, 0) for each, own in result.classes[:_MOST_BARS] if len(result.classes) > 1]
    bars = [
        Bar(name, own.value, own.low, own.high, chance(own.value), colour) if own else Bar(name, None, text="no runs")
        for name, own, colour in [*(row for row in overall if row[1]), *classes]
    ]
    axis = Axis("chance that a run succeeds", high=1, percent=True)
    return BarChart(
        "Reliability by class of input", axis, bars, f"With {interval_name(result.confidence)}s.", dots=True
    )


def _correctness_answer(result: "Correctness") -> str:
    start, stop = result.widest_gap
    return (
        f"Right at {counted(result.points, 'tested input')}, the program is right on all of {result.low:g} to "
        f"{result.high:g} with a chance of {chance(result.probability)} (Ramamoorthy-Bastani). That rests on "
        f"λ = {figure(result.rate)}: half of it gives {chance(result.at_half_rate)} and twice it "
        f"{chance(result.at_double_rate)}. The widest untested stretch is {start:g} to {stop:g}."
    )


def correctness_text(result: "Correctness", screen: Screen) -> str:
    return joined(screen.paragraph(_correctness_answer(result)))


def correctness_json(result: "Correctness", diagnostics: Sequence[Diagnostic]) -> str:
    model = {
        "name": "ramamoorthy-bastani",
        "probability": result.probability,
        "lambda": result.rate,
        "at_half_lambda": result.at_half_rate,
        "at_double_lambda": result.at_double_rate,
    }
    return json_document(
        {
            "answer": _correctness_answer(result),
            "points": result.points,
            "range": [result.low, result.high],
            "widest_gap": result.widest_gap,
            "models": [model],
            "diagnostics": diagnostics,
        }
    )


def correctness_chart(result: "Correctness") -> Chart:
    rates, chances = zip(*result.by_rate, strict=True)
    marks = (Line("", rates, chances), Points("the λ given", [result.rate], [result.probability], 1))
    up = Axis("chance of being right on the whole range", low=0, high=1, percent=True)
    return Chart("How the answer depends on λ", Axis("λ", rates[0], rates[-1], log=True), up, marks)
