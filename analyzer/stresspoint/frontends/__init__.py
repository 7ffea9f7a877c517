"""The plug-in interface. A front end turns one file's text into facts, and knows its language's scope rules."""

from stresspoint.frontends.interface import (
    MAX_NESTING,
    Frontend,
    ProjectFiles,
    Scope,
    SourceFile,
    UnitKey,
    token_digest,
)

__all__ = ["MAX_NESTING", "Frontend", "ProjectFiles", "Scope", "SourceFile", "UnitKey", "token_digest"]
