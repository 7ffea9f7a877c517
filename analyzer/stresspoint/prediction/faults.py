"""The faults of a unit, whatever they were read from."""

from collections.abc import Sequence

from msgspec import Struct

from stresspoint.model.build import Unit


class Fault(Struct, frozen=True, kw_only=True, gc=False):
    """One fault, or `count` of them that a table or prologue does not tell apart. Severity 1 is the worst."""

    count: int = 1
    severity: int | None = None
    ticket: str = ""
    summary: str = ""
    # The commits that fixed it in this unit, newest first, and the time of the first of them.
    commits: tuple[str, ...] = ()
    time: int | None = None


class UnitFaults(Struct, frozen=True, gc=False):
    unit: Unit
    records: Sequence[Fault] = ()

    @property
    def faults(self) -> int:
        return sum(fault.count for fault in self.records)

    @property
    def severity(self) -> int | None:
        """That of its worst fault; None if it has none whose severity is known."""
        return min((fault.severity for fault in self.records if fault.severity), default=None)

    def of_severity(self, level: int | None) -> int:
        return sum(fault.count for fault in self.records if fault.severity == level)
