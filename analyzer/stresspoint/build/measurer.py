"""Gets each file's measurement: from memory, from the cache, or by running its front end."""

import os
import posixpath
from collections.abc import Collection, Generator, Sequence
from hashlib import sha1
from typing import TYPE_CHECKING

import msgspec
from msgspec import Struct

from stresspoint.build.cache import Cache
from stresspoint.build.fingerprint import code_fingerprint
from stresspoint.build.jobs import Job, Outcome, decode_measurement, run_jobs
from stresspoint.build.selection import Source
from stresspoint.frontends import SourceFile
from stresspoint.frontends.registry import installed_frontends
from stresspoint.model.diagnostic import Level
from stresspoint.model.measurement import FileMeasurement
from stresspoint.model.progress import Progress
from stresspoint.settings.schema import Settings
from stresspoint.sources.decoding import NotText, decode_source
from stresspoint.sources.trees import Tree, Unreadable

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from stresspoint.build.pool import Pool

_MEGABYTE = 1 << 20
# Source is read and measured in rounds of this size, so that memory does not grow with the text of a huge tree.
_ROUND = 32 * _MEGABYTE
# Below this much source, starting processes takes longer than they save.
_WORTH_A_POOL = 300_000


class Measured(Struct, frozen=True, gc=False):
    """`key` stands for the content, the settings and the code that measured it."""

    key: str
    blob: str
    measurement: FileMeasurement


class _ProjectFiles:
    """What a front end's `gather` may see: the tree's own files, and no link out of it."""

    def __init__(self, tree: Tree, limit: int) -> None:
        self._tree = tree.whole()
        self._limit = limit
        self._texts: dict[str, str | None] = {}

    @property
    def paths(self) -> Collection[str]:
        return self._tree.paths

    def read_text(self, path: str) -> str | None:
        if path not in self._texts:
            try:
                content = self._tree.read(path, self._limit + 1) if path in self._tree.paths else None
                self._texts[path] = None if content is None or len(content) > self._limit else decode_source(content)
            except (Unreadable, NotText):
                self._texts[path] = None
        return self._texts[path]


class Measurer:
    def __init__(self, settings: Settings, cache: Cache, executor: "Executor | None", progress: Progress) -> None:
        self._settings = settings
        self._cache = cache
        self._executor = executor
        self._pool: Pool | None = None
        self._progress = progress
        self._limit = settings.max_file_megabytes * _MEGABYTE
        self._known: dict[str, FileMeasurement] = {}
        self._salts: dict[tuple[tuple[str, ...], str, bool], str] = {}

    def measure(self, requests: Sequence[tuple[Tree, Sequence[Source]]]) -> list[dict[str, Measured]]:
        """Each tree's files by path. Content that several files or trees share is measured once."""
        try:
            return self._measure_in_rounds(requests)
        finally:
            if self._pool is not None:
                self._pool.close()
                self._pool = None

    def _measure_in_rounds(self, requests: Sequence[tuple[Tree, Sequence[Source]]]) -> list[dict[str, Measured]]:
        total = sum(len(sources) for _, sources in requests)
        places: list[dict[str, tuple[str, str]]] = []
        waiting: dict[str, Job] = {}
        seen = waiting_bytes = 0
        for tree, sources in requests:
            places.append({})
            files = _ProjectFiles(tree, self._limit)
            for source in sources:
                seen += 1
                try:
                    key, blob, job = self._look_up(tree, files, source, waiting)
                except Unreadable as error:
                    if error.diagnostic is None:
                        continue
                    key, blob, job = str(error), "", None
                    problem = None, error.diagnostic.level, error.diagnostic.message
                    self._known[key] = FileMeasurement(source.languages[0], diagnostics=[problem])
                places[-1][source.path] = key, blob
                if job is not None:
                    waiting[key] = job
                    waiting_bytes += len(job.content)
                if waiting_bytes > _ROUND:
                    self._run(waiting, seen, total)
                    waiting, waiting_bytes = {}, 0
        self._run(waiting, total, total)
        return [
            {path: Measured(key, blob, self._known[key]) for path, (key, blob) in found.items()} for found in places
        ]

    def job(self, tree: Tree, source: Source) -> Job:
        """Raises `Unreadable`."""
        return self._job(tree, _ProjectFiles(tree, self._limit), source)

    def _look_up(
        self, tree: Tree, files: _ProjectFiles, source: Source, waiting: Collection[str]
    ) -> tuple[str, str, Job | None]:
        """The file's key and blob, and a job if its measurement is not to be had."""
        blob = tree.known_blob(source.path)
        gathers = installed_frontends().frontends[source.languages[0]].gather is not None
        job = self._job(tree, files, source) if blob is None or gathers else None
        blob = blob or tree.blob_of(job.content if job else b"")
        key = f"{blob}-{self._salt(source)}"
        if job and job.included:
            key += f"-{_short_hash(sorted(job.included.items()))}"
        if key in self._known or key in waiting:
            return key, blob, None
        cached = self._cache.get(key)
        if cached and (measurement := decode_measurement(cached)):
            self._known[key] = measurement
            return key, blob, None
        return key, blob, job or self._job(tree, files, source)

    def _job(self, tree: Tree, files: _ProjectFiles, source: Source) -> Job:
        content = tree.read(source.path, self._limit + 1)
        if len(content) > self._limit:
            limit = self._settings.max_file_megabytes
            raise Unreadable(source.path, f"not measured: it is larger than {limit} MB; raise max_file_megabytes")
        languages = {name: self._settings.languages.get(name) for name in source.languages}
        frontend = installed_frontends().frontends[source.languages[0]]
        if frontend.gather is None or (text := files.read_text(source.path)) is None:
            return Job(source.path, content, languages, source.keep_generated)
        try:
            included = frontend.gather(SourceFile(source.path, text, languages[frontend.name]), files)
        except Exception as error:
            raise Unreadable(source.path, f"not measured: the front end failed with {error!r}") from error
        return Job(source.path, content, languages, source.keep_generated, included)

    def _salt(self, source: Source) -> str:
        kind = source.languages, posixpath.splitext(source.path)[1], source.keep_generated
        if kind not in self._salts:
            parts = [(code_fingerprint(name), self._settings.languages.get(name)) for name in source.languages]
            self._salts[kind] = _short_hash((kind, parts))
        return self._salts[kind]

    def _run(self, waiting: dict[str, Job], seen: int, total: int) -> None:
        keys = {id(job): key for key, job in waiting.items()}
        fresh: dict[str, bytes] = {}
        finished = self._outcomes(list(waiting.values()))
        try:
            for done, (job, outcome) in enumerate(finished, seen - len(waiting) + 1):
                measurement = decode_measurement(outcome.measurement)
                unusable: tuple[None, Level, str] = (
                    None,
                    "error",
                    "not measured: the front end's facts are not of the documented types",
                )
                self._known[keys[id(job)]] = measurement or FileMeasurement(
                    next(iter(job.languages)), diagnostics=[unusable]
                )
                if outcome.repeatable and measurement:
                    fresh[keys[id(job)]] = outcome.measurement
                self._progress("measuring", done, total)
        finally:
            # On Ctrl-C, what was finished is kept.
            finished.close()
            self._cache.put_many(fresh)

    def _outcomes(self, jobs: list[Job]) -> Generator[tuple[Job, Outcome], None, None]:
        workers = self._settings.jobs or _cores()
        if self._executor is not None:
            from stresspoint.build.executors import run_on_executor

            yield from run_on_executor(jobs, self._executor, workers)
        elif self._needs_processes(jobs, workers):
            from stresspoint.build.pool import Pool

            self._pool = self._pool or Pool(workers, self._settings.max_file_seconds)
            yield from self._pool.run(jobs)
        else:
            yield from ((job, run_jobs([job])[0]) for job in jobs)

    def _needs_processes(self, jobs: Sequence[Job], workers: int) -> bool:
        """A plug-in always runs apart from us, however little it has to do."""
        registry = installed_frontends()
        if not all(registry.is_built_in(name) for job in jobs for name in job.languages):
            return True
        plenty = self._settings.jobs is not None or sum(len(job.content) for job in jobs) > _WORTH_A_POOL
        return workers > 1 and len(jobs) > 1 and plenty


def _cores() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # Windows cannot wait on more processes than this.
    return min(available, 61)


def _short_hash(value: object) -> str:
    text = repr(msgspec.to_builtins(value, order="deterministic"))
    return sha1(text.encode(), usedforsecurity=False).hexdigest()[:16]
