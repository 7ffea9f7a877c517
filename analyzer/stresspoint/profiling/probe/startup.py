"""Copied out as `sitecustomize`, which every Python process imports as it starts."""

import os
import sys
from importlib import import_module


def _run_the_hidden_sitecustomize() -> None:
    here, search_path = os.path.dirname(os.path.abspath(__file__)), sys.path[:]
    hidden = [entry for entry in search_path if os.path.abspath(entry) == here]
    this = sys.modules.pop("sitecustomize")
    sys.path[:] = [entry for entry in search_path if entry not in hidden]
    try:
        import_module("sitecustomize")
    except ImportError as error:
        if error.name != "sitecustomize":
            raise
    finally:
        sys.modules.setdefault("sitecustomize", this)
        sys.path[:0] = hidden


if __name__ == "sitecustomize":
    try:
        _run_the_hidden_sitecustomize()
    finally:
        if sys.hexversion >= 0x03090000:
            import_module("_stresspoint_probe.process").start()
