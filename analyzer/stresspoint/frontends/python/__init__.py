"""The Python front end, for the syntax of 3.8 to 3.14.

`masking` reduces a file to its outline, which `grammar` parses, after `repair` if need be. One walk fills `drafts`: its
layers are `expressions`, `branching`, `statements`, `control` and `definitions`. `tokens` counts the drafts' text and
`names` resolves what the file alone can. The rest is left in `symbols` for `scope`, which follows it across the files
that `modules` finds.
"""

import re
from collections.abc import Mapping

from stresspoint.frontends.interface import Frontend, Scope, SourceFile
from stresspoint.frontends.python.io_calls import IO_CALLS
from stresspoint.model.facts import FileFacts
from stresspoint.model.measurement import FileMeasurement

# PEP 263: on the first line, or on the second if the first holds no code.
_CODING_LINE = rb"(?:[ \t\f]*(?:#[^\r\n]*)?(?:\r\n?|\n))??[ \t\f]*#[^\r\n]*?coding[:=][ \t]*([-\w.]+)"
# Python reads Emacs's `utf-8-unix` and `latin-1-dos` too.
_WITH_LINE_END = r"(?i)^(utf[-_]8|latin[-_]1|iso[-_]8859[-_]1|iso[-_]latin[-_]1)(?:[-_].*)?$"


def _parse(source: SourceFile) -> FileFacts:
    from stresspoint.frontends.python.parsing import parse

    return parse(source)


def _scope(files: Mapping[str, FileMeasurement], _settings: object) -> Scope:
    from stresspoint.frontends.python.scope import PythonScope

    return PythonScope(files)


def _declared_encoding(content: bytes) -> str | None:
    found = re.match(_CODING_LINE, content[:1000])
    return re.sub(_WITH_LINE_END, r"\1", found[1].decode()).replace("iso-latin", "latin") if found else None


FRONTEND = Frontend(
    name="python",
    suffixes=(".py", ".pyw"),
    parse=_parse,
    scope=_scope,
    interpreters=("python", "pythonw", "pypy", "uv"),
    io_calls=IO_CALLS,
    requires=("tree_sitter", "tree_sitter_python"),
    declared_encoding=_declared_encoding,
)
