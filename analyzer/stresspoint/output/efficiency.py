"""`tests efficiency` in words, JSON and a chart."""

from msgspec.structs import asdict

from stresspoint.api.testing import EfficiencyReport
from stresspoint.output.documents import json_document
from stresspoint.output.estimates import figure
from stresspoint.output.plot import Axis, Bar, BarChart, Rule
from stresspoint.output.shortening import top_rows
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted, number
from stresspoint.testing.efficiency import Efficiency

ABSENCES = {"new": "new, so an older profile cannot show it", "import": "runs only on import", "untested": ""}
_DRAWN = 20


def efficiency_answer(report: EfficiencyReport) -> str:
    result = report.efficiency
    if not result.units:
        return "No unit changed, so there is nothing for the tests to run."
    running, units = [test for test in result.tests if test.units], len(result.units)
    if not running:
        return f"No recorded test runs {'the changed unit' if units == 1 else f'any of the {units:,} changed units'}."
    text = f"{len(running):,} of {counted(len(result.tests), 'test')} run{'s' * (len(running) == 1)} changed code, "
    text += f"reaching {units - len(result.unexecuted):,} of {counted(units, 'changed unit')}"
    if not result.maximum:
        return f"{text}. Their relative complexity did not move, so every test's efficiency θ is 0."
    best = running[0].theta
    text += f" and {_percent(result.executed_share, 0)} of the change in relative complexity. "
    text += f"The best test's efficiency θ is {figure(best, 4)}, {_percent(result.share_of_maximum(best))} of the best "
    text += f"possible, {figure(result.maximum, 4)}; "
    text += f"a test fair to every changed unit would have {figure(result.fair_maximum, 4)}."
    if len(running) > 1:
        text += f" The least efficient of them has {figure(running[-1].theta, 4)}, "
        text += f"and all tests together {figure(result.theta, 4)}."
    return text


def efficiency_text(report: EfficiencyReport, top: int, screen: Screen) -> str:
    result = report.efficiency
    lines = screen.paragraph(efficiency_answer(report))
    rows = [
        (figure(test.theta, 4), _percent(result.share_of_maximum(test.theta)), number(len(test.units)), test.id)
        for test in result.tests
        if test.units
    ]
    if rows:
        lines += ["", *top_rows(screen, ("θ", "of best", "units", "test"), rows, ">>><", top)]
    if missed := [(number(unit.delta, 2), unit.id, ABSENCES[report.absences[unit.id]]) for unit in result.unexecuted]:
        lines += ["", *top_rows(screen, ("δ", "changed, but run by no test", ""), missed, "><<", top)]
    return joined(lines)


def efficiency_json(report: EfficiencyReport) -> str:
    result = report.efficiency
    figures = ("theta", "maximum", "fair_maximum", "maximum_with_added", "executed_share")
    tests = [asdict(test) | {"share_of_maximum": result.share_of_maximum(test.theta)} for test in result.tests]
    missed = [{"id": unit.id, "delta": unit.delta, "reason": report.absences[unit.id]} for unit in result.unexecuted]
    lists = {"tests": tests, "units": result.units, "unexecuted": missed, "diagnostics": report.diagnostics}
    return json_document({key: getattr(result, key) for key in figures} | lists)


def efficiency_chart(result: Efficiency) -> BarChart:
    bars = [Bar(test.id, test.theta, text=figure(test.theta)) for test in result.tests[:_DRAWN] if test.units]
    caption = f"How much change each test spends its time in. The best possible is {figure(result.maximum)}."
    rules = [Rule("fair to every unit", x=result.fair_maximum)]
    return BarChart("Test efficiency", Axis("θ"), bars, caption, rules=rules)


def _percent(share: float | None, decimals: int = 2) -> str:
    return "-" if share is None else f"{share:.{decimals}%}"
