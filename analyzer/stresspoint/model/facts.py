"""What a front end says about one file. Lines count from 1 and are the original file's."""

from collections.abc import Collection, Mapping, Sequence
from typing import Literal

from msgspec import Struct

from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.graph import FlowGraph

RealTimeKind = Literal["set", "reset", "signal", "cancel", "terminate"]


class Call(Struct, gc=False):
    """One call site.

    `name` is spelled as the I/O list spells it: `printf`, `os.remove` (aliases undone), or `.write` for a method
    of an unknown receiver. `target` is for the front end's own `Scope`: with the file's path it must say all that
    is needed to find the callee. It is empty when the callee cannot be known.
    """

    name: str
    target: str
    line: int
    arguments: int
    result_used: bool


class Variable(Struct, gc=False):
    """A parameter or local. `levels` counts its pointer levels, dimensions and structure or container levels."""

    name: str
    line: int
    levels: int = 0


class RealTimeStatement(Struct, gc=False):
    kind: RealTimeKind
    line: int
    arguments: int


class UnitFacts(Struct, kw_only=True):
    """A function, method or block, without the units nested in it."""

    # Qualified as the language does it: `Pool.acquire`. The build numbers repeated names.
    name: str
    kind: str = "function"
    start_line: int
    end_line: int
    graph: FlowGraph
    # Each distinct token with how often it occurs.
    operators: Mapping[str, int] | Mapping[bytes, int]
    operands: Mapping[str, int] | Mapping[bytes, int]
    # `token_digest` of the code without its own name, comments or layout: unchanged by a rename or a formatter.
    digest: str
    # A line for each statement; the distinct lines with code; the distinct lines with a comment.
    statements: Sequence[int]
    code_lines: Collection[int]
    comment_lines: Collection[int]
    parameters: Sequence[Variable] = ()
    locals: Sequence[Variable] = ()
    calls: Sequence[Call] = ()
    # A line for each subscript, member access and dereference.
    data_references: Sequence[int] = ()
    # Names from outside the unit, with the first line that uses them. `Scope.is_variable` decides which are data.
    reads: Mapping[str, int] = {}
    writes: Mapping[str, int] = {}
    # Pointer, reference and assign parameters written through, with the first line that does so.
    written_parameters: Mapping[str, int] = {}
    # The first line that returns or yields a value.
    result_line: int | None = None
    # Lines of I/O that is a statement of the language and no call.
    io_statements: Sequence[int] = ()
    real_time: Sequence[RealTimeStatement] = ()
    # The name by which any language's linker finds it: C's external linkage, `extern "C"`, Ada's `Export`.
    link_name: str = ""
    # Measured from a tree with syntax errors.
    damaged: bool = False


class FileFacts(Struct, kw_only=True):
    """`units` are in source order; a `Scope` names them by their index here."""

    units: Sequence[UnitFacts]
    diagnostics: Sequence[Diagnostic] = ()
    # Lines with code and with comments that belong to no unit; they count at file level.
    outer_code_lines: int = 0
    outer_comment_lines: int = 0
    # What the front end's `Scope` needs of this file, in an encoding of its choice (never pickle).
    symbols: bytes = b""
    # Included or imported files as written, with their lines.
    includes: Sequence[tuple[str, int]] = ()
    # Comments that hold `stresspoint:`, with their lines.
    directives: Sequence[tuple[str, int]] = ()
    # Counts that the file states about itself, such as the fault reports of a HAL/S prologue.
    tallies: Mapping[str, int] = {}
    # One word for why the front end chose not to measure the file; the summary counts such files by it.
    left_out: str = ""
