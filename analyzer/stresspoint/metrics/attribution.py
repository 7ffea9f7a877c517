"""Traces a unit's counts to the lines that add to them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence

from msgspec import Struct

from stresspoint.metrics.control_flow import cognitive_cost
from stresspoint.metrics.design import Callee
from stresspoint.model.facts import Call, UnitFacts


class Resolution(Struct, frozen=True):
    """What linking knows of one unit's names. `callees` leaves out the unit itself."""

    callees: Callable[[Call], Sequence[Callee]]
    is_io: Callable[[Call], bool]
    is_variable: Callable[[str], bool]
    name_of: Callable[[Callee], str]


class Attribution:
    """For each line, what it `adds` to which metric, and `notes` on why. A metric's shares sum to its value."""

    def __init__(self) -> None:
        self.adds: defaultdict[int, Counter[str]] = defaultdict(Counter)
        self.notes: defaultdict[int, list[str]] = defaultdict(list)

    def add_local(self, unit: UnitFacts) -> None:
        graph = unit.graph
        self._count("cyclomatic", [unit.start_line, *(line for line, _ in graph.decisions)])
        for line, kind in graph.decisions:
            self.notes[line].append(kind)
        for line, construct, depth in graph.constructs:
            self._add(line, "cognitive", cognitive_cost(construct, depth))
        headers = {target for _, target, _ in graph.back_edges}
        self._count("cycles", [min(graph.lines[header], default=unit.start_line) for header in headers])
        self._count("statements", unit.statements)
        self._count("loc", unit.code_lines)
        self._count("comments", unit.comment_lines)
        self._count("parameters", [parameter.line for parameter in unit.parameters])
        for variable in (*unit.parameters, *unit.locals):
            self._add(variable.line, "data_structures", 1 + variable.levels)
        self._count("calls", [call.line for call in unit.calls])
        self._count("data_references", unit.data_references)
        for statement in unit.real_time:
            self._add(statement.line, f"{statement.kind}s")

    def add_io(self, unit: UnitFacts, resolution: Resolution) -> None:
        self._count("io", unit.io_statements)
        for call in filter(resolution.is_io, unit.calls):
            self._add(call.line, "io", note=f"I/O by {call.name}")

    def add_flows(self, unit: UnitFacts, resolution: Resolution) -> None:
        self._count("inflows", [parameter.line for parameter in unit.parameters])
        for names, key, verb in ((unit.reads, "inflows", "reads"), (unit.writes, "outflows", "writes")):
            for name in filter(resolution.is_variable, names):
                self._add(names[name], key, note=f"{verb} {name}")
        for name, line in unit.written_parameters.items():
            self._add(line, "outflows", note=f"writes through {name}")
        if unit.result_line is not None:
            self._add(unit.result_line, "outflows", note="gives a result")
        self._add_callees(unit.calls, resolution)

    def _add_callees(self, calls: Iterable[Call], resolution: Resolution) -> None:
        """Each callee counts where it is first called, and its arguments where more are passed than before."""
        most_arguments: dict[Callee, int] = {}
        used: set[Callee] = set()
        for call in sorted(calls, key=lambda call: call.line):
            for callee in resolution.callees(call):
                if callee not in most_arguments:
                    most_arguments[callee] = 0
                    self._add(call.line, "fan_out", note=f"calls {resolution.name_of(callee)}")
                self._add(call.line, "outflows", max(call.arguments - most_arguments[callee], 0))
                most_arguments[callee] = max(call.arguments, most_arguments[callee])
                if call.result_used and callee not in used:
                    used.add(callee)
                    self._add(call.line, "inflows")

    def _count(self, key: str, lines: Iterable[int]) -> None:
        for line in lines:
            self.adds[line][key] += 1

    def _add(self, line: int, key: str, amount: int = 1, note: str = "") -> None:
        if amount:
            self.adds[line][key] += amount
        if note:
            self.notes[line].append(note)
