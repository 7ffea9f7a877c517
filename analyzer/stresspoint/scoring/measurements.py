"""A build's units together with where their numbers came from, which decides what they can be compared with."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.metrics.catalog import DEFINITIONS_VERSION
from stresspoint.model.build import Build, Unit
from stresspoint.scoring.baseline import SOURCE_METRICS, Baseline, Metrics

Origin = Literal["source", "export", "table"]


class Measurements(Struct, frozen=True, kw_only=True):
    """`name` is what messages call them. An `export` is our own metrics in a file that does not say which release's.

    `inputs` are the metrics that a baseline is fitted on by default: Table 9's, or every column of a `table`.
    `paths` are those that were measured; none means the whole project. Without a `header`, a table's metrics are
    known only by their places.
    """

    name: str
    build: Build
    origin: Origin = "source"
    inputs: tuple[str, ...] = SOURCE_METRICS
    paths: tuple[str, ...] = ()
    header: bool = True
    table_columns: tuple[str, ...] = ()
    # The scale that was stored with them.
    baseline: Baseline | None = None

    def with_units(self, units: Sequence[Unit]) -> "Measurements":
        return replace(self, build=replace(self.build, units=units))

    @property
    def keys(self) -> Sequence[str]:
        return list(self.build.units[0].metrics) if self.build.units else self.inputs

    @property
    def definitions_version(self) -> int | None:
        return DEFINITIONS_VERSION if self.origin == "source" else None


def bare_unit(unit_id: str, metrics: Metrics, level: str, digest: str = "", sketch: tuple[int, ...] = ()) -> Unit:
    """A unit known only by its id and numbers. Its lines are 0, and a table's bare name has no path."""
    path, mark, name = unit_id.partition("::")
    if not mark:
        path, name = unit_id if level == "file" else "", unit_id
    return Unit(
        id=unit_id,
        path=path,
        name=name,
        language="",
        start_line=0,
        end_line=0,
        metrics=metrics,
        kind="file" if level == "file" else "function",
        digest=digest,
        sketch=sketch,
    )
