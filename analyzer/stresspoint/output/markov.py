"""`reliability markov` in words, JSON and a chart."""

from stresspoint.api.structure import MarkovReport
from stresspoint.output.documents import json_document
from stresspoint.output.estimates import chance, figure, interval_name
from stresspoint.output.plot import Axis, Bar, BarChart
from stresspoint.output.shortening import top_rows
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted

_DRAWN = 20


def markov_answer(report: MarkovReport) -> str:
    system = report.system
    subject = (
        "A run"
        if report.runs is None
        else f"A run like the {report.runs:,} recorded"
        if report.runs > 1
        else "The recorded run"
    )
    text = f"{subject} succeeds with a chance of {chance(system.reliability)}"
    if system.interval:
        text += f" ({interval_name(report.confidence)} {chance(system.interval[0])} to {chance(system.interval[1])})"
    text += "."
    if system.failure_probability:
        text += f" If every module failed twice as often it would be {chance(system.if_doubled)}, and if half as often"
        text += f" {chance(system.if_halved)}."
    first, worst = system.modules[0], max(system.modules, key=lambda module: module.failure_probability)
    text += f" Of {counted(len(system.modules), 'module')}, it is most sensitive to {first.name}"
    if system.failure_probability:
        share = worst.failure_probability / system.failure_probability
        text += f"; {'that' if worst is first else worst.name} causes the most failures, {share:.0%} of them"
    if system.penalty is not None:
        text += f". The expected penalty cost of a run is {figure(system.penalty, 4)}"
    return f"{text}."


def markov_text(report: MarkovReport, top: int, screen: Screen) -> str:
    priced = report.system.penalty is not None
    header = ("sensitivity", "reliability", "executions", "fails here", *(["penalty"] if priced else []), "module")
    rows = [
        (
            figure(module.sensitivity, 4),
            chance(module.reliability),
            figure(module.executions),
            chance(module.failure_probability),
            *([figure(module.penalty or 0)] if priced else []),
            module.name,
        )
        for module in report.system.modules
    ]
    table = top_rows(screen, header, rows, ">" * (len(header) - 1) + "<", top)
    return joined([*screen.paragraph(markov_answer(report)), "", *table])


def markov_json(report: MarkovReport) -> str:
    system = report.system
    fields = {
        "reliability": system.reliability,
        "reliability_interval": system.interval,
        "confidence": report.confidence,
    }
    others = {key: getattr(system, key) for key in ("failure_probability", "if_doubled", "if_halved", "penalty")}
    return json_document(
        fields | others | {"runs": report.runs, "modules": system.modules, "diagnostics": report.diagnostics}
    )


def markov_chart(report: MarkovReport) -> BarChart:
    bars = [
        Bar(module.name, module.sensitivity, text=figure(module.sensitivity))
        for module in report.system.modules[:_DRAWN]
    ]
    axis = Axis("change in the system's reliability for a change in the module's")
    return BarChart("Which module's reliability matters most", axis, bars, markov_answer(report))
