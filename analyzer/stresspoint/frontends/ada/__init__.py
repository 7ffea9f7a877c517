"""The Ada front end, for Ada 83 to 2022.

`lexing` and `gnatprep` prepare the text, which `grammar` parses, after `repair` if need be. One walk (`names`,
`expressions`, `statements`, `declarations`, `units`) fills `drafts`, with hints from `specifications` on what a name
from another file is, and `tokens` counts their text. What the file declares is left in `symbols`, from which `scope`
resolves calls through `library`, `visibility`, `types` and `overloads`.
"""

from collections.abc import Mapping

from stresspoint.frontends.ada.io_calls import IO_CALLS
from stresspoint.frontends.interface import Frontend, ProjectFiles, Scope, SourceFile
from stresspoint.model.facts import FileFacts
from stresspoint.model.measurement import FileMeasurement


def _parse(source: SourceFile) -> FileFacts:
    from stresspoint.frontends.ada.parsing import parse

    return parse(source)


def _scope(files: Mapping[str, FileMeasurement], _settings: object) -> Scope:
    from stresspoint.frontends.ada.scope import AdaScope

    return AdaScope(files)


def _gather(source: SourceFile, files: ProjectFiles) -> Mapping[str, str]:
    from stresspoint.frontends.ada.specifications import gather

    return gather(source, files)


FRONTEND = Frontend(
    name="ada",
    suffixes=(".adb", ".ads", ".ada"),
    parse=_parse,
    scope=_scope,
    links_with=("c", "cpp"),
    io_calls=IO_CALLS,
    requires=("tree_sitter_ada",),
    extra="ada",
    gather=_gather,
)
