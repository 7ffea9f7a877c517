"""What a front end is, and what it is handed."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from hashlib import blake2b
from typing import Any, Protocol

from msgspec import Struct

from stresspoint.model.facts import FileFacts
from stresspoint.model.measurement import FileMeasurement

# Levels of syntax inside one another past which a front end refuses a unit. Chains (`else if`, `a + b + c`,
# `a.b().c()`) are not nesting and have no limit. The build leaves room on the stack for this many levels.
MAX_NESTING = 1000

# A file's path and the index of a unit in its facts.
UnitKey = tuple[str, int]


class SourceFile(Struct, frozen=True):
    """`text` is decoded, with `\\n` line ends and no byte-order mark.

    Results are cached by content and suffix, so facts must not depend on the rest of `path`. `settings` is an
    instance of the front end's own `settings` type, and `included` what its `gather` returned.
    """

    path: str
    text: str
    settings: Any = None
    included: Mapping[str, str] = {}


class ProjectFiles(Protocol):
    """Every file of the tree being analysed, source or not. Nothing outside the project can be read."""

    @property
    def paths(self) -> Collection[str]: ...

    def read_text(self, path: str) -> str | None:
        """None for a file that is missing, unreadable or binary."""


class Scope(Protocol):
    """A language's rules for what a name means across files. Each question is asked once for each file."""

    def callees(self, path: str, target: str) -> Sequence[UnitKey]:
        """The units that a `Call.target` in this file reaches: none, one, or through a macro several."""

    def is_variable(self, path: str, name: str) -> bool:
        """Whether a name in a unit's `reads` or `writes` is data, rather than a function, type or constant."""

    def included_path(self, path: str, name: str) -> str | None:
        """The project's file that an entry of this file's `includes` names."""


class Frontend(Struct, frozen=True, kw_only=True):
    """A language. Register the value in the entry-point group `stresspoint.frontends`.

    Its module is imported on every run, so it should import its parser only inside `parse`.
    """

    # The `language` of its units, and the name of its table in the settings.
    name: str
    # In lower case, with the dot.
    suffixes: tuple[str, ...]
    # Never raises for bad input: it returns what it could measure, and diagnostics.
    parse: Callable[[SourceFile], FileFacts]
    # Given every measured file of the project, of any language, and the front end's settings. Without one, no
    # call is resolved.
    scope: Callable[[Mapping[str, FileMeasurement], Any], Scope] | None = None
    # Other languages whose files its scope rules read, and whose units may call its own.
    links_with: tuple[str, ...] = ()
    # Programs on a `#!` line that mark a file without a suffix; a version number may follow.
    interpreters: tuple[str, ...] = ()
    # `Call.name`s that reach a device, file, socket or process; `*` matches any text.
    io_calls: Collection[str] = ()
    # A frozen msgspec Struct whose fields all have defaults.
    settings: type[Struct] | None = None
    # Importable modules that `parse` needs, and the extra that installs them.
    requires: tuple[str, ...] = ()
    extra: str = ""
    # Suffixes that it takes from another front end when `claims` says that the text is in this language.
    shared_suffixes: tuple[str, ...] = ()
    claims: Callable[[str], bool] | None = None
    # The encoding that a file's bytes declare, such as by Python's coding line.
    declared_encoding: Callable[[bytes], str | None] | None = None
    # Finds the other files whose text `parse` needs. What it returns is part of the cache key.
    gather: Callable[[SourceFile, ProjectFiles], Mapping[str, str]] | None = None


def token_digest(tokens: Iterable[bytes]) -> str:
    """A short hash of a sequence of tokens, for `UnitFacts.digest`."""
    return blake2b(b"\0".join(tokens), digest_size=8).hexdigest()
