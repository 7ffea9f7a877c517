"""Joins the logs that the probe's processes left into one run for each test, and one for the rest."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Struct, field

from stresspoint.model.frames import Frame
from stresspoint.model.profile import OUTSIDE, Outcome, Run
from stresspoint.profiling.naming import Hit, UnitIndex
from stresspoint.profiling.probe.process import LOG_SUFFIX

BACKGROUND = "<outside tests>"
_Place = tuple[str, int, str]


class Entry(Struct):
    """A line of a log. `sites` continue the list that the log's earlier lines began."""

    test: str
    sites: list[_Place]
    seconds: list[tuple[int, float]]
    calls: list[tuple[int, int, int]]
    outcome: Outcome | None = None
    duration: float | None = None
    failed_in: _Place | None = None
    partial: bool = False


class _Totals(Struct):
    costs: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    calls: Counter[tuple[str, str]] = field(default_factory=Counter)
    outcome: Outcome | None = None
    seconds: float = 0.0
    failed_in: str | None = None


def read_logs(folder: Path) -> list[list[Entry]]:
    decoder = msgspec.json.Decoder(Entry)
    logs: list[list[Entry]] = []
    for path in sorted(folder.glob(f"*{LOG_SUFFIX}")):
        logs.append([])
        # A process that was killed leaves half a line.
        with suppress(msgspec.DecodeError), path.open("rb") as stream:
            for line in stream:
                logs[-1].append(decoder.decode(line))
    return logs


def join_logs(logs: Sequence[Sequence[Entry]], index: UnitIndex, name: str) -> list[Run]:
    """Tests come sorted by id. Without any, everything is one run, called `name`."""
    tests: defaultdict[str, _Totals] = defaultdict(_Totals)
    for log in logs:
        hits: list[Hit] = []
        for entry in log:
            hits += (_hit(place, index) for place in entry.sites)
            _add(tests[entry.test], entry, hits, index)
    rest = tests.pop("", _Totals())
    if not tests:
        return [
            Run(id=name, suite=name, seconds=sum(rest.costs.values()), costs=dict(rest.costs), calls=dict(rest.calls))
        ]
    runs = [_test(test, totals) for test, totals in sorted(tests.items())]
    return [*runs, Run(id=BACKGROUND, suite="", kind="background", costs=dict(rest.costs), calls=dict(rest.calls))]


def _hit(place: _Place, index: UnitIndex) -> Hit:
    """Code that is no unit, such as a module that only defines functions, counts as outside."""
    path, line, name = place
    if not path:
        return Hit(OUTSIDE)
    found = index.find(Frame(name, path, line))
    return found if isinstance(found, Hit) else index.find_enclosing(path, line) or Hit(OUTSIDE)


def _add(totals: _Totals, entry: Entry, hits: Sequence[Hit], index: UnitIndex) -> None:
    for site, seconds in entry.seconds:
        if hits[site].unit != OUTSIDE:
            totals.costs[hits[site].unit] += seconds
    for caller_site, callee_site, count in entry.calls:
        caller, callee = hits[caller_site].unit, hits[callee_site]
        if callee.unit != OUTSIDE and not (callee.part and caller == callee.unit):
            totals.calls[caller, callee.unit] += count
            totals.costs[callee.unit] += 0.0
    totals.seconds += entry.duration or 0.0
    if entry.outcome and totals.outcome != "failed":
        totals.outcome = entry.outcome
        totals.failed_in = (_hit(entry.failed_in, index).unit or None) if entry.failed_in else None


def _test(test: str, totals: _Totals) -> Run:
    return Run(
        id=test,
        suite=test.partition("::")[0],
        kind="test",
        outcome=totals.outcome,
        seconds=totals.seconds,
        costs=dict(totals.costs),
        calls=dict(totals.calls),
        failed_in=totals.failed_in,
    )
