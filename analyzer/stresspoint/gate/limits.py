"""Which limits hold for a file."""

from collections.abc import Callable, Mapping, Sequence
from math import isfinite

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.metrics.catalog import BY_KEY
from stresspoint.model.build import Number
from stresspoint.model.errors import InputError
from stresspoint.model.spelling import suggestion
from stresspoint.settings.check import CheckSettings, Limit

# Chosen by replaying real histories (benchmarks/gate_replay.py).
DEFAULT_LIMITS: Mapping[str, Number] = {"cyclomatic": 30, "cognitive": 50}
# With exceptions and collected memory, the same job takes fewer branches.
_DEFAULTS_BY_LANGUAGE: Mapping[str, Mapping[str, Number]] = {"python": {"cyclomatic": 20, "cognitive": 25}}
# In C, most commits that worsen a large old function add a guard or two to mend a fault, and a gate that stops those
# gets switched off. The Python histories need no such allowance.
DEFAULT_TOLERANCE: Mapping[str, Number] = {"cyclomatic": 3, "cognitive": 6}

TITLES = {key: metric.title for key, metric in BY_KEY.items()} | {
    "rho": "relative complexity",
    "posterior": "probability of a severe fault",
}
# `KEY_rise` limits what one change adds to a unit's KEY, however low it is.
RISE = "_rise"
RULES = (*TITLES, *(key + RISE for key in TITLES))

PathTest = Callable[[str], bool]
_Table = Mapping[str, Number | None]


class Limits(Struct, frozen=True):
    """`layers` are tables of limits for the paths that pass their test; a later one wins, and None lifts a limit."""

    layers: Sequence[tuple[PathTest | None, _Table]]
    tolerance: Mapping[str, Number] = {}
    # Whether the default limits lie under the layers.
    default: bool = False

    def of(self, path: str, language: str = "") -> dict[str, Number]:
        """The limits on a file, by rule."""
        merged: dict[str, Number | None] = {}
        if self.default:
            merged.update(_DEFAULTS_BY_LANGUAGE.get(language, DEFAULT_LIMITS))
        for applies, table in self.layers:
            if applies is None or applies(path):
                merged.update(table)
        return {rule: limit for rule, limit in merged.items() if limit is not None}

    def tolerance_of(self, key: str, language: str) -> Number:
        """What one change may add to a unit that is already over the limit."""
        lenient = self.default and language not in _DEFAULTS_BY_LANGUAGE
        return self.tolerance.get(key, DEFAULT_TOLERANCE.get(key, 0) if lenient else 0)

    def without(self, key: str) -> "Limits":
        return replace(self, layers=[*self.layers, (None, {key: None, key + RISE: None})])


def choose_limits(
    settings: CheckSettings, given: Mapping[str, Limit], matcher: Callable[[Sequence[str]], PathTest]
) -> Limits:
    """Limits that are `given` win over the settings. The defaults hold until either names a general limit."""
    stored, flags = _table(settings.max, "check.max"), _table(given, "--max")
    by_path = [
        (matcher([entry.match] if isinstance(entry.match, str) else entry.match), _table(entry.max, "check.paths.max"))
        for entry in settings.paths
    ]
    default = all(limit is None for limit in (*stored.values(), *flags.values()))
    tolerance = {_known(key, "check.tolerance", TITLES): amount for key, amount in settings.tolerance.items()}
    return Limits(
        [(None, stored), *by_path, (None, flags)],
        tolerance,
        default,
    )


def score_of(rule: str) -> str:
    """The key of the metric or score that a rule limits."""
    return rule.removesuffix(RISE)


def spelled(key: str) -> str:
    return key.strip().lower().replace("-", "_")


def _table(limits: Mapping[str, Limit], origin: str) -> dict[str, Number | None]:
    table: dict[str, Number | None] = {}
    for key, limit in limits.items():
        rule = _known(key, origin, RULES)
        if limit is True or (isinstance(limit, float) and not isfinite(limit)) or (limit < 0 and rule != "rho"):
            raise InputError(f"{origin}: the limit on {rule} must be a number from 0 up, or false for none")
        if score_of(rule) == "posterior" and limit > 1:
            raise InputError(f"{origin}: {rule} is a probability; give a limit from 0 to 1")
        table[rule] = None if limit is False else limit
    return table


def _known(key: str, origin: str, known: Sequence[str] | Mapping[str, str]) -> str:
    if spelled(key) not in known:
        hint = (
            suggestion(spelled(key), known)
            or "; give a metric's key, rho or posterior, or KEY_rise for what a change adds"
        )
        raise InputError(f"{origin}: unknown key '{key}'{hint}")
    return spelled(key)
