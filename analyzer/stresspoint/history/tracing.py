"""Follows the units of one commit through the commits before it, or after it."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache

from msgspec import Struct

from stresspoint.history.log import Version
from stresspoint.history.mining import Step
from stresspoint.history.outline import indentation
from stresspoint.history.ownership import NOBODY, Crossing, Ownership, cross, run_of
from stresspoint.history.patches import Edit
from stresspoint.model.build import MeasuredFile, Unit
from stresspoint.model.progress import Progress

# A commit's place in its stretch, how many lines of a unit or file it changed, and whether it created that.
Mark = tuple[int, int, bool]


class Trace(Struct, frozen=True):
    """The marks of each unit and of each file, by its index."""

    units: list[list[Mark]]
    files: list[list[Mark]]


class Tracer:
    """`files` and their `units` are as one commit has them, and `read` gives a blob's content."""

    def __init__(
        self, units: Sequence[Unit], files: Sequence[MeasuredFile], read: Callable[[str], bytes], progress: Progress
    ) -> None:
        self._units = units
        self._files = files
        self._progress = progress
        blobs = {file.path: file.blob for file in files}
        self._lines = cache(lambda path: read(blobs[path]).split(b"\n"))
        self._margin_of = cache(self._margin)

    @property
    def inputs(self) -> object:
        """All that a trace depends on beside the commits."""
        spans = [(unit.path, unit.kind, unit.start_line, unit.end_line) for unit in self._units]
        return spans, [(file.path, file.blob, file.line_count) for file in self._files]

    def backward(self, steps: Sequence[Step]) -> Trace:
        return self._walk(_backward(steps), dict(self._seeds()), (), is_past=True)

    def forward(self, later: Sequence[Step], earlier: Sequence[Step]) -> Trace:
        """A branch merged later may have forked earlier: walking back finds the versions that it started from."""
        walk = [(step, [[edit.reversed() for edit in edits] for edits in step.patch]) for step in reversed(later)]
        versions = dict(self._seeds())
        self._walk(_backward(earlier), versions, _uses(walk), is_past=True)
        return self._walk(walk, versions, (), is_past=False)

    def _seeds(self) -> Iterator[tuple[Version, Ownership]]:
        by_path = defaultdict(list)
        for index, unit in enumerate(self._units):
            by_path[unit.path].append(index)
        for file_index, file in enumerate(self._files):
            indexes = by_path[file.path]
            outer = next((index for index in indexes if self._units[index].kind == "module"), NOBODY)
            owners: array[int] = run_of(outer, file.line_count)
            # The longest first, so that nested units are written over those around them.
            for index in sorted(indexes, key=lambda index: self._units[index].start_line - self._units[index].end_line):
                start, end = self._units[index].start_line - 1, self._units[index].end_line
                if index != outer:
                    owners[start:end] = run_of(index, end - start)
            yield Version(file.path, file.blob), Ownership(owners, outer, file_index)

    def _margin(self, index: int) -> int:
        unit = self._units[index]
        return indentation(b"".join(self._lines(unit.path)[unit.start_line - 1 : unit.start_line]))

    def _walk(
        self, walk: "_Walk", versions: dict[Version, Ownership], keep: Collection[Version], *, is_past: bool
    ) -> Trace:
        trace = Trace([[] for _ in self._units], [[] for _ in self._files])
        uses = _uses(walk) + Counter(list(keep))
        for done, (step, patch) in enumerate(walk, 1):
            crossings = [cross(edits, versions, self._margin_of) for edits in patch]
            _advance(versions, uses, _known_versions(patch), crossings)
            if crossings and not step.is_merge:
                _record(trace, step.place, crossings[0], is_past)
            self._progress("following units", done, len(walk))
        return trace


_Walk = Sequence[tuple[Step, Sequence[Sequence[Edit]]]]


def _backward(steps: Iterable[Step]) -> _Walk:
    return [(step, step.patch) for step in steps]


def _known_versions(patch: Iterable[Iterable[Edit]]) -> Iterator[Version]:
    return (edit.new for edits in patch for edit in edits if edit.new)


def _uses(walk: _Walk) -> Counter[Version]:
    return Counter(version for _, patch in walk for version in _known_versions(patch))


def _advance(
    versions: dict[Version, Ownership], uses: Counter[Version], used: Iterable[Version], crossings: Iterable[Crossing]
) -> None:
    """Drops each version after its last use, so memory follows the size of the tree and not of its history."""
    for version in used:
        uses[version] -= 1
        if not uses[version]:
            versions.pop(version, None)
    for crossing in crossings:
        for version, ownership in crossing.versions:
            if uses[version]:
                versions[version] = versions[version].merged(ownership) if version in versions else ownership


def _record(trace: Trace, place: int, crossing: Crossing, is_past: bool) -> None:
    """Going back, what has no lines on the other side was created here; going forward, it was removed."""
    counts: list[tuple[list[list[Mark]], Mapping[int, int], set[int]]] = [
        (trace.units, crossing.unit_lines, crossing.lone_units),
        (trace.files, crossing.file_lines, crossing.lone_files),
    ]
    for marks, changed, lone in counts:
        for index, lines in changed.items():
            if index >= 0 and lines:
                marks[index].append((place, lines, is_past and index in lone))
