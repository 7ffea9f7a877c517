"""What the walk has learnt of one unit."""

from msgspec import Struct

from stresspoint.flow import FlowBuilder
from stresspoint.frontends.ada.lexing import Span
from stresspoint.frontends.ada.symbols import Declaration, Target
from stresspoint.model.facts import Call, Variable


class Draft(Struct):
    name: str
    kind: str
    span: Span
    flow: FlowBuilder
    # Regions from this index on that are open during its walk hold its own names.
    first_region: int
    declaration: Declaration | None = None
    nested: list[Span] = []
    # Where it spells its own name, and where it names a type in a declaration.
    own_names: list[Span] = []
    type_names: list[Span] = []
    statements: list[int] = []
    parameters: list[Variable] = []
    locals: list[Variable] = []
    calls: list[Call] = []
    # Calls of something with its own name, which may be an overload.
    namesakes: list[tuple[Target, Span]] = []
    data_references: list[int] = []
    reads: dict[str, int] = {}
    writes: dict[str, int] = {}
    written_parameters: dict[str, int] = {}
    result_line: int | None = None
