"""`pytest --stresspoint-profile`. Every pytest run loads this module, so it imports nothing until it is asked to."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("stresspoint")
    group.addoption(
        "--stresspoint-profile",
        action="store_true",
        help="record each test's time and calls in stresspoint-profile.json",
    )
    group.addoption("--stresspoint-output", metavar="FILE", help="record them in this file")
    group.addoption("--stresspoint-append", action="store_true", help="keep the file's other tests")


def pytest_configure(config: pytest.Config) -> None:
    option = config.option
    if not (option.stresspoint_profile or option.stresspoint_output or option.stresspoint_append):
        return
    if "STRESSPOINT_RECORDING" in os.environ:
        # An xdist worker, or a run under `profile run`: this process is being recorded already.
        if "_stresspoint_probe.process" in sys.modules:
            __import__("_stresspoint_probe.pytest_hooks").pytest_hooks.pytest_configure(config)
    elif not (option.collectonly or option.help):
        from stresspoint.cli.pytest_recording import SessionRecording

        config.pluginmanager.register(SessionRecording(config))
