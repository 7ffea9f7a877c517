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


def run_in_processes(jobs: Sequence[Job], workers: int, seconds: float) -> Iterator[tuple[Job, Outcome]]:
    """`seconds` is the time allowed for each megabyte of a file."""
    pool = _Pool(batches_of(jobs, workers), workers, seconds)
    try:
        while pool.fill():
            for worker in pool.ready():
                yield from pool.collect(worker)
    finally:
        for worker in pool.workers:
            worker.stop()
    # Any that are left found no worker that could start, as under `spawn` when the caller's script lacks a main guard.
    for batch in pool.waiting:
        yield from zip(batch, run_jobs(batch), strict=True)


class _Worker:
    """It says that it has started by answering for an empty batch."""

    def __init__(self, seconds: float) -> None:
        self.batch: Batch = []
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


class _Pool:
    def __init__(self, batches: Sequence[Batch], size: int, seconds: float) -> None:
        self.waiting = list(reversed(batches))
        self.workers: list[_Worker] = []
        self._size = min(size, len(batches))
        self._seconds = seconds

    def fill(self) -> bool:
        """Starts the workers that are lacking, and tells whether any is at work."""
        while self.waiting and len(self.workers) < self._size:
            try:
                with _interrupts_held():
                    self.workers.append(_Worker(self._seconds))
            # The last is how multiprocessing refuses children to a daemonic process.
            except (OSError, RuntimeError, AssertionError):
                self._size -= 1
        return bool(self.workers)

    def ready(self) -> list[_Worker]:
        pipes = wait([worker.pipe for worker in self.workers])
        return [worker for worker in self.workers if worker.pipe in pipes]

    def collect(self, worker: _Worker) -> list[tuple[Job, Outcome]]:
        batch, outcomes = worker.batch, worker.outcomes()
        if outcomes is not None and self.waiting:
            worker.give(self.waiting.pop())
        else:
            worker.stop()
            self.workers.remove(worker)
        return self._after_death(batch) if outcomes is None else list(zip(batch, outcomes, strict=True))

    def _after_death(self, batch: Batch) -> list[tuple[Job, Outcome]]:
        """A file is blamed only when it was alone with the worker."""
        if len(batch) == 1:
            limit = _time_limit(batch, self._seconds)
            return [(batch[0], failure(batch[0], f"not measured: the front end crashed, or ran for over {limit:g} s"))]
        if not batch:
            self._size -= 1
        self.waiting += [[job] for job in batch]
        return []


def _time_limit(batch: Batch, seconds: float) -> float:
    return seconds * max(ceil(sum(len(job.content) for job in batch) / _MEGABYTE), 1)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A Ctrl-C while a worker starts would print its traceback, or leave it running unknown to the pool."""
    if sys.platform == "win32":
        yield
        return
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
