"""Runs jobs in other processes, so that a file that crashes or hangs its worker costs that file alone."""

import faulthandler
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from math import ceil
from multiprocessing.connection import wait

from stresspoint.build.jobs import Job, Outcome, failure, run_jobs

_MEGABYTE = 1 << 20
_LARGEST_BATCH = 256 << 10
_SMALLEST_BATCH = 16 << 10
# What a file costs before its first byte is parsed, in bytes of source.
_OVERHEAD = 500

Batch = list[Job]
Finished = Iterator[tuple[Job, Outcome]]


def run_on_executor(jobs: Sequence[Job], executor: Executor, workers: int) -> Finished:
    """A caller's executor looks after its own workers; a batch that fails there is tried again file by file."""
    failed: list[Batch] = []
    yield from _collect({executor.submit(run_jobs, batch): batch for batch in _batches(jobs, workers)}, failed)
    for job in (job for batch in failed for job in batch):
        try:
            yield job, executor.submit(run_jobs, [job]).result()[0]
        except Exception as error:
            yield job, failure(job, f"not measured: its worker failed with {error!r}")


def run_in_processes(jobs: Sequence[Job], workers: int, seconds: float) -> Finished:
    """`seconds` is the time allowed for each megabyte of a file."""
    batches = _batches(jobs, workers)
    while batches:
        failed: list[Batch] = []
        with _processes(min(workers, len(batches))) as pool:
            futures = {_submit(pool, batch, seconds): batch for batch in batches}
            yield from _collect(futures, failed)
        # Batches start in order, so the one that broke the pool is among the first that did not finish.
        yield from _run_one_by_one([job for batch in failed[:workers] for job in batch], seconds)
        batches = failed[workers:]


def _run_one_by_one(jobs: list[Job], seconds: float) -> Finished:
    while jobs:
        with _processes(1) as pool:
            if _submit(pool, [], seconds).exception():
                # No worker can start here, as under `spawn` when the caller's script lacks a main guard.
                yield from zip(jobs, run_jobs(jobs), strict=True)
                return
            while jobs:
                job = jobs.pop()
                future = _submit(pool, [job], seconds)
                if future.exception():
                    limit = _time_limit([job], seconds)
                    yield job, failure(job, f"not measured: the front end crashed, or ran for over {limit:g} s")
                    break
                yield job, future.result()[0]


def _submit(pool: Executor, batch: Batch, seconds: float) -> Future[list[Outcome]]:
    try:
        with _safe_path():
            return pool.submit(_run_watched, batch, _time_limit(batch, seconds))
    except (RuntimeError, OSError) as error:
        refused: Future[list[Outcome]] = Future()
        refused.set_exception(error)
        return refused


def _time_limit(batch: Batch, seconds: float) -> float:
    return seconds * max(ceil(sum(len(job.content) for job in batch) / _MEGABYTE), 1)


def _collect(futures: dict[Future[list[Outcome]], Batch], failed: list[Batch]) -> Finished:
    try:
        for future in as_completed(futures):
            if not future.exception():
                yield from zip(futures[future], future.result(), strict=True)
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    failed.extend(batch for future, batch in futures.items() if future.exception())


def _batches(jobs: Sequence[Job], workers: int) -> list[Batch]:
    """The largest files first, in batches that shrink toward the end, so that all workers finish together."""
    remaining = sum(len(job.content) + _OVERHEAD for job in jobs)
    batches: list[Batch] = []
    room = 0
    for job in sorted(jobs, key=lambda job: -len(job.content)):
        cost = len(job.content) + _OVERHEAD
        if cost > room:
            batches.append([])
            room = min(max(remaining // (4 * workers), _SMALLEST_BATCH), _LARGEST_BATCH)
        batches[-1].append(job)
        room -= cost
        remaining -= cost
    return batches


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    with _safe_path():
        pool = ProcessPoolExecutor(count, multiprocessing.get_context(_start_method()), _prepare_worker)
    try:
        yield pool
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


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


def _start_method() -> str:
    """Forking saves each worker its imports, but is only safe on Linux and with no other thread running."""
    chosen = multiprocessing.get_start_method(allow_none=True)
    safe_to_fork = sys.platform == "linux" and threading.active_count() == 1
    return "fork" if safe_to_fork and chosen != "spawn" else "spawn"


def _prepare_worker() -> None:
    # On Ctrl-C the parent kills its workers; they should not each print a traceback first.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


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
