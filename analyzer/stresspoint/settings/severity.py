"""The `severity` table."""

from typing import Annotated

from msgspec import Meta, Struct


class SeveritySettings(Struct, frozen=True, kw_only=True):
    """`threshold` and `cost_ratio` override the ones that the model was trained with."""

    model: str = "stresspoint-severity.json"
    threshold: Annotated[float, Meta(gt=0, lt=1)] | None = None
    cost_ratio: Annotated[float, Meta(ge=1e-9, le=1e9)] | None = None
