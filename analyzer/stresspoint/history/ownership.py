"""Carries the owner of each line from one side of a commit to the other, so that no other version is parsed.

It works in both directions: "known" is the side whose owners we have, and "sought" the side we derive.
"""

from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from msgspec import Struct

from stresspoint.history.log import Version
from stresspoint.history.outline import BLANK, MARGIN, Definition
from stresspoint.history.patches import Edit, Side

# An owner is the index of a unit in the build, or one of these: no unit, and a unit that the build does not have.
NOBODY, STRANGER = -1, -2

# The indentation of a unit's first line.
MarginOf = Callable[[int], int]


class Ownership(Struct, frozen=True, gc=False):
    """The innermost unit at each line of a version. `outer` owns what lies between functions: `<module>`, or nobody.

    `file` is the index in the build of the file that this is a version of.
    """

    owners: "array[int]"
    outer: int = NOBODY
    file: int = NOBODY

    def at(self, line: int) -> int:
        return self.owners[line] if 0 <= line < len(self.owners) else self.outer

    def between(self, start: int, end: int) -> "array[int]":
        lines = self.owners[start:end]
        return lines if len(lines) >= end - start else lines + run_of(self.outer, end - start - len(lines))

    def merged(self, other: "Ownership") -> "Ownership":
        """One version reached along two branches, each of which may have lost sight of some units."""
        if self.file == NOBODY and other.file != NOBODY:
            return other.merged(self)
        if self.owners == other.owners:
            return self
        pairs = zip(self.owners, other.between(0, len(self.owners)), strict=True)
        owners = array("i", [theirs if ours < 0 <= theirs != other.outer else ours for ours, theirs in pairs])
        return Ownership(owners + other.owners[len(owners) :], self.outer, self.file)


class Crossing(Struct):
    """What carrying through a commit found. `lone` units and files have no lines on the sought side."""

    versions: list[tuple[Version, Ownership]] = []
    unit_lines: Counter[int] = Counter()
    file_lines: Counter[int] = Counter()
    lone_units: set[int] = set()
    lone_files: set[int] = set()


def run_of(owner: int, length: int) -> "array[int]":
    return array("i", (owner,)) * length


def cross(edits: Sequence[Edit], versions: Mapping[Version, Ownership], margin_of: MarginOf) -> Crossing:
    """Carries the owners of each edit's `new` version to its `old` one, and counts the changed lines of each."""
    knowns = [versions.get(edit.new) if edit.new else None for edit in edits]
    partners = {
        pair: owner for edit, known in zip(edits, knowns, strict=True) if known for pair, owner in _paired(edit, known)
    }
    crossing = Crossing([], Counter(), Counter())
    for edit, known in zip(edits, knowns, strict=True):
        if known or any(definition.pair in partners for side, _ in edit.hunks for definition in side.definitions):
            _Carrier(known or Ownership(array("i")), partners, margin_of, crossing).carry(edit)
    crossing.lone_units -= set(partners.values())
    return crossing


def _paired(edit: Edit, known: Ownership) -> Iterator[tuple[int, int]]:
    """The number and the owner of each paired definition on the known side."""
    for _, side in edit.hunks:
        for definition in side.definitions:
            if definition.pair and (owner := known.at(side.start + definition.offset)) != known.outer:
                yield definition.pair, owner


class _Carrier:
    """One file through one commit."""

    def __init__(self, known: Ownership, partners: Mapping[int, int], margin_of: MarginOf, crossing: Crossing) -> None:
        self._known = known
        self._partners = partners
        self._margin_of = margin_of
        self._crossing = crossing
        self._sought = array("i")
        # Unchanged lines that belong to one unit on the known side and another on the sought side, as after a split.
        self._aliases: dict[int, int] = {}
        # Units with an edge among the changed lines, which may not exist on the sought side.
        self._exposed: set[int] = set()
        self._changed: Counter[int] = Counter()

    def carry(self, edit: Edit) -> None:
        known, position, changed = self._known, 0, 0
        for sought_side, known_side in edit.hunks:
            self._keep(position, known_side.start)
            position = known_side.start + len(known_side.shape)
            lines = sought_side.changed + known_side.changed
            changed += lines
            owner = known.at(position)
            is_inside = owner == known.at(known_side.start - 1) != known.outer and owner not in self._aliases
            if is_inside and not sought_side.definitions and not known_side.definitions:
                self._sought += run_of(owner, len(sought_side.shape))
                self._changed[owner] += lines
            else:
                self._cross_edges(sought_side, known_side)
        self._keep(position, len(known.owners))
        if not edit.old and not edit.hunks:
            self._changed, changed = Counter(known.owners), len(known.owners)
        self._crossing.file_lines[known.file] += changed
        if edit.old and any(count for owner, count in self._changed.items() if owner != known.outer):
            # Imports and constants change along with the functions that use them; that is not `<module>`'s doing.
            del self._changed[known.outer]
        self._crossing.unit_lines.update(self._changed)
        if edit.old:
            self._crossing.lone_units.update(
                filter(self._is_gone, self._exposed - {known.outer, STRANGER, *self._partners.values()})
            )
            self._crossing.versions.append((edit.old, Ownership(self._sought, known.outer, known.file)))
        else:
            self._crossing.lone_units.update(known.owners)
            self._crossing.lone_files.add(known.file)

    def _keep(self, start: int, end: int) -> None:
        lines = self._known.between(start, end)
        if self._aliases and any(owner in lines for owner in self._aliases):
            lines = array("i", map(self._aliases.get, lines, lines))
        self._sought += lines

    def _is_gone(self, unit: int) -> bool:
        """Takes away the stray line or two, such as a decorator, that the diff matched with another unit's."""
        left = self._sought.count(unit)
        if left > 2 or (left and 2 * left >= self._known.owners.count(unit)):
            return False
        for _ in range(left):
            self._sought[self._sought.index(unit)] = STRANGER
        return True

    def _cross_edges(self, sought: Side, known: Side) -> None:
        known_owners = self._known.between(known.start, known.start + len(known.shape))
        if len(sought.shape) == len(known.shape) and not sought.definitions and not known.definitions:
            owners = array("i", map(self._aliases.get, known_owners, known_owners))
        else:
            owners = self._by_indentation(sought, known)
        for definition in sought.definitions:
            owner = self._identity(definition, sought, known)
            owners[definition.extent] = run_of(owner, definition.lead + definition.length)
        self._sought += owners
        self._hand_over(sought, known, owners)
        # A unit that reaches past the hunk is still there, unless its header went.
        beyond = {self._known.at(known.start - 1), self._known.at(known.start + len(known.shape))}
        self._exposed |= set(known_owners) - beyond
        self._exposed.update(known_owners[found.offset] for found in known.definitions if not found.pair)
        self._changed.update(_changed(sought, owners))
        self._changed.update(_changed(known, known_owners))

    def _margin(self, owner: int) -> int:
        if owner == self._known.outer:
            return -1
        return self._margin_of(owner) if owner >= 0 else 0 if self._known.outer == NOBODY else 4

    def _running(self, known: Side) -> int:
        """The unit that the known side is in the middle of where the hunk ends."""
        end = known.start + len(known.shape)
        return self._known.at(end) if self._known.at(end) == self._known.at(end - 1) else self._known.outer

    def _by_indentation(self, sought: Side, known: Side) -> "array[int]":
        """Lines go on the unit above for as long as they are indented under it; the rest go to the one around."""
        outer, running = self._known.outer, self._running(known)
        above = self._sought[-1] if self._sought else outer
        if above == outer != NOBODY and len(self._sought) > 1:
            # The end of a Python function may follow a blank line.
            above = self._sought[-2]
        limit = MARGIN + self._margin(above)
        end = next((at for at, shape in enumerate(sought.shape) if MARGIN <= shape <= limit), len(sought.shape))
        # A function that ends in a brace has ended, unless the known side is still in it.
        if outer == NOBODY and self._known.at(known.start) == self._known.at(known.start - 1):
            end += sought.shape[end : end + 1] == bytes((MARGIN,)) and not _begins_at(sought, end)
        else:
            end = len(sought.shape[:end].rstrip(b"\0\1"))
        around = outer if sought.definitions and sought.definitions[0].margin <= self._margin(running) else running
        return run_of(above, end) + run_of(self._aliases.get(around, around), len(sought.shape) - end)

    def _identity(self, definition: Definition, sought: Side, known: Side) -> int:
        if definition.pair:
            return self._partners.get(definition.pair, STRANGER)
        # Two headers over a body that mostly stayed are a rename.
        header = _last_open(known, definition.margin)
        if header and not header.pair and definition is _last_open(sought, definition.margin):
            owner = self._known.at(known.start + header.offset)
            if owner == self._running(known) >= 0 and 2 * header.length <= self._known.owners.count(owner):
                return owner
        return STRANGER

    def _hand_over(self, sought: Side, known: Side, owners: "array[int]") -> None:
        """Where the two sides leave a hunk in different units, the lines that follow change hands."""
        running = self._running(known)
        if running in (self._known.outer, STRANGER):
            return
        if definition := _last_open(sought, self._margin(running)):
            self._aliases[running] = owners[definition.offset]
        elif _last_open(known, self._margin(running)):
            self._aliases[running] = self._sought[-1] if self._sought else self._known.outer
        if self._aliases.get(running) == running:
            del self._aliases[running]


def _begins_at(side: Side, offset: int) -> bool:
    return any(definition.offset == offset for definition in side.definitions)


def _last_open(side: Side, margin: int) -> Definition | None:
    """The definition, no deeper than `margin`, that runs to the end of these lines."""
    return next((found for found in reversed(side.definitions) if not found.closed and found.margin <= margin), None)


def _changed(side: Side, owners: Iterable[int]) -> list[int]:
    """The owner of each line that is neither blank nor part of a unit that only moved."""
    if side.rewrapped:
        return []
    shape = bytearray(side.shape)
    for definition in side.definitions:
        if definition.intact:
            shape[definition.extent] = bytes(definition.lead + definition.length)
    return [owner for owner, line in zip(owners, shape, strict=True) if line != BLANK]
