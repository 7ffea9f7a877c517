"""Cheung, "A User-Oriented Software Reliability Model": a run succeeds if every module on its path does.

The paths come either from his Markov chain, or from recorded runs. A call graph cannot be made into such a chain: the
chain forgets who called, so a return would lead to any caller, and the caller would be charged again at each return.
"""

from collections.abc import Mapping, Sequence
from math import exp, log, log1p

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array, diags, identity
from scipy.sparse.linalg import bicgstab, splu
from scipy.special import gammaincinv

from stresspoint.model.errors import InputError
from stresspoint.model.structure import Module, Transfers

Vector = NDArray[np.float64]
_LARGEST_DIRECT = 500
_ITERATIONS = 400
_TINY = 1e-300


class ModuleWeight(Struct, frozen=True, kw_only=True):
    """What one module means to the system."""

    name: str
    reliability: float
    # Executions in a run that nothing cuts short.
    executions: float
    # Cheung's s: the derivative of the system's reliability by the module's.
    sensitivity: float
    # The chance that a run ends with a failure here.
    failure_probability: float
    # Its part of the expected penalty cost, and that cost's derivative by its reliability.
    penalty: float | None = None
    penalty_sensitivity: float | None = None


class SystemReliability(Struct, frozen=True, kw_only=True):
    """There is an interval only if some input was counted. `modules` come most sensitive first."""

    reliability: float
    interval: tuple[float, float] | None
    failure_probability: float
    # The reliability if every module failed twice as often, and half as often.
    if_doubled: float
    if_halved: float
    penalty: float | None
    modules: list[ModuleWeight]


class _Modules(Struct, frozen=True):
    names: Sequence[str]
    reliabilities: Vector
    # Infinite for a reliability that is taken as exact.
    runs: Vector
    penalties: Vector | None


def chain_reliability(transfers: Transfers, modules: Mapping[str, Module], confidence: float) -> SystemReliability:
    """Equations 3 to 5 and 11, by two sparse solutions in place of the paper's determinants."""
    parts = _vectors(transfers.modules, modules)
    places = {name: place for place, name in enumerate(parts.names)}
    rows = [{places[name]: chance for name, chance in transfers.rows.get(source, {}).items()} for source in parts.names]
    chances, entry = _matrix(rows, len(places)), np.eye(1, len(places))[0]
    own = parts.reliabilities
    surviving = csr_array(diags(own) @ chances)
    # Solved for the chance of failing, which keeps its digits when the reliability is near 1.
    failing, visits = _accumulate(surviving, 1 - own), _accumulate(csr_array(surviving.T), entry)
    onward = chances @ failing
    sensitivities = visits * np.maximum(1 - onward, 0)
    observed = np.array([transfers.observed.get(name, np.inf) for name in parts.names])
    variance = (visits * own) ** 2 @ (np.maximum(chances @ failing**2 - onward**2, 0) / observed)
    slopes = None
    if parts.penalties is not None:
        slopes = visits * (chances @ _accumulate(surviving, parts.penalties * (1 - own)) - parts.penalties)
    what_if = [_accumulate(csr_array(diags(other) @ chances), 1 - other)[0] for other in _doubled_and_halved(own)]
    weights = _weights(parts, _accumulate(csr_array(chances.T), entry), sensitivities, visits * (1 - own), slopes)
    variance = variance if transfers.observed else None
    return _system(failing[0], what_if, weights, _interval(failing[0], parts, sensitivities, variance, confidence))


def recorded_reliability(
    executions: Sequence[Mapping[str, int]], modules: Mapping[str, Module], confidence: float
) -> SystemReliability:
    """Each run, given as how often it entered each module, is one equally likely path.

    Counts do not say in which order modules ran, so a failing run is laid to each in proportion to its hazard.
    """
    parts = _vectors(sorted({name for run in executions for name in run}), modules)
    places = {name: place for place, name in enumerate(parts.names)}
    counts = _matrix([{places[name]: count for name, count in run.items()} for run in executions], len(places))
    own, runs = np.maximum(parts.reliabilities, _TINY), len(executions)
    hazards = counts @ -np.log(own)
    failing = -np.expm1(-hazards)
    sensitivities = counts.T @ np.exp(-hazards) / own / runs
    blamed = counts.T @ (failing / np.maximum(hazards, _TINY)) * -np.log(own) / runs
    what_if = [-np.expm1(counts @ np.log(np.maximum(other, _TINY))).mean() for other in _doubled_and_halved(own)]
    variance = float(failing.var(ddof=1)) / runs if runs > 1 else None
    weights = _weights(parts, counts.T @ np.full(runs, 1 / runs), sensitivities, blamed, None)
    failure = float(failing.mean())
    return _system(failure, what_if, weights, _interval(failure, parts, sensitivities, variance, confidence))


def _vectors(names: Sequence[str], modules: Mapping[str, Module]) -> _Modules:
    listed = [modules[name] for name in names]
    priced = any(module.penalty is not None for module in listed)
    return _Modules(
        names,
        np.array([module.reliability for module in listed]),
        np.array([module.runs or np.inf for module in listed], dtype=float),
        np.array([module.penalty or 0.0 for module in listed]) if priced else None,
    )


def _matrix(rows: Sequence[Mapping[int, float]], width: int) -> csr_array:
    values, columns = [value for row in rows for value in row.values()], [column for row in rows for column in row]
    starts = np.cumsum([0, *map(len, rows)])
    return csr_array((np.array(values, dtype=float), np.array(columns, dtype=np.intp), starts), (len(rows), width))


def _accumulate(steps: csr_array, gains: Vector) -> Vector:
    """(I − Q)⁻¹ g. A tangled graph fills in its factors but converges fast; a long thin one does the opposite."""
    system, scale = csc_array(identity(len(gains)) - steps), float(gains.max())
    if not scale:
        return gains
    if len(gains) > _LARGEST_DIRECT:
        with np.errstate(all="ignore"):
            # Starting away from zero keeps the method from breaking down on a right side with a single entry.
            start = np.linspace(0.5, 1, len(gains))
            solution, _ = bicgstab(system, gains / scale, start, rtol=1e-13, maxiter=_ITERATIONS)
            if np.abs(system @ solution - gains / scale).max() < 1e-10:
                return np.asarray(np.maximum(solution * scale, 0))
    try:
        return np.maximum(splu(system).solve(gains), 0)
    except RuntimeError as error:
        raise InputError("the chance of leaving a loop is too small to compute with; merge its modules") from error


def _doubled_and_halved(reliabilities: Vector) -> list[Vector]:
    return [np.maximum(1 - factor * (1 - reliabilities), 0) for factor in (2, 0.5)]


def _weights(
    parts: _Modules, executions: Vector, sensitivities: Vector, blamed: Vector, slopes: Vector | None
) -> list[ModuleWeight]:
    weights = [
        ModuleWeight(
            name=name,
            reliability=float(parts.reliabilities[place]),
            executions=float(executions[place]),
            sensitivity=float(sensitivities[place]),
            failure_probability=abs(float(blamed[place])),
            penalty=None if parts.penalties is None else abs(float(blamed[place] * parts.penalties[place])),
            penalty_sensitivity=None if slopes is None else float(slopes[place]),
        )
        for place, name in enumerate(parts.names)
    ]
    return sorted(weights, key=lambda weight: (-float(f"{weight.sensitivity:.9g}"), -weight.executions, weight.name))


def _system(
    failure: float, what_if: Sequence[float], weights: list[ModuleWeight], interval: tuple[float, float] | None
) -> SystemReliability:
    penalties = [weight.penalty for weight in weights if weight.penalty is not None]
    reliability, doubled, halved = (max(1 - float(chance), 0.0) for chance in (failure, *what_if))
    return SystemReliability(
        reliability=reliability,
        interval=interval,
        failure_probability=min(abs(float(failure)), 1.0),
        if_doubled=doubled,
        if_halved=halved,
        penalty=sum(penalties) if penalties else None,
        modules=weights,
    )


def _interval(
    failure: float, parts: _Modules, sensitivities: Vector, path_variance: float | None, confidence: float
) -> tuple[float, float] | None:
    """Fay and Feuer's gamma interval on −log R, a weighted sum of failure counts. It allows for counts of zero."""
    if failure >= 1 - 1e-12 or (path_variance is None and np.isinf(parts.runs).all()):
        return None
    own, hazard = parts.reliabilities, -log1p(-failure)
    slopes = sensitivities / (1 - failure)
    variance = float(slopes**2 @ (own * (1 - own) / parts.runs)) + (path_variance or 0.0) / (1 - failure) ** 2
    one_more, tail = float((slopes / parts.runs).max()), (1 - confidence) / 2
    worst = _gamma_quantile(hazard + one_more, variance + one_more**2, 1 - tail)
    return exp(-worst), exp(-_gamma_quantile(hazard, variance, tail))


def _gamma_quantile(mean: float, variance: float, level: float) -> float:
    if mean <= 0 or variance <= 0 or 2 * log(mean) - log(variance) > 40:
        return mean
    return float(gammaincinv(mean * mean / variance, level)) * variance / mean
