"""DRAT's functional reliability (NASA TP-3634, Section VI), as the chance that one transfer of control does not fail.

Each module's row of transitions is Dirichlet, with a prior of 1 for each transition that exists and for failure. Its
chance of failure is then Beta, and a function's is the sum of those, weighted by the function's execution profile.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray
from scipy.special import betaincinv

from stresspoint.model.profile import OUTSIDE
from stresspoint.model.structure import Evidence
from stresspoint.reliability.estimate import Estimate

Calls = Mapping[tuple[str, str], int]
Vector = NDArray[np.float64]


class ModuleFailure(Struct, frozen=True):
    """`failure` is the paper's μ_T, from Beta(`alpha`, `beta`)."""

    name: str
    failures: int
    transitions: int
    alpha: float
    beta: float
    failure: Estimate


class Transition(Struct, frozen=True):
    source: str
    target: str
    count: int
    probability: float
    variance: float


class FunctionReliability(Struct, frozen=True):
    """`weakest` is the module that adds most to its chance of failure."""

    name: str
    modules: int
    transitions: int
    reliability: Estimate
    weakest: str


class FunctionalReliability(Struct, frozen=True, kw_only=True):
    """Functions come least reliable first. `prior_share` is the prior's part of the system's failure rate."""

    system: FunctionReliability
    functions: list[FunctionReliability]
    modules: list[ModuleFailure]
    transitions: list[Transition]
    prior_share: float


def carry_over(prior: Evidence, failures: Mapping[str, int]) -> Evidence:
    """The evidence on the modules of a new build. A transfer to one that has gone still speaks for its source."""
    transitions: Counter[tuple[str, str]] = Counter()
    for (source, target), count in prior.transitions.items():
        if source in failures:
            transitions[source, target if target in failures else OUTSIDE] += count
    functions = {name: _only(counts, failures) for name, counts in prior.functions.items()}
    kept = {name: counts for name, counts in functions.items() if counts}
    return Evidence(failures=failures, transitions=dict(transitions), functions=kept)


def observe(evidence: Evidence, observations: Sequence[tuple[str, Calls]], add_returns: bool = True) -> Evidence:
    """Adds each function's calls. A name that is not one of the evidence's modules is the world outside."""
    transitions = Counter(evidence.transitions)
    functions = defaultdict(Counter[str], {name: Counter(counts) for name, counts in evidence.functions.items()})
    for function, calls in observations:
        for pair, count in calls.items():
            caller, callee = (name if name in evidence.failures else OUTSIDE for name in pair)
            for source, target in ((caller, callee), (callee, caller))[: 1 + add_returns]:
                if source != OUTSIDE:
                    transitions[source, target] += count
                    functions[function][source] += count
    return Evidence(failures=evidence.failures, transitions=dict(transitions), functions=dict(functions))


def assess(
    evidence: Evidence, confidence: float, prior_failures: float = 1.0, usage: Mapping[str, float] | None = None
) -> FunctionalReliability:
    """`usage` is the functional profile o. Without it, functions count as much as they were seen to run."""
    modules = _module_failures(evidence, confidence, prior_failures)
    by_name = {module.name: module for module in modules}
    seen = {source: by_name[source].transitions for source, _ in evidence.transitions}
    profiles = [(share, evidence.functions[name]) for name, share in usage.items()] if usage else [(1.0, seen)]
    system = _Mixture(profiles, by_name)
    functions = [
        _Mixture([(1.0, counts)], by_name).result(name, confidence) for name, counts in evidence.functions.items()
    ]
    return FunctionalReliability(
        system=system.result("system", confidence),
        functions=sorted(functions, key=lambda function: (function.reliability.value, function.name)),
        modules=sorted(modules, key=lambda module: (-module.failures, -module.transitions, module.name)),
        transitions=[
            _transition(pair, count, by_name[pair[0]]) for pair, count in sorted(evidence.transitions.items())
        ],
        prior_share=system.prior_share(prior_failures),
    )


def _only(counts: Mapping[str, int], names: Collection[str]) -> dict[str, int]:
    return {name: count for name, count in counts.items() if name in names}


def _module_failures(evidence: Evidence, confidence: float, prior_failures: float) -> list[ModuleFailure]:
    seen: Counter[str] = Counter()
    kinds: Counter[str] = Counter()
    for (source, _), count in evidence.transitions.items():
        seen[source] += count
        kinds[source] += 1
    modules = []
    for name, failures in evidence.failures.items():
        # A module that never ran could at least return.
        alpha, beta = failures + prior_failures, float(seen[name] + max(kinds[name], 1))
        modules.append(ModuleFailure(name, failures, seen[name], alpha, beta, _beta(alpha, beta, confidence)))
    return modules


def _beta(alpha: float, beta: float, confidence: float) -> Estimate:
    low, high = betaincinv(alpha, beta, [(1 - confidence) / 2, (1 + confidence) / 2])
    return Estimate(alpha / (alpha + beta), float(low), float(high))


def _transition(pair: tuple[str, str], count: int, source: ModuleFailure) -> Transition:
    """Equations 1 and 2."""
    total = source.alpha + source.beta
    probability = (count + 1) / total
    return Transition(*pair, count, probability, probability * (1 - probability) / (total + 1))


class _Mixture:
    """Σ u·p: u is a weighted sum of Dirichlet execution profiles, and each p an independent Beta."""

    def __init__(
        self, profiles: Sequence[tuple[float, Mapping[str, int]]], modules: Mapping[str, ModuleFailure]
    ) -> None:
        self._names = sorted({name for _, counts in profiles for name in counts})
        places = {name: place for place, name in enumerate(self._names)}
        self._alphas = np.array([modules[name].alpha for name in self._names])
        totals = self._alphas + np.array([modules[name].beta for name in self._names])
        chances = self._alphas / totals
        variances = chances * (1 - chances) / (totals + 1)
        shares, from_profiles = np.zeros(len(places)), 0.0
        for weight, counts in profiles:
            at, parameters = [places[name] for name in counts], np.array(list(counts.values()), dtype=float) + 1
            own = parameters / parameters.sum()
            shares[at] += weight * own
            spread = own @ (chances[at] - own @ chances[at]) ** 2 + own * (1 - own) @ variances[at]
            from_profiles += weight**2 * spread / (parameters.sum() + 1)
        self._parts: Vector = shares * chances
        self._variance = float(shares**2 @ variances + from_profiles)
        self._transitions = sum(sum(counts.values()) for _, counts in profiles)

    def prior_share(self, prior_failures: float) -> float:
        return float(self._parts @ (prior_failures / self._alphas) / self._parts.sum())

    def result(self, name: str, confidence: float) -> FunctionReliability:
        """The interval is that of the Beta with the same mean and variance."""
        mean = float(self._parts.sum())
        size = mean * (1 - mean) / self._variance - 1
        reliability = _beta((1 - mean) * size, mean * size, confidence)
        weakest = self._names[int(self._parts.argmax())]
        return FunctionReliability(name, len(self._names), self._transitions, reliability, weakest)
