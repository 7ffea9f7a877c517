"""System and unit complexity over builds, as a table, JSON, CSV or a chart."""

import csv
import io

from stresspoint.api.trend import Trend, TrendBuild
from stresspoint.evolution.deltas import Part
from stresspoint.evolution.trends import UnitHistory
from stresspoint.output.delta import changes_fields
from stresspoint.output.documents import json_document
from stresspoint.output.plot import Axis, Chart, Line, Points
from stresspoint.output.rho import scale_fields, signed
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import csv_text, number, printable

_SHORTEST_SUBJECT = 24
_MARKED_BUILDS = 40


def trend_json(trend: Trend) -> str:
    return json_document(
        {
            "baseline": scale_fields(trend.baseline, trend.baseline_file),
            "builds": list(map(_build_fields, trend.builds)),
            "units": [
                {
                    "id": history.id,
                    "old_ids": _earlier_ids(history),
                    "rise": history.rise,
                    "rho": history.series(len(trend.builds)),
                }
                for history in trend.units
            ],
            "diagnostics": trend.diagnostics,
        }
    )


def _build_fields(build: TrendBuild) -> dict[str, object]:
    revision = build.revision
    return {
        "rev": revision.commit,
        "tags": revision.tags,
        "date": revision.date,
        "subject": revision.subject,
        "units": build.units,
        "system_rho": build.system_rho,
        **changes_fields(build.changes),
    }


def _earlier_ids(history: UnitHistory) -> list[str]:
    return list(dict.fromkeys(state.id for state in history.states if state.id != history.id))


def trend_csv(trend: Trend) -> str:
    """A row a build, with a further column for each unit that was asked for."""
    followed = [] if trend.ranked else trend.units
    series = [history.series(len(trend.builds)) for history in followed]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    titles = ["rev", "tags", "date", "units", "system_rho", "net", "churn", "changed", "added", "removed"]
    writer.writerow([*titles, *(csv_text(history.id) for history in followed)])
    for build, *rhos in zip(trend.builds, *series, strict=True):
        revision, changes = build.revision, build.changes
        parts = (changes.changed, changes.added, changes.removed) if changes else ()
        totals = [changes.net, changes.churn, *(part.net for part in parts)] if changes else [""] * 5
        opening = [revision.commit, csv_text(" ".join(revision.tags)), revision.date, build.units, build.system_rho]
        writer.writerow([*opening, *totals, *rhos])
    return text.getvalue()


def trend_table(trend: Trend, screen: Screen) -> str:
    header = ["build", "date", "units", "system rho", "changed", "added", "removed", "churn"]
    rows = list(map(_build_row, trend.builds))
    room = max(screen.width - len(Screen().table(header, rows, "<<>>>>>>")[0]) - 2, _SHORTEST_SUBJECT)
    for row, build in zip(rows, trend.builds, strict=True):
        subject = build.revision.subject
        row.append(subject if len(subject) <= room else f"{subject[: room - 1]}…")
    lines = screen.table([*header, "subject"], rows, "<<>>>>>><")
    lines += screen.paragraph(_hidden_growth(trend))
    if trend.ranked and trend.units:
        risers = map(_riser_row, trend.units)
        lines += ["", *screen.table(["rise", "from", "to", "changes", "units that rose most"], risers, ">>>><")]
    for history in () if trend.ranked else trend.units:
        lines += ["", screen.styled(printable(history.id), "bold"), *_history_table(history, trend, screen)]
    return joined(lines)


def _hidden_growth(trend: Trend) -> str:
    labels = [
        build.revision.label
        for build in trend.builds
        if build.changes and any(change.misleading for change in build.changes.units)
    ]
    if not labels:
        return ""
    return f"In {', '.join(labels)}, a unit grew though its rho fell through a negative weight; delta names it."


def _build_row(build: TrendBuild) -> list[str]:
    opening = [build.revision.label, build.revision.date[:10], number(build.units), number(build.system_rho, 2)]
    changes = build.changes
    if changes is None or not changes.churn:
        return [*opening, "", "", "", ""]
    return [*opening, *map(_net, (changes.changed, changes.added, changes.removed)), number(changes.churn, 1)]


def _net(part: Part) -> str:
    return signed(part.net, 1) if part.churn else ""


def _riser_row(history: UnitHistory) -> list[str]:
    first, last = history.states[0], history.states[-1]
    return [signed(history.rise), number(first.rho, 2), number(last.rho, 2), str(len(history.states) - 1), history.id]


def _history_table(history: UnitHistory, trend: Trend, screen: Screen) -> list[str]:
    rows = []
    for before, state in zip([None, *history.states], history.states, strict=False):
        revision = trend.builds[state.build].revision
        step = signed(state.rho - before.rho) if before and before.rho is not None and state.rho is not None else ""
        if before is None:
            event = "added" if state.build else ""
        else:
            event = "removed" if state.rho is None else f"was {before.id}" if before.id != state.id else ""
        said = "; ".join(filter(None, (event, revision.subject if state.build else "")))
        rows.append([revision.label, revision.date[:10], number(state.rho, 2), step, said])
    return screen.table(["build", "date", "rho", "delta", ""], rows, "<<>><")


def trend_chart(trend: Trend) -> Chart:
    """The system's `rho` or, where units were asked for, theirs."""
    places = range(len(trend.builds))
    builds = Axis("build", whole=True, names=tuple(build.revision.label for build in trend.builds))
    if not trend.ranked:
        lines = [
            Line(history.id, places, history.series(len(places)), colour=index % 6, steps=True)
            for index, history in enumerate(trend.units)
        ]
        return Chart("Relative complexity of units", builds, Axis("rho"), lines)
    values = [build.system_rho for build in trend.builds]
    dots = [Points("", places, values, names=builds.names)] * (len(places) <= _MARKED_BUILDS)
    caption = "The sum of all units' rho, divided by the baseline's unit count. The baseline is at 50."
    return Chart("System relative complexity", builds, Axis("system rho"), [Line("", places, values), *dots], caption)
