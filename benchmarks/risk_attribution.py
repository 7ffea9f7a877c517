"""Checks which units a commit is said to have changed against parsing both of its sides.

    python -m benchmarks.risk_attribution FOLDER... [--cut DATE] [--commits N] [--show]

The product parses one commit and carries its units through the diffs. Here each sampled commit is diffed again with
git's default algorithm, and both sides go through the front end. Units are known by id alone, so only those that have
the same id at the cut and on both sides of the commit are compared.
"""

import argparse
import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from stresspoint.api.history import History, future_of, parse_date, past_of
from stresspoint.api.project import Project
from stresspoint.history.log import LogEntry, commit_at
from stresspoint.model.build import Build, Unit
from stresspoint.prediction.past import YEAR


def changed_lines(project: Project, old_blob: str, new_blob: str) -> tuple[list[int], list[int]]:
    diff = project.require_repository("this check").run("diff", "-U0", "-w", "--no-ext-diff", old_blob, new_blob)
    changed: tuple[list[int], list[int]] = [], []
    for hunk in diff.split(b"\n@@ ")[1:]:
        header, *body = hunk.split(b"\n")
        sides = [[b"".join(line[1:].split()) for line in body if line.startswith(mark)] for mark in (b"-", b"+")]
        if b"".join(sides[0]) != b"".join(sides[1]):
            for numbers, lines, span in zip(changed, sides, header.split(), strict=False):
                numbers += [at for at, line in enumerate(lines, int(span[1:].partition(b",")[0])) if line]
    return changed


def innermost(units: Sequence[Unit], lines: Sequence[int]) -> Iterator[str]:
    for line in lines:
        if around := [unit for unit in units if unit.start_line <= line <= unit.end_line]:
            yield min(around, key=lambda unit: unit.end_line - unit.start_line).id


def by_parsing(project: Project, entry: LogEntry, paths: set[str]) -> tuple[set[str], set[str]]:
    """The ids on both sides of the commit in the files that it edited, and those among them that it changed."""
    edits = [(c.olds[0], c.new) for c in entry.changes if c.olds[0] and c.new and c.olds[0].path == c.new.path in paths]
    sides = [
        project.build_of(project.tree(rev), [new.path for _, new in edits], linked=False).units
        for rev in (f"{entry.id}^", entry.id)
    ]
    touched: set[str] = set()
    for old, new in edits:
        for units, lines in zip(sides, changed_lines(project, old.blob, new.blob), strict=True):
            touched.update(
                innermost([unit for unit in units if unit.path == new.path and unit.kind != "module"], lines)
            )
    both = {unit.id for unit in sides[0] if unit.kind != "module"} & {unit.id for unit in sides[1]}
    return both, touched & both


def compare(project: Project, build: Build, history: History, commits: int, show: bool) -> Counter[str]:
    claimed = defaultdict(set)
    for unit, past in zip(build.units, history.units, strict=True):
        for touch in past.touches:
            claimed[touch.commit.id].add(unit.id)
    paths, ids = {file.path for file in build.files}, {unit.id for unit in build.units}
    entries = [
        entry
        for entry in history.entries
        if len(entry.changes) <= project.settings.faults.max_files
        and any(len(c.olds) == 1 and c.olds[0] and c.new and c.new.path in paths for c in entry.changes)
    ]
    tally: Counter[str] = Counter()
    for entry in random.Random(0).sample(entries, min(commits, len(entries))):
        both, touched = by_parsing(project, entry, paths)
        ours, theirs = claimed[entry.id] & both, touched & ids
        tally.update(commits=1, agreed=len(ours & theirs), extra=len(ours - theirs), missed=len(theirs - ours))
        if show and ours != theirs:
            print(f"  {entry.id:.10} extra {sorted(ours - theirs)} missed {sorted(theirs - ours)}")
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", metavar="FOLDER")
    parser.add_argument("--cut", default="2022-01-01", metavar="DATE")
    parser.add_argument("--commits", type=int, default=100, help="sampled in the two years each side of the cut")
    parser.add_argument("--show", action="store_true", help="list each disagreement")
    arguments = parser.parse_args()
    for folder in arguments.folders:
        project = Project(folder)
        repository = project.require_repository("this check")
        time, head = parse_date(project, arguments.cut), repository.resolve("HEAD")
        build = project.build(commit_at(repository, head, time), linked=False)
        until = commit_at(repository, head, time + 2 * YEAR) or head
        for side, history in (
            ("before", past_of(project, build, years=2)),
            ("after", future_of(project, build, until)),
        ):
            tally = compare(project, build, history, arguments.commits, arguments.show)
            agreed = tally["agreed"]
            print(
                f"{folder} {side}: {tally['commits']} commits, {agreed} changes agreed, {tally['extra']} extra, "
                f"{tally['missed']} missed; precision {agreed / max(agreed + tally['extra'], 1):.1%}, "
                f"recall {agreed / max(agreed + tally['missed'], 1):.1%}"
            )


if __name__ == "__main__":
    main()
