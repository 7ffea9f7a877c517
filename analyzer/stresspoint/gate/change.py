"""A change as the gate sees it: the measured files after it and before it, with their text on demand."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

from msgspec import Struct

from stresspoint.evolution.matching import Matching, match_units
from stresspoint.model.build import Number, Unit

# A unit was carved from another if this share of the text that it gained is text that the other lost.
_CARVED_SHARE = 0.5

# In a unit of more lines than this, frequent lines such as `}` must not anchor the diff, or it takes minutes.
_LONG = 1000

_Phrases = Counter[tuple[str, str]]


class Side(Struct, frozen=True):
    """`lines` gives a file's text, which is read only for a unit that would fail."""

    units: Sequence[Unit]
    lines: Callable[[str], Sequence[str]]

    def source(self, unit: Unit) -> Sequence[str]:
        return self.lines(unit.path)[unit.start_line - 1 : unit.end_line]


class Change:
    """A first commit has no `parents`; a merge has several, and the `base` where they parted if it is known."""

    def __init__(self, new: Side, parents: Sequence[Side], base: Side | None = None) -> None:
        self.new = new
        self.parents = parents
        self._matchings = [match_units(parent.units, new.units) for parent in parents]
        self._forebears = [_old_by_new_id(matching) for matching in self._matchings]
        self._in_base = _old_by_new_id(match_units(base.units, new.units)) if base else {}
        self._lost: dict[tuple[int, str], _Phrases] = {}
        self._taken: set[tuple[str, int, str]] = set()

    def forebears(self, unit: Unit) -> list[Unit]:
        """What the unit was in each parent that had it."""
        return [known[unit.id] for known in self._forebears if unit.id in known]

    def is_touched(self, unit: Unit) -> bool:
        """Whether the author changed its code, and not only its name, place, comments or layout."""
        return all(old.digest != unit.digest for old in self.forebears(unit))

    def is_merged_only(self, unit: Unit) -> bool:
        """Whether each of its lines came from one parent of a merge or another."""
        return len(self.forebears(unit)) > 1 and not self.changed_lines(unit)

    def before(self, unit: Unit, key: str) -> Number | None:
        """The score that the author inherited: in a merge, with what every parent added to it. None for a new unit."""
        scores = [old.metrics[key] for old in self.forebears(unit)]
        if len({old.digest for old in self.forebears(unit)}) > 1 and unit.id in self._in_base:
            start = self._in_base[unit.id].metrics[key]
            scores.append(start + sum(score - start for score in scores))
        return max(scores, default=None)

    def changed_lines(self, unit: Unit) -> set[int]:
        """The unit's lines that no parent has, white space aside."""
        from difflib import SequenceMatcher

        text = _squeezed(self.new.source(unit))
        changed = {unit.start_line + offset for offset, line in enumerate(text) if line}
        for parent, known in zip(self.parents, self._forebears, strict=True):
            old_text = _squeezed(parent.source(known[unit.id])) if unit.id in known else []
            for _, start, size in SequenceMatcher(
                None, old_text, text, autojunk=len(text) > _LONG
            ).get_matching_blocks():
                changed.difference_update(range(unit.start_line + start, unit.start_line + start + size))
        return changed

    def donor(self, unit: Unit, key: str) -> Unit | None:
        """A unit, at least as bad by `key`, that this change shrank or removed by moving its code into `unit`.

        Moved text is spent, so a second copy of it has no donor.
        """
        before = self.before(unit, key)
        for index, old, remainder in self._shrunken:
            relief = old.metrics[key] - (remainder.metrics[key] if remainder else 0)
            if remainder is unit or old.metrics[key] < unit.metrics[key] or relief <= 0:
                continue
            if (before is None or unit.metrics[key] - before <= relief) and self._took(unit, index, old, remainder):
                return old
        return None

    @cached_property
    def _shrunken(self) -> list[tuple[int, Unit, Unit | None]]:
        return [(index, *entry) for index, matching in enumerate(self._matchings) for entry in _shrunken(matching)]

    def _took(self, unit: Unit, index: int, donor: Unit, remainder: Unit | None) -> bool:
        if (unit.id, index, donor.id) in self._taken:
            return True
        parent = self.parents[index]
        if (index, donor.id) not in self._lost:
            self._lost[index, donor.id] = _phrases(parent, donor) - _phrases(self.new, remainder)
        lost = self._lost[index, donor.id]
        gained = _phrases(self.new, unit) - _phrases(parent, self._forebears[index].get(unit.id))
        if not gained or (gained & lost).total() < _CARVED_SHARE * gained.total():
            return False
        lost -= gained
        self._taken.add((unit.id, index, donor.id))
        return True


def _old_by_new_id(matching: Matching) -> Mapping[str, Unit]:
    return {pair.new.id: pair.old for pair in matching.pairs}


def _shrunken(matching: Matching) -> Iterator[tuple[Unit, Unit | None]]:
    yield from ((pair.old, pair.new) for pair in matching.pairs if pair.old.digest != pair.new.digest)
    yield from ((unit, None) for unit in matching.removed)


def _squeezed(lines: Sequence[str]) -> list[str]:
    return ["".join(line.split()) for line in lines]


def _phrases(side: Side, unit: Unit | None) -> _Phrases:
    """Each two words that follow one another; single words are shared by any two units of a project."""
    return Counter(pairwise(re.findall(r"\w+", "\n".join(side.source(unit))))) if unit else Counter()
