"""A backtest's table, its verdict in words, and its chart."""

from collections.abc import Iterator

from msgspec.structs import asdict

from stresspoint.api.backtest import Backtest
from stresspoint.api.history import day_of
from stresspoint.output.documents import json_document
from stresspoint.output.plot import Axis, Bar, BarChart, Rule
from stresspoint.output.terminal import Screen, joined
from stresspoint.output.text import counted
from stresspoint.prediction.backtest import Contest, Interval, RankingScore


def backtest_json(result: Backtest) -> str:
    period, outcomes = result.period, result.outcomes
    return json_document(
        {
            "cut": period.past.commit,
            "cut_date": day_of(period.past.time),
            "until": period.future.commit,
            "until_date": day_of(period.end),
            "unit_count": len(period.ranked),
            "fixed_units": outcomes.fixed_units,
            "fixes": sum(outcomes.fixes),
            "fix_commits": outcomes.fix_commits,
            "top_units": outcomes.top_units,
            "line_share": outcomes.line_share,
            "enough_fixes": outcomes.can_tell,
            "rankings": result.rankings,
            "contests": [asdict(contest) | {"winner": contest.winner} for contest in result.contests],
            "verdict": list(verdict(result)),
            "diagnostics": result.diagnostics,
        }
    )


def backtest_table(result: Backtest, screen: Screen) -> str:
    period, outcomes = result.period, result.outcomes
    ranked = counted(len(period.ranked), period.build.level)
    heading = f"{ranked} ranked as of {period.past.commit:.10} ({day_of(period.past.time)})"
    facts = (
        f"By {day_of(period.end)}, {counted(outcomes.fix_commits, 'fix commit')} had changed {outcomes.fixed_units:,} "
        f"of them, {counted(sum(outcomes.fixes), 'time')} in all."
    )
    if others := len(period.build.units) - len(period.ranked):
        facts += f" Test code and <module> take no part ({counted(others, period.build.level)})."
    lines = [screen.styled(heading, "bold"), *screen.paragraph(facts), ""]
    if outcomes.fixed_units:
        header = ("ranking", "AUC", f"fixes in top {result.top}", f"fixes in {outcomes.line_share:.0%} of lines")
        lines += [*screen.table(header, map(_row, result.rankings), "<<<<"), ""]
    for sentence in verdict(result):
        lines += screen.paragraph(sentence)
    return joined(lines)


def _row(score: RankingScore) -> list[str]:
    return [
        score.name,
        _cell(score.auc, score.auc_interval, ".3f"),
        _cell(score.recall_top, score.recall_top_interval, "4.0%"),
        _cell(score.recall_effort, score.recall_effort_interval, "4.0%"),
    ]


def _cell(value: float | None, interval: Interval | None, form: str) -> str:
    if value is None:
        return "-"
    bounds = " to ".join(format(bound, form).strip() for bound in interval or ())
    return f"{value:{form}} ({bounds})" if bounds else f"{value:{form}}"


def verdict(result: Backtest) -> Iterator[str]:
    outcomes = result.outcomes
    if not outcomes.fixed_units:
        yield "No later fix changed these units: too few fixes to tell anything."
    elif outcomes.fixed_units == len(outcomes.fixes):
        yield "Every unit was fixed later, so there is nothing to tell apart; try a shorter period."
    elif not outcomes.can_tell:
        yield "The fixes are too few to tell which ranking is better: any order above could be chance."
    for contest in result.contests:
        yield _judgement(contest, result)
    if outcomes.can_tell:
        yield "Brackets hold 95% bootstrap intervals."


def _judgement(contest: Contest, result: Backtest) -> str:
    subject = {"auc": "AUC", "recall_top": f"Top {result.top}", "recall_effort": "By lines read"}[contest.measure]
    subject = "Refitting, by AUC" if contest.rival == "risk" else subject
    lead, low, high = (
        f"{value:+.3f}" if contest.measure == "auc" else f"{100 * value:+.0f}"
        for value in (contest.lead, *contest.interval)
    )
    points = "" if contest.measure == "auc" else " point" if lead[1:] == "1" else " points"
    margin = f"{lead}{points} ({low} to {high})"
    rival = contest.rival if contest.rival == "risk" else f"the best simple ranking, {contest.rival}"
    if contest.winner == contest.ranking:
        return f"{subject}: {contest.ranking} beats {rival}: {margin}."
    if contest.winner == contest.rival:
        return f"{subject}: {contest.rival} wins here; {contest.ranking} is behind it: {margin}."
    standing = "is ahead of" if contest.lead > 0 else "is behind" if contest.lead < 0 else "ties with"
    return f"{subject}: too close to call; {contest.ranking} {standing} {rival}: {margin}."


def backtest_chart(result: Backtest) -> BarChart:
    bars = [
        Bar(
            score.name,
            score.recall_top,
            score.recall_top_interval[0] if score.recall_top_interval else None,
            score.recall_top_interval[1] if score.recall_top_interval else None,
            _cell(score.recall_top, None, ".0%"),
            0 if score.name.startswith("risk") else 5,
        )
        for score in result.rankings
    ]
    chance = result.outcomes.top_units / len(result.outcomes.fixes)
    return BarChart(
        f"Later fixes in the top {result.top} of each ranking",
        Axis("share of later fixes", percent=True),
        bars,
        caption=" ".join(verdict(result)),
        rules=[Rule("chance", x=chance)],
    )
