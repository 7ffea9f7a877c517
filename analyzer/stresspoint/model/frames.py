"""A profile as another tool wrote it, before its names are matched to units."""

from collections.abc import Mapping, Sequence

from msgspec import Struct


class Frame(Struct, frozen=True, gc=False):
    """A function as a profiler names it. `line` is one of its lines, or of its decorators."""

    name: str
    path: str = ""
    line: int | None = None


class Arc(Struct, frozen=True, gc=False):
    """`cost` is that of these calls with everything under them. A `caller` of None is the program's start."""

    caller: Frame | None
    callee: Frame
    calls: int
    cost: float


class CallGraph(Struct, frozen=True):
    own_costs: Mapping[Frame, float]
    arcs: Sequence[Arc]
    measure: str


class Stacks(Struct, frozen=True):
    """Sampled stacks, outermost frame first, each with how often it was seen."""

    samples: Sequence[tuple[Sequence[Frame], float]]
