"""Where things that can be made again are kept."""

import os
import sys
from pathlib import Path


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
