"""Where the cache is kept, and how a place on disk is named to the user."""

import os
import sys
from pathlib import Path

FilePath = str | os.PathLike[str]


def cache_folder() -> Path:
    """`STRESSPOINT_CACHE_DIR`, else the platform's place for caches. It may not exist yet, or be read-only."""
    # Importing platformdirs for this would cost a tenth of the commit hook's time.
    if chosen := os.environ.get("STRESSPOINT_CACHE_DIR"):
        return Path(os.path.abspath(os.path.expanduser(chosen)))
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA") or "~/AppData/Local"
    elif sys.platform == "darwin":
        base = "~/Library/Caches"
    else:
        base = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    return Path(os.path.expanduser(base), "stresspoint")


def from_working_directory(path: Path) -> str:
    """From the working directory, where it lies below it."""
    working = Path.cwd().resolve()
    return str(path.relative_to(working) if path.is_relative_to(working) else path)


def route_from_here(path: Path) -> str:
    """Through `..` if need be. On Windows there is no route to another drive, and the path stays whole."""
    try:
        return os.path.relpath(path)
    except ValueError:
        return str(path)
