"""Execution profiles: where each test or run of a program spent its time, and who called whom."""

from collections.abc import Mapping, Sequence
from typing import Literal

from msgspec import Struct

from stresspoint.model.build import Unit

# The caller of whatever the project's code did not call: the test runner, the operating system.
OUTSIDE = ""
PROFILE_FILE = "stresspoint-profile.json"

# A `background` run is what a test runner did outside all tests, mostly importing.
RunKind = Literal["test", "program", "background"]
Outcome = Literal["passed", "failed", "skipped", "xfailed"]


class Run(Struct, frozen=True, kw_only=True):
    """One test or one run of a program. Its keys are unit ids, or a table's own module names."""

    id: str
    # The functionality that it exercises: for pytest, the test's file.
    suite: str
    kind: RunKind = "program"
    outcome: Outcome | None = None
    seconds: float | None = None
    # What each unit cost, with the libraries that it called, in the `measure`.
    costs: Mapping[str, float]
    measure: str = "seconds"
    # By caller and callee. Empty if the profiler only took samples.
    calls: Mapping[tuple[str, str], int] = {}
    # The innermost unit that a failed test's exception passed through.
    failed_in: str | None = None

    @property
    def is_exercise(self) -> bool:
        """Whether it counts as a test."""
        return self.kind != "background" and self.outcome != "skipped"

    def shares(self) -> dict[str, float]:
        """TP-3634's execution profile p. Costs given as shares stay as they are: a table may list only some modules."""
        total = 1.0 if self.measure == "share" else sum(self.costs.values())
        return {unit: cost / total if total else 0.0 for unit, cost in self.costs.items()}


class Unmatched(Struct, frozen=True):
    """A name in an imported profile that is no unit, with its share of that profile's whole cost."""

    name: str
    reason: Literal["outside", "unknown", "ambiguous"]
    share: float


class Profile(Struct, frozen=True, kw_only=True):
    runs: Sequence[Run]
    # The units as they were then, by which they are found again after an edit. Empty for a table.
    units: Sequence[Unit] = ()
    unmatched: Sequence[Unmatched] = ()
