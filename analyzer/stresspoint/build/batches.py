"""Groups jobs for workers, so that a small file does not cost a round trip of its own."""

from collections.abc import Sequence

from stresspoint.build.jobs import Job

_LARGEST_BATCH = 256 << 10
_SMALLEST_BATCH = 16 << 10
# What a file costs before its first byte is parsed, in bytes of source.
_OVERHEAD = 500

Batch = list[Job]


def batches_of(jobs: Sequence[Job], workers: int) -> list[Batch]:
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
