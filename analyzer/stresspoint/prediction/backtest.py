"""Scores rankings on the fixes that came later, and says whether their differences are more than chance."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Measure = Literal["auc", "recall_top", "recall_effort"]
MEASURES: tuple[Measure, ...] = ("auc", "recall_top", "recall_effort")
Interval = tuple[float, float]

# With fewer fix commits, or fewer units on either side, a bootstrap interval is itself a guess.
FEWEST_TO_TELL = 10
_RESAMPLES, _FEWEST_RESAMPLES = 1000, 200
# Past this many units times resamples, fewer are drawn; the intervals of so many units are narrow anyway.
_MOST_DRAWS = 10_000_000


class Outcomes(Struct, frozen=True, kw_only=True):
    """Each unit's later `fixes` and its `lines`. The budgets are a count of units and a share of all lines."""

    fixes: Sequence[int]
    lines: Sequence[float]
    fix_commits: int
    top_units: int
    line_share: float

    @property
    def fixed_units(self) -> int:
        return sum(map(bool, self.fixes))

    @property
    def can_tell(self) -> bool:
        return min(self.fix_commits, self.fixed_units, len(self.fixes) - self.fixed_units) >= FEWEST_TO_TELL


class RankingScore(Struct, frozen=True):
    """`auc` is the chance that a unit fixed later outranks one that was not. The recalls are shares of later fixes.

    Intervals hold 95%. A value that the fixes cannot give is None.
    """

    name: str
    auc: float | None
    recall_top: float | None
    recall_effort: float | None
    auc_interval: Interval | None = None
    recall_top_interval: Interval | None = None
    recall_effort_interval: Interval | None = None


class Contest(Struct, frozen=True):
    """One of our rankings against the best simple one on a measure. `interval` is that of the `lead`."""

    measure: Measure
    ranking: str
    rival: str
    lead: float
    interval: Interval

    @property
    def winner(self) -> str | None:
        return self.ranking if self.interval[0] > 0 else self.rival if self.interval[1] < 0 else None


class Scoreboard:
    """Every ranking is scored on the same resamples of the units, so that their differences have intervals too."""

    def __init__(self, rankings: Mapping[str, Sequence[float]], outcomes: Outcomes, *, intervals: bool = True) -> None:
        self._outcomes = outcomes
        self._fixes = np.asarray(outcomes.fixes, dtype=float)
        self._lines = np.maximum(np.asarray(outcomes.lines, dtype=float), 1)
        places = {name: _places(scores) for name, scores in rankings.items()}
        count = len(self._fixes)
        self._values = {name: self._measures(own, np.ones(count)) for name, own in places.items()}
        self._resampled: dict[str, Vector] = {}
        if intervals and outcomes.can_tell:
            # NumPy keeps this generator's stream the same from release to release.
            random = np.random.RandomState(0)
            rows = []
            for _ in range(max(min(_RESAMPLES, _MOST_DRAWS // count), _FEWEST_RESAMPLES)):
                weights = np.bincount(random.randint(0, count, count, dtype=np.int64), minlength=count).astype(float)
                rows.append([self._measures(own, weights) for own in places.values()])
            self._resampled = dict(zip(places, np.swapaxes(rows, 0, 1), strict=True))

    def score(self, name: str) -> RankingScore:
        auc, top, effort = (None if np.isnan(value) else float(value) for value in self._values[name])
        intervals = list(map(_interval, self._resampled[name].T)) if self._resampled else []
        return RankingScore(name, auc, top, effort, *intervals)

    def contest(self, measure: Measure, ranking: str, rivals: Sequence[str]) -> Contest | None:
        """None when the fixes are too few to tell."""
        if not self._resampled:
            return None
        column = MEASURES.index(measure)
        rival = max(rivals, key=lambda name: self._values[name][column])
        leads = self._resampled[ranking][:, column] - self._resampled[rival][:, column]
        return Contest(
            measure, ranking, rival, self._values[ranking][column] - self._values[rival][column], _interval(leads)
        )

    def _measures(self, places: NDArray[np.intp], weights: Vector) -> list[float]:
        """Units with equal scores share one place, which is the mean over all the orders that they could have."""
        units, fixed, fixes, lines = (
            np.bincount(places, weights * each).astype(float) for each in (1, self._fixes > 0, self._fixes, self._lines)
        )
        if not fixed.any():
            return [np.nan] * len(MEASURES)
        spared = units - fixed
        pairs = fixed.sum() * spared.sum()
        return [
            float(spared @ (np.cumsum(fixed) - fixed / 2) / pairs) if pairs else np.nan,
            _recall(units, fixes, self._outcomes.top_units),
            _recall(lines, fixes, self._outcomes.line_share * lines.sum()),
        ]


def _places(scores: Sequence[float]) -> NDArray[np.intp]:
    """0 for the highest score. Sorted in Python, since a count of paths may not fit a float."""
    order = {score: place for place, score in enumerate(sorted(set(scores), reverse=True))}
    return np.array([order[score] for score in scores], dtype=np.intp)


def _recall(costs: Vector, fixes: Vector, budget: float) -> float:
    """The place in which the budget runs out counts for the part of it that was read."""
    read = np.clip((budget - (np.cumsum(costs) - costs)) / np.maximum(costs, 1), 0, 1)
    return float(read @ fixes / fixes.sum())


def _interval(values: Vector) -> Interval:
    low, high = np.nanquantile(values, (0.025, 0.975))
    return float(low), float(high)
