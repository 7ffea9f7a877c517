"""Why a unit scores as it does: its lines, its neighbours and its remedies."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from msgspec import Struct

from stresspoint.api.project import Project
from stresspoint.build.linker import Linker
from stresspoint.metrics.attribution import Attribution, Resolution
from stresspoint.metrics.catalog import KEYS
from stresspoint.metrics.design import Callee
from stresspoint.metrics.measuring import numbered_names
from stresspoint.model.build import Build, Number, Unit
from stresspoint.model.errors import InputError
from stresspoint.model.facts import Call, FileFacts, UnitFacts
from stresspoint.model.graph import FlowGraph
from stresspoint.scoring.remedies import Remedy, remedies_for
from stresspoint.settings.schema import Weights
from stresspoint.sources.trees import Tree


class ExplainedLine(Struct, frozen=True, gc=False):
    """`adds` is the line's share of each metric that is a sum; `notes` name the decisions, callees and data."""

    line: int
    text: str
    adds: Mapping[str, Number]
    notes: Sequence[str]


class Explanation(Struct, frozen=True):
    """`graph` is None for a whole file. `callers` and `callees` are ids; an unlinked build has none."""

    unit: Unit
    lines: Sequence[ExplainedLine]
    graph: FlowGraph | None
    callers: Sequence[str]
    callees: Sequence[str]
    remedies: Sequence[Remedy]


def explain_units(project: Project, tree: Tree, build: Build, units: Sequence[Unit]) -> list[Explanation]:
    """Explains `units` of a `build` of `tree`, in their order. Each of their files is parsed once more."""
    linker = project.linker(tree, build) if units and "dg" in units[0].metrics else None
    callers = defaultdict(list)
    for caller in build.units:
        for callee in caller.callees:
            callers[callee].append(caller.id)
    by_path = defaultdict(list)
    for unit in units:
        by_path[unit.path].append(unit)
    explained = {}
    for done, (shown, own_units) in enumerate(by_path.items(), 1):
        path = project.path_in(tree, shown)
        text, facts = project.facts(tree, path)
        source = text.split("\n")
        for unit in own_units:
            parts = _parts(unit, facts)
            attribution = _attribute(unit, parts, linker, path)
            explained[unit.id] = Explanation(
                unit=unit,
                lines=list(_lines(unit, source, attribution, project.settings.weights)),
                graph=None if unit.kind == "file" else parts[0][1].graph,
                callers=callers[unit.id],
                callees=unit.callees,
                remedies=remedies_for(unit.metrics, [entry for _, part in parts for entry in part.graph.constructs]),
            )
        project.progress("explaining", done, len(by_path))
    return [explained[unit.id] for unit in units]


def _parts(unit: Unit, facts: FileFacts) -> list[tuple[int, UnitFacts]]:
    if unit.kind == "file":
        return list(enumerate(facts.units))
    names = numbered_names(part.name for part in facts.units)
    if unit.name not in names:
        raise InputError(f"{unit.path}: changed while it was being read; run the command again")
    return [(names.index(unit.name), facts.units[names.index(unit.name)])]


def _attribute(unit: Unit, parts: Sequence[tuple[int, UnitFacts]], linker: Linker | None, path: str) -> Attribution:
    attribution = Attribution()
    for index, part in parts:
        attribution.add_local(part)
        if linker is not None:
            resolution = _resolution(linker, path, index)
            attribution.add_io(part, resolution)
            # A file's flows are counted again over the whole of it, so they are not the sum of its units'.
            if unit.kind != "file":
                attribution.add_flows(part, resolution)
    return attribution


def _resolution(linker: Linker, path: str, index: int) -> Resolution:
    scope = linker.scope(path)

    def reached(call: Call) -> Sequence[Callee]:
        return scope.callees(path, call.target) if call.target else ()

    return Resolution(
        callees=lambda call: [callee for callee in reached(call) if callee != (path, index)],
        is_io=lambda call: linker.is_io(linker.files[path].language, call.name, reached(call)),
        is_variable=lambda name: scope.is_variable(path, name),
        name_of=lambda callee: linker.files[callee[0]].units[callee[1]].name,
    )


def _lines(unit: Unit, source: Sequence[str], attribution: Attribution, weights: Weights) -> Iterator[ExplainedLine]:
    """The unit's span, widened to any line outside it that counts, such as a decorator's."""
    first, last = min([unit.start_line, *attribution.adds]), max([unit.end_line, *attribution.adds])
    for line in range(first, last + 1):
        counts = attribution.adds[line]
        shares: dict[str, Number] = dict(counts)
        if "di" in unit.metrics:
            shares["di"] = weights.i1 * counts["calls"] + weights.i2 * counts["data_references"]
            shares["di"] += weights.i3 * counts["io"]
        adds = {key: shares[key] for key in KEYS if shares.get(key)} if counts else {}
        yield ExplainedLine(line, source[line - 1] if 0 < line <= len(source) else "", adds, attribution.notes[line])
