"""The text that GNU gprof prints: its call graph, or else its flat profile alone."""

import re
from collections.abc import Iterator, Sequence

from stresspoint.model.errors import InputError
from stresspoint.model.frames import Arc, CallGraph, Frame

_TIME, _COUNT = r"\d{1,12}[.,]\d{1,12}", r"\d{1,19}"
_PRIMARY = re.compile(
    rf"\[\d+\]\s+{_TIME}\s+(?P<own>{_TIME})\s+{_TIME}\s+"
    rf"(?:(?P<calls>{_COUNT})(?:\+{_COUNT})?\s+)?(?P<name>\S.*) \[\d+\]"
)
_RELATIVE = re.compile(
    rf"(?:(?P<own>{_TIME})\s+(?P<below>{_TIME})\s+)?(?P<calls>{_COUNT})(?:[/+]{_COUNT})?\s+(?P<name>\S.*) [\[(]\d+[\])]"
)
_FLAT = re.compile(
    rf"{_TIME}\s+{_TIME}\s+(?P<own>{_TIME})\s+(?:(?P<calls>{_COUNT})\s+{_TIME}\s+{_TIME}\s+)?(?P<name>\S.*)"
)
_CYCLE = re.compile(r" <cycle \d+>$")
# What --inline-file-names and --line add to a name.
_PLACE = re.compile(r" \(([^():]+):(\d{1,9})(?: @ [0-9a-f]+)?\)$")
_GRAPH_HEADER = re.compile(r"index\s+% time\s+self")


def is_gprof(lines: Sequence[str]) -> bool:
    return any(line.startswith("Flat profile:") or _GRAPH_HEADER.match(line) for line in lines[:100])


def parse_gprof(lines: Sequence[str], name: str) -> CallGraph:
    start = next((index for index, line in enumerate(lines) if _GRAPH_HEADER.match(line)), None)
    graph = _flat(lines) if start is None else _graph(lines, start + 1, name)
    if not graph.own_costs:
        raise InputError(f"{name}: lists no function; compile and link with -pg, run the program, then run gprof")
    return graph


def _flat(lines: Sequence[str]) -> CallGraph:
    own_costs: dict[Frame, float] = {}
    arcs = []
    for match in filter(None, (_FLAT.fullmatch(line.strip()) for line in lines)):
        frame = _frame(match["name"])
        own_costs[frame] = own_costs.get(frame, 0.0) + _seconds(match["own"])
        if match["calls"]:
            arcs.append(Arc(None, frame, int(match["calls"]), 0.0))
    return CallGraph(own_costs, arcs, "seconds")


def _graph(lines: Sequence[str], start: int, name: str) -> CallGraph:
    own_costs: dict[Frame, float] = {}
    arcs = []
    for callers, primary in _entries(lines, start, name):
        if primary["name"].startswith("<cycle"):
            continue
        callee = _frame(primary["name"])
        own_costs[callee] = own_costs.get(callee, 0.0) + _seconds(primary["own"])
        for caller in callers:
            cost = _seconds(caller["own"]) + _seconds(caller["below"])
            arcs.append(Arc(_frame(caller["name"]), callee, int(caller["calls"]), cost))
        if not callers:
            arcs.append(Arc(None, callee, int(primary["calls"] or 1), 0.0))
    # A function that nothing calls and no sample hit, such as a quick `main`, has no entry of its own.
    for root in dict.fromkeys(arc.caller for arc in arcs if arc.caller not in own_costs):
        arcs += [Arc(None, root, 1, 0.0)] if root else []
    return CallGraph(own_costs, arcs, "seconds")


def _entries(lines: Sequence[str], start: int, name: str) -> Iterator[tuple[list[re.Match[str]], re.Match[str]]]:
    """Each function's callers and its own line. The lines below that repeat its callees' entries."""
    callers: list[re.Match[str]] = []
    primary = None
    for number, line in enumerate(map(str.strip, lines[start:]), start + 1):
        if line.startswith("-----"):
            if primary:
                yield callers, primary
            callers, primary = [], None
        elif line.startswith(("Index by", "This table")):
            return
        elif match := _PRIMARY.fullmatch(line):
            primary = match
        elif match := _RELATIVE.fullmatch(line):
            callers += [] if primary else [match]
        elif line and line != "<spontaneous>":
            raise InputError(f"{name}:{number}: not a line of gprof's call graph; give its output unedited")
    raise InputError(f"{name}: cut short in the call graph; give gprof's whole output")


def _frame(text: str) -> Frame:
    text = _CYCLE.sub("", text)
    place = _PLACE.search(text)
    return Frame(text[: place.start()], place[1], int(place[2])) if place else Frame(text)


def _seconds(text: str | None) -> float:
    return float(text.replace(",", ".")) if text else 0.0
