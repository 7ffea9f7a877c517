"""`tests complexity` in words, JSON and a chart."""

from msgspec.structs import asdict

from stresspoint.api.testing import ComplexityReport
from stresspoint.output.documents import json_document
from stresspoint.output.estimates import figure, interval_name
from stresspoint.output.plot import Axis, Bar, BarChart, Rule
from stresspoint.output.shortening import top_rows
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted, number
from stresspoint.testing.complexity import FunctionalComplexity, SuiteComplexity

_DRAWN = 30
# Below this many tests, a normal interval is narrower than Student's by a tenth or more.
_FEW_TESTS = 14


def complexity_text(report: ComplexityReport, top: int, screen: Screen) -> str:
    result = report.complexity
    header = ["suite", "tests", "mean", "variance", interval_name(result.rule.confidence), "more tests"]
    header += ["indispensable", "potential"] if result.common is not None else []
    suites = top_rows(screen, header, [_row(suite) for suite in _ranked(result)], "<" + ">" * (len(header) - 1), top)
    lines = [*screen.paragraph(_answer(result)), "", *suites]
    if result.common is not None:
        tests = sorted(result.tests, key=lambda test: (-test.complexity, test.id))
        rows = [(number(test.complexity, 2), test.id) for test in tests]
        lines += ["", *top_rows(screen, ("complexity", "test"), rows, "><", min(top, 5)), ""]
        lines += screen.paragraph(
            f"Units common to all tests: {len(result.common):,}. Each test of a suite also runs its "
            "indispensable units, and only some run its potential ones; --format json lists them."
        )
    return joined(lines)


def complexity_json(report: ComplexityReport) -> str:
    result = report.complexity
    tests = [{key: getattr(test, key) for key in ("id", "suite", "complexity", "mean_rho")} for test in result.tests]
    overall = {
        key: value
        for key, value in _fields(result.overall).items()
        if key not in ("name", "indispensable", "potential")
    }
    return json_document(
        {
            **asdict(result.rule),
            "can_stop": all(suite.can_stop for suite in result.suites),
            "overall": overall,
            "common": result.common,
            "suites": [_fields(suite) for suite in result.suites],
            "tests": tests,
            "diagnostics": report.diagnostics,
        }
    )


def complexity_chart(report: ComplexityReport) -> BarChart:
    result = report.complexity
    bars = [
        Bar(suite.name, suite.mean, suite.low, suite.high, number(suite.mean, 2), colour=int(not suite.can_stop))
        for suite in _ranked(result)[:_DRAWN]
    ]
    caption = f"Each suite's mean with its {interval_name(result.rule.confidence)}; orange ones need more tests."
    rules = [Rule("all tests", x=result.overall.mean)]
    return BarChart("Functional complexity by suite", Axis("functional complexity"), bars, caption, True, rules)


def _ranked(result: FunctionalComplexity) -> list[SuiteComplexity]:
    return sorted(result.suites, key=lambda suite: (-suite.mean, suite.name))


def _fields(suite: SuiteComplexity) -> dict[str, object]:
    fields = asdict(suite)
    low, high = fields.pop("low"), fields.pop("high")
    return fields | {"interval": None if low is None else [low, high], "can_stop": suite.can_stop}


def _row(suite: SuiteComplexity) -> list[str]:
    sets = [number(len(units)) for units in (suite.indispensable, suite.potential) if units is not None]
    figures = [number(suite.tests), number(suite.mean, 2), number(suite.variance, 2)]
    return [suite.name, *figures, _span(suite), number(suite.more_tests), *sets]


def _span(suite: SuiteComplexity) -> str:
    return "-" if suite.low is None else f"{number(suite.low, 2)} to {number(suite.high, 2)}"


def _answer(result: FunctionalComplexity) -> str:
    overall, rule = result.overall, result.rule
    text = f"The functional complexity of {counted(overall.tests, 'test')} is {number(overall.mean, 2)}"
    if overall.variance is not None:
        text += f" ({interval_name(rule.confidence)} {_span(overall)}, variance {number(overall.variance, 2)})"
    text += "; an average unit's is 50. "
    unsettled = [suite for suite in result.suites if not suite.can_stop]
    known = f"known to ±{figure(rule.precision)}"
    if not unsettled:
        text += f"Every suite's mean is {known}, so this phase of testing can stop."
    else:
        more, single = sum(suite.more_tests or 0 for suite in unsettled), sum(suite.tests == 1 for suite in unsettled)
        needs = [f"about {counted(more, 'more test')} would do"] if more else []
        needs += [f"{counted(single, 'suite has', 'suites have')} one test, and so no variance"] if single else []
        text += f"In {len(unsettled):,} of {counted(len(result.suites), 'suite')} the mean is not yet {known}: "
        text += "; ".join(needs) + "."
    if not rule.student and any(1 < suite.tests < _FEW_TESTS and suite.can_stop for suite in result.suites):
        text += " For a suite of few tests the paper's normal interval is too narrow; --student allows for that."
    return text
