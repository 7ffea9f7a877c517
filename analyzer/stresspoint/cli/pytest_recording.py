"""Records a pytest session from inside it, as `profile run` does from outside."""

from __future__ import annotations

import os
import sys
from importlib import import_module

import pytest

from stresspoint.api.project import Project
from stresspoint.api.recording import Recording, save_profile
from stresspoint.model.errors import InputError
from stresspoint.model.profile import PROFILE_FILE
from stresspoint.output.profiles import summary_sentence
from stresspoint.output.text import printable
from stresspoint.profiling.launch import PROBE_PACKAGE, probe_variables


class SessionRecording:
    def __init__(self, config: pytest.Config) -> None:
        try:
            # A process pool would fork whatever pytest and the project's conftest have set up.
            project = Project(jobs=1).within(("",))
            self._recording = Recording(project)
        except InputError as error:
            raise pytest.UsageError(f"stresspoint: {error}") from error
        self._file = os.path.abspath(config.option.stresspoint_output or project.root / PROFILE_FILE)
        self._append = config.option.stresspoint_append
        self._lines: list[str] = []
        self._patches = pytest.MonkeyPatch()
        for name, value in probe_variables(self._recording.folder, os.environ).items():
            self._patches.setenv(name, value)
        sys.path.append(str(self._recording.folder))
        try:
            self._recorder = import_module(f"{PROBE_PACKAGE}.process").start()
            import_module(f"{PROBE_PACKAGE}.pytest_hooks").pytest_configure(config)
        finally:
            sys.path.pop()

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        self._stop()
        if not session.testscollected or session.exitstatus == pytest.ExitCode.INTERRUPTED:
            self._lines = ["the tests did not all run, so no profile was written"]
            return
        try:
            made = save_profile(self._recording.finish("pytest"), self._file, append=self._append)
        except InputError as error:
            self._lines = [str(error)]
            session.exitstatus = session.exitstatus or pytest.ExitCode.USAGE_ERROR
        else:
            notes = [f"{entry.level}: {entry.message}" for entry in made.diagnostics]
            self._lines = [*notes, summary_sentence(made.profile, os.path.basename(self._file))]

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        for line in self._lines:
            terminalreporter.write_line(f"stresspoint: {printable(line)}")

    def pytest_unconfigure(self) -> None:
        self._stop()
        self._recording.discard()
        for name in [name for name in sys.modules if name.startswith(PROBE_PACKAGE)]:
            del sys.modules[name]

    def _stop(self) -> None:
        self._recorder.stop()
        self._patches.undo()
