"""What the risk model knows of a unit. One declaration a factor; each enters the model as log(1 + value)."""

from collections.abc import Callable, Sequence

from msgspec import Struct

from stresspoint.model.build import Unit
from stresspoint.prediction.past import YEAR, Touch, UnitHistory

_HALF_LIFE = YEAR


class Evidence(Struct, frozen=True):
    """Units with their `histories`, if there are any, as of the time `now`."""

    units: Sequence[Unit]
    histories: Sequence[UnitHistory] = ()
    now: int = 0


def _recent(touches: Sequence[Touch], now: int) -> float:
    return sum(0.5 ** (max(now - touch.commit.time, 0) / _HALF_LIFE) for touch in touches)


HISTORY_FACTORS: dict[str, Callable[[UnitHistory, int], float]] = {
    "changes": lambda past, now: _recent(past.touches, now) + past.uncommitted,
    "fixes": lambda past, now: past.fixes,
    "file_fixes": lambda past, now: sum(touch.is_fix for touch in past.file_touches),
}


def factor_values(key: str, evidence: Evidence) -> list[float]:
    if key in HISTORY_FACTORS:
        return [HISTORY_FACTORS[key](past, evidence.now) for past in evidence.histories]
    return [unit.metrics[key] for unit in evidence.units]


CODE_FACTORS: dict[str, Callable[[Unit], float]] = {}
