"""The `faults` table."""

from msgspec import Struct


class FaultSettings(Struct, frozen=True, kw_only=True):
    pass
