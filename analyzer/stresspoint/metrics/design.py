"""Stineburg and Zage's design metrics, from calls and data whose names have been resolved."""

from collections.abc import Collection, Iterable, Mapping

from msgspec import Struct

from stresspoint.model.build import Number
from stresspoint.settings.schema import Weights

# A file's path and a unit's index in it.
Callee = tuple[str, int]


class Flows(Struct, gc=False):
    """What passes between a unit, or a file, and the rest of the analysed code."""

    # The most arguments passed to each other unit that it calls, and those whose result it uses.
    arguments: Mapping[Callee, int]
    results: Collection[Callee]
    reads: Collection[str]
    writes: Collection[str]
    # Its own result, and the parameters that it writes through.
    own_outflows: int
    io: int


def file_flows(path: str, units: Iterable[Flows]) -> Flows:
    """Calls between a file's own units do not leave it."""
    arguments: dict[Callee, int] = {}
    results: set[Callee] = set()
    reads: set[str] = set()
    writes: set[str] = set()
    own_outflows = io = 0
    for unit in units:
        for callee, count in unit.arguments.items():
            if callee[0] != path:
                arguments[callee] = max(count, arguments.get(callee, 0))
        results.update(callee for callee in unit.results if callee[0] != path)
        reads.update(unit.reads)
        writes.update(unit.writes)
        own_outflows += unit.own_outflows
        io += unit.io
    return Flows(arguments, results, reads, writes, own_outflows, io)


def add_design_metrics(metrics: dict[str, Number], flows: Flows, fan_in: int, fan_out: int, weights: Weights) -> None:
    """D_e = e1(inflows · outflows) + e2(fan-in · fan-out); D_i = i1 CC + i2 DSM + i3 I/O; D(G) = D_e + D_i."""
    inflows = metrics["parameters"] + len(flows.reads) + len(flows.results)
    outflows = flows.own_outflows + len(flows.writes) + sum(flows.arguments.values())
    external = weights.e1 * inflows * outflows + weights.e2 * fan_in * fan_out
    internal = weights.i1 * metrics["calls"] + weights.i2 * metrics["data_references"] + weights.i3 * flows.io
    metrics["fan_in"] = fan_in
    metrics["fan_out"] = fan_out
    metrics["inflows"] = inflows
    metrics["outflows"] = outflows
    metrics["io"] = flows.io
    metrics["de"] = external
    metrics["di"] = internal
    metrics["dg"] = external + internal
