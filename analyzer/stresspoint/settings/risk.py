"""The `risk` table."""

from msgspec import Struct


class RiskSettings(Struct, frozen=True, kw_only=True):
    pass
