"""Says which unit of a new build is which unit of an old one.

Evidence is tried from strong to weak, each step on the units that are still alone. A pair is made only where the
evidence points to one partner, since a false pair hands one unit's history, debt and review decision to another.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

from msgspec import Struct

from stresspoint.evolution.abridging import DIGEST_LENGTH, abridged, is_abridged
from stresspoint.metrics.measuring import SKETCH_SIZE
from stresspoint.model.build import Unit

# Below this many tokens, equal or similar code is as likely to be chance: getters, stubs, one-line wrappers.
_TELLING_TOKENS = 24
_TELLING_OPERANDS = 5
# The counts of a unit this large hardly ever agree by chance, whatever its identifiers are called.
_TELLING_SHAPE_TOKENS = 100
SHAPE_KEYS = ("operators", "operands", "unique_operators", "unique_operands", "statements", "nodes", "edges", "calls")
# The likeness that makes a pair of two units with the same name, of two in the same file, and of any two.
_NAMESAKE_LIKENESS = 0.45
_NEIGHBOUR_LIKENESS = 0.6
_STRANGER_LIKENESS = 0.7
# An operand that more units than this share proposes no candidates, which keeps the search near-linear.
_COMMON_OPERAND = 24
_FEW_CANDIDATES = 400

_Key = Callable[[Unit], Hashable]


class Pair(Struct, frozen=True, gc=False):
    old: Unit
    new: Unit

    @property
    def moved(self) -> bool:
        """Whether it has another name or file. A new number after `#` is neither."""
        return self.old.id != self.new.id and _place(self.old) != _place(self.new)

    @property
    def same_code(self) -> bool:
        """Whether they are known to differ only in name, comments and layout."""
        old, new = self.old.digest, self.new.digest
        length = DIGEST_LENGTH if is_abridged(self.old) or is_abridged(self.new) else None
        return bool(new) and old[:length] == new[:length]


class Matching(Struct, frozen=True):
    """Each unit is in exactly one list. `pairs` and `added` keep the new build's order, `removed` the old one's."""

    pairs: list[Pair]
    added: list[Unit]
    removed: list[Unit]


def match_units(old: Sequence[Unit], new: Sequence[Unit]) -> Matching:
    """Pairs units through edits, renames and moves. Units without a digest, as from a table, pair by id alone.

    Code outranks names: where `f` became `_f` and a new, thin `f` calls it, the old `f` is paired with `_f`.
    """
    if any(map(is_abridged, (*old[:1], *new[:1]))):
        return _match_abridged(old, new)
    return _match(old, new)


def _match_abridged(old: Sequence[Unit], new: Sequence[Unit]) -> Matching:
    """One side comes from a baseline, so the other's hashes are cut to the same length for the search."""
    short = [abridged(unit) for unit in (*old, *new)]
    whole = dict(zip(map(id, short), (*old, *new), strict=True))
    matching = _match(short[: len(old)], short[len(old) :])
    return Matching(
        [Pair(whole[id(pair.old)], whole[id(pair.new)]) for pair in matching.pairs],
        [whole[id(unit)] for unit in matching.added],
        [whole[id(unit)] for unit in matching.removed],
    )


def _match(old: Sequence[Unit], new: Sequence[Unit]) -> Matching:
    matcher = _Matcher(old, new)
    matcher.pair_unchanged()
    steps: list[Callable[[], None]] = [
        lambda: matcher.pair_in_order(lambda unit: unit.digest and (_place(unit), unit.digest)),
        lambda: matcher.pair_alike(_place, _NAMESAKE_LIKENESS),
        lambda: matcher.pair_unique(lambda unit: _is_telling(unit) and (unit.digest, _leaf(unit))),
        lambda: matcher.pair_unique(lambda unit: _is_telling(unit) and (unit.digest, unit.path)),
        lambda: matcher.pair_unique(lambda unit: _is_telling(unit) and unit.digest),
        lambda: matcher.pair_unique(lambda unit: _is_named(unit) and (unit.digest, _name(unit))),
        matcher.pair_followers,
        lambda: matcher.pair_alike(lambda unit: _is_named(unit) and _name(unit), _NAMESAKE_LIKENESS),
        lambda: matcher.pair_alike(lambda unit: _is_telling(unit) and unit.path, _NEIGHBOUR_LIKENESS),
        lambda: matcher.pair_alike(_is_telling, _STRANGER_LIKENESS),
        lambda: matcher.pair_unique(_shape),
        lambda: matcher.pair_in_order(_place),
        matcher.pair_followers,
    ]
    for step in steps:
        if matcher.old and matcher.new:
            step()
    return Matching(
        [Pair(matcher.partners[index], unit) for index, unit in enumerate(new) if index in matcher.partners],
        list(matcher.new.values()),
        list(matcher.old.values()),
    )


def likeness(old: Unit, new: Unit) -> float:
    """From 0 to 1: the share of distinct operands that two units have in common, less for unequal sizes."""
    if old.digest and old.digest == new.digest:
        return 1.0
    sizes = sorted((_tokens(old), _tokens(new)))
    return _jaccard(old.sketch, new.sketch) * float((sizes[0] / sizes[1]) ** 0.5 if sizes[1] else 1)


def could_pair(old: Unit, new: Unit) -> bool:
    """Whether `new` might be taken for `old` under another id, if `old` had no better partner."""
    if _is_named(old) and _name(old) == _name(new):
        return likeness(old, new) >= _NAMESAKE_LIKENESS
    least = _NEIGHBOUR_LIKENESS if old.path == new.path else _STRANGER_LIKENESS
    return _is_telling(old) and (likeness(old, new) >= least or (_shape(old) or False) == _shape(new))


def _jaccard(first: Sequence[int], second: Sequence[int]) -> float:
    """Estimated from the hashes up to the smaller of the two sketches' largest, below which both are complete."""
    if not first or not second:
        return 0.0
    union = {*first, *second}
    if max(len(first), len(second)) >= SKETCH_SIZE:
        ceiling = min(sketch[-1] for sketch in (first, second) if len(sketch) >= SKETCH_SIZE)
        union = {value for value in union if value <= ceiling}
    return len(union.intersection(first, second)) / len(union)


class _Matcher:
    """`old` and `new` hold the units that are still alone, by their places in the two builds."""

    def __init__(self, old: Sequence[Unit], new: Sequence[Unit]) -> None:
        self.old = dict(enumerate(old))
        self.new = dict(enumerate(new))
        self.partners: dict[int, Unit] = {}
        self._builds = old, new

    def _pair(self, old_index: int, new_index: int) -> None:
        self.partners[new_index] = self.old.pop(old_index)
        del self.new[new_index]

    def pair_unchanged(self) -> None:
        old, new = self._builds
        by_id = {old[index].id: index for index in reversed(range(len(old)))}
        for new_index, unit in enumerate(new):
            old_index = by_id.pop(unit.id, None)
            if old_index is not None:
                digest = old[old_index].digest
                if digest == unit.digest or not digest or not unit.digest:
                    self._pair(old_index, new_index)

    def _groups(self, old_key: _Key, new_key: _Key | None = None) -> Iterator[tuple[list[int], list[int]]]:
        """The lone units of both sides that share a key. A false key puts a unit in no group."""
        olds, news = _grouped(self.old, old_key), _grouped(self.new, new_key or old_key)
        return ((olds[key], indexes) for key, indexes in news.items() if key in olds)

    def pair_in_order(self, key: _Key) -> None:
        for olds, news in self._groups(key):
            for old_index, new_index in zip(olds, news, strict=False):
                self._pair(old_index, new_index)

    def pair_unique(self, old_key: _Key, new_key: _Key | None = None) -> None:
        for olds, news in self._groups(old_key, new_key):
            if len(olds) == len(news) == 1:
                self._pair(olds[0], news[0])

    def pair_alike(self, key: _Key, least: float) -> None:
        """Within each group, pairs the most alike first. A unit with two equally good partners gets neither."""
        for olds, news in self._groups(key):
            ranked: defaultdict[tuple[float, bool], list[tuple[int, int]]] = defaultdict(list)
            for old_index, new_index in self._candidates(olds, news):
                old, new = self.old[old_index], self.new[new_index]
                if (score := likeness(old, new)) >= least:
                    ranked[score, _leaf(old) == _leaf(new)].append((old_index, new_index))
            self._pair_unrivalled(ranked[rank] for rank in sorted(ranked, reverse=True))

    def _pair_unrivalled(self, ranks: Iterable[list[tuple[int, int]]]) -> None:
        old_offers: Counter[int] = Counter()
        new_offers: Counter[int] = Counter()
        for candidates in ranks:
            offers = [(old, new) for old, new in candidates if old in self.old and new in self.new]
            old_offers.update(old for old, _ in offers)
            new_offers.update(new for _, new in offers)
            for old, new in offers:
                if old_offers[old] == new_offers[new] == 1:
                    self._pair(old, new)

    def _candidates(self, olds: list[int], news: list[int]) -> Iterable[tuple[int, int]]:
        if len(olds) * len(news) <= _FEW_CANDIDATES:
            return [(old, new) for old in olds for new in news]
        holders = defaultdict(list)
        for old in olds:
            for operand in self.old[old].sketch:
                holders[operand].append(old)
        rare = {operand: units for operand, units in holders.items() if len(units) <= _COMMON_OPERAND}
        return [
            (old, new)
            for new in news
            for old, _ in Counter(old for operand in self.new[new].sketch for old in rare.get(operand, ())).most_common(
                5
            )
        ]

    def pair_followers(self) -> None:
        """Where the paired units of a class, file or folder went, the rest follow by name if it is gone."""
        new = self._builds[1]
        moves = [(partner, new[index]) for index, partner in self.partners.items() if partner.id != new[index].id]
        for split in (_by_class, _by_file, _by_folder) if moves else ():
            renamed = _destinations((split(before)[0], split(after)[0]) for before, after in moves)
            for scope in {split(unit)[0] for unit in new}.intersection(renamed):
                del renamed[scope]
            self._follow(split, renamed)

    def _follow(self, split: Callable[[Unit], tuple[str, str]], renamed: dict[str, str]) -> None:
        def expected(unit: Unit) -> tuple[str, str] | None:
            scope, rest = split(unit)
            return (renamed[scope], rest) if scope in renamed else None

        if renamed:
            self.pair_unique(
                lambda unit: expected(unit) and (expected(unit), unit.digest), lambda unit: (split(unit), unit.digest)
            )
            self.pair_unique(expected, split)


def _grouped(units: dict[int, Unit], key: _Key) -> dict[Hashable, list[int]]:
    groups = defaultdict(list)
    for index, unit in units.items():
        if value := key(unit):
            groups[value].append(index)
    return groups


def _destinations(moves: Iterable[tuple[str, str]]) -> dict[str, str]:
    """For each scope, the one that most of its moved units went to."""
    counts = Counter(moves)
    totals: Counter[str] = Counter()
    for (source, _), count in counts.items():
        totals[source] += count
    return {source: target for (source, target), count in counts.items() if 2 * count > totals[source]}


def _name(unit: Unit) -> str:
    """Without the number that tells namesakes in one file apart."""
    name, mark, number = unit.name.rpartition("#")
    return name if mark and number.isdecimal() and unit.digest else unit.name


def _place(unit: Unit) -> tuple[str, str]:
    return unit.path, _name(unit)


def _owner_and_leaf(unit: Unit) -> tuple[str, str]:
    owner, _, leaf = _name(unit).replace("::", ".").rpartition(".")
    return ("", unit.path.rpartition("/")[2]) if unit.kind == "file" else (owner, leaf)


def _leaf(unit: Unit) -> str:
    return _owner_and_leaf(unit)[1]


def _by_class(unit: Unit) -> tuple[str, str]:
    owner, leaf = _owner_and_leaf(unit)
    return f"{unit.path}::{owner}", leaf


def _by_file(unit: Unit) -> tuple[str, str]:
    return unit.path, unit.name


def _by_folder(unit: Unit) -> tuple[str, str]:
    folder, _, file = unit.path.rpartition("/")
    return folder, file if unit.kind == "file" else f"{file}::{unit.name}"


def _tokens(unit: Unit) -> float:
    return unit.metrics.get("operators", 0) + unit.metrics.get("operands", 0)


def _is_telling(unit: Unit) -> bool:
    return bool(unit.digest) and len(unit.sketch) >= _TELLING_OPERANDS and _tokens(unit) >= _TELLING_TOKENS


def _is_named(unit: Unit) -> bool:
    """Every file has a `<module>`, so that name says nothing."""
    return bool(unit.digest) and not unit.name.startswith("<")


def _shape(unit: Unit) -> Hashable:
    if unit.digest and _tokens(unit) >= _TELLING_SHAPE_TOKENS and unit.metrics.get("cyclomatic", 0) > 3:
        return tuple(unit.metrics.get(key) for key in SHAPE_KEYS)
    return None
