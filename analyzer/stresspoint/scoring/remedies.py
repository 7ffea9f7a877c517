"""The remedies of Stineburg and Zage's design review that fit a unit: redesign it, else reinforce it, and test it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

from msgspec import Struct

from stresspoint.metrics.control_flow import cognitive_cost
from stresspoint.model.build import Number
from stresspoint.model.graph import ConstructKind

RemedyKind = Literal["partition", "cut flows", "cut fan", "isolate I/O", "reinforce", "test harder"]
Constructs = Sequence[tuple[int, ConstructKind, int]]
Metrics = Mapping[str, Number]

# A block that holds more than this of the whole would only move the problem if it were extracted.
_MOST_TO_EXTRACT = 0.7
_BLOCK_NAMES = {"if": "if block", "else": "else block", "switch": "multi-way branch"}


class Remedy(Struct, frozen=True):
    """`line` is where to start, when one place stands out."""

    kind: RemedyKind
    advice: str
    line: int | None = None


def remedies_for(metrics: Metrics, constructs: Constructs) -> list[Remedy]:
    """In the review's order. A unit with nothing amiss gets none; an unlinked one, none that need links."""
    found = list(_partition(metrics, constructs))
    if "dg" in metrics:
        found += [*_cut_flows(metrics), *_cut_fan(metrics), *_isolate_io(metrics), *_reinforce(metrics)]
    return found + list(_test_harder(metrics))


def _partition(metrics: Metrics, constructs: Constructs) -> Iterator[Remedy]:
    if metrics["cyclomatic"] <= 10 and metrics["cognitive"] <= 15 and metrics["loc"] <= 60:
        return
    block = _heaviest_block(constructs, metrics["cognitive"])
    if block is not None:
        line, kind, cost = block
        advice = (
            f"Move the {_BLOCK_NAMES.get(kind, kind)} at line {line} into a unit of its own: it holds {cost:,} of "
            f"the {metrics['cognitive']:,} points of cognitive complexity."
        )
        yield Remedy("partition", advice, line)
    elif metrics["cyclomatic"] > 10:
        advice = f"Its {metrics['cyclomatic'] - 1:,} decisions stand side by side: put like cases in a table, "
        yield Remedy("partition", advice + "or give each group of them a unit.")
    else:
        yield Remedy("partition", f"Split its {metrics['loc']:,} lines into named steps.")


def _heaviest_block(constructs: Constructs, total: Number) -> tuple[int, ConstructKind, int] | None:
    costs: Counter[int] = Counter()
    around: list[int] = []
    for index, (_, kind, depth) in enumerate(constructs):
        around[depth:] = [index]
        for enclosing in around:
            costs[enclosing] += cognitive_cost(kind, depth)
    for index, cost in costs.most_common():
        if max(4, total / 10) <= cost <= _MOST_TO_EXTRACT * total:
            return constructs[index][0], constructs[index][1], cost
    return None


def _cut_flows(metrics: Metrics) -> Iterator[Remedy]:
    product = metrics["inflows"] * metrics["outflows"]
    if product >= max(20, metrics["dg"] / 3) or metrics["parameters"] > 6:
        how = (
            f"Group its {metrics['parameters']} parameters into a structure"
            if metrics["parameters"] > min(6, max(4, metrics["inflows"] / 3))
            else "Hand a part of the work, with the data that only it uses, to another unit"
        )
        advice = f"{metrics['inflows']:,} data entities come in and {metrics['outflows']:,} go out. {how}."
        yield Remedy("cut flows", advice)


def _cut_fan(metrics: Metrics) -> Iterator[Remedy]:
    fan_in, fan_out = metrics["fan_in"], metrics["fan_out"]
    if min(fan_in, fan_out) >= 3 and fan_in * fan_out >= max(20, metrics["dg"] / 5):
        advice = f"{fan_in:,} units depend on it and it depends on {fan_out:,}, so changes spread through it. "
        yield Remedy("cut fan", advice + "Give callers narrower units that do only what each needs.")
    elif fan_out >= 10:
        yield Remedy("cut fan", f"It calls {fan_out:,} units. Put the ones that belong together behind one call.")


def _isolate_io(metrics: Metrics) -> Iterator[Remedy]:
    if metrics["io"] >= 3 and metrics["cyclomatic"] > 5:
        advice = f"It mixes {metrics['io']:,} I/O operations with its decisions. "
        yield Remedy("isolate I/O", advice + "Separate them, so that the logic can be tested alone.")


def _reinforce(metrics: Metrics) -> Iterator[Remedy]:
    if metrics["fan_in"] >= 5 and metrics["parameters"]:
        yield Remedy("reinforce", f"{metrics['fan_in']:,} units call it: check its parameters, and assert its result.")
    elif metrics["data_references"] >= 20:
        advice = f"It reaches into data structures {metrics['data_references']:,} times: "
        yield Remedy("reinforce", advice + "verify them on entry, and assert what must hold between the steps.")


def _test_harder(metrics: Metrics) -> Iterator[Remedy]:
    if metrics["cyclomatic"] >= 4:
        loops = ", and run each loop no times, once and many times" if metrics["cycles"] else ""
        yield Remedy("test harder", f"Cover its {metrics['cyclomatic']:,} independent paths{loops}.")
    elif metrics.get("dg", 0) >= 20:
        yield Remedy("test harder", "Test it with failures and extreme values from the units and data that it uses.")
