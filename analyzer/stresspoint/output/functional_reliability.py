"""`reliability functional` in words, JSON and a chart."""

from math import floor, log10

from stresspoint.api.structure import FunctionalReport
from stresspoint.output.documents import json_document
from stresspoint.output.estimates import estimate_fields, figure, interval_name, span
from stresspoint.output.plot import Axis, Bar, BarChart, Rule
from stresspoint.output.shortening import top_rows
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted, number
from stresspoint.reliability.functional import FunctionReliability

_DRAWN = 30


def functional_answer(report: FunctionalReport) -> str:
    result = report.reliability
    system, failures = result.system.reliability, sum(module.failures for module in result.modules)
    text = f"The system's reliability is {_near_one(system.value)} for each transfer of control "
    text += f"({interval_name(report.confidence)} {span(system, _near_one)}), from "
    text += counted(sum(module.transitions for module in result.modules), "transfer")
    text += f" and {counted(failures, 'failure')} in {counted(len(result.modules), 'module')}."
    if len(result.functions) > 1:
        text += f" The least reliable function is {result.functions[0].name}."
    if result.prior_share >= 0.25:
        text += f" {result.prior_share:.0%} of the failure rate is still the prior's, which supposes that every module"
        text += " can fail; more runs will shrink that part."
    if report.added or report.removed:
        text += f" Since the prior, {counted(len(report.added), 'module')} came and {len(report.removed):,} went."
    return text


def functional_text(report: FunctionalReport, top: int, screen: Screen) -> str:
    result, interval = report.reliability, interval_name(report.confidence)
    functions = [
        (
            entry.name,
            _near_one(entry.reliability.value),
            span(entry.reliability, _near_one),
            number(entry.transitions),
            entry.weakest,
        )
        for entry in result.functions
    ]
    modules = [
        (
            entry.name,
            number(entry.failures),
            number(entry.transitions),
            figure(entry.failure.value),
            span(entry.failure),
        )
        for entry in result.modules
    ]
    return joined(
        [
            *screen.paragraph(functional_answer(report)),
            "",
            *top_rows(
                screen, ("function", "reliability", interval, "transfers", "weakest module"), functions, "<>>><", top
            ),
            "",
            *top_rows(
                screen, ("module", "failures", "transfers", "chance of failure", interval), modules, "<>>>>", top
            ),
        ]
    )


def functional_json(report: FunctionalReport) -> str:
    result = report.reliability
    modules = [
        {key: getattr(entry, key) for key in ("name", "failures", "transitions", "alpha", "beta")}
        | estimate_fields("failure_probability", entry.failure)
        for entry in result.modules
    ]
    transitions = [
        {"from": entry.source, "to": entry.target or None}
        | {key: getattr(entry, key) for key in ("count", "probability", "variance")}
        for entry in result.transitions
    ]
    return json_document(
        {
            **estimate_fields("reliability", result.system.reliability),
            "confidence": report.confidence,
            "prior_share": result.prior_share,
            "added": report.added,
            "removed": report.removed,
            "functions": [_fields(entry) for entry in result.functions],
            "modules": modules,
            "transitions": transitions,
            "diagnostics": report.diagnostics,
        }
    )


def functional_chart(report: FunctionalReport) -> BarChart:
    result = report.reliability
    estimates = [(entry.name, entry.reliability) for entry in result.functions[:_DRAWN]]
    bars = [Bar(name, one.value, one.low, one.high, _near_one(one.value)) for name, one in estimates]
    axis, rules = Axis("reliability of a transfer of control"), [Rule("system", x=result.system.reliability.value)]
    return BarChart(
        "Reliability by function", axis, bars, f"With each {interval_name(report.confidence)}.", True, rules
    )


def _fields(entry: FunctionReliability) -> dict[str, object]:
    counts = {"modules": entry.modules, "transitions": entry.transitions, "weakest": entry.weakest}
    return {"name": entry.name, **estimate_fields("reliability", entry.reliability), **counts}


def _near_one(value: float) -> str:
    """With two digits of the chance of failure: `0.9837`, `0.999958`."""
    return f"{value:.{max(4, 1 - floor(log10(max(1 - value, 1e-14))))}f}"
