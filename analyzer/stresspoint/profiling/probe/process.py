"""One process's recording: a log in the scratch folder, with a line of JSON for each test and for the rest."""

from __future__ import annotations

import atexit
import json
import os
import time
from typing import NoReturn

from .events import listen
from .files import ProjectFiles
from .tally import Tally

# Names the scratch folder, and the running test for any process that it starts.
FOLDER_VARIABLE = "STRESSPOINT_RECORDING"
TEST_VARIABLE = "STRESSPOINT_RECORDING_TEST"
PROJECT_FILE = "project.json"
LOG_SUFFIX = ".log"


class Recorder:
    def __init__(self, folder: str) -> None:
        with open(os.path.join(folder, PROJECT_FILE), encoding="utf-8") as stream:
            project = json.load(stream)
        self.test = os.environ.get(TEST_VARIABLE, "")
        self.tally = Tally(ProjectFiles(project["root"], project["paths"]).path_of)
        self.root: str = project["root"]
        self._folder = folder
        # Kept from before any test could mock them.
        self._open, self._write, self._close, self._encode = os.open, os.write, os.close, json.JSONEncoder().encode
        self._begin_log()
        self._stopped = self._partial = self._has_tests = False
        self._events = listen(self.tally)
        atexit.register(self.stop)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forked)

    def _begin_log(self) -> None:
        self._log = os.path.join(self._folder, f"{os.getpid()}-{time.monotonic_ns()}{LOG_SUFFIX}")
        self._logged_sites = 0

    def _forked(self) -> None:
        if self._stopped:
            return
        self._begin_log()
        self.tally.take()
        leave_at_once = os._exit

        # The workers of multiprocessing end this way, which skips `atexit`.
        def stop_and_leave(status: int) -> NoReturn:
            self.stop()
            leave_at_once(status)

        os._exit = stop_and_leave

    def resume(self) -> None:
        """Listens again after a pause, or after the program has taken the interpreter's hook for itself."""
        if not self._stopped:
            self._events.resume()

    def pause(self) -> None:
        """While only the test runner works. Before Python 3.12, listening slows all code."""
        self._partial |= not self._events.is_intact()
        self._events.pause()

    def begin_test(self, test: str) -> None:
        self.flush()
        self._partial, self._has_tests = False, True
        self.test = os.environ[TEST_VARIABLE] = test
        self._outer_stack = self.tally.set_aside()
        self._began = self.tally.clock()

    def end_test(self, outcome: str, failed_in: tuple[str, int, str] | None) -> None:
        duration = self.tally.clock() - self._began
        self.flush(outcome=outcome, duration=duration, failed_in=failed_in, partial=self._partial)
        self.tally.restore(self._outer_stack)
        self.test = ""
        os.environ.pop(TEST_VARIABLE, None)

    def flush(self, **facts: object) -> None:
        seconds, calls = self.tally.take()
        if not seconds and not any(facts.values()):
            return
        sites = self.tally.places[self._logged_sites :]
        self._logged_sites += len(sites)
        counts = [(*pair, count) for pair, count in calls.items()]
        entry = {"test": self.test, "sites": sites, "seconds": list(seconds.items()), "calls": counts, **facts}
        try:
            self._append(f"{self._encode(entry)}\n".encode())
        except OSError:
            # This process has outlived the recording, and the folder is gone.
            return

    def _append(self, line: bytes) -> None:
        # Opened for each line, since a program may close every descriptor or be killed at any time.
        log = self._open(self._log, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600)
        try:
            while line:
                line = line[self._write(log, line) :]
        finally:
            self._close(log)

    def stop(self) -> None:
        if not self._stopped:
            self._stopped = True
            intact = self._events.is_intact()
            self._events.stop()
            self.flush(partial=not intact and not self._has_tests)


recorder: Recorder | None = None


def start() -> Recorder | None:
    """Starts this process's recorder, once, if the environment asks for one."""
    global recorder
    folder = os.environ.get(FOLDER_VARIABLE)
    if recorder is None and folder and os.path.isdir(folder):
        recorder = Recorder(folder)
    return recorder
