"""The C++ front end: C++ as it is written, with no compiler flags and no system headers. It builds on C's.

C's preprocessor -> outline, heads -> repair -> tree-sitter -> statements, expressions -> facts
"""

from collections.abc import Mapping

from stresspoint.frontends.c.settings import CSettings
from stresspoint.frontends.cpp.io_calls import IO_CALLS
from stresspoint.frontends.interface import Frontend, Scope, SourceFile
from stresspoint.model.facts import FileFacts
from stresspoint.model.measurement import FileMeasurement


def _parse(source: SourceFile) -> FileFacts:
    from stresspoint.frontends.cpp.parsing import parse

    return parse(source)


def _claims(text: str) -> bool:
    from stresspoint.frontends.cpp.headers import is_cpp_header

    return is_cpp_header(text)


def _scope(files: Mapping[str, FileMeasurement], settings: CSettings) -> Scope:
    from stresspoint.frontends.cpp.scope import CppScope

    return CppScope(files)


FRONTEND = Frontend(
    name="cpp",
    suffixes=(
        ".cpp",
        ".cc",
        ".cxx",
        ".c++",
        ".cppm",
        ".ixx",
        ".hpp",
        ".hh",
        ".hxx",
        ".h++",
        ".ipp",
        ".tpp",
        ".tcc",
        ".inl",
    ),
    parse=_parse,
    scope=_scope,
    links_with=("c",),
    io_calls=IO_CALLS,
    settings=CSettings,
    requires=("tree_sitter_cpp",),
    extra="cpp",
    shared_suffixes=(".h",),
    claims=_claims,
)
