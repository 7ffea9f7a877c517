"""A commit's diff, boiled down to what following units through it needs. No source text is kept."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence

from msgspec import Struct

from stresspoint.history.log import DIFF_TREE, OFFLINE, FileChange, LogEntry, Version, as_lines
from stresspoint.history.moves import Sighting, pair_definitions
from stresspoint.history.outline import BLANK, Definition, Style, outline, style_of
from stresspoint.sources.git import Repository

# With no line of context, git's combined diff of a merge does not say where a deletion was.
_PATCH = ("-p", "-U1", "-w", "--histogram", "--indent-heuristic", "--full-index", "--no-commit-id")
_AS_STORED = ("--text", "--no-ext-diff", "--no-textconv")
_INDEX = re.compile(rb"^index ([0-9a-f,]+)\.\.([0-9a-f]+)", re.MULTILINE)
_NEW_RANGE = re.compile(rb"\+(\d+)(,0 )?")

# The language of the file at a path, or nothing if it is not source.
LanguageOf = Callable[[str], str]
# The blobs of a file before and after; an absent file's is empty.
_Blobs = tuple[str, ...]


class Side(Struct, array_like=True, gc=False):
    """The lines that a hunk removed, or those it added. `start` counts from 0.

    `rewrapped` lines differ from the other side's only in where they break.
    """

    start: int
    shape: bytes
    definitions: Sequence[Definition] = ()
    rewrapped: bool = False

    @property
    def changed(self) -> int:
        return 0 if self.rewrapped else len(self.shape) - self.shape.count(BLANK)


class Edit(Struct, frozen=True, array_like=True, gc=False):
    """One file before and after a commit. Each hunk is its old side, then its new one; a new file may have none."""

    old: Version | None
    new: Version | None
    hunks: list[tuple[Side, Side]]

    def reversed(self) -> "Edit":
        return Edit(self.new, self.old, [(new, old) for old, new in self.hunks])


# The edits of source files against each parent.
Patch = list[list[Edit]]


class _Block(Struct, gc=False):
    old_start: int
    new_start: int
    removed: list[bytes] = []
    added: list[bytes] = []


def read_patches(
    repository: Repository, entries: Sequence[LogEntry], pathspecs: Sequence[str], language_of: LanguageOf
) -> list[Patch]:
    words = ("--no-literal-pathspecs", *OFFLINE, *DIFF_TREE, *_PATCH, *_AS_STORED, "--", *pathspecs)
    # A commit that only adds files, as the first one adds a whole project, needs no diff.
    commits = [entry.id for entry in entries if any(any(change.olds) for change in entry.changes)]
    bodies = dict(_bodies(repository.run(*words, stdin=as_lines(commits))))
    bodies_of = dict.fromkeys(commits, bodies)
    return [_patch(entry, bodies_of.get(entry.id, {}), language_of) for entry in entries]


def _bodies(output: bytes) -> Iterator[tuple[_Blobs, bytes | None]]:
    """Each file's hunks, known by its blobs so that no quoted path has to be read. None if git would not compare."""
    for section in output.split(b"\ndiff --"):
        header, _, body = section.partition(b"\n@@")
        if index := _INDEX.search(header):
            blobs = tuple(blob if blob.strip("0") else "" for blob in b",".join(index.groups()).decode().split(","))
            yield blobs, None if b"\nBinary files" in header else b"@@" + body if body else b""


def _blobs(change: FileChange) -> _Blobs:
    return tuple(version.blob if version else "" for version in (*change.olds, change.new))


def _source_changes(
    entry: LogEntry, bodies: Mapping[_Blobs, bytes | None], language_of: LanguageOf
) -> Iterator[FileChange]:
    for change in entry.changes:
        if not any(language_of(version.path) for version in change.versions):
            continue
        blobs = _blobs(change)
        renamed = len({version.path for version in change.versions}) > 1
        if renamed and len(blobs) == 2 and blobs[0] != blobs[1] and blobs not in bodies:
            # Among the source files alone git saw no rename here.
            yield from (FileChange(change.olds, None), FileChange((None,), change.new))
        elif bodies.get(blobs, b"") is not None:
            yield change


def _patch(entry: LogEntry, bodies: Mapping[_Blobs, bytes | None], language_of: LanguageOf) -> Patch:
    changes = list(_source_changes(entry, bodies, language_of))
    patch = []
    for parent in range(len(changes[0].olds) if changes else 0):
        edits: list[Edit] = []
        removed: list[Sighting] = []
        added: list[Sighting] = []
        for file, change in enumerate(changes):
            style = style_of(language_of(change.versions[-1].path))
            blocks = _blocks(bodies.get(_blobs(change)) or b"", parent, len(change.olds))
            hunks = []
            for hunk, block in enumerate(blocks):
                old = _side(block.old_start, block.removed, style, removed, (file, hunk))
                new = _side(block.new_start, block.added, style, added, (file, hunk))
                old.rewrapped = new.rewrapped = bool(block.removed) and _text(block.removed) == _text(block.added)
                hunks.append((old, new))
            edits.append(Edit(change.olds[parent], change.new, hunks))
        pair_definitions(removed, added)
        patch.append(edits)
    return patch


def _text(lines: list[bytes]) -> bytes:
    return b"".join(lines).translate(None, b" \t\r\f")


def _side(start: int, lines: list[bytes], style: Style, sightings: list[Sighting], place: tuple[int, int]) -> Side:
    if not lines:
        return Side(start, b"")
    shape, definitions = outline(lines, style)
    for name, found in definitions:
        sightings.append(Sighting(found, name, lines[found.offset : found.offset + found.length], *place))
    return Side(start, shape, [found for _, found in definitions])


def _blocks(body: bytes, parent: int, parents: int) -> list[_Block]:
    """The runs of changed lines against one parent. Each line of a diff begins with a mark for each parent."""
    blocks: list[_Block] = []
    block = None
    position = growth = 0
    for line in body.split(b"\n"):
        mark = line[parent : parent + 1]
        if line.startswith(b"@") and (found := _NEW_RANGE.search(line)):
            block, position = None, int(found[1]) - (not found[2])
        elif line.startswith(b"\\"):
            continue
        elif mark in (b"+", b"-"):
            if block is None:
                block = _Block(position - growth, position)
                blocks.append(block)
            (block.added if mark == b"+" else block.removed).append(line[parents:])
            position += mark == b"+"
            growth += 1 if mark == b"+" else -1
        elif b"-" not in line[:parents]:
            block, position = None, position + 1
    return blocks
