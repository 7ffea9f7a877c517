"""One file measured by itself: what the cache holds and the linker reads. Free of paths, so it survives a rename."""

from msgspec import Struct

from stresspoint.model.diagnostic import Level

# A count too large for 64 bits is held as hexadecimal text.
StoredNumber = int | float | str


class CallGroup(Struct, array_like=True, gc=False):
    """The call sites of one unit that share a name and a target; `arguments` is the most any of them passes."""

    name: str
    target: str
    sites: int
    arguments: int
    result_used: bool


class UnitMeasurement(Struct, array_like=True, gc=False):
    """`values` follow the order of the local metrics. `own_outflows` are those that need no linking."""

    name: str
    kind: str
    start_line: int
    end_line: int
    damaged: bool
    digest: str
    sketch: tuple[int, ...]
    link_name: str
    values: tuple[StoredNumber, ...]
    calls: list[CallGroup]
    reads: tuple[str, ...]
    writes: tuple[str, ...]
    own_outflows: int
    io_statements: int


class FileMeasurement(Struct, array_like=True, gc=False):
    """`values` are the local metrics of the whole file. `left_out` says why a file was not measured, if by choice."""

    language: str
    line_count: int = 0
    units: list[UnitMeasurement] = []
    values: tuple[StoredNumber, ...] = ()
    diagnostics: list[tuple[int | None, Level, str]] = []
    symbols: bytes = b""
    includes: list[tuple[str, int]] = []
    directives: list[tuple[str, int]] = []
    tallies: dict[str, int] = {}
    left_out: str = ""
