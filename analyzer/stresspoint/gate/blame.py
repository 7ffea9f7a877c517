"""Picks the changed lines that raised a score."""

from collections.abc import Collection, Iterable, Mapping
from typing import Protocol

from stresspoint.gate.ratchet import ResponsibleLine
from stresspoint.model.build import Number

_FLOWS = ("inflows", "outflows", "fan_out")
# For a score that is no sum over lines, the sums that drive it. Any other such score is driven by all code.
_DRIVERS = {
    **dict.fromkeys(("nodes", "edges", "paths", "log_paths", "max_path", "mean_path"), ("cyclomatic",)),
    "nesting": ("cognitive",),
    "de": _FLOWS,
    "dg": ("di", *_FLOWS),
    "fan_in": (),
}
_ALL_CODE = ("loc", "cyclomatic", "cognitive", "calls")


class Line(Protocol):
    @property
    def line(self) -> int: ...
    @property
    def text(self) -> str: ...
    @property
    def adds(self) -> Mapping[str, Number]: ...


def responsible_lines(key: str, lines: Iterable[Line], changed: Collection[int]) -> list[ResponsibleLine]:
    """Those of a unit's `lines` that changed and add to `key`, the weightiest first."""
    lines = list(lines)
    drivers = (key,) if any(key in line.adds for line in lines) else _DRIVERS.get(key, _ALL_CODE)
    weights = [(sum(line.adds.get(driver, 0) for driver in drivers), line) for line in lines if line.line in changed]
    weights.sort(key=lambda entry: -entry[0])
    return [ResponsibleLine(line.line, line.text.strip(), line.adds.get(key)) for weight, line in weights if weight]
