"""What git knows of the units of a build: the commits before it, and those that came after."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cache

from msgspec import Struct

from stresspoint.api.project import Project
from stresspoint.build.assembly import shown_path
from stresspoint.frontends.registry import installed_frontends
from stresspoint.history.fixes import FixRule
from stresspoint.history.log import LogEntry, commit_at, commit_time, is_partial_clone
from stresspoint.history.mining import Miner, Stretch
from stresspoint.history.tracing import Mark, Trace, Tracer
from stresspoint.model.build import Build, MeasuredFile, Unit
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.prediction.past import YEAR, Touch, UnitHistory
from stresspoint.sources.git import GitError, Repository
from stresspoint.sources.trees import Tree

_PURPOSE = "reading history"
# Past this many, threads only queue for the interpreter.
_MOST_THREADS = 6


class History(Struct, frozen=True, kw_only=True):
    """`units` follow the build's. Ages count from `time`, that of the analysed `commit`."""

    commit: str
    time: int
    units: Sequence[UnitHistory]
    # Every commit of the period, newest first, whatever it changed.
    entries: Sequence[LogEntry]
    parents: Mapping[str, Sequence[str]] = {}
    # Where a shallow clone ends, if that is within the period.
    cut_short_at: int | None = None

    @property
    def diagnostics(self) -> list[Diagnostic]:
        if self.cut_short_at is None:
            return []
        message = (
            f"this clone is shallow, so nothing before {day_of(self.cut_short_at)} counts; run git fetch --unshallow"
        )
        return [Diagnostic("", None, "warning", message)]


def day_of(time: int) -> str:
    return datetime.fromtimestamp(min(time, 253_402_214_400), UTC).date().isoformat()


def past_of(project: Project, build: Build, *, years: float | None = None, since: str | None = None) -> History:
    """Each unit's commits in the `years` before the build, or `since` a revision or date; by default all of them."""
    repository = project.require_repository(_PURPOSE)
    head = build.revision or repository.find_commit("HEAD")
    if head is None:
        raise InputError("reading history needs a commit, and this branch has none yet")
    time = commit_time(repository, head)
    start = None if years is None else commit_at(repository, head, time - round(years * YEAR))
    if since is not None:
        start = repository.find_commit(since) or commit_at(repository, head, parse_date(project, since))
    units, files, places = _as_committed(project, build, project.tree(head))
    rule, miner, paths = FixRule(project.settings.faults), _miner(project, files), [file.path for file in files]
    tracer = Tracer(units, files, repository.read_blob, project.progress)
    with _explained_failure(repository):
        stretch = miner.stretch(start, head)
        trace = miner.remembered(stretch, tracer.inputs, Trace, lambda: tracer.backward(miner.steps(stretch, paths)))
    histories = _by_unit(rule, stretch, trace, units, files)
    return History(
        commit=head,
        time=time,
        units=[_with_edits(unit, units, histories, place) for unit, place in zip(build.units, places, strict=True)],
        entries=stretch.entries,
        parents=stretch.parents,
        cut_short_at=stretch.cut_short_at,
    )


def future_of(project: Project, build: Build, until: str) -> History:
    """The commits that changed each unit of a revision's build afterwards, up to the commit `until`."""
    repository = project.require_repository(_PURPOSE)
    assert build.revision is not None
    cut, time, paths = build.revision, commit_time(repository, build.revision), [file.path for file in build.files]
    rule, miner = FixRule(project.settings.faults), _miner(project, build.files)
    with _explained_failure(repository):
        later = miner.stretch(cut, until)
        # Of the branches that were open at the cut, those forked in the year before are followed.
        earlier = miner.stretch(commit_at(repository, cut, time - YEAR), cut)
        tracer = Tracer(build.units, build.files, repository.read_blob, project.progress)
        trace = tracer.forward(miner.steps(later, paths), miner.steps(earlier, paths))
    units = _by_unit(rule, later, trace, build.units, build.files)
    return History(commit=until, time=time, units=units, entries=later.entries, parents=later.parents)


def parse_date(project: Project, text: str) -> int:
    """The start of a day, or the moment if it has a time; in UTC unless it says otherwise."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        if (spelled := _spelled_date(text)) is None:
            try:
                project.require_repository(_PURPOSE).resolve(text)
            except InputError as error:
                raise InputError(f"{error}, or a date such as 2024-01-31") from error
            raise
        moment = spelled
    return int((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp())


def _spelled_date(text: str) -> datetime | None:
    """As in a table, but `1.2.10` is a mistyped tag and no date: the year must have four digits."""
    from stresspoint.readers.tables import dates

    if not re.search("[0-9]{4}", text):
        return None
    if dates.needs_order(text):
        raise InputError(f"{text}: may have the day or the month first; write it as 2024-01-31")
    return dates.parse_date(text, min(dates.possible_orders(text)))


def _miner(project: Project, files: Sequence[MeasuredFile]) -> Miner:
    frontends = installed_frontends().frontends
    languages = {suffix: name for name, frontend in frontends.items() for suffix in frontend.suffixes}
    languages |= {suffix.lower(): name for suffix, name in project.settings.suffixes.items()}
    suffixes = tuple(languages)
    languages |= {file.path: file.language for file in files if not file.path.lower().endswith(suffixes)}
    threads = min(project.settings.jobs or os.cpu_count() or 1, _MOST_THREADS)
    return Miner(project.require_repository(_PURPOSE), project.cache, languages, threads, project.progress)


@contextmanager
def _explained_failure(repository: Repository) -> Iterator[None]:
    try:
        yield
    except GitError as error:
        reason = str(error).partition(": ")[2]
        if is_partial_clone(repository):
            reason = "this partial clone lacks the old files; clone without --filter"
        raise GitError(f"history cannot be read: {reason}") from error


def _by_unit(
    rule: FixRule, stretch: Stretch, trace: Trace, units: Sequence[Unit], files: Sequence[MeasuredFile]
) -> list[UnitHistory]:
    commit = cache(lambda place: rule.judged(stretch.entries[place]))

    def touches(marks: list[Mark]) -> list[Touch]:
        return [Touch(commit(place), lines, created) for place, lines, created in sorted(marks)]

    by_path = {file.path: touches(marks) for file, marks in zip(files, trace.files, strict=True)}
    return [
        UnitHistory(by_path[unit.path] if unit.kind == "file" else touches(marks), by_path[unit.path])
        for unit, marks in zip(units, trace.units, strict=True)
    ]


def _as_committed(
    project: Project, build: Build, tree: Tree
) -> tuple[Sequence[Unit], Sequence[MeasuredFile], Sequence[int | None]]:
    """The build's units and files as `tree` has them, and where each of the build's units is among those."""
    committed = {shown_path(path): path for path in tree.paths}
    edited = {file.path for file in build.files if tree.known_blob(committed.get(file.path, "")) != file.blob}
    if not edited:
        return build.units, build.files, range(len(build.units))
    from stresspoint.evolution.matching import match_units

    before = project.build_of(tree, list(_changed_since(project, build, committed, edited)), linked=False)
    matching = match_units(before.units, [unit for unit in build.units if unit.path in edited])
    units = [*(unit for unit in build.units if unit.path not in edited), *before.units]
    places = {unit.id: place for place, unit in enumerate(units)}
    old_ids = {pair.new.id: pair.old.id for pair in matching.pairs}
    return (
        units,
        [*(file for file in build.files if file.path not in edited), *before.files],
        [places.get(old_ids.get(unit.id, "") if unit.path in edited else unit.id) for unit in build.units],
    )


def _changed_since(project: Project, build: Build, committed: Mapping[str, str], edited: set[str]) -> Iterator[str]:
    """The committed files that were edited or are gone: a new file's units may have come from any of them."""
    present = {file.path for file in build.files}
    for shown, path in committed.items():
        if shown in edited or (shown not in present and not os.path.lexists(project.root / path)):
            yield path


def _with_edits(
    unit: Unit, committed: Sequence[Unit], histories: Sequence[UnitHistory], place: int | None
) -> UnitHistory:
    if place is None:
        return UnitHistory(uncommitted=True)
    history = histories[place]
    return (
        history if committed[place].digest == unit.digest else UnitHistory(history.touches, history.file_touches, True)
    )
