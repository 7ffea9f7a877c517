"""Estimates and their intervals, in words and in JSON."""

from collections.abc import Callable
from math import floor, isinf, log10

from stresspoint.reliability.estimate import Estimate


def figure(value: float, digits: int = 3) -> str:
    """To about `digits` significant digits: `1,773`, `5.93`, `0.0108`, `3.48e-5`."""
    if isinf(value):
        return "unbounded"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e9:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
    text = f"{value:,.{max(0, digits - 1 - floor(log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def chance(value: float) -> str:
    """A percentage that shows how far it is from 0 and from 100: `47.7%`, `99.982%`."""
    nearest = min(value, 1 - value)
    if nearest <= 0:
        return f"{value:.0%}"
    if nearest < 1e-8:
        return "about 0%" if value < 0.5 else "about 100%"
    return f"{value:.{max(1, -1 - floor(log10(nearest)))}%}"


def span(estimate: Estimate, shown: Callable[[float], str] = figure) -> str:
    """`1 to 15`, or `482 or more`."""
    if isinf(estimate.high):
        return f"{shown(estimate.low)} or more"
    return f"{shown(estimate.low)} to {shown(estimate.high)}"


def with_span(estimate: Estimate | None, shown: Callable[[float], str] = figure) -> str:
    return "-" if estimate is None else f"{shown(estimate.value)} ({span(estimate, shown)})"


def interval_name(confidence: float) -> str:
    return f"{confidence * 100:g}% interval"


def estimate_fields(name: str, estimate: Estimate | None) -> dict[str, object]:
    """`NAME` and `NAME_interval`; an end that is not bounded becomes null."""
    if estimate is None:
        return {name: None, f"{name}_interval": None}
    return {name: estimate.value, f"{name}_interval": [estimate.low, estimate.high]}
