"""The ranked stress points of a build."""

from collections.abc import Sequence

from msgspec import Struct

from stresspoint.api.project import FilePath, Project
from stresspoint.metrics.catalog import KEYS
from stresspoint.model.build import Build, Number, Unit
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.spelling import suggestion
from stresspoint.scoring.ranking import rank_order, stress_point_count
from stresspoint.scoring.reasons import Norms

RANKING_KEYS = ("risk", "rho", *KEYS)


class RankedUnit(Struct, frozen=True, gc=False):
    """`traits` name what stands out about it: metric keys, or `fan` and `flows` for their two sides together."""

    unit: Unit
    rank: int
    score: Number
    stress_point: bool
    traits: Sequence[str]


class Ranking(Struct, frozen=True, kw_only=True):
    """All the units of a build, the highest score first."""

    build: Build
    by: str
    top: str
    units: Sequence[RankedUnit]
    diagnostics: Sequence[Diagnostic]

    @property
    def stress_points(self) -> list[RankedUnit]:
        return [entry for entry in self.units if entry.stress_point]


def rank(
    project: Project,
    build: Build,
    *,
    by: str | None = None,
    top: int | str | None = None,
    history: bool | None = None,
    baseline: FilePath | None = None,
) -> Ranking:
    """Ranks a linked build. What is not given comes from the project's settings."""
    by = checked_key(by or project.settings.by)
    top = project.settings.top if top is None else top
    count = stress_point_count(top, len(build.units))
    scores, diagnostics = _scores(project, build, by, baseline)
    norms = Norms(build.units)
    units = [
        RankedUnit(build.units[index], place, scores[index], place <= count, norms.standing_out(build.units[index], by))
        for place, index in enumerate(rank_order(build.units, scores), 1)
    ]
    return Ranking(build=build, by=by, top=str(top), units=units, diagnostics=[*build.diagnostics, *diagnostics])


def checked_key(by: str) -> str:
    if by not in RANKING_KEYS:
        raise InputError(f"cannot rank by '{by}'{suggestion(by, RANKING_KEYS, cutoff=0)}")
    return by


def _scores(
    project: Project, build: Build, by: str, baseline: FilePath | None
) -> tuple[Sequence[Number], Sequence[Diagnostic]]:
    if by == "rho":
        from stresspoint.api.baselines import project_baseline

        chosen = project_baseline(project, build, baseline)
        return [chosen.baseline.rho(unit.metrics) for unit in build.units], chosen.diagnostics
    return [unit.metrics["dg" if by == "risk" else by] for unit in build.units], ()
