"""The keys of `[tool.stresspoint]`. In a file, `-` may stand for `_`."""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from stresspoint.settings.check import CheckSettings
from stresspoint.settings.faults import FaultSettings
from stresspoint.settings.report import ReportSettings
from stresspoint.settings.risk import RiskSettings
from stresspoint.settings.severity import SeveritySettings

Weight = Annotated[int, Meta(ge=0, le=10**9)] | Annotated[float, Meta(ge=0, le=1e9)]


class Weights(Struct, frozen=True):
    """The weights of Zage's D_e and D_i."""

    e1: Weight = 1
    e2: Weight = 1
    i1: Weight = 1
    i2: Weight = 1
    i3: Weight = 1


class Settings(Struct, frozen=True, kw_only=True):
    """Files are named relative to the project root."""

    exclude: tuple[str, ...] = ()
    include: tuple[str, ...] = ()
    # Further suffixes, each with the name of the front end that reads it.
    suffixes: dict[str, str] = {}
    level: Literal["unit", "file"] = "unit"
    jobs: Annotated[int, Meta(ge=1)] | None = None
    cache: bool = True
    cache_megabytes: Annotated[int, Meta(ge=1)] = 512
    strict: bool = False
    max_file_megabytes: Annotated[int, Meta(ge=1)] = 32
    # For each megabyte of a file, or part of one.
    max_file_seconds: Annotated[float, Meta(gt=0, le=86400)] = 30
    by: str = "risk"
    top: int | str = "12%"
    history: bool = True
    io: tuple[str, ...] = ()
    weights: Weights = Weights()
    baseline: str = "stresspoint-baseline.json"
    review: str = "stresspoint-review.json"
    check: CheckSettings = CheckSettings()
    faults: FaultSettings = FaultSettings()
    risk: RiskSettings = RiskSettings()
    report: ReportSettings = ReportSettings()
    severity: SeveritySettings = SeveritySettings()
    # Each front end's table, by its name, as an instance of its own settings type.
    languages: dict[str, Any] = {}
