"""Runs jobs on a caller's executor, which looks after its own workers."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, as_completed

from stresspoint.build.batches import batches_of
from stresspoint.build.jobs import Job, Outcome, failure, run_jobs


def run_on_executor(jobs: Sequence[Job], executor: Executor, workers: int) -> Iterator[tuple[Job, Outcome]]:
    """A batch that fails is tried again file by file."""
    futures = {executor.submit(run_jobs, batch): batch for batch in batches_of(jobs, workers)}
    try:
        for future in as_completed(futures):
            if not future.exception():
                yield from zip(futures[future], future.result(), strict=True)
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    for job in (job for future, batch in futures.items() if future.exception() for job in batch):
        try:
            yield job, executor.submit(run_jobs, [job]).result()[0]
        except Exception as error:
            yield job, failure(job, f"not measured: its worker failed with {error!r}")
