"""`tests allocate` in words, JSON, a list of ids and a chart."""

from itertools import accumulate

from stresspoint.api.allocation import AllocationReport
from stresspoint.api.profiles import examples
from stresspoint.output.documents import json_document
from stresspoint.output.estimates import figure
from stresspoint.output.plot import Axis, Chart, Line, Rule
from stresspoint.output.shortening import top_rows
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted, printable


def allocation_ids(report: AllocationReport) -> str:
    return joined(map(printable, report.ids))


def ids_remark(report: AllocationReport) -> str:
    """What a bare list of ids cannot say."""
    unexecuted = f" No recorded test runs {examples(report.unexecuted)}." if report.unexecuted else ""
    return allocation_answer(report) + (unexecuted if report.ids else " Given no ids, pytest runs every test.")


def allocation_text(report: AllocationReport, top: int, screen: Screen) -> str:
    allocation = report.allocation
    lines = screen.paragraph(allocation_answer(report))
    left = [(unit, "no recorded test runs it") for unit in report.unexecuted]
    left += [(unit, "its tests do not fit the budget") for unit in allocation.missed]
    if left:
        lines += ["", *top_rows(screen, ("changed, but will not run", "why"), left, "<<", top)]
    if report.continuous and allocation.chosen:
        rows = [(figure(entry.time, 4), figure(entry.test.worth, 4), entry.test.id) for entry in allocation.chosen]
        lines += ["", *screen.table(("time", "φ" if report.changed_units is None else "θ", "test"), rows, ">><")]
        return joined(lines)
    return joined([*lines, *([""] if report.ids else [])]) + allocation_ids(report)


def allocation_answer(report: AllocationReport) -> str:
    allocation, chosen = report.allocation, len(report.allocation.chosen)
    new = f" Also run {counted(len(report.new_tests), 'test')} that the profile does not know." * bool(report.new_tests)
    if not chosen:
        return _why_none(report) + new
    if report.continuous:
        shared = f"Share {figure(allocation.time)} of the budget of {figure(allocation.budget)}"
        shared += f" among {counted(chosen, 'test')}"
        return f"{shared}, for an exposure Q of {figure(allocation.exposure, 6)}, the most there can be."
    text = f"Run {chosen:,} of {counted(report.all_tests, 'test')}"
    text += (
        f", which took {figure(allocation.time)} s of {figure(report.all_time)} s when recorded."
        if report.timed
        else "."
    )
    if allocation.reach is not None and allocation.reach_bound is not None:
        first = sum(entry.reaches for entry in allocation.chosen)
        text += f" {_leaders(first, chosen)}"
        if allocation.missed:
            text += f" {min(allocation.reach, 0.99):.0%} of the change that any test runs; "
            text += f"no choice within the budget reaches more than {allocation.reach_bound:.0%}."
        else:
            text += " every changed unit that any test runs."
    if allocation.exposure_bound:
        share = allocation.exposure / allocation.exposure_bound
        text += f" The exposure Q is {figure(allocation.exposure)}, {share:.0%} of the linear program's bound."
    return text + new


def allocation_json(report: AllocationReport) -> str:
    allocation = report.allocation
    tests = [
        {
            "id": entry.test.id,
            "time": entry.time,
            "worth": entry.test.worth,
            "reaches": entry.reaches,
            "units": entry.test.units,
        }
        for entry in allocation.chosen
    ]
    figures = ("budget", "time", "exposure", "exposure_bound", "reach", "reach_bound", "missed")
    facts = ("timed", "all_tests", "all_time", "changed_units", "unexecuted", "new_tests", "ids")
    fields = {key: getattr(allocation, key) for key in figures} | {key: getattr(report, key) for key in facts}
    return json_document(fields | {"tests": tests, "diagnostics": report.diagnostics})


def allocation_chart(report: AllocationReport) -> Chart:
    chosen = report.allocation.chosen
    times = list(accumulate((entry.time for entry in chosen), initial=0.0))
    exposures = list(accumulate((entry.time * entry.test.worth for entry in chosen), initial=0.0))
    marks: list[Line | Rule] = [Line("", times, exposures), Rule("bound", y=report.allocation.exposure_bound)]
    across = Axis("seconds" if report.timed else "time" if report.continuous else "tests")
    return Chart("Exposure as the chosen tests run", across, Axis("exposure Q"), marks, allocation_answer(report))


def _leaders(first: int, chosen: int) -> str:
    if first == chosen:
        return "It reaches" if first == 1 else "They reach"
    return "The first reaches" if first == 1 else f"The first {first:,} reach"


def _why_none(report: AllocationReport) -> str:
    if report.allocation.missed or report.changed_units is None:
        return "No test fits the budget."
    if report.unexecuted:
        return "No recorded test runs the changed code."
    return (
        "No unit changed that a recorded test runs."
        if not report.changed_units
        else "No test has an efficiency above 0."
    )
