"""Runs jobs in other processes, so that a file that crashes or hangs its worker costs that file alone.

Each worker has a pipe of its own. `ProcessPoolExecutor` shares one, and waits for ever if a worker is killed while it
writes to it, as on Ctrl-C or when memory runs out.
"""

import faulthandler
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from math import ceil
from multiprocessing.connection import Connection, wait

from stresspoint.build.batches import Batch, batches_of
from stresspoint.build.jobs import Job, Outcome, failure, run_jobs

_MEGABYTE = 1 << 20


class _Worker:
    """It says that it has started by answering for an empty batch. While it is idle, `batch` is None."""

    def __init__(self, seconds: float) -> None:
        self.batch: Batch | None = []
        self.pipe, its_end = multiprocessing.Pipe()
        kind = (
            multiprocessing.get_context("fork").Process if _can_fork() else multiprocessing.get_context("spawn").Process
        )
        self._process = kind(target=_serve, args=(its_end, seconds))
        with its_end, _safe_path():
            self._process.start()

    def give(self, batch: Batch) -> None:
        self.batch = batch
        # If it has died, `outcomes` finds that out.
        with suppress(OSError):
            self.pipe.send(batch)

    def outcomes(self) -> list[Outcome] | None:
        """None if it died first."""
        try:
            return list(self.pipe.recv())
        except (EOFError, OSError):
            return None

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


class Pool:
    """Starts no worker until one is needed, and keeps them until `close`: forking a process that has grown is slow.

    `seconds` is the time allowed for each megabyte of a file.
    """

    def __init__(self, size: int, seconds: float) -> None:
        self._size = size
        self._seconds = seconds
        self._waiting: list[Batch] = []
        self._retried: set[int] = set()
        self._workers: list[_Worker] = []

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Outcome]]:
        self._waiting = batches_of(jobs, max(self._size, 1))[::-1]
        self._retried.clear()
        while busy := self._set_to_work():
            ready = wait(busy)
            for worker in [worker for pipe, worker in busy.items() if pipe in ready]:
                yield from self._collect(worker)
        # Any that are left found no worker that could start, as under `spawn` when a script lacks its main guard.
        for batch in self._waiting:
            yield from zip(batch, run_jobs(batch), strict=True)

    def close(self) -> None:
        while self._workers:
            self._workers.pop().stop()

    def _set_to_work(self) -> dict[Connection, _Worker]:
        """Returns the workers from which an answer is due."""
        for worker in self._workers:
            if worker.batch is None:
                self._occupy(worker)
        starting = sum(worker.batch == [] for worker in self._workers)
        for _ in range(min(self._size - len(self._workers), len(self._waiting) - starting)):
            try:
                with _interrupts_held():
                    self._workers.append(_Worker(self._seconds))
            # The last is how multiprocessing refuses children to a daemonic process.
            except (OSError, RuntimeError, AssertionError):
                self._size -= 1
        return {worker.pipe: worker for worker in self._workers if worker.batch is not None}

    def _occupy(self, worker: _Worker) -> None:
        worker.batch = None
        if self._waiting:
            worker.give(self._waiting.pop())

    def _collect(self, worker: _Worker) -> list[tuple[Job, Outcome]]:
        batch, outcomes = worker.batch or [], worker.outcomes()
        if outcomes is not None:
            self._occupy(worker)
            return list(zip(batch, outcomes, strict=True))
        worker.stop()
        self._workers.remove(worker)
        # The worker may have been killed from outside, so a file is blamed only on a second death, and alone.
        if len(batch) == 1 and id(batch[0]) in self._retried:
            limit = _time_limit(batch, self._seconds)
            return [(batch[0], failure(batch[0], f"not measured: the front end crashed, or ran for over {limit:g} s"))]
        if not batch:
            self._size -= 1
        self._retried.update(map(id, batch))
        self._waiting += [[job] for job in batch]
        return []


def _time_limit(batch: Batch, seconds: float) -> float:
    return seconds * max(ceil(sum(len(job.content) for job in batch) / _MEGABYTE), 1)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A Ctrl-C while a worker starts would print its traceback, or leave it running unknown to the pool."""
    if sys.platform == "win32":
        yield
        return
    if not _can_fork():
        from multiprocessing import resource_tracker

        # The first spawn would start it, and that lets interrupts through again.
        resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _safe_path() -> Iterator[None]:
    """A spawned Python would otherwise look for its own modules in the working directory: the analysed code."""
    added = "PYTHONSAFEPATH" not in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    try:
        yield
    finally:
        if added:
            os.environ.pop("PYTHONSAFEPATH", None)


def _can_fork() -> bool:
    """Forking saves each worker its imports, but is only safe on Linux and with no other thread running."""
    chosen = multiprocessing.get_start_method(allow_none=True)
    return sys.platform == "linux" and threading.active_count() == 1 and chosen != "spawn"


def _serve(pipe: Connection, seconds: float) -> None:
    # On Ctrl-C the parent kills its workers; they should not each print a traceback first.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        pipe.send([])
        while True:
            batch = pipe.recv()
            pipe.send(_run_watched(batch, _time_limit(batch, seconds)))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        os._exit(1)


def _run_watched(batch: Batch, limit: float) -> list[Outcome]:
    # This watchdog is a C thread, so it ends the process even while a parser holds the interpreter's lock.
    with open(os.devnull, "wb") as nowhere:
        faulthandler.dump_traceback_later(limit, exit=True, file=nowhere)
        try:
            return run_jobs(batch)
        finally:
            faulthandler.cancel_dump_traceback_later()
