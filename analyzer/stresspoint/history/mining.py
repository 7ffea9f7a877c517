"""Reads commits and their patches from git, each once: what has been read is in the cache."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import TypeVar

import msgspec
from msgspec import Struct

from stresspoint.build.cache import Cache
from stresspoint.history.log import LogEntry, list_commits, read_entries, shallow_boundary
from stresspoint.history.patches import Edit, Patch, read_patches
from stresspoint.model.progress import Progress
from stresspoint.sources.git import Repository

# Commits for one run of git: few enough to share among cores and to move the progress bar.
_ENTRIES_AT_ONCE, _PATCHES_AT_ONCE = 500, 100

T = TypeVar("T")


class Step(Struct, frozen=True, gc=False):
    """`place` is the commit's among the entries of its stretch."""

    place: int
    patch: Patch
    is_merge: bool


class Stretch(Struct, frozen=True):
    """A part of history. `entries` are newest first, and never have a parent before its child."""

    entries: list[LogEntry]
    parents: Mapping[str, Sequence[str]]
    # The time of the newest commit whose parents a shallow clone lacks, if the stretch reaches one.
    cut_short_at: int | None


class Miner:
    """`languages` gives the language of each suffix, in lower case, and of each whole path that has no known one."""

    def __init__(
        self, repository: Repository, cache: Cache, languages: Mapping[str, str], jobs: int, progress: Progress
    ) -> None:
        self._repository = repository
        self._cache = cache
        self._languages = languages
        self._pathspecs = [
            f":(icase)*{key}" if key.startswith(".") and "/" not in key else f":(literal){key}" for key in languages
        ]
        self._jobs = jobs
        self._progress = progress

    def stretch(self, start: str | None, end: str) -> Stretch:
        """The commits in the history of `end` and not in that of `start`."""
        parents = list_commits(self._repository, start, end)
        keys = {commit: _key("entry", commit, *map(str.encode, ids)) for commit, ids in parents.items()}
        entries = self._recall(
            "listing commits", keys, LogEntry, lambda ids: read_entries(self._repository, ids), _ENTRIES_AT_ONCE
        )
        boundary = shallow_boundary(self._repository).intersection(parents) if [] in parents.values() else set()
        whole = [entries[commit] for commit in parents if commit not in boundary]
        return Stretch(whole, parents, max((entries[commit].time for commit in boundary), default=None))

    def steps(self, stretch: Stretch, paths: Collection[str]) -> list[Step]:
        """The commits that bear on these files, in the same order."""
        patches = self._patches_around(stretch.entries, set(paths))
        return [
            Step(place, patches[entry.id], len(stretch.parents[entry.id]) > 1)
            for place, entry in enumerate(stretch.entries)
            if entry.id in patches
        ]

    def remembered(self, stretch: Stretch, inputs: object, kind: type[T], derive: Callable[[], T]) -> T:
        """What `derive` makes of a stretch and other `inputs`, so that an unchanged project is not walked again."""
        commits = [entry.id for entry in stretch.entries]
        keys = {"": _key(kind.__name__, "", msgspec.msgpack.encode([commits, self._languages, inputs]))}
        return self._recall(None, keys, kind, lambda _: [derive()], 1)[""]

    def _language_of(self, path: str) -> str:
        return self._languages.get(path) or self._languages.get(path[path.rfind(".") :].lower(), "")

    def _patches_around(self, entries: Sequence[LogEntry], paths: set[str]) -> dict[str, Patch]:
        """Reads the commits that changed `paths`, then those of the files that their code came from, and so on."""
        patches: dict[str, Patch] = {}
        links: list[set[str]] = []
        known = -1
        while len(paths) > known:
            known = len(paths)
            found = self._patches({e.id: e for e in entries if e.id not in patches and _changes_any(e, paths)})
            patches |= found
            links += [link for patch in found.values() for edits in patch for link in _linked_paths(edits)]
            paths = _connected(paths, links)
        return patches

    def _patches(self, entries: Mapping[str, LogEntry]) -> dict[str, Patch]:
        def read(commits: Sequence[str]) -> list[Patch]:
            batch = [entries[commit] for commit in commits]
            return read_patches(self._repository, batch, self._pathspecs, self._language_of)

        keys = {commit: _key("patch", commit, *self._sources(entry)) for commit, entry in entries.items()}
        return self._recall("reading history", keys, Patch, read, _PATCHES_AT_ONCE)

    def _sources(self, entry: LogEntry) -> Iterator[bytes]:
        """What a patch depends on beside its commit: which files are source, and in what language."""
        for change in entry.changes:
            for version in change.versions:
                yield f"{version.blob}{self._language_of(version.path)}".encode()

    def _recall(
        self,
        task: str | None,
        keys: Mapping[str, str],
        kind: type[T],
        read: Callable[[Sequence[str]], list[T]],
        size: int,
    ) -> dict[str, T]:
        """Each commit's value from the cache; the missing ones are read, and kept batch by batch."""
        decoder = msgspec.msgpack.Decoder(kind)
        values: dict[str, T] = {}
        for commit, key in keys.items():
            try:
                values[commit] = decoder.decode(self._cache.get(key) or b"")
            except msgspec.DecodeError:
                continue
        missing = [commit for commit in keys if commit not in values]
        batches = [missing[start : start + size] for start in range(0, len(missing), size)]
        for index, (batch, results) in enumerate(zip(batches, self._in_threads(read, batches), strict=True)):
            values.update(zip(batch, results, strict=True))
            self._cache.put_many({keys[commit]: msgspec.msgpack.encode(values[commit]) for commit in batch})
            if task:
                self._progress(task, index * size + len(batch), len(missing))
        self._cache.put_many({})
        return values

    def _in_threads(self, read: Callable[[Sequence[str]], T], batches: Sequence[Sequence[str]]) -> Iterator[T]:
        """Threads are enough, since most of the work is git's."""
        if len(batches) < 2:
            yield from map(read, batches)
            return
        from concurrent.futures import ThreadPoolExecutor

        pool = ThreadPoolExecutor(self._jobs)
        try:
            yield from pool.map(read, batches)
        finally:
            pool.shutdown(cancel_futures=True)


@cache
def _own_code() -> bytes:
    """No cached result outlives a change to the code that made it."""
    return blake2b(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))).digest()


def _key(kind: str, commit: str, *parts: bytes) -> str:
    digest = blake2b(b"\0".join((_own_code(), *parts)), digest_size=16).hexdigest()
    return f"{kind}:{commit}:{digest}"


def _changes_any(entry: LogEntry, paths: Collection[str]) -> bool:
    return any(version.path in paths for change in entry.changes for version in change.versions)


def _connected(paths: set[str], links: Sequence[set[str]]) -> set[str]:
    while reached := [link for link in links if not link.isdisjoint(paths) and not link <= paths]:
        paths = paths.union(*reached)
    return paths


def _linked_paths(edits: Sequence[Edit]) -> list[set[str]]:
    """The sets of files between which a rename or a move took code."""
    links = [{version.path for version in (edit.old, edit.new) if version} for edit in edits]
    by_pair: dict[int, set[str]] = {}
    for edit, paths in zip(edits, links, strict=True):
        for pair in {found.pair for hunk in edit.hunks for side in hunk for found in side.definitions} - {0}:
            by_pair.setdefault(pair, set()).update(paths)
    return [paths for paths in (*links, *by_pair.values()) if len(paths) > 1]
