"""Tells the project's source files from all others."""

from __future__ import annotations

import os
from collections.abc import Iterable

_INSTALL_FOLDERS = ("/site-packages/", "/dist-packages/")


class ProjectFiles:
    def __init__(self, root: str, paths: Iterable[str]) -> None:
        self._root = os.path.realpath(root)
        self._start_folder = os.getcwd()
        self._paths = {os.path.normcase(os.path.join(self._root, path)): path for path in paths}

    def path_of(self, filename: str) -> str | None:
        """The project's path for a code object's file name, which may be an installed copy of that file."""
        try:
            place = os.path.realpath(os.path.join(self._start_folder, filename))
            return self._paths.get(os.path.normcase(place)) or self._original_of(place)
        except Exception:
            # The program may have mocked any of these calls, and must not see an error of ours.
            return None

    def _original_of(self, place: str) -> str | None:
        spelled = place.replace(os.sep, "/")
        tail = next((spelled.rpartition(mark)[2] for mark in _INSTALL_FOLDERS if mark in spelled), None)
        if tail is None:
            return None
        for original, path in self._paths.items():
            if path.endswith(tail) and f"/{path}".endswith(f"/{tail}") and _content(original) == _content(place):
                return path
        return None


def _content(path: str) -> bytes:
    with open(path, "rb") as stream:
        return stream.read()
