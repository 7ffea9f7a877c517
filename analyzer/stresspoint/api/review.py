"""Records a design review's decisions, and says how they stand."""

from collections.abc import Mapping, Sequence

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.api.lookup import find_unit
from stresspoint.api.project import Project
from stresspoint.gate.decisions import Decision, Standing, Verdict, decide, follow_decisions, signature_of
from stresspoint.metrics.catalog import DEFINITIONS_VERSION
from stresspoint.model.build import Build, Unit
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import from_working_directory
from stresspoint.sources.trees import Tree
from stresspoint.stored.reviews import read_decisions, write_decisions


class Review(Struct, frozen=True):
    """`standings` are by present id; a unit that is not there has no decision. `gone` decisions have no unit."""

    standings: Mapping[str, Standing] = {}
    gone: Sequence[Decision] = ()
    diagnostics: Sequence[Diagnostic] = ()


def review_of(project: Project, build: Build, tree: Tree | None = None) -> Review:
    """How each unit of `build` stands. It may be any part of `tree`, which is by default the build's own revision."""
    decisions = [entry for entry in stored_decisions(project) if _level(entry) == build.level]
    return _follow(project, decisions, build, tree or project.tree(build.revision)) if decisions else Review()


def _follow(project: Project, decisions: Sequence[Decision], build: Build, tree: Tree) -> Review:
    measured = {file.path for file in build.files}
    ours = {entry.id for entry in decisions if entry.path in measured or _was_in(project, tree, entry.path)}
    standings = follow_decisions(decisions, build.units)
    if ours != set(standings) or _moved(standings):
        # Only the whole project can tell a move from a copy or a deletion.
        rest = project.within([""]).build_of(tree, set(tree.paths).difference(measured), linked=False)
        standings = follow_decisions(decisions, [*build.units, *rest.units])
    followed = {standing.decision.id for standing in standings.values()}
    gone = [entry for entry in decisions if entry.id in ours - followed]
    standings = {unit: standing for unit, standing in standings.items() if standing.unit.path in measured}
    return Review(standings, gone, _remarks(project, list(standings.values()), gone))


def _moved(standings: Mapping[str, Standing]) -> list[Standing]:
    return [standing for unit, standing in standings.items() if unit != standing.decision.id]


def _level(decision: Decision) -> str:
    return "file" if decision.signature.kind == "file" else "unit"


def _was_in(project: Project, tree: Tree, path: str) -> bool:
    """Whether a file that lay in the project's given paths is no more."""
    if not any(f"{path}/".startswith(f"{named}/") or not named for named in project.named):
        return False
    return path not in tree.paths or (tree.known_blob(path) is None and not (project.root / path).exists())


def _remarks(project: Project, standings: Sequence[Standing], gone: Sequence[Decision]) -> list[Diagnostic]:
    messages = [f"{entry.id} is gone; drop its decision with 'stresspoint review remove --gone'" for entry in gone]
    messages += [
        f"{standing.unit.id} was decided under other metric definitions; decide it again"
        for standing in standings
        if standing.decision.definitions_version != DEFINITIONS_VERSION
    ]
    return [Diagnostic(project.settings.review, None, "note", message) for message in messages]


def stored_decisions(project: Project) -> list[Decision]:
    path = project.root / project.settings.review
    return read_decisions(from_working_directory(path)) if path.exists() else []


def list_decisions(project: Project, rev: str | None = None) -> Review:
    tree = project.tree(rev)
    return review_of(project, project.build_of(tree, linked=False), tree)


def record_decision(project: Project, wanted: str, verdict: Verdict, reason: str = "") -> Decision:
    """Decides on the unit that `wanted` names, at its scores in the work tree, in place of any earlier decision."""
    if verdict == "accepted" and not reason.strip():
        raise InputError("a stress point is accepted for a reason; give it with --reason")
    build = project.build(linked=False)
    unit = find_unit(build.units, wanted)
    decision = decide(unit, verdict, reason.encode(errors="replace").decode().strip(), build.units)
    review = review_of(project, build)
    earlier = [review.standings[unit.id].decision] if unit.id in review.standings else []
    _store(project, build, review, dropped=earlier, added=[decision])
    return decision


def remove_decisions(project: Project, wanted: Sequence[str] = (), *, gone: bool = False) -> list[Decision]:
    """Drops the decisions on the `wanted` units, by their present or recorded ids, and those whose unit is `gone`."""
    build = project.build_of(project.tree(), linked=False)
    review = review_of(project, build)
    by_id = {entry.id: entry for entry in stored_decisions(project)}
    by_id |= {unit: standing.decision for unit, standing in review.standings.items()}
    dropped = {entry.id: entry for entry in review.gone if gone}
    for text in wanted:
        unit = text if text in by_id else _decided_unit(review, build, text).id
        if unit not in by_id:
            raise InputError(f"{unit}: has no decision; see 'stresspoint review list'")
        dropped[by_id[unit].id] = by_id[unit]
    if dropped or _moved(review.standings):
        _store(project, build, review, dropped=list(dropped.values()))
    return list(dropped.values())


def _decided_unit(review: Review, build: Build, wanted: str) -> Unit:
    """A name that several units share will do if only one of them has a decision."""
    try:
        return find_unit([standing.unit for standing in review.standings.values()], wanted)
    except InputError:
        return find_unit(build.units, wanted)


def _store(
    project: Project, build: Build, review: Review, dropped: Sequence[Decision], added: Sequence[Decision] = ()
) -> None:
    """Also writes each moved unit's present id, so that it is not lost through a row of later edits."""
    kept = {entry.id: entry for entry in stored_decisions(project) if entry not in dropped}
    moved = [standing for standing in _moved(review.standings) if standing.decision.id in kept]
    for standing in moved:
        del kept[standing.decision.id]
    renewed = [_at_present_id(standing, build.units) for standing in moved]
    kept |= {entry.id: entry for entry in (*renewed, *added)}
    write_decisions(project.root / project.settings.review, kept.values())


def _at_present_id(standing: Standing, units: Sequence[Unit]) -> Decision:
    # The digest stays, since it stands for the code that the review saw.
    signature = replace(signature_of(standing.unit, units), digest=standing.decision.signature.digest)
    return replace(standing.decision, id=standing.unit.id, signature=signature)
