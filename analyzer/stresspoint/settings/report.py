"""The `report` table."""

from typing import Annotated

from msgspec import Meta, Struct


class ReportSettings(Struct, frozen=True, kw_only=True):
    title: str | None = None
    source: bool = True
    source_url: str | None = None
    pages: Annotated[int, Meta(ge=0)] = 1500
    builds: Annotated[int, Meta(ge=0)] = 30
    backtest: bool = True
    failures: str | None = None
