"""Gathers the nightly report from whatever exists: source alone, or history, models, profiles and failures too."""

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.api.backtest import Backtest, backtest
from stresspoint.api.baselines import ChosenBaseline, project_baseline, stored_baseline
from stresspoint.api.delta import Delta, Side
from stresspoint.api.explain import Explanation, explain_units
from stresspoint.api.history import day_of
from stresspoint.api.profiles import default_profile
from stresspoint.api.project import Project
from stresspoint.api.scan import Criteria, Ranking, rank
from stresspoint.api.severity_scores import has_severity_model, model_path, severity_model
from stresspoint.api.sides import measure_sides
from stresspoint.api.trend import Trend, follow_builds
from stresspoint.evolution.deltas import find_changes
from stresspoint.evolution.movements import Movement, find_movements
from stresspoint.metrics.catalog import KEYS
from stresspoint.model.build import Build
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError, NoSourceError
from stresspoint.model.locations import FilePath, route_from_here
from stresspoint.prediction.past import DAY, YEAR
from stresspoint.readers.tables import TableOptions
from stresspoint.scoring.baseline import UnfitError
from stresspoint.scoring.measurements import Measurements
from stresspoint.settings.report import ReportSettings
from stresspoint.sources.code_host import source_url
from stresspoint.sources.git import Repository
from stresspoint.sources.trees import Tree

if TYPE_CHECKING:
    from stresspoint.api.growth import GrowthReport
    from stresspoint.api.testing import EfficiencyReport

T = TypeVar("T")


class Request(Struct, frozen=True, kw_only=True):
    """`against` is a revision, folder or snapshot; by default, the build of a day before. `cut` is the backtest's."""

    settings: ReportSettings
    rev: str | None = None
    against: str | None = None
    criteria: Criteria = Criteria()
    tags: bool = False
    every: int = 1
    cut: str | None = None
    profiles: Sequence[FilePath] = ()
    options: TableOptions | None = None


class Head(Struct, frozen=True):
    """The analysed commit, or the one that the work tree stands on."""

    commit: str
    time: int
    uncommitted: bool


class Report(Struct, frozen=True, kw_only=True):
    """`rhos` follow the build's units, and `pages` explain the first stress points. What cannot be had is None."""

    title: str
    head: Head | None
    source_url: str | None
    with_source: bool
    ranking: Ranking
    pages: Sequence[Explanation]
    scale: ChosenBaseline | None
    rhos: Sequence[float]
    delta: Delta | None
    movements: Sequence[Movement]
    trend: Trend | None
    severity_threshold: float | None
    backtest: Backtest | None
    efficiency: "EfficiencyReport | None"
    growth: "GrowthReport | None"
    # Why there is nothing to report on, if so.
    emptiness: str | None
    diagnostics: Sequence[Diagnostic]

    @property
    def system_rho(self) -> float | None:
        return self.scale.baseline.system_rho(self.rhos) if self.scale else None


def gather_report(project: Project, request: Request) -> Report:
    settings, notes = request.settings, list[Diagnostic]()
    criteria, threshold = _with_severity(project, request.criteria)
    tree = project.tree(request.rev)
    build, emptiness = _build(project, tree)
    ranking = rank(project, build, criteria)
    pages = explain_units(project, tree, build, [entry.unit for entry in ranking.stress_points[: settings.pages]])
    head = _head(project, build)
    past = head if build.units and _wants_history(project, criteria) else None
    trend = _optional("trend", notes, lambda: _trend(project, request)) if past else None
    old = _old_side(project, request, head)
    scale = _scale(project, criteria, trend, old, build)
    delta = _delta(old, build, scale) if old and scale else None
    efficiency, growth = _efficiency(project, request, delta, notes), _growth(project, request)
    notes += _remarks(scale, efficiency, growth)
    return Report(
        title=settings.title or project.root.name,
        head=head,
        source_url=source_url(project.repository, head.commit if head else None, settings.source_url),
        with_source=settings.source,
        ranking=ranking,
        pages=pages,
        scale=scale,
        rhos=[scale.baseline.rho(unit.metrics) for unit in build.units] if scale else [],
        delta=delta,
        movements=_movements(project, criteria, ranking, delta) if delta else [],
        trend=trend,
        severity_threshold=threshold,
        backtest=_backtest(project, request, past, notes),
        efficiency=efficiency,
        growth=growth,
        emptiness=emptiness,
        diagnostics=list(dict.fromkeys([*ranking.diagnostics, *notes])),
    )


def _with_severity(project: Project, criteria: Criteria) -> tuple[Criteria, float | None]:
    """The criteria with the project's severity model, if it has one, and that model's threshold."""
    if criteria.severity_model is None and not has_severity_model(project):
        return criteria, None
    file = model_path(project, criteria.severity_model)
    return replace(criteria, severity_model=file), severity_model(project, file).threshold


def _build(project: Project, tree: Tree) -> tuple[Build, str | None]:
    try:
        return project.checked_build(tree), None
    except NoSourceError as error:
        return project.build_of(tree), str(error)


def _remarks(*parts: "ChosenBaseline | EfficiencyReport | GrowthReport | None") -> list[Diagnostic]:
    return [entry for part in parts if part for entry in part.diagnostics]


def _optional(section: str, notes: list[Diagnostic], make: Callable[[], T]) -> T | None:
    """A section that nobody asked for must not cost the report."""
    try:
        return make()
    except InputError as error:
        notes.append(Diagnostic("", None, "note", f"the report has no {section}: {error}"))
        return None


def _wants_history(project: Project, criteria: Criteria) -> bool:
    return project.settings.history if criteria.history is None else criteria.history


def _head(project: Project, build: Build) -> Head | None:
    repository = project.repository
    commit = build.revision or (repository and repository.find_commit("HEAD"))
    if repository is None or not commit:
        return None
    committed = project.tree(commit)
    uncommitted = any(committed.known_blob(file.path) != file.blob for file in build.files)
    return Head(commit, int(_log(repository, "-1", "--format=%ct", commit)[0]), uncommitted)


def _log(repository: Repository, *words: str) -> list[str]:
    return repository.run("log", "--first-parent", "--no-show-signature", *words, "--").decode().split()


def _old_side(project: Project, request: Request, head: Head | None) -> Measurements | None:
    against = request.against
    if against is None and head is not None and project.repository is not None:
        # In a project not yet a day old, its first commit.
        earlier = _log(project.repository, "-1", "--format=%H", f"--min-age={head.time - DAY}", head.commit)
        commit = (earlier or _log(project.repository, "--format=%H", head.commit))[-1]
        against = commit[:12] if commit != head.commit or head.uncommitted else None
    if against is None:
        return None
    try:
        old = measure_sides(project, against, request.rev, request.options, linked=True)[0]
    except InputError:
        if request.against is None:
            return None
        raise
    if not set(old.keys).issuperset(KEYS) and old.build.units:
        raise InputError(f"{old.name}: it lacks metrics that the ranking needs; give a revision, folder or snapshot")
    return old


def _trend(project: Project, request: Request) -> Trend | None:
    if not request.settings.builds:
        return None
    trend = follow_builds(
        project,
        request.rev,
        tags=request.tags,
        every=request.every,
        last=request.settings.builds,
        baseline_file=request.criteria.baseline,
    )
    return trend if len(trend.builds) > 1 else None


def _scale(
    project: Project, criteria: Criteria, trend: Trend | None, old: Measurements | None, build: Build
) -> ChosenBaseline | None:
    """One scale for the whole report: the frozen one, else the trend's, else one fitted on the older build."""
    if trend is not None and stored_baseline(project, criteria.baseline) is None:
        notes = tuple(entry for entry in trend.diagnostics if not entry.path)
        return ChosenBaseline(trend.baseline, None, notes)
    for candidate in ([old.build] if old else []) + [build]:
        try:
            return project_baseline(project, candidate, criteria.baseline)
        except UnfitError:
            continue
    return None


def _delta(old: Measurements, build: Build, scale: ChosenBaseline) -> Delta:
    baseline = scale.baseline

    def side(name: str, of: Build) -> Side:
        return Side(
            name=name, build=of, system_rho=baseline.system_rho(baseline.rho(unit.metrics) for unit in of.units)
        )

    return Delta(
        old=side(old.name, old.build),
        new=side("this build", build),
        changes=find_changes(old.build.units, build.units, baseline),
        baseline=baseline,
        baseline_file=scale.file,
        diagnostics=[],
    )


def _movements(project: Project, criteria: Criteria, ranking: Ranking, delta: Delta) -> list[Movement]:
    old = delta.old.build
    if old.revision and project.repository and project.repository.find_commit(old.revision):
        points = rank(project, old, criteria).stress_points
        return find_movements(delta.changes, [entry.unit for entry in points], [e.unit for e in ranking.stress_points])
    # A folder or snapshot has no history, so both lists are made without, to be comparable.
    sides = (
        rank(project, side, replace(criteria, history=False)) for side in (replace(old, revision=None), ranking.build)
    )
    return find_movements(delta.changes, *([entry.unit for entry in side.stress_points] for side in sides))


def _backtest(project: Project, request: Request, head: Head | None, notes: list[Diagnostic]) -> Backtest | None:
    """By default the last year, once the project is two years old."""
    top, model = request.criteria.top, request.criteria.risk_model
    if request.cut is not None:
        return backtest(project, request.cut, request.rev, top=top, model=model)
    if head is None or project.repository is None or not request.settings.backtest:
        return None
    if not _log(project.repository, "-1", "--format=%H", f"--min-age={head.time - 2 * YEAR}", head.commit):
        return None
    cut, until = day_of(head.time - YEAR), head.commit
    return _optional("backtest", notes, lambda: backtest(project, cut, until, top=top, model=model))


def _efficiency(
    project: Project, request: Request, delta: Delta | None, notes: list[Diagnostic]
) -> "EfficiencyReport | None":
    if not (request.profiles or os.path.exists(default_profile(project))):
        return None
    from stresspoint.api.testing import Sources, change_efficiency

    def measure() -> "EfficiencyReport":
        if delta is None or not delta.changes.units:
            raise InputError("it is measured on a change, and there is none; see --against")
        return change_efficiency(project, Sources(profiles=request.profiles, options=request.options), delta)

    # A named profile that cannot be read is the user's to know of; a quiet night is not.
    changed = delta is not None and bool(delta.changes.units)
    return measure() if request.profiles and changed else _optional("test efficiency", notes, measure)


def _growth(project: Project, request: Request) -> "GrowthReport | None":
    if request.settings.failures is None:
        return None
    from stresspoint.api.growth import reliability_growth

    return reliability_growth(route_from_here(project.root / request.settings.failures), table=request.options)
