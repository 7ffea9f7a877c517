"""A program as modules that pass control to each other: the inputs of Cheung's model and of DRAT."""

from collections.abc import Mapping

from msgspec import Struct


class Module(Struct, frozen=True):
    """`runs` is how many executions its reliability was counted over, if it was. `penalty` is a failure's cost."""

    reliability: float
    runs: int | None = None
    penalty: float | None = None


class Transfers(Struct, frozen=True, kw_only=True):
    """Cheung's P by module and successor. A module with no row is an exit, and every module can reach one."""

    entry: str
    rows: Mapping[str, Mapping[str, float]]
    # How many transfers each row was counted over, if it was.
    observed: Mapping[str, int] = {}

    @property
    def modules(self) -> list[str]:
        return list(dict.fromkeys([self.entry, *self.rows, *(name for row in self.rows.values() for name in row)]))


class Evidence(Struct, frozen=True, kw_only=True):
    """All that DRAT has seen so far, without the prior. In `transitions` a return counts as well as a call."""

    failures: Mapping[str, int] = {}
    transitions: Mapping[tuple[str, str], int] = {}
    # For each function, how often each module had control.
    functions: Mapping[str, Mapping[str, int]] = {}
