"""`trend`: system and unit complexity over a series of builds, all on one scale."""

from collections.abc import Iterator, Sequence
from itertools import chain

from msgspec import Struct

from stresspoint.api.baselines import ChosenBaseline, needs_linking, project_baseline, scope_notes
from stresspoint.api.lookup import find_unit
from stresspoint.api.project import Project
from stresspoint.evolution.deltas import Changes
from stresspoint.evolution.trends import Follower, UnitHistory
from stresspoint.history.series import Revision, build_series
from stresspoint.model.build import Build
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.scoring.baseline import Baseline, UnfitError
from stresspoint.scoring.measurements import bare_unit
from stresspoint.sources.git import Repository

DEFAULT_BUILDS = 100
DEFAULT_RISERS = 10


class TrendBuild(Struct, frozen=True, kw_only=True):
    """`changes` are those since the build before; the first build has none."""

    revision: Revision
    units: int
    system_rho: float
    changes: Changes | None


class Trend(Struct, frozen=True, kw_only=True):
    """`builds` are oldest first. `units` are those that were asked for or, if `ranked`, that rose most."""

    builds: list[TrendBuild]
    units: list[UnitHistory]
    ranked: bool
    baseline: Baseline
    baseline_file: str | None
    diagnostics: list[Diagnostic]


def follow_builds(
    project: Project,
    span: str | None = None,
    *,
    tags: bool = False,
    every: int = 1,
    last: int | None = None,
    units: Sequence[str] = (),
    top: int = DEFAULT_RISERS,
    baseline_file: FilePath | None = None,
) -> Trend:
    """Follows the commits of `span`, its tags, or `every` so many; only the `last` of them if that is given.

    A span without a start stops at the last 100. With no baseline file, one is fitted on the first build.
    """
    repository = project.require_repository("trend")
    series, notes = _latest(repository, build_series(repository, span, tags=tags, every=every), span, last)
    chosen, builds = _baseline_and_builds(project, [revision.commit for revision in series], baseline_file)
    follower = Follower(chosen.baseline)
    followed: list[TrendBuild] = []
    troubles: dict[tuple[str, str], Diagnostic] = {}
    for revision, build in zip(series, builds, strict=True):
        changes = follower.advance(build.units)
        followed.append(
            TrendBuild(
                revision=revision,
                units=len(build.units),
                system_rho=follower.system_rho,
                changes=changes if followed else None,
            )
        )
        # A file that was not measured makes a step in the trend; the lesser complaints of old builds are history.
        latest = revision is series[-1]
        troubles |= {(one.path, one.message): one for one in build.diagnostics if latest or one.level == "error"}
        project.progress("builds", len(followed), len(series))
    if not any(build.units for build in followed):
        raise InputError(_no_source(project))
    return Trend(
        builds=followed,
        units=[_find(follower.histories, wanted) for wanted in units] or _risers(follower.histories)[:top],
        ranked=not units,
        baseline=chosen.baseline,
        baseline_file=chosen.file,
        diagnostics=[*troubles.values(), *notes, *chosen.diagnostics, *scope_notes(chosen, project)],
    )


def _latest(
    repository: Repository, series: list[Revision], span: str | None, last: int | None
) -> tuple[list[Revision], list[Diagnostic]]:
    if last:
        return series[-last:], []
    if ".." in (span or ""):
        return series, []
    if len(series) <= DEFAULT_BUILDS:
        note = "this clone is shallow, so older builds are missing; fetch more history"
        return series, [Diagnostic("", None, "note", note)] if repository.is_shallow() else []
    note = (
        f"showing the last {DEFAULT_BUILDS} of {len(series):,} builds; give a range, --every N or --last N for others"
    )
    return series[-DEFAULT_BUILDS:], [Diagnostic("", None, "note", note)]


def _baseline_and_builds(
    project: Project, commits: Sequence[str], file: FilePath | None
) -> tuple[ChosenBaseline, Iterator[Build]]:
    """A project's first commits may be too small to fit a baseline on; then it is the first build that is not."""
    builds = project.builds(commits)
    seen: list[Build] = []

    def next_build() -> Build:
        seen.append(next(builds))
        return seen[-1]

    while True:
        try:
            chosen = project_baseline(project, next_build, file)
        except UnfitError as error:
            if len(seen) < len(commits):
                continue
            raise error if seen[-1].units else InputError(_no_source(project)) from None
        if needs_linking(chosen.baseline.metrics):
            return chosen, project.builds(commits, linked=True)
        return chosen, chain(seen, builds)


def _no_source(project: Project) -> str:
    return f"no source found in {', '.join(path or '.' for path in project.named)} in any of these builds"


def _risers(histories: Sequence[UnitHistory]) -> list[UnitHistory]:
    living = [history for history in histories if history.states[-1].rho is not None and history.rise >= 0.005]
    return sorted(living, key=lambda history: (-round(history.rise, 9), history.id))


def _find(histories: Sequence[UnitHistory], wanted: str) -> UnitHistory:
    """By its latest id or else an earlier one, in full or by an ending that only it has."""
    latest = {history.id: history for history in reversed(histories)}
    earlier = {state.id: history for history in reversed(histories) for state in history.states}
    try:
        return latest[find_unit([bare_unit(unit_id, {}, "unit") for unit_id in latest], wanted).id]
    except InputError:
        return earlier[find_unit([bare_unit(unit_id, {}, "unit") for unit_id in earlier], wanted).id]
