"""Runs a project's own tests under a tracer, and holds the flow graphs and the call graph to what happened.

python -m benchmarks.python_trace FOLDER MODULE [ARGUMENT...]      for example: flask/src pytest -q flask/tests

For the standard library, add `-X frozen_modules=off`. Unlike the product, this does run the code in FOLDER.
Set EVERY_VERDICT=1 to list more than the failures.
"""

import ast
import inspect
import os
import runpy
import sys
import tokenize
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import CodeType, FrameType
from typing import Any

from stresspoint.frontends import SourceFile, UnitKey
from stresspoint.frontends.python import FRONTEND
from stresspoint.metrics.measuring import measure_file
from stresspoint.model.facts import FileFacts
from stresspoint.model.graph import FlowGraph

# The frame of a generator or coroutine is entered by whoever consumes it, not by its caller.
RESUMED = inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR

Step = tuple[int, int]
# A code object's file, qualified name and first line.
Code = tuple[str, str, int]


class Trace:
    """The line-to-line steps of each frame until it meets an exception, and the calls between frames."""

    def __init__(self, folder: Path) -> None:
        self.prefix = f"{folder.resolve()}{os.sep}"
        self.steps: defaultdict[Code, set[Step]] = defaultdict(set)
        self.calls: set[tuple[Code, Code]] = set()
        self.calls_at_one_remove: set[tuple[Code, Code]] = set()
        self.resumed: set[Code] = set()

    @contextmanager
    def recording(self) -> Iterator[None]:
        before = sys.gettrace()
        sys.settrace(self._enter)
        try:
            yield
        finally:
            sys.settrace(before)

    def _code(self, code: CodeType) -> Code:
        return code.co_filename.removeprefix(self.prefix).replace(os.sep, "/"), code.co_qualname, code.co_firstlineno

    def _enter(self, frame: FrameType, _event: str, _argument: object) -> Any:
        if not frame.f_code.co_filename.startswith(self.prefix):
            return None
        code, caller = self._code(frame.f_code), frame.f_back
        if frame.f_code.co_flags & RESUMED:
            self.resumed.add(code)
        elif frame.f_code.co_flags & inspect.CO_NEWLOCALS:
            for calls in (self.calls, self.calls_at_one_remove):
                if caller and caller.f_code.co_filename.startswith(self.prefix):
                    calls.add((self._code(caller.f_code), code))
                caller = caller and caller.f_back
        return frame.f_trace or _follower(self.steps[code])


def _follower(steps: set[Step]) -> Callable[[FrameType, str, Any], Any]:
    previous = 0
    disturbed = False

    def follow(frame: FrameType, event: str, argument: Any) -> Any:
        nonlocal previous, disturbed
        if event == "exception":
            disturbed = True
        elif event == "line" and not disturbed:
            if previous and frame.f_lineno:
                steps.add((previous, frame.f_lineno))
            previous = frame.f_lineno
        return follow

    return follow


class Project:
    def __init__(self, folder: Path) -> None:
        self.texts: dict[str, str] = {}
        for path in sorted(folder.rglob("*.py")):
            if "site-packages" not in path.relative_to(folder).parts:
                with suppress(SyntaxError, UnicodeError), tokenize.open(path) as file:
                    self.texts[path.relative_to(folder).as_posix()] = file.read()
        self.facts: dict[str, FileFacts] = {
            path: FRONTEND.parse(SourceFile(path, text)) for path, text in self.texts.items()
        }

    def unit_of(self, code: Code) -> UnitKey | None:
        """A lambda, comprehension or class body belongs to the unit around it."""
        path, qualified_name, line = code
        units = self.facts[path].units if path in self.facts else ()
        name = qualified_name.replace(".<locals>", "")
        while name:
            for index, unit in enumerate(units):
                if unit.name == name and unit.end_line >= line:
                    return path, index
            name = name.rpartition(".")[0]
        # A name declared `global` is not qualified by the function around it.
        around = [index for index, unit in enumerate(units) if unit.start_line <= line <= unit.end_line]
        return (path, around[-1] if around and qualified_name != "<module>" and line > 1 else 0) if units else None

    def name(self, key: UnitKey) -> str:
        return f"{key[0]}::{self.facts[key[0]].units[key[1]].name}"

    def edges(self) -> set[tuple[UnitKey, int, UnitKey]]:
        assert FRONTEND.scope
        scope = FRONTEND.scope({path: measure_file(facts, "python", 0) for path, facts in self.facts.items()}, None)
        return {
            ((path, index), call.line, callee)
            for path, facts in self.facts.items()
            for index, unit in enumerate(facts.units)
            for call in unit.calls
            for callee in scope.callees(path, call.target)
        }


def statement_starts(text: str) -> dict[int, int]:
    """For each line, the first line of the simple statement or the header that it is part of."""
    starts: dict[int, int] = {}
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.stmt):
            first = min([node.lineno, *[each.lineno for each in getattr(node, "decorator_list", [])]])
            body = getattr(node, "body", None) or [case.pattern for case in getattr(node, "cases", [])]
            last = max(node.lineno, body[0].lineno - 1) if body else node.end_lineno or first
            starts |= dict.fromkeys(range(first, last + 1), first)
        elif isinstance(node, ast.match_case):
            starts |= dict.fromkeys(range(node.pattern.lineno, node.body[0].lineno), node.pattern.lineno)
    return starts


def has_path(graph: FlowGraph, step: Step, avoiding: set[int]) -> bool:
    """Whether control can get from one line to the other without running a line in `avoiding`."""
    source, target = step
    pending = [
        (block, position + 1)
        for block, lines in enumerate(graph.lines)
        for position, line in enumerate(lines)
        if line == source
    ]
    entered = set()
    while pending:
        block, position = pending.pop()
        stop = next((line for line in graph.lines[block][position:] if line == target or line in avoiding), None)
        if stop == target:
            return True
        if stop is None:
            pending += [(successor, 0) for successor in graph.successors[block] if successor not in entered]
            entered.update(graph.successors[block])
    return False


def judge_steps(project: Project, trace: Trace) -> Iterator[tuple[str, str]]:
    """A verdict on each step between statements, and where it is. A direct path passes no other line that ran."""
    starts: dict[str, dict[int, int]] = {}
    for code, steps in sorted(trace.steps.items()):
        key = project.unit_of(code)
        if key is None:
            continue
        if key[0] not in starts:
            starts[key[0]] = statement_starts(project.texts[key[0]])
        start_of, graph = starts[key[0]], project.facts[key[0]].units[key[1]].graph
        ran = {line for step in steps for line in step}
        for step in sorted(steps):
            yield _step_verdict(graph, step, ran, start_of), f"{key[0]}:{step[0]} -> {step[1]}"


def _step_verdict(graph: FlowGraph, step: Step, ran: set[int], start_of: dict[int, int]) -> str:
    ends = {start_of.get(line, line) for line in step}
    if len(ends) == 1 and all(any(line in lines for lines in graph.lines) for line in step):
        return "within a statement"
    if has_path(graph, step, {line for line in ran if start_of.get(line, line) not in ends}):
        return "a direct path"
    return "a longer path" if has_path(graph, step, set()) else "NO PATH"


def judge_traced_calls(project: Project, trace: Trace) -> Iterator[tuple[str, str]]:
    """A verdict on each traced pair of caller and callee."""
    pairs = {(caller, callee) for caller, _, callee in project.edges()}
    for caller, callees in sorted(_by_caller(project, trace.calls).items()):
        for callee in sorted(callees):
            found = "found" if (caller, callee) in pairs else "not found"
            how = "written as calls" if _is_named(project, caller, callee) else "implicit or indirect"
            yield f"traced calls {how}: {found}", f"{project.name(caller)} -> {project.name(callee)}"


def judge_our_edges(project: Project, trace: Trace) -> Iterator[tuple[str, str]]:
    """A verdict on each of our edges whose line ran."""
    traced, wrapped = _by_caller(project, trace.calls), _by_caller(project, trace.calls_at_one_remove)
    ran = {(code[0], line) for code, steps in trace.steps.items() for step in steps for line in step}
    resumed = {project.unit_of(code) for code in trace.resumed if not code[1].endswith(">")}
    judged = {(caller, callee): line for caller, line, callee in sorted(project.edges()) if (caller[0], line) in ran}
    for (caller, callee), line in judged.items():
        if callee in traced[caller]:
            verdict = "confirmed"
        elif callee in wrapped[caller]:
            verdict = "confirmed with one frame between, such as a decorator's"
        elif _last_name(project, callee) in {_last_name(project, each) for each in traced[caller]}:
            verdict = "a namesake ran, such as an override"
        else:
            verdict = "generator, not traceable" if callee in resumed else "UNCONFIRMED"
        yield f"our edges: {verdict}", f"{caller[0]}:{line} -> {project.name(callee)}"


def _by_caller(project: Project, calls: Iterable[tuple[Code, Code]]) -> defaultdict[UnitKey, set[UnitKey]]:
    callees: defaultdict[UnitKey, set[UnitKey]] = defaultdict(set)
    for caller_code, code in calls:
        caller, callee = project.unit_of(caller_code), project.unit_of(code)
        if caller and callee and not code[1].endswith(">"):
            callees[caller].add(callee)
    return callees


def _last_name(project: Project, key: UnitKey) -> str:
    return project.facts[key[0]].units[key[1]].name.rpartition(".")[2]


def _is_named(project: Project, caller: UnitKey, callee: UnitKey) -> bool:
    """Whether the caller calls something by the callee's name, or the callee is a constructor."""
    names = {call.name.rpartition(".")[2] for call in project.facts[caller[0]].units[caller[1]].calls}
    return _last_name(project, callee) in {*names, "__init__", "__new__"}


def report(verdicts: Iterable[tuple[str, str]]) -> None:
    tally: Counter[str] = Counter()
    for verdict, place in verdicts:
        tally[verdict] += 1
        if os.environ.get("EVERY_VERDICT") or verdict.endswith(("NO PATH", "UNCONFIRMED")):
            print(f"{verdict}: {place}")
    for verdict, count in sorted(tally.items()):
        print(f"{count:8,} {verdict}")


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    folder, sys.argv = Path(sys.argv[1]).resolve(), sys.argv[2:]
    trace = Trace(folder)
    with trace.recording(), suppress(SystemExit):
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    project = Project(folder)
    report(judge_steps(project, trace))
    report(judge_our_edges(project, trace))
    report(judge_traced_calls(project, trace))


if __name__ == "__main__":
    main()
