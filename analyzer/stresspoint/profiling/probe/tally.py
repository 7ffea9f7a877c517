"""Counts calls and time as the project's frames start and end. Other frames are never on its stack.

So time in a library goes to the project's code that called it, and a call through a library goes from the project's
code below it to the project's code above it.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable
from threading import local
from types import CodeType
from weakref import WeakSet

# The site of no code: the caller of whatever the project did not call itself.
OUTSIDE = 0


class _Stack:
    __slots__ = ("__weakref__", "callers", "since", "site")

    def __init__(self) -> None:
        self.callers: list[int] = []
        self.site = OUTSIDE
        self.since = 0.0


class _PerThread(local):
    def __init__(self, stacks: WeakSet[_Stack]) -> None:
        self.stack = _Stack()
        stacks.add(self.stack)


class Tally:
    """A site is one code object of the project, by number. `enter` and `leave` are the hot path."""

    def __init__(self, path_of: Callable[[str], str | None]) -> None:
        self.foreign_files: set[str] = set()
        # By id: a code object's hash is slow, and its equality ignores the file.
        self.site_of: dict[int, int] = {}
        self.places: list[tuple[str, int, str]] = [("", 0, "")]
        self._path_of = path_of
        self._paths: dict[str, str] = {}
        self._kept_alive: list[CodeType] = []
        self._seconds: defaultdict[int, float] = defaultdict(float)
        self._calls: defaultdict[tuple[int, int], int] = defaultdict(int)
        self._stacks: WeakSet[_Stack] = WeakSet()
        self._thread = _PerThread(self._stacks)
        # Held here and not in the module, where a library that freezes time would find and replace it.
        self.clock = time.perf_counter
        self.enter, self.leave = self._counters()

    def _counters(self) -> tuple[Callable[[int], None], Callable[[], None]]:
        clock, thread, seconds, calls = self.clock, self._thread, self._seconds, self._calls

        def enter(site: int) -> None:
            stack, now = thread.stack, clock()
            caller = stack.site
            seconds[caller] += now - stack.since
            calls[caller, site] += 1
            stack.callers.append(caller)
            stack.site, stack.since = site, now

        def leave() -> None:
            stack, now = thread.stack, clock()
            seconds[stack.site] += now - stack.since
            # A frame that began before the recording ends with nothing on the stack.
            stack.site, stack.since = stack.callers.pop() if stack.callers else OUTSIDE, now

        return enter, leave

    def register(self, code: CodeType) -> int:
        """The site of a code object seen for the first time, or OUTSIDE if it is not the project's."""
        path = self.path_of(code.co_filename)
        if path is None:
            return OUTSIDE
        place = (path, code.co_firstlineno, code.co_name)
        self._kept_alive.append(code)
        self.places.append(place)
        # Another thread may have appended since.
        site = next(site for site in range(len(self.places) - 1, 0, -1) if self.places[site] is place)
        self.site_of[id(code)] = site
        return site

    def path_of(self, filename: str) -> str | None:
        path = self._paths.get(filename) or self._path_of(filename)
        if path is None:
            self.foreign_files.add(filename)
        else:
            self._paths[filename] = path
        return path

    def set_aside(self) -> tuple[list[int], int]:
        """Empties this thread's stack, so that a script that started the tests is not charged for them."""
        stack = self._thread.stack
        saved = stack.callers, stack.site
        stack.callers, stack.site = [], OUTSIDE
        return saved

    def restore(self, saved: tuple[list[int], int]) -> None:
        self._thread.stack.callers, self._thread.stack.site = saved

    def take(self) -> tuple[dict[int, float], dict[tuple[int, int], int]]:
        """Seconds by site and calls by caller and callee since the last time, after which both are zero again."""
        own, now = self._thread.stack, self.clock()
        self._seconds[own.site] += now - own.since
        # Another thread may be waiting inside the project's code; its wait is not charged to whichever test wakes it.
        for stack in self._all_stacks():
            stack.since = now
        seconds, calls = dict(self._seconds), dict(self._calls)
        self._seconds.clear()
        self._calls.clear()
        seconds.pop(OUTSIDE, None)
        return seconds, calls

    def _all_stacks(self) -> list[_Stack]:
        while True:
            try:
                return list(self._stacks)
            except RuntimeError:
                # A thread started meanwhile.
                continue
