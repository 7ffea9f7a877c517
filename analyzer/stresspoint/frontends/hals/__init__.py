"""HAL/S, the language of the Space Shuttle's flight software.

A file passes through `cards`, `lexer`, `inclusion`, `macros` and `parser` to a syntax tree of grammars/hals.lark.
`statements` reads the tree into blocks, and `units` makes facts of them.
"""

from collections.abc import Mapping

from stresspoint.frontends.hals.library import SUFFIXES
from stresspoint.frontends.hals.settings import HalsSettings
from stresspoint.frontends.interface import Frontend, ProjectFiles, Scope, SourceFile
from stresspoint.model.facts import FileFacts
from stresspoint.model.measurement import FileMeasurement


def _parse(source: SourceFile) -> FileFacts:
    from stresspoint.frontends.hals.reading import read_file

    return read_file(source)


def _gather(source: SourceFile, files: ProjectFiles) -> Mapping[str, str]:
    from stresspoint.frontends.hals.gathering import gather

    return gather(source, files)


def _scope(files: Mapping[str, FileMeasurement], settings: HalsSettings | None) -> Scope:
    from stresspoint.frontends.hals.scope import HalsScope

    return HalsScope(files, settings)


FRONTEND = Frontend(name="hals", suffixes=SUFFIXES, parse=_parse, scope=_scope, settings=HalsSettings, gather=_gather)
