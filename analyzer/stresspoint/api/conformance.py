"""Holds a front end to the plug-in contract, on sample files that its author supplies."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from random import Random

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.api.explain import Explanation, explain_units
from stresspoint.api.project import Project
from stresspoint.frontends import Frontend, SourceFile
from stresspoint.frontends.registry import installed_frontends
from stresspoint.metrics.measuring import measure_file
from stresspoint.model.build import Build, MeasuredFile
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.facts import FileFacts, UnitFacts
from stresspoint.model.graph import FlowGraph
from stresspoint.model.locations import FilePath

_WANT = re.compile(r"\bwant (\S+)((?: \w+=\d+)+)")
_SUMS = (
    *("cyclomatic", "cognitive", "cycles", "statements", "loc", "comments", "parameters", "data_structures"),
    *("calls", "data_references", "io", "fan_out", "inflows", "outflows"),
)
_MUTATIONS = 20


class Conformance(Struct, frozen=True):
    """What was checked, and the `problems`: none if the front ends conform."""

    files: int
    units: int
    wants: int
    problems: list[Diagnostic]


def check_conformance(paths: FilePath | Iterable[FilePath], *, config: FilePath | None = None) -> Conformance:
    """Checks the facts of every file, each `want NAME key=value` comment, and that damaged copies raise nothing."""
    project = Project(paths, config=config, level="unit", cache=False)
    tree = project.tree()
    build = project.checked_build(tree)
    problems = [entry for entry in build.diagnostics if entry.level == "error" or "front end" in entry.message]
    wants = 0
    for file in build.files:
        text, facts = project.facts(tree, file.path)
        frontend = installed_frontends().frontends[file.language]
        source = SourceFile(file.path, text, project.settings.languages.get(file.language))
        found = [
            *_unsound_facts(facts, file.line_count),
            *_fragility(frontend, source),
            *_unmet_wants(text, file, build),
        ]
        problems += [Diagnostic(file.path, line, "error", message) for line, message in found]
        wants += len(_WANT.findall(text))
    if not problems:
        problems += [
            problem for entry in explain_units(project, tree, build, build.units) for problem in _untraced(entry)
        ]
    return Conformance(len(build.files), len(build.units), wants, problems)


def _unsound_facts(facts: FileFacts, line_count: int) -> Iterator[tuple[int | None, str]]:
    starts = [unit.start_line for unit in facts.units]
    if starts != sorted(starts):
        yield None, "its units are not in source order"
    for unit in facts.units:
        for problem in (*_unsound_lines(unit, max(line_count, 1)), *_unsound_graph(unit.graph)):
            yield unit.start_line, f"{unit.name}: {problem}"


def _unsound_lines(unit: UnitFacts, line_count: int) -> Iterator[str]:
    if not unit.name:
        yield "it has no name"
    if unit.start_line > unit.end_line:
        yield "it ends before it starts"
    lines = [unit.start_line, unit.end_line, *unit.statements, *unit.code_lines, *unit.comment_lines]
    lines += [*(call.line for call in unit.calls), *(line for block in unit.graph.lines for line in block)]
    if outside := [line for line in lines if not 1 <= line <= line_count]:
        yield f"line {outside[0]} is not in the file; lines count from 1"
    if any(len(set(counted)) != len(counted) for counted in (unit.code_lines, unit.comment_lines)):
        yield "a line is listed twice as code or as a comment"


def _unsound_graph(graph: FlowGraph) -> Iterator[str]:
    if graph.successors[graph.exit]:
        yield "its exit has a successor"
    if any(len(set(targets)) != len(targets) for targets in graph.successors):
        yield "two edges join the same blocks"
    if not all(graph.successors[:-1]):
        yield "control ends in a block that is not the exit; some ends were never joined"
    elif sum(len(targets) - 1 for targets in graph.successors[:-1]) != len(graph.decisions):
        yield "its decisions and its edges disagree; each false end and each fork must be joined exactly once"


def _fragility(frontend: Frontend, source: SourceFile) -> Iterator[tuple[int | None, str]]:
    if frontend.parse(source) != frontend.parse(source):
        yield None, "two parses of it give different facts"
    for how, text in _damaged_copies(source.text):
        try:
            facts = frontend.parse(replace(source, text=text))
            measure_file(facts, frontend.name, 0)
        except Exception as error:
            yield None, f"{how}, it makes the front end raise {error!r}"
            return
        if problem := next(_unsound_facts(facts, text.count("\n") + 1), None):
            yield None, f"{how}: {problem[1]}"
            return


def _damaged_copies(text: str) -> Iterator[tuple[str, str]]:
    yield "when empty", ""
    random = Random(0)
    for _ in range(_MUTATIONS):
        start = random.randrange(len(text) + 1)
        end = start + random.randrange(1, 40)
        yield f"cut short after {start} characters", text[:start]
        yield f"without characters {start} to {end}", text[:start] + text[end:]


def _unmet_wants(text: str, file: MeasuredFile, build: Build) -> Iterator[tuple[int, str]]:
    units = {unit.name: unit for unit in build.units if unit.path == file.path}
    for match in _WANT.finditer(text):
        line, name = text.count("\n", 0, match.start()) + 1, match[1]
        if name not in units:
            yield line, f"{name}: no such unit"
            continue
        for key, wanted in re.findall(r"(\w+)=(\d+)", match[2]):
            if (value := units[name].metrics.get(key)) != int(wanted):
                yield line, f"{name}: {key} is {value}, not {wanted}"


def _untraced(explanation: Explanation) -> Iterator[Diagnostic]:
    unit = explanation.unit
    totals: Counter[str] = Counter()
    for line in explanation.lines:
        totals.update(line.adds)
    for key in _SUMS:
        if totals[key] != unit.metrics[key]:
            message = f"{unit.name}: its lines add {totals[key]} to {key}, which is {unit.metrics[key]}"
            yield Diagnostic(unit.path, unit.start_line, "error", message)
