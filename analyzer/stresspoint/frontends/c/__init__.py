"""The C front end: C as it is written, with no compiler flags and no system headers.

lexing -> preprocessor -> outline -> repair -> tree-sitter -> statements, expressions -> facts
"""

from collections.abc import Mapping

from stresspoint.frontends.c.io_calls import IO_CALLS
from stresspoint.frontends.c.settings import CSettings
from stresspoint.frontends.interface import Frontend, Scope, SourceFile
from stresspoint.model.facts import FileFacts
from stresspoint.model.measurement import FileMeasurement


def _parse(source: SourceFile) -> FileFacts:
    from stresspoint.frontends.c.parsing import parse

    return parse(source)


def _scope(files: Mapping[str, FileMeasurement], settings: CSettings) -> Scope:
    from stresspoint.frontends.c.scope import CScope

    return CScope(files)


FRONTEND = Frontend(
    name="c",
    suffixes=(".c", ".h"),
    parse=_parse,
    scope=_scope,
    links_with=("cpp",),
    io_calls=IO_CALLS,
    settings=CSettings,
)
