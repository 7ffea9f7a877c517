"""Fault seeding: the share of known faults that testing finds says what share of the unknown ones it found.

Mills, Lipow and Basin share one likelihood. Of the faults found, the number that were marked is hypergeometric.
"""

from collections.abc import Callable
from math import exp, fsum, inf, log

from msgspec import Struct
from scipy.special import betaln

from stresspoint.model.errors import InputError
from stresspoint.reliability.estimate import Estimate
from stresspoint.reliability.proportions import proportion

_MOST = 100_000
_CURVE_POINTS = 200


class Seeding(Struct, frozen=True, kw_only=True):
    """`total` counts real faults, found or not. Without a marked fault found, its value and high end are infinite."""

    model: str
    marked: int
    marked_found: int
    found: int
    """Distinct real faults found."""
    confidence: float
    total: Estimate
    remaining: Estimate
    likelihood: list[tuple[int, float]]
    """Totals, each with its likelihood relative to the greatest."""
    find_chance: Estimate | None = None
    """Lipow's q: the chance that one test finds a fault."""
    claim: int | None = None
    claim_confidence: float | None = None


def mills(
    seeded: int,
    seeded_found: int,
    found: int,
    *,
    confidence: float = 0.95,
    tests: int | None = None,
    claim: int | None = None,
) -> Seeding:
    """With the number of `tests`, each of which finds at most one fault, this is Lipow's model."""
    if seeded == 0:
        raise InputError("no fault was seeded, so nothing can be estimated")
    if seeded_found > seeded:
        raise InputError(f"{seeded_found} seeded faults cannot have been found, since only {seeded} were seeded")
    if tests is not None and tests < max(seeded_found + found, 1):
        raise InputError(f"in Lipow's model a test finds at most one fault, so {tests} tests are too few")
    total, likelihood = _unmarked(seeded, seeded_found, found, confidence)
    return Seeding(
        model="mills" if tests is None else "lipow",
        marked=seeded,
        marked_found=seeded_found,
        found=found,
        confidence=confidence,
        total=total,
        remaining=_shifted(total, -found),
        likelihood=likelihood,
        find_chance=None if tests is None else proportion(seeded_found + found, tests, confidence),
        claim=claim,
        claim_confidence=None if claim is None else _claim_confidence(seeded, seeded_found, found, claim),
    )


def basin(first: int, second: int, both: int, *, confidence: float = 0.95) -> Seeding:
    """Two testers work apart. What the first found stands in for seeded faults."""
    if both > min(first, second):
        raise InputError(f"{both} faults cannot have been found by both, since one tester found {min(first, second)}")
    if min(first, second) == 0:
        raise InputError("each tester must have found a fault, or nothing can be estimated")
    unmarked, likelihood = _unmarked(first, both, second - both, confidence)
    return Seeding(
        model="basin",
        marked=first,
        marked_found=both,
        found=first + second - both,
        confidence=confidence,
        total=_shifted(unmarked, first),
        remaining=_shifted(unmarked, both - second),
        likelihood=[(first + total, relative) for total, relative in likelihood],
    )


def _claim_confidence(seeded: int, seeded_found: int, found: int, claim: int) -> float | None:
    """Mills' confidence that there were at most `claim` real faults. It needs every seeded fault to be found."""
    if found > claim:
        return 0.0
    return seeded / (seeded + claim + 1) if seeded_found == seeded else None


def _unmarked(marked: int, hits: int, others: int, confidence: float) -> tuple[Estimate, list[tuple[int, float]]]:
    """The likeliest number of unmarked faults, with the exact interval: all that neither tail rejects."""
    if max(marked, others) > _MOST:
        raise InputError(f"counts above {_MOST:,} are not supported")
    drawn, tail = hits + others, (1 - confidence) / 2

    def log_chance(count: int, total: int) -> float:
        return _log_choose(marked, count) + _log_choose(total, drawn - count) - _log_choose(marked + total, drawn)

    def chance(counts: range, total: int) -> float:
        return fsum(exp(log_chance(count, total)) for count in counts)

    low = _first(lambda total: chance(range(hits + 1), total) > tail, others)
    if hits == 0:
        return Estimate(inf, low, inf), []
    high = _first(lambda total: chance(range(hits, min(marked, drawn) + 1), total) <= tail, others) - 1
    best = marked * others // hits
    last = min(high + (high - best) // 4, 10 * best) + 5
    totals = sorted({best, *range(others, last + 1, (last - others) // _CURVE_POINTS + 1)})
    relative = [(total, exp(log_chance(hits, total) - log_chance(hits, best))) for total in totals]
    return Estimate(best, low, high), relative


def _log_choose(top: int, count: int) -> float:
    return -log(top + 1) - float(betaln(top - count + 1, count + 1)) if 0 <= count <= top else -inf


def _first(holds: Callable[[int], bool], start: int) -> int:
    """The least whole number from `start` on of which `holds` is true, given that it then stays true."""
    low, high = start - 1, start
    while not holds(high):
        low, high = high, 2 * high + 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def _shifted(estimate: Estimate, by: int) -> Estimate:
    return Estimate(estimate.value + by, estimate.low + by, estimate.high + by)
