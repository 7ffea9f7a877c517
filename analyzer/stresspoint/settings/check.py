"""The `check` table."""

from typing import Annotated

from msgspec import Meta, Struct

# A number, or `false` for no limit.
Limit = int | float | bool


class PathLimits(Struct, frozen=True, kw_only=True):
    """Changes to the limits for the files that `match` one of the globs."""

    match: Annotated[tuple[str, ...], Meta(min_length=1)] | str
    max: dict[str, Limit] = {}


class CheckSettings(Struct, frozen=True, kw_only=True):
    max: dict[str, Limit] = {}
    # How much one change may add to a unit that is already over its limit.
    tolerance: dict[str, Annotated[float, Meta(ge=0, le=1e18)]] = {}
    # Later entries win.
    paths: tuple[PathLimits, ...] = ()
