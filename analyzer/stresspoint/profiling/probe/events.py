"""Has the interpreter tell a tally when the project's frames start and end. Resuming a generator is a start.

cProfile is not used. It pays for every frame of the test runner and of libraries, keeps no path through them, and from
Python 3.12 mixes all threads on one stack.
"""

from __future__ import annotations

import sys
import threading
from types import CodeType, FrameType
from typing import Any

from .tally import Tally

# The ids of `sys.monitoring` that no debugger, coverage tool or profiler is meant to take.
_SPARE_TOOL_IDS = (4, 3)


def listen(tally: Tally) -> Monitoring | Tracing:
    monitoring = getattr(sys, "monitoring", None)
    free = [tool for tool in _SPARE_TOOL_IDS if monitoring and monitoring.get_tool(tool) is None]
    events = Monitoring(tally, monitoring, free[0]) if free else Tracing(tally)
    events.start()
    return events


class Monitoring:
    """Python 3.12 and later: each foreign function reports once and then runs at full speed."""

    def __init__(self, tally: Tally, monitoring: Any, tool: int) -> None:
        self._monitoring, self._tool = monitoring, tool
        site_of, foreign_files, enter, leave = tally.site_of, tally.foreign_files, tally.enter, tally.leave
        disable = monitoring.DISABLE

        def started(code: CodeType, offset: int) -> object:
            site = site_of.get(id(code)) or (code.co_filename not in foreign_files and tally.register(code))
            return enter(site) if site else disable

        def ended(code: CodeType, offset: int, value: object) -> object:
            if id(code) in site_of:
                return leave()
            return disable if code.co_filename in foreign_files else None

        # The two events of exceptions cannot be disabled.
        def thrown_into(code: CodeType, offset: int, error: BaseException) -> None:
            started(code, offset)

        def unwound(code: CodeType, offset: int, error: BaseException) -> None:
            if id(code) in site_of:
                leave()

        events = monitoring.events
        self._callbacks: dict[int, object] = {
            events.PY_START: started,
            events.PY_RESUME: started,
            events.PY_THROW: thrown_into,
            events.PY_RETURN: ended,
            events.PY_YIELD: ended,
            events.PY_UNWIND: unwound,
        }

    def start(self) -> None:
        self._monitoring.use_tool_id(self._tool, "stresspoint")
        for event, callback in self._callbacks.items():
            self._monitoring.register_callback(self._tool, event, callback)
        self._monitoring.set_events(self._tool, sum(self._callbacks))
        # An earlier recording in this process may have disabled what is this project's code.
        self._monitoring.restart_events()

    def pause(self) -> None:
        """Nothing to gain: foreign code is at full speed already."""

    def resume(self) -> None:
        if not self.is_intact():
            self.start()

    def is_intact(self) -> bool:
        return bool(self._monitoring.get_tool(self._tool) == "stresspoint")

    def stop(self) -> None:
        if self.is_intact():
            self._monitoring.set_events(self._tool, 0)
            self._monitoring.free_tool_id(self._tool)


class Tracing:
    """Before 3.12: the trace function, or the slower profile function if coverage or a debugger has that."""

    def __init__(self, tally: Tally) -> None:
        site_of, foreign_files, enter, leave = tally.site_of, tally.foreign_files, tally.enter, tally.leave

        def trace_call(frame: FrameType, event: str, argument: object) -> Any:
            code = frame.f_code
            if code.co_filename in foreign_files:
                return None
            site = site_of.get(id(code)) or tally.register(code)
            if not site:
                return None
            frame.f_trace_lines = False
            enter(site)
            return trace_return

        def trace_return(frame: FrameType, event: str, argument: object) -> Any:
            if event == "return":
                leave()
            return trace_return

        def profile(frame: FrameType, event: str, argument: object) -> None:
            code = frame.f_code
            if code.co_filename in foreign_files:
                return
            if event == "call" and (site := site_of.get(id(code)) or tally.register(code)):
                enter(site)
            elif event == "return" and id(code) in site_of:
                leave()

        self._trace, self._profile = trace_call, profile
        self._paused = False

    def start(self) -> None:
        self.stop()
        if sys.gettrace() is None:
            threading.settrace(self._trace)
            sys.settrace(self._trace)
        elif sys.getprofile() is None:
            threading.setprofile(self._profile)
            sys.setprofile(self._profile)

    def pause(self) -> None:
        """For this thread, and unless the hook has been lost, which `is_intact` must still tell."""
        self._paused = self.is_intact()
        self._unhook()

    def resume(self) -> None:
        if self._paused or not self.is_intact():
            self.start()

    def is_intact(self) -> bool:
        return self._paused or sys.gettrace() is self._trace or sys.getprofile() is self._profile

    def _unhook(self) -> None:
        if sys.gettrace() is self._trace:
            sys.settrace(None)
        if sys.getprofile() is self._profile:
            sys.setprofile(None)

    def stop(self) -> None:
        self._paused = False
        self._unhook()
        # `threading.gettrace` came with 3.10.
        if getattr(threading, "_trace_hook", None) is self._trace:
            threading.settrace(None)
        if getattr(threading, "_profile_hook", None) is self._profile:
            threading.setprofile(None)
