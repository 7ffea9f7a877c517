"""Splits a recording by pytest's tests. A test's set-up and tear-down are part of it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from traceback import walk_tb
from typing import Any

import pytest

from . import process

_PLUGIN_NAME = "stresspoint-recorder"


def pytest_addoption() -> None:
    """The first hook that pytest calls."""
    if (recorder := process.start()) and not recorder.test:
        recorder.pause()


def pytest_configure(config: pytest.Config) -> None:
    recorder = process.start()
    # A pytest that a test starts is part of that test.
    if recorder and not recorder.test and not config.pluginmanager.has_plugin(_PLUGIN_NAME):
        recorder.pause()
        config.pluginmanager.register(_TestBoundaries(recorder), _PLUGIN_NAME)


class _TestBoundaries:
    def __init__(self, recorder: process.Recorder) -> None:
        self._recorder = recorder
        self._outcome = "passed"
        self._failed_in: tuple[str, int, str] | None = None

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Iterator[None]:
        self._outcome, self._failed_in = "passed", None
        self._recorder.begin_test(self._id_of(item))
        yield
        self._recorder.end_test(self._outcome, self._failed_in)

    def _listening(self) -> Iterator[None]:
        self._recorder.resume()
        yield
        self._recorder.pause()

    pytest_runtest_setup = pytest_runtest_call = pytest_runtest_teardown = pytest.hookimpl(
        hookwrapper=True, tryfirst=True
    )(_listening)

    def _id_of(self, item: pytest.Item) -> str:
        """pytest's id, but with the path from the project's root, which pytest's own root need not be."""
        _, separator, name = item.nodeid.partition("::")
        if hasattr(item.config, "workerinput") and item.get_closest_marker("xdist_group"):
            # `--dist loadgroup` adds a suffix that pytest does not take back as an argument.
            name = name.rpartition("@")[0] if name.rfind("@") > name.rfind("]") else name
        try:
            path = os.path.relpath(item.path, self._recorder.root).replace(os.sep, "/")
        except ValueError:
            return item.nodeid
        return item.nodeid if path.startswith("../") else f"{path}{separator}{name}"

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> Iterator[None]:
        made: Any = yield
        report = made.get_result()
        if report.failed and self._outcome != "failed":
            self._outcome, self._failed_in = "failed", self._innermost_place(call)
        elif report.skipped and self._outcome == "passed":
            self._outcome = "xfailed" if hasattr(report, "wasxfail") else "skipped"

    def _innermost_place(self, call: pytest.CallInfo[None]) -> tuple[str, int, str] | None:
        tally = self._recorder.tally
        sites = [tally.site_of.get(id(frame.f_code)) for frame, _ in walk_tb(call.excinfo and call.excinfo.tb)]
        return next((tally.places[site] for site in reversed(sites) if site), None)
