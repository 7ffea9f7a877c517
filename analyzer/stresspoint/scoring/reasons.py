"""Picks what is most unusual about a unit, compared with the rest of its build."""

from collections.abc import Sequence

from stresspoint.model.build import Number, Unit

# Each trait is told by one phrase. Below its floor a value is unremarkable, however plain the rest of the code is.
_FLOORS = {
    "loc": 25,
    "fan": 6,
    "cyclomatic": 4,
    "flows": 12,
    "nesting": 3,
    "data_references": 15,
    "io": 2,
    "parameters": 5,
}
_TRAIT_OF_KEY = {
    **dict.fromkeys(("fan_in", "fan_out"), "fan"),
    **dict.fromkeys(("inflows", "outflows"), "flows"),
    **dict.fromkeys(("paths", "log_paths"), "cyclomatic"),
}
# These are made of the traits, so the traits explain them.
_COMPOSITE = frozenset({"risk", "risk_per_line", "rho", "posterior", "dg", "de", "di"})
_MOST_TRAITS = 3
_USUAL = 0.9
# Evenly spaced units, enough to place that share to within a hundredth.
_SAMPLE = 2000


class Norms:
    """The value of each trait that nine in ten of the build's units stay within."""

    def __init__(self, units: Sequence[Unit]) -> None:
        units = units[:: len(units) // _SAMPLE + 1]
        columns = zip(*map(_traits, units), strict=True)
        self._usual = [
            max(floor, sorted(column)[int(_USUAL * (len(units) - 1))])
            for floor, column in zip(_FLOORS.values(), columns, strict=False)
        ]

    def standing_out(self, unit: Unit, ranked_by: str) -> list[str]:
        """Traits or metric keys, the one that the ranking is by first. Where nothing stands out, its length."""
        excess = [value / usual for value, usual in zip(_traits(unit), self._usual, strict=True)]
        ordered = sorted(zip(excess, _FLOORS, strict=True), reverse=True)
        strongest = {trait for ratio, trait in ordered[:_MOST_TRAITS] if ratio >= 1} or {"loc"}
        # Always told in the same order, so that a list of them is easy to run an eye down.
        traits = [trait for trait in _FLOORS if trait in strongest]
        if ranked_by not in _COMPOSITE:
            traits = list(dict.fromkeys([_TRAIT_OF_KEY.get(ranked_by, ranked_by), *traits]))
        return traits


def _traits(unit: Unit) -> tuple[Number, ...]:
    """In the order of `_FLOORS`. Many callers alone are a sign of a useful unit, so they weigh less than callees."""
    metrics = unit.metrics
    return (
        metrics["loc"],
        metrics["fan_out"] + (metrics["fan_in"] * metrics["fan_out"]) ** 0.5 + metrics["fan_in"] / 8,
        metrics["cyclomatic"],
        metrics["inflows"] + metrics["outflows"],
        metrics["nesting"],
        metrics["data_references"],
        metrics["io"],
        metrics["parameters"],
    )
