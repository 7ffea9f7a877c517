"""The `check` table."""

from msgspec import Struct


class CheckSettings(Struct, frozen=True, kw_only=True):
    pass
