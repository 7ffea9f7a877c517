"""Functional complexity, φ = Σ p·ρ, and when a suite has pinned down its mean (NASA TP-3634, Table 1)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import ceil, fsum, sqrt
from statistics import NormalDist, fmean, variance

from msgspec import Struct

from stresspoint.model.profile import Run

_MOST_TESTS = 10**15


class TestComplexity(Struct, frozen=True):
    """`mean_rho` is that of the units that ran, each counted once (Table 2)."""

    id: str
    suite: str
    complexity: float
    mean_rho: float | None = None
    units: frozenset[str] | None = None


class StoppingRule(Struct, frozen=True):
    """Stop when the interval reaches no further than `precision` from the mean. TP-3634's is the normal one."""

    precision: float = 1.0
    confidence: float = 0.95
    student: bool = False

    def half_width(self, spread: float, tests: int) -> float:
        level = (1 + self.confidence) / 2
        if not self.student:
            return NormalDist().inv_cdf(level) * sqrt(spread / tests)
        from scipy.special import stdtrit

        return float(stdtrit(tests - 1, level)) * sqrt(spread / tests)

    def tests_needed(self, spread: float) -> int:
        """If the variance stays as it is."""
        normal = NormalDist().inv_cdf((1 + self.confidence) / 2) * sqrt(spread) / self.precision
        tests = max(ceil(min(normal * normal, _MOST_TESTS)), 2)
        while tests < _MOST_TESTS and self.half_width(spread, tests) > self.precision:
            tests += 1
        return tests


class SuiteComplexity(Struct, frozen=True, kw_only=True):
    """One test gives no variance, and a table of complexities no sets. Neither set holds the common units."""

    name: str
    tests: int
    mean: float
    variance: float | None = None
    standard_error: float | None = None
    low: float | None = None
    high: float | None = None
    more_tests: int | None = None
    # M_i, which every test of the suite runs, and M_p, which only some do.
    indispensable: list[str] | None = None
    potential: list[str] | None = None

    @property
    def can_stop(self) -> bool:
        return self.more_tests == 0


class FunctionalComplexity(Struct, frozen=True, kw_only=True):
    """`common` is M_c: the units that every test runs."""

    tests: Sequence[TestComplexity]
    suites: list[SuiteComplexity]
    overall: SuiteComplexity
    common: list[str] | None
    rule: StoppingRule


def complexity_of(run: Run, rhos: Mapping[str, float]) -> TestComplexity | None:
    """Over the units that have a `rho`; None if the run spent nothing in any."""
    shares = {unit: share for unit, share in run.shares().items() if unit in rhos}
    total = fsum(shares.values())
    if not total:
        return None
    complexity = fsum(share * rhos[unit] for unit, share in shares.items()) / total
    return TestComplexity(run.id, run.suite, complexity, fmean(rhos[unit] for unit in shares), frozenset(shares))


def summarize(tests: Sequence[TestComplexity], rule: StoppingRule) -> FunctionalComplexity:
    suites: defaultdict[str, list[TestComplexity]] = defaultdict(list)
    for test in tests:
        suites[test.suite].append(test)
    unit_sets = [test.units for test in tests if test.units is not None]
    common = frozenset.intersection(*unit_sets) if len(unit_sets) == len(tests) else None
    return FunctionalComplexity(
        tests=tests,
        suites=[_suite(name, members, rule, common) for name, members in suites.items()],
        overall=_suite("all", tests, rule, None),
        common=None if common is None else sorted(common),
        rule=rule,
    )


def _suite(
    name: str, tests: Sequence[TestComplexity], rule: StoppingRule, common: frozenset[str] | None
) -> SuiteComplexity:
    values = [test.complexity for test in tests]
    mean, count = fmean(values), len(values)
    indispensable = potential = None
    if common is not None:
        unit_sets = [test.units or frozenset() for test in tests]
        always = frozenset.intersection(*unit_sets)
        indispensable, potential = sorted(always - common), sorted(frozenset.union(*unit_sets) - always)
    if count == 1:
        return SuiteComplexity(name=name, tests=1, mean=mean, indispensable=indispensable, potential=potential)
    spread = variance(values)
    reach = rule.half_width(spread, count)
    return SuiteComplexity(
        name=name,
        tests=count,
        mean=mean,
        variance=spread,
        standard_error=sqrt(spread / count),
        low=mean - reach,
        high=mean + reach,
        more_tests=max(rule.tests_needed(spread) - count, 0),
        indispensable=indispensable,
        potential=potential,
    )
