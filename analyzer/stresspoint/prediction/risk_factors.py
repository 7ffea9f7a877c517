"""What the risk model can know of a unit: any metric, and the factors of its past that are declared here."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from msgspec import Struct

from stresspoint.model.build import Unit
from stresspoint.prediction.past import YEAR, Touch, UnitHistory

# A commit of more files says little about any one of them.
_FOCUSED_FILES = 15
# Added to a file's lines, so that one change of a tiny file is no high rate.
_PADDING_LINES = 200


class Evidence(Struct, frozen=True):
    """Units with their `histories`, if there are any, as of the time `now`."""

    units: Sequence[Unit]
    histories: Sequence[UnitHistory] = ()
    now: int = 0

    def recency(self, touch: Touch, half_life: float = YEAR) -> float:
        """1 for the analysed commit, and half as much for each `half_life` before it."""
        return float(0.5 ** (max(self.now - touch.commit.time, 0) / half_life))

    def count(self, touches: Iterable[Touch], half_life: float = YEAR) -> float:
        return sum(self.recency(touch, half_life) for touch in touches)


def _recent_changes(evidence: Evidence) -> list[float]:
    return [evidence.count(past.touches, YEAR / 2) + past.uncommitted for past in evidence.histories]


def _recent_fixes(evidence: Evidence) -> list[float]:
    return [evidence.count(touch for touch in past.touches if touch.is_fix) for past in evidence.histories]


def _recent_lines(evidence: Evidence) -> list[float]:
    """A unit that is not yet committed counts as just written."""
    return [
        unit.metrics["loc"]
        if past.uncommitted and not past.touches
        else sum(touch.lines * evidence.recency(touch) for touch in past.touches)
        for unit, past in zip(evidence.units, evidence.histories, strict=True)
    ]


def _file_rate(evidence: Evidence, counts: Callable[[Touch], bool]) -> list[float]:
    """Recent commits for each thousand lines of code in the unit's file."""
    lines: Counter[str] = Counter()
    touches: dict[str, Sequence[Touch]] = {}
    for unit, past in zip(evidence.units, evidence.histories, strict=True):
        lines[unit.path] += int(unit.metrics["loc"])
        touches[unit.path] = touches.get(unit.path) or past.file_touches
    rates = {
        path: 1000 * evidence.count(filter(counts, touches[path])) / (lines[path] + _PADDING_LINES) for path in lines
    }
    return [rates[unit.path] for unit in evidence.units]


UNIT_FACTORS: dict[str, Callable[[Evidence], list[float]]] = {
    "recent_changes": _recent_changes,
    "recent_fixes": _recent_fixes,
    "recent_lines": _recent_lines,
    "authors": lambda evidence: [past.authors or past.uncommitted for past in evidence.histories],
}
FILE_FACTORS: dict[str, Callable[[Evidence], list[float]]] = {
    "file_changes": lambda evidence: _file_rate(evidence, lambda touch: touch.commit.files <= _FOCUSED_FILES),
    "file_fixes": lambda evidence: _file_rate(evidence, lambda touch: touch.is_fix),
}
HISTORY_FACTORS = UNIT_FACTORS | FILE_FACTORS


def factor_values(key: str, evidence: Evidence) -> list[float]:
    if key in HISTORY_FACTORS:
        return HISTORY_FACTORS[key](evidence)
    return [unit.metrics[key] for unit in evidence.units]
