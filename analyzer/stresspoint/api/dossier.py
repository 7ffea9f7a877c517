"""All that is known of one unit: its explanation, with its place in the ranking and its other scores."""

from collections.abc import Mapping, Sequence

from msgspec import Struct

from stresspoint.api.baselines import project_baseline
from stresspoint.api.explain import Explanation, explain_units
from stresspoint.api.lookup import find_unit
from stresspoint.api.project import Project
from stresspoint.api.scan import Criteria, RankedUnit, Ranking, rank
from stresspoint.api.severity_scores import has_severity_model, posteriors
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.scoring.baseline import UnfitError
from stresspoint.settings.schema import Weights


class Dossier(Struct, frozen=True, kw_only=True):
    """`rho_parts` is what each metric adds to 50 to make `rho`, which is None if no baseline can be had."""

    explanation: Explanation
    ranking: Ranking
    entry: RankedUnit
    weights: Weights
    rho: float | None
    rho_parts: Mapping[str, float]
    posterior: float | None
    diagnostics: Sequence[Diagnostic]


def explain(project: Project, wanted: str, rev: str | None = None, criteria: Criteria | None = None) -> Dossier:
    """`wanted` is a unit's id, a `PATH:LINE`, or a name that only one unit has."""
    criteria = criteria or Criteria()
    tree = project.tree(rev)
    build = project.checked_build(tree)
    unit = find_unit(build.units, wanted)
    (explanation,) = explain_units(project, tree, build, [unit])
    ranking = rank(project, build, criteria)
    try:
        chosen = project_baseline(project, build, criteria.baseline)
    except UnfitError:
        chosen = None
    severity = criteria.severity_model or has_severity_model(project)
    diagnostics = dict.fromkeys([*ranking.diagnostics, *(chosen.diagnostics if chosen else ())])
    return Dossier(
        explanation=explanation,
        ranking=ranking,
        entry=next(entry for entry in ranking.units if entry.unit is unit),
        weights=project.settings.weights,
        rho=chosen.baseline.rho(unit.metrics) if chosen else None,
        rho_parts=chosen.baseline.contributions(unit.metrics) if chosen else {},
        posterior=posteriors(project, [unit], criteria.severity_model)[0] if severity else None,
        diagnostics=[entry for entry in diagnostics if entry.path in ("", unit.path)],
    )
