"""Failures as the models see them: each one's time, or a count for each period."""

from typing import Literal

import numpy as np
from msgspec import Struct
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Kind = Literal["times", "counts"]


class FailureData(Struct, frozen=True, eq=False):
    """Test time cut into steps: step i runs from `edges[i]` to `edges[i + 1]` and holds `counts[i]` failures.

    Of kind `times`, each step ends in one failure, but for the last: the failure-free tail, which may be empty.
    """

    kind: Kind
    edges: Floats
    counts: Floats
    faults: tuple[str, ...] = ()
    """Which fault caused each failure, where that is known."""

    @property
    def end(self) -> float:
        return float(self.edges[-1])

    @property
    def failures(self) -> int:
        return int(self.counts.sum())

    @property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @property
    def earlier(self) -> Floats:
        """The failures before each step."""
        return np.cumsum(self.counts) - self.counts

    @property
    def times(self) -> Floats:
        return self.edges[1:-1]

    @property
    def even(self) -> bool:
        return bool(np.allclose(self.widths, self.widths[0], rtol=1e-9, atol=0))

    @property
    def instant(self) -> float:
        """What a recorded 0 stands for where a density is 0 or infinite there: a quarter of the shortest step."""
        widths = self.widths
        return float(widths[widths > 0].min()) / 4

    def until(self, time: float) -> "FailureData":
        """What was known at `time`; for counts, at the end of the last period that was over by then."""
        if self.kind == "times":
            known = self.times[self.times <= time]
            return from_times(known, time, self.faults[: len(known)])
        steps = int(np.searchsorted(self.edges[1:], time * (1 + 1e-12), side="right"))
        return FailureData("counts", self.edges[: steps + 1], self.counts[:steps])

    def unstarted(self) -> "FailureData":
        return from_times([]) if self.kind == "times" else from_counts([])

    def since(self, step: int) -> "FailureData":
        """The steps from this one on, on a clock that starts with it."""
        return FailureData(self.kind, self.edges[step:] - self.edges[step], self.counts[step:])

    def grouped(self, edges: Floats) -> "FailureData":
        """Failure times as counts. A failure on an edge belongs to the period that it ends."""
        periods = np.clip(np.searchsorted(edges, self.times) - 1, 0, len(edges) - 2)
        return FailureData("counts", edges, np.bincount(periods, minlength=len(edges) - 1).astype(float))


def from_times(times: ArrayLike, end: float | None = None, faults: tuple[str, ...] = ()) -> FailureData:
    """`times` ascend from the start of testing, which went on to `end`, or else to the last failure."""
    edges = np.concatenate([[0.0], np.asarray(times, float)])
    counts = np.append(np.ones(len(edges) - 1), 0.0)
    return FailureData("times", np.append(edges, edges[-1] if end is None else end), counts, faults)


def from_counts(counts: ArrayLike, ends: ArrayLike | None = None) -> FailureData:
    """`ends` says when each period ended; without it, each is one unit long."""
    found = np.asarray(counts, float)
    edges = np.arange(len(found) + 1.0) if ends is None else np.concatenate([[0.0], np.asarray(ends, float)])
    return FailureData("counts", edges, found)
