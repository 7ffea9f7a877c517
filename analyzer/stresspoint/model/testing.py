"""What test decisions are made from, beside profiles."""

from typing import Literal

from msgspec import Struct


class Change(Struct, frozen=True):
    """A unit that is new or whose code differs. `delta` is TP-3634's δ: how far its relative complexity moved."""

    unit: str
    delta: float
    added: bool = False


class Operation(Struct, frozen=True):
    """One of a user's operations: the test time c that it is due, and the share b of each suite's that counts."""

    name: str
    budget: float
    shares: dict[str, float]


class Budget(Struct, frozen=True):
    """A `share` is of all tests' time. A `plain` number is seconds, or tests where a profile has no durations."""

    amount: float
    unit: Literal["seconds", "share", "plain"] = "plain"
