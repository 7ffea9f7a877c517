"""Ranks the units as of a cut, and scores each ranking on the fixes that came later."""

from collections.abc import Iterator, Sequence

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.api.baselines import fit_on, source_measurements
from stresspoint.api.history import day_of
from stresspoint.api.periods import Period, observe, period_before, refit_model, span_of
from stresspoint.api.project import Project
from stresspoint.api.risk import risk_by, risk_model
from stresspoint.metrics.catalog import KEYS
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.model.spelling import suggestion
from stresspoint.prediction.backtest import FEWEST_TO_TELL, Contest, Measure, Outcomes, RankingScore, Scoreboard
from stresspoint.prediction.risk import RiskModel
from stresspoint.scoring.baseline import UnfitError
from stresspoint.scoring.ranking import stress_point_count
from stresspoint.stored.risk_model import built_in_path, read_risk_model

LINE_SHARE = 0.2
# Each measure, with the ranking that is made for it.
_CONTENDERS: dict[Measure, str] = {"auc": "risk", "recall_top": "risk", "recall_effort": "risk_per_line"}


class Backtest(Struct, frozen=True, kw_only=True):
    """`contests` are empty when the fixes are too few to tell. `refitted` has also seen the later fixes."""

    period: Period
    top: str
    outcomes: Outcomes
    rankings: Sequence[RankingScore]
    contests: Sequence[Contest]
    refitted: RiskModel | None
    diagnostics: Sequence[Diagnostic]


def backtest(
    project: Project,
    cut: str,
    until: str | None = None,
    *,
    rev: str | None = None,
    top: int | str | None = None,
    by: Sequence[str] = (),
    model: FilePath | None = None,
    refit: bool = False,
) -> Backtest:
    """`cut` and `until` are revisions or dates; `until` defaults to `rev`, or HEAD. `by` names more rankings."""
    for key in by:
        if key not in KEYS:
            raise InputError(f"no metric '{key}'{suggestion(key, KEYS, cutoff=0)}")
    top = project.settings.top if top is None else top
    notes: list[Diagnostic] = []
    chosen, file = risk_model(project, project.settings.level, model, notes)
    period = observe(project, *span_of(project, cut, until, rev), chosen.years)
    chosen = _without_hindsight(chosen, file, period, notes)
    rankings = dict(rankings_of(project, period, chosen, by, notes))
    simple = [name for name in rankings if not name.startswith("risk")]
    refitted, trial = _refit(project, period, chosen, notes) if refit else (None, {})
    outcomes = outcomes_of(period, top)
    board = Scoreboard(trial | rankings, outcomes)
    contests = [board.contest(measure, ranking, simple) for measure, ranking in _CONTENDERS.items()]
    contests += [board.contest("auc", name, ["risk"]) for name in trial]
    return Backtest(
        period=period,
        top=str(top),
        outcomes=outcomes,
        rankings=[board.score(name) for name in trial | rankings],
        contests=[contest for contest in contests if contest],
        refitted=refitted,
        diagnostics=[*period.diagnostics, *notes, *_doubts(outcomes)],
    )


def outcomes_of(period: Period, top: int | str) -> Outcomes:
    return Outcomes(
        fixes=period.fixes,
        lines=[period.build.units[index].metrics["loc"] for index in period.ranked],
        fix_commits=period.fix_commits,
        top_units=stress_point_count(top, len(period.ranked)),
        line_share=LINE_SHARE,
    )


def rankings_of(
    project: Project, period: Period, model: RiskModel, by: Sequence[str], notes: list[Diagnostic]
) -> Iterator[tuple[str, Sequence[float]]]:
    """Each ranking's scores of the ranked units. The scale of `rho` is fitted at the cut, not read."""
    build = period.build
    units = [build.units[index] for index in period.ranked]
    risk = risk_by(project, build, model, period.past)
    yield "risk", period.among_ranked(risk.scores)
    yield "risk_per_line", period.among_ranked(risk.per_line)
    yield "risk_no_history", period.among_ranked(risk_by(project, build, model, None).scores)
    yield from ((key, [unit.metrics[key] for unit in units]) for key in ("loc", "cyclomatic"))
    yield "changes", period.among_ranked([len(past.touches) for past in period.past.units])
    yield "dg", [unit.metrics["dg"] for unit in units]
    try:
        baseline = fit_on(source_measurements(project, build))
        yield "rho", [baseline.rho(unit.metrics) for unit in units]
    except UnfitError as error:
        notes.append(Diagnostic("", None, "note", f"rho ranks all units alike: {error}"))
        yield "rho", [0] * len(units)
    # What a ranking per line has to beat, since short units are cheap to read.
    yield "shortest", [-unit.metrics["loc"] for unit in units]
    yield from ((key, [unit.metrics[key] for unit in units]) for key in by)


def _without_hindsight(model: RiskModel, file: str | None, period: Period, notes: list[Diagnostic]) -> RiskModel:
    if file is None or model.fitted_until is None or model.fitted_until <= period.past.time:
        return model
    message = (
        f"it has seen the fixes up to {day_of(model.fitted_until)}, after the cut, so the built-in model is tested"
    )
    notes.append(Diagnostic(file, None, "note", message))
    return read_risk_model(built_in_path(model.level))


def _refit(
    project: Project, period: Period, model: RiskModel, notes: list[Diagnostic]
) -> tuple[RiskModel, dict[str, Sequence[float]]]:
    """The model to keep, and the scores of one fitted in the same way but on nothing after the cut."""
    prior = replace(read_risk_model(built_in_path(model.level)), years=model.years)
    earlier = period_before(project, period, model.years)
    kept = refit_model(prior, [earlier, period] if earlier else [period])
    try:
        trial = refit_model(prior, [earlier] if earlier else [])
    except InputError:
        message = "too few fixes came before the cut to fit on, so refitting is untested here; try a later cut"
        notes.append(Diagnostic("", None, "warning", message))
        return kept, {}
    return kept, {"risk_refitted": period.among_ranked(risk_by(project, period.build, trial, period.past).scores)}


def _doubts(outcomes: Outcomes) -> Iterator[Diagnostic]:
    if not outcomes.can_tell:
        message = (
            f"too few fixes to tell the rankings apart: that takes {FEWEST_TO_TELL} fix commits, "
            f"{FEWEST_TO_TELL} units that were fixed and {FEWEST_TO_TELL} that were not; "
            "try an earlier cut, or the setting faults.fix"
        )
        yield Diagnostic("", None, "warning", message)
