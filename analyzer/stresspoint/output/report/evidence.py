"""The report's charts and the sections that depend on what data there is."""

from collections.abc import Iterator, Sequence

from msgspec import Struct

from stresspoint.api.history import day_of
from stresspoint.api.report import Report
from stresspoint.api.scan import RankedUnit
from stresspoint.output.backtest import backtest_chart
from stresspoint.output.plot import Axis, BarChart, Chart, Points
from stresspoint.output.text import counted
from stresspoint.output.trend import trend_chart

_DOTS = 1500
_FLAGS_SHOWN = 15
_LOADINGS_SHOWN = 6


class Section(Struct, frozen=True):
    """`units` are listed with a figure each."""

    id: str
    title: str
    paragraphs: Sequence[str] = ()
    charts: Sequence[Chart | BarChart] = ()
    units: Sequence[tuple[RankedUnit, str]] = ()


def trend_section(report: Report) -> Section | None:
    return Section("trend", "Trend", charts=[trend_chart(report.trend)]) if report.trend else None


def change_section(report: Report) -> Section | None:
    risk = report.ranking.risk
    if not (risk and risk.history and report.rhos):
        return None
    pasts = risk.history.units
    changed = [entry for entry in report.ranking.units if pasts[entry.index].changes]
    marks = [
        Points(
            label,
            [pasts[entry.index].changes for entry in group],
            [report.rhos[entry.index] for entry in group],
            colour,
            [entry.unit.id for entry in group],
        )
        for label, colour, listed in (("other", 5, False), ("stress point", 1, True))
        if (group := [entry for entry in changed[:_DOTS] if entry.stress_point is listed])
    ]
    caption = "Code that is both complex and often changed lies to the upper right."
    if len(changed) > _DOTS:
        caption += f" These are the {_DOTS:,} highest ranked of the {len(changed):,} that changed."
    chart = Chart("Each changed unit", Axis("recent changes", low=0, whole=True), Axis("rho"), marks, caption)
    return Section("change", "Complexity against change", charts=[chart])


def domain_rows(report: Report) -> Iterator[tuple[int, float, list[tuple[str, float]]]]:
    """Each domain's number, its share of the variance, and its strongest loadings."""
    if report.scale:
        baseline = report.scale.baseline
        for domain, share in enumerate(baseline.explained):
            yield domain + 1, share, list(baseline.loadings(domain).items())[:_LOADINGS_SHOWN]


def further_sections(report: Report) -> Iterator[Section]:
    if report.severity_threshold is not None:
        yield _severity(report, report.severity_threshold)
    if report.backtest:
        period = report.backtest.period
        intro = f"How well the list of {day_of(period.past.time)} foretold the fixes made up to {day_of(period.end)}."
        yield Section("backtest", "Backtest", [intro], [backtest_chart(report.backtest)])
    if report.efficiency:
        from stresspoint.output.efficiency import efficiency_answer, efficiency_chart

        charts = [efficiency_chart(report.efficiency.efficiency)]
        yield Section("tests", "Test efficiency", [efficiency_answer(report.efficiency)], charts)
    if report.growth:
        from stresspoint.output.growth import growth_chart
        from stresspoint.output.growth_answer import answer

        yield Section("reliability", "Reliability growth", answer(report.growth), [growth_chart(report.growth)])


def _severity(report: Report, threshold: float) -> Section:
    flagged = [entry for entry in report.ranking.units if (entry.posterior or 0) > threshold]
    flagged.sort(key=lambda entry: -(entry.posterior or 0))
    text = f"The filter flags {counted(len(flagged), 'unit')}: a severe fault is likelier than {threshold:.3g}."
    if len(flagged) > _FLAGS_SHOWN:
        text += " These are the likeliest; the table of all units can be sorted by posterior."
    return Section(
        "severity", "Severity flags", [text], units=[(e, f"{e.posterior:.2f}") for e in flagged[:_FLAGS_SHOWN]]
    )
