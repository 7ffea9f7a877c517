"""The `severity` table."""

from msgspec import Struct


class SeveritySettings(Struct, frozen=True, kw_only=True):
    pass
