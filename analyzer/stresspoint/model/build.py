"""A measured build: the value that `stresspoint.analyze` returns and everything else reads."""

from collections.abc import Mapping, Sequence

from msgspec import Struct

from stresspoint.model.diagnostic import Diagnostic

Number = int | float


class Unit(Struct, frozen=True, kw_only=True, gc=False):
    """A function, method or block; at file level, a file. Its id is `PATH::NAME`; a file's is its path."""

    id: str
    path: str
    name: str
    language: str
    start_line: int
    end_line: int
    metrics: Mapping[str, Number]
    kind: str = "function"
    damaged: bool = False
    # Equal for two units whose code is the same but for their names, comments and layout.
    digest: str = ""
    # The 16 smallest hashes of its distinct operands, ascending: a bottom-k sketch for Jaccard similarity.
    sketch: tuple[int, ...] = ()
    # Ids of the other units that it calls, sorted.
    callees: tuple[str, ...] = ()


class MeasuredFile(Struct, frozen=True, kw_only=True, gc=False):
    path: str
    language: str
    # Git's id of the content.
    blob: str
    line_count: int
    # Paths of the project's files that it includes or imports; empty in a build that is not linked.
    includes: tuple[str, ...] = ()
    # Comments that hold `stresspoint:`, with their lines.
    directives: Sequence[tuple[str, int]] = ()
    tallies: Mapping[str, int] = {}


class Build(Struct, frozen=True, kw_only=True):
    """Units are sorted by path, then by their place in the file."""

    units: Sequence[Unit]
    files: Sequence[MeasuredFile] = ()
    diagnostics: Sequence[Diagnostic] = ()
    # How many source files were left out, by reason: `generated`, `vendored`, `excluded`, and so on.
    left_out: Mapping[str, int] = {}
    # The commit that was read, in full; None for the work tree or the index.
    revision: str | None = None
    level: str = "unit"
