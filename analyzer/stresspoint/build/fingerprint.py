"""Says which code measured a file, so that no cached result outlives a change to that code."""

import os
import sys
from functools import cache
from hashlib import sha1
from importlib import import_module

from stresspoint.frontends.registry import installed_frontends

_PACKAGE = os.path.dirname(os.path.dirname(__file__))
_MEASURING_PARTS = ("flow", "frontends", "metrics", "model", "sources", "build")
_PARSER_LIBRARIES = ("tree_sitter", "lark")


@cache
def code_fingerprint(language: str) -> str:
    """Made from the files' content, not a version that someone must remember to raise, and alike on all machines."""
    registry = installed_frontends()
    prefixes = (*_PARSER_LIBRARIES, *registry.frontends[language].requires)
    parts = [_own_code(), *(name for name in registry.distributions if name.lower().startswith(prefixes))]
    if not registry.is_built_in(language):
        module = sys.modules[registry.modules[language]]
        file = module.__file__ or ""
        parts.append(_digest([os.path.dirname(file) if module.__package__ else file]))
    return " ".join(parts)


@cache
def _own_code() -> str:
    grammars = import_module("stresspoint.grammars").__path__
    return _digest([*(os.path.join(_PACKAGE, part) for part in _MEASURING_PARTS), *grammars])


def _digest(paths: list[str]) -> str:
    digest = sha1(usedforsecurity=False)
    while paths:
        path = paths.pop()
        if os.path.isdir(path):
            paths.extend(os.path.join(path, name) for name in sorted(os.listdir(path)) if name != "__pycache__")
        elif os.path.isfile(path):
            with open(path, "rb", buffering=0) as stream:
                digest.update(stream.read())
    return digest.hexdigest()
