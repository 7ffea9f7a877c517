"""The ranked stress points of a build."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from msgspec import Struct

from stresspoint.api.project import Project
from stresspoint.api.review import review_of
from stresspoint.gate.decisions import Standing
from stresspoint.metrics.catalog import KEYS
from stresspoint.model.build import Build, Number, Unit
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath, from_working_directory
from stresspoint.model.spelling import suggestion
from stresspoint.scoring.ranking import part_of, rank_order, stress_point_count, within_budget
from stresspoint.scoring.reasons import Norms

if TYPE_CHECKING:
    from stresspoint.api.risk import Risk

RANKING_KEYS = ("risk", "risk_per_line", "rho", "posterior", *KEYS)


class Criteria(Struct, frozen=True, kw_only=True):
    """How to rank, and where to draw the line. What is None comes from the project's settings.

    `top` is a number of units or a share such as `12%`. A `budget`, of lines of code or a share of them, takes its
    place, and makes `risk_per_line` the default key. So do `flagged` and `min_posterior`, which keep the units that
    the severity filter flags, at its own threshold or at this one.
    """

    by: str | None = None
    top: int | str | None = None
    budget: int | str | None = None
    history: bool | None = None
    flagged: bool = False
    min_posterior: float | None = None
    baseline: FilePath | None = None
    risk_model: FilePath | None = None
    severity_model: FilePath | None = None


class RankedUnit(Struct, gc=False):
    """`index` is its place among the build's units, and `standing` what a design review decided of it."""

    unit: Unit
    index: int
    rank: int
    score: Number
    standing: Standing | None
    posterior: float | None
    stress_point: bool = False

    @property
    def accepted(self) -> bool:
        return self.standing is not None and self.standing.status == "accepted"


class Ranking(Struct, frozen=True, kw_only=True):
    """All the units of a build, the highest score first. `paths` are the folders that it is limited to."""

    build: Build
    by: str
    top: str
    budget: int | None
    min_posterior: float | None
    units: Sequence[RankedUnit]
    risk: "Risk | None"
    norms: Norms
    paths: Sequence[str]
    diagnostics: Sequence[Diagnostic]

    @property
    def stress_points(self) -> list[RankedUnit]:
        return [entry for entry in self.units if entry.stress_point]


def scan(project: Project, rev: str | None = None, criteria: Criteria | None = None) -> Ranking:
    """Measures and ranks the project's work tree, or a revision."""
    criteria = criteria or Criteria()
    # A slip of the keyboard should not cost a whole measurement first.
    _ranking_key(project, criteria)
    stress_point_count(project.settings.top if criteria.top is None else criteria.top, 1)
    return rank(project, project.build(rev), criteria)


def rank(project: Project, build: Build, criteria: Criteria | None = None) -> Ranking:
    """Ranks a linked build. An accepted unit gives its place to the next; a degraded or condemned one is listed."""
    criteria = criteria or Criteria()
    by = _ranking_key(project, criteria)
    posteriors, least = _posteriors(project, build, criteria, by)
    scores, risk, diagnostics = _scores(project, build, criteria, by, posteriors)
    review = review_of(project, build)
    units = [
        RankedUnit(
            build.units[at],
            at,
            place,
            scores[at],
            review.standings.get(build.units[at].id),
            posteriors[at] if posteriors else None,
        )
        for place, at in enumerate(rank_order(build.units, scores), 1)
    ]
    budget = None
    if criteria.budget is not None:
        budget = part_of(int(sum(unit.metrics["loc"] for unit in build.units)), criteria.budget, "budget")
    top = criteria.top if criteria.top is not None else project.settings.top if least is None else "100%"
    _mark_stress_points(units, stress_point_count(top, len(units)), budget, least)
    return Ranking(
        build=build,
        by=by,
        top=str(top),
        budget=budget,
        min_posterior=least,
        units=units,
        risk=risk,
        norms=Norms(build.units),
        paths=_limiting_folders(project),
        diagnostics=[*build.diagnostics, *diagnostics, *review.diagnostics],
    )


def _ranking_key(project: Project, criteria: Criteria) -> str:
    by = criteria.by or (project.settings.by if criteria.budget is None else "risk_per_line")
    if by not in RANKING_KEYS:
        raise InputError(f"cannot rank by '{by}'{suggestion(by, RANKING_KEYS, cutoff=0)}")
    return by


def _posteriors(project: Project, build: Build, criteria: Criteria, by: str) -> tuple[list[float], float | None]:
    """Each unit's posterior, if anything asks for it, and the one that a stress point must exceed."""
    if not (by == "posterior" or criteria.flagged or criteria.min_posterior is not None or criteria.severity_model):
        return [], None
    from stresspoint.api.severity_scores import severity_model

    model = severity_model(project, criteria.severity_model)
    least = model.threshold if criteria.flagged and criteria.min_posterior is None else criteria.min_posterior
    return [model.posterior(unit.metrics) for unit in build.units], least


def _scores(
    project: Project, build: Build, criteria: Criteria, by: str, posteriors: Sequence[float]
) -> tuple[Sequence[Number], "Risk | None", Sequence[Diagnostic]]:
    if by in ("risk", "risk_per_line"):
        from stresspoint.api.risk import assess_risk

        history = project.settings.history if criteria.history is None else criteria.history
        risk = assess_risk(project, build, history=history, model=criteria.risk_model)
        return risk.scores if by == "risk" else risk.per_line, risk, risk.diagnostics
    if by == "rho":
        from stresspoint.api.baselines import project_baseline

        chosen = project_baseline(project, build, criteria.baseline)
        return [chosen.baseline.rho(unit.metrics) for unit in build.units], None, chosen.diagnostics
    return posteriors if by == "posterior" else [unit.metrics[by] for unit in build.units], None, ()


def _mark_stress_points(units: Sequence[RankedUnit], count: int, budget: int | None, least: float | None) -> None:
    candidates = [entry for entry in units if not entry.accepted and (least is None or (entry.posterior or 0) > least)]
    if budget is None:
        chosen = candidates[:count]
    else:
        affordable = within_budget([entry.unit.metrics["loc"] for entry in candidates], budget)
        chosen = [entry for entry, taken in zip(candidates, affordable, strict=True) if taken]
    for entry in (*chosen, *(entry for entry in candidates if entry.standing)):
        entry.stress_point = True


def _limiting_folders(project: Project) -> list[str]:
    """From the working directory. Named files limit nothing: they are linked against the whole project."""
    paths = [project.root / path for path in project.named]
    if "" in project.named or any(path.is_file() for path in paths):
        return [] if os.path.abspath(".").startswith(str(project.root)) else [str(project.root)]
    return list(map(from_working_directory, paths))
