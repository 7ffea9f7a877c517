"""The `risk` table."""

from typing import Annotated

from msgspec import Meta, Struct


class RiskSettings(Struct, frozen=True, kw_only=True):
    # A model that `backtest --refit` wrote, from the project root. If it is not there, the built-in one is used.
    model: str = "stresspoint-risk.json"
    # What the score of test code (see `faults.tests`) is multiplied by.
    test_weight: Annotated[float, Meta(ge=0, le=1)] = 0.1
