"""Pairs the definitions that a commit removed with those it added: the same unit renamed, moved or re-declared."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

from msgspec import Struct

from stresspoint.history.outline import Definition

# Shorter lines, such as `}` and `else:`, are in every unit.
_TELLING_LINE = 6
_TELLING_LINES = 3
_NAMESAKE_LIKENESS = 0.3
_STRANGER_LIKENESS = 0.6
# A line or name that more definitions than this share proposes no pairs, which keeps a huge commit near-linear.
_COMMON = 30


class Sighting(Struct, frozen=True, eq=False):
    """A definition with its text. `file` and `hunk` number the places of one commit."""

    definition: Definition
    name: bytes
    lines: Sequence[bytes]
    file: int
    hunk: int


def pair_definitions(removed: Sequence[Sighting], added: Sequence[Sighting]) -> None:
    """Sets `pair` and `intact` on the definitions, from the strongest evidence to the weakest."""
    if not removed or not added:
        return
    pairing = _Pairing(removed, added)
    pairing.pair_by(lambda seen: [(seen.name, seen.file, seen.hunk)], 0)
    pairing.pair_by(lambda seen: [(seen.name, seen.file)], _NAMESAKE_LIKENESS)
    pairing.pair_by(lambda seen: [seen.name], _NAMESAKE_LIKENESS)
    pairing.pair_by(pairing.telling_lines, _STRANGER_LIKENESS)
    # Many Python methods share a name, whereas a function at the margin has its own.
    pairing.pair_by(lambda seen: [] if seen.definition.margin else [(seen.name, seen.file)], 0)


class _Pairing:
    def __init__(self, removed: Sequence[Sighting], added: Sequence[Sighting]) -> None:
        self._removed, self._added = removed, added
        self._text = {seen: [b"".join(line.split()) for line in seen.lines] for seen in (*removed, *added)}
        self._lines = {seen: {line for line in text if len(line) >= _TELLING_LINE} for seen, text in self._text.items()}
        self._pairs = 0

    def telling_lines(self, seen: Sighting) -> list[Hashable]:
        return list(self._lines[seen]) if len(self._lines[seen]) >= _TELLING_LINES else []

    def pair_by(self, keys: Callable[[Sighting], Sequence[Hashable]], least: float) -> None:
        """Among the lone definitions that share a key, pairs the most alike first."""
        holders: defaultdict[Hashable, list[int]] = defaultdict(list)
        for index, old in enumerate(self._removed):
            for key in () if old.definition.pair else keys(old):
                holders[key].append(index)
        candidates = {
            (old_index, new_index)
            for new_index, new in enumerate(self._added)
            if not new.definition.pair
            for key in keys(new)
            if len(holders.get(key, ())) <= _COMMON
            for old_index in holders.get(key, ())
        }
        ranked = sorted((-self._likeness(self._removed[old], self._added[new]), old, new) for old, new in candidates)
        for negated, old_index, new_index in ranked:
            if -negated >= least:
                self._pair(self._removed[old_index], self._added[new_index])

    def _likeness(self, old: Sighting, new: Sighting) -> float:
        """Under another name the header cannot agree, so it is not held against the pair."""
        old_lines, new_lines = self._lines[old], self._lines[new]
        return 2 * len(old_lines & new_lines) / max(len(old_lines) + len(new_lines) - 2 * (old.name != new.name), 1)

    def _pair(self, old: Sighting, new: Sighting) -> None:
        if not old.definition.pair and not new.definition.pair:
            self._pairs += 1
            old.definition.pair = new.definition.pair = self._pairs
            old.definition.intact = new.definition.intact = self._code(old) == self._code(new)

    def _code(self, seen: Sighting) -> bytes:
        # The diff may have taken the last brace of a moved function for that of its neighbour.
        return b"".join(self._text[seen]).rstrip(b"}")
