"""Every growth model: the process that it is, the data that it takes, and the letters that its paper uses."""

from collections.abc import Callable, Mapping

import numpy as np
from msgspec import Struct

from stresspoint.reliability.growth import between_failures, depletion, poisson, schneidewind
from stresspoint.reliability.growth.data import FailureData, Floats, Kind
from stresspoint.reliability.growth.process import Columns, Process
from stresspoint.reliability.growth.results import Questions

Setup = Callable[[FailureData, Questions], tuple[Process, FailureData]]
Letters = Callable[[Columns, FailureData], Mapping[str, Floats]]
_TIMES: tuple[Kind, ...] = ("times",)
_COUNTS: tuple[Kind, ...] = ("counts",)
_BOTH = _TIMES + _COUNTS


class Model(Struct, frozen=True):
    """`setup` gives the process and the data that it is fitted to; `letters` names its estimated parameters."""

    name: str
    kinds: tuple[Kind, ...]
    setup: Setup
    letters: Letters
    share_letter: str = ""
    """Its name for the chance that a fix works, if it has one."""


def fix_probability(data: FailureData, questions: Questions) -> float:
    """As stated; else faults per failure, since a fault fails 1/p times on average; else 1."""
    if questions.fix_probability is not None:
        return questions.fix_probability
    return len(set(data.faults)) / len(data.faults) if data.faults else 1.0


def _always(process: Process) -> Setup:
    return lambda data, _: (process, data)


def _named(*letters: str) -> Letters:
    """For a model whose letters are the scale and the shape as they stand. N comes first, as in the papers."""
    order = sorted(range(len(letters)), key=lambda index: letters[index] != "N")
    return lambda theta, _: {letters[index]: theta[index] for index in order}


def _jelinski_moranda(data: FailureData, _: Questions) -> tuple[Process, FailureData]:
    return depletion.ConstantHazard() if data.kind == "times" else depletion.PeriodDepletion(binomial=True), data


def _imperfect(data: FailureData, questions: Questions) -> tuple[Process, FailureData]:
    return depletion.ConstantHazard(fixed_share=fix_probability(data, questions)), data


def _shanthikumar(data: FailureData, questions: Questions) -> tuple[Process, FailureData]:
    first, latest = depletion.first_failures(data)
    return depletion.FadingHazard(latest, fixed_share=fix_probability(data, questions)), first


def _brooks_motley(binomial: bool) -> Setup:
    def setup(data: FailureData, questions: Questions) -> tuple[Process, FailureData]:
        share = fix_probability(data, questions)
        return depletion.PeriodDepletion(binomial, share, fixed_share=share), data

    return setup


def _generalized_poisson(data: FailureData, _: Questions) -> tuple[Process, FailureData]:
    # Periods of one length say nothing about α; it is then 1.
    return depletion.PeriodDepletion(binomial=False) if data.even else depletion.PowerOfLength(), data


def _generalized_poisson_letters(theta: Columns, data: FailureData) -> Mapping[str, Floats]:
    if data.even:
        return {"N": theta[1], "phi": -np.expm1(-theta[0] * data.widths[0]) / data.widths[0]}
    return {"N": theta[1], "phi": theta[0], "alpha": theta[2]}


def _parabola_letters(theta: Columns, _: FailureData) -> Mapping[str, Floats]:
    # Only the products of φ with a, b and c can be estimated, so φ is 1.
    return {"N": theta[1], "a": theta[0] * theta[2], "b": theta[0] * theta[3], "c": theta[0] * theta[4]}


def _schneidewind_letters(theta: Columns, _: FailureData) -> Mapping[str, Floats]:
    return {"alpha": theta[0] * theta[1], "beta": theta[1]}


_PARETO_LETTERS = _named("alpha", "beta0", "beta1")
_MODELS = (
    Model("goel-okumoto", _BOTH, _always(poisson.Exponential()), _named("a", "b")),
    Model(
        "goel-generalized", _BOTH, _always(poisson.Weibull()), lambda t, _: {"a": t[0], "b": t[1] ** t[2], "c": t[2]}
    ),
    Model("delayed-s", _BOTH, _always(poisson.DelayedS()), _named("a", "b")),
    Model("inflection-s", _BOTH, _always(poisson.InflectionS()), _named("a", "b", "psi")),
    Model("musa", _BOTH, _always(poisson.Exponential()), lambda t, _: {"nu0": t[0], "lambda0": t[0] * t[1]}),
    Model(
        "musa-okumoto", _BOTH, _always(poisson.Logarithmic()), lambda t, _: {"lambda0": t[0] * t[1], "theta": 1 / t[0]}
    ),
    Model("jelinski-moranda", _BOTH, _jelinski_moranda, _named("phi", "N")),
    Model("shooman", _BOTH, _jelinski_moranda, _named("k/I", "N")),
    Model("imperfect-debugging", _TIMES, _imperfect, _named("lambda", "N"), "p"),
    Model(
        "moranda-geometric", _TIMES, _always(between_failures.Geometric()), lambda t, _: {"D": t[0], "k": np.exp(-t[1])}
    ),
    Model("schick-wolverton", _TIMES, _always(between_failures.Rayleigh()), _named("phi", "N")),
    Model("schick-wolverton-parabolic", _TIMES, _always(between_failures.Parabolic()), _parabola_letters),
    Model("littlewood-verrall", _TIMES, _always(between_failures.Pareto(1)), _PARETO_LETTERS),
    Model("littlewood-verrall-quadratic", _TIMES, _always(between_failures.Pareto(2)), _PARETO_LETTERS),
    Model("shanthikumar", _TIMES, _shanthikumar, _named("alpha", "N", "b"), "p"),
    Model("generalized-poisson", _COUNTS, _generalized_poisson, _generalized_poisson_letters),
    Model(
        "brooks-motley-binomial",
        _COUNTS,
        _brooks_motley(True),
        lambda t, _: {"N": t[1], "q": -np.expm1(-t[0])},
        "alpha",
    ),
    Model(
        "brooks-motley-poisson",
        _COUNTS,
        _brooks_motley(False),
        lambda t, _: {"N": t[1], "phi": -np.expm1(-t[0])},
        "alpha",
    ),
    Model(
        "schneidewind",
        _COUNTS,
        lambda data, asked: (poisson.Exponential(), schneidewind.recent_periods(data, asked)),
        _schneidewind_letters,
    ),
    Model("schneidewind-metrics", _COUNTS, schneidewind.with_metrics, _schneidewind_letters),
)
MODELS = {model.name: model for model in _MODELS}
ALIASES = {
    "weibull": "goel-generalized",
    "geometric": "moranda-geometric",
    "moranda": "moranda-geometric",
    "musa-basic": "musa",
    "musa-execution-time": "musa",
    "goel-okumoto-imperfect": "imperfect-debugging",
    "delayed-s-shaped": "delayed-s",
    "inflection-s-shaped": "inflection-s",
    "jm": "jelinski-moranda",
    "gm": "moranda-geometric",
    "go": "goel-okumoto",
    "dss": "delayed-s",
    "iss": "inflection-s",
}
