"""Opens execution profiles, and brings them up to date with a build."""

import os
import re
from collections.abc import Callable, Sequence

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.api.project import Project
from stresspoint.model.build import Build
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath, route_from_here
from stresspoint.model.profile import PROFILE_FILE, Profile, Run
from stresspoint.profiling.rekeying import current_ids, names_in, renamed
from stresspoint.readers.profile_tables import read_runs, spelling_notes
from stresspoint.readers.profilers.formats import parse_profiler_file
from stresspoint.readers.tables import Table, TableOptions, parse_table, read_content
from stresspoint.sources.patterns import path_matcher
from stresspoint.stored.profiles import decode_profile

# An opening brace, in any Unicode encoding.
_JSON = re.compile(rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*\{[\s\0]*[\"}]")
_EXAMPLES = 3


class Opened(Struct, frozen=True):
    """A file that holds a profile, or else a table that is still to be understood."""

    name: str
    content: Profile | Table

    @property
    def profile(self) -> Profile:
        return self.content if isinstance(self.content, Profile) else Profile(runs=read_runs(self.content))

    @property
    def diagnostics(self) -> list[Diagnostic]:
        if isinstance(self.content, Profile):
            return []
        return [*self.content.diagnostics, *spelling_notes(self.content)]


def is_stored_profile(content: bytes) -> bool:
    return bool(_JSON.match(content))


def default_profile(project: Project) -> str:
    return route_from_here(project.root / PROFILE_FILE)


def open_profiles(project: Project, files: Sequence[FilePath], options: TableOptions | None) -> list[Opened]:
    """Without `files`, the project's own profile."""
    if not files and not os.path.exists(default_profile(project)):
        raise InputError(
            f"{default_profile(project)}: no such file; record one with 'stresspoint profile run -- pytest', "
            "or name a profile or table"
        )
    return [_open(file, options) for file in files or [default_profile(project)]]


def _open(file: FilePath, options: TableOptions | None) -> Opened:
    content, name = read_content(file)
    if is_stored_profile(content):
        return Opened(name, decode_profile(content, name))
    if parse_profiler_file(content, name, None, options.encoding if options else None):
        raise InputError(f"{name}: another profiler's file; convert it with 'stresspoint profile import'")
    return Opened(name, parse_table(content, name, options))


def profile_for(build: Build, profile: Profile, name: str) -> tuple[Profile, list[Diagnostic]]:
    """The profile under the ids of `build`, with a note on the units that are not there."""
    ids = current_ids(profile, build)
    gone = sorted(names_in(profile).difference(ids))
    kept = set(ids.values())
    units = [unit for unit in build.units if unit.id in kept]
    updated = replace(profile, runs=[renamed(run, ids) for run in profile.runs], units=units)
    note = f"left out {len(gone):,} of its units that are not in the measured source: {examples(gone)}"
    return updated, [Diagnostic(name, None, "note" if ids else "warning", note)] if gone else []


def gather_runs(opened: Sequence[Opened], build: Build | None) -> tuple[list[Run], list[Diagnostic]]:
    """Every run, under the ids of `build` if there is one. Of two with one id, the later file's counts."""
    runs: dict[str, Run] = {}
    diagnostics: list[Diagnostic] = []
    for file in opened:
        profile, notes = (file.profile, []) if build is None else profile_for(build, file.profile, file.name)
        diagnostics += [*file.diagnostics, *notes]
        if repeated := [run.id for run in profile.runs if run.id in runs and run.is_exercise]:
            diagnostics.append(Diagnostic(file.name, None, "note", f"replaces an earlier file's {examples(repeated)}"))
        runs |= {run.id: run for run in profile.runs}
    if not any(run.is_exercise for run in runs.values()):
        raise InputError(f"{opened[0].name}: holds no test that ran; record it again")
    return list(runs.values()), diagnostics


def judge_of_test_code(project: Project, runs: Sequence[Run]) -> Callable[[str], bool]:
    """Tells whether a unit's id is of test code, which decisions leave out. If there is nothing else, none is."""
    files, matches = (
        {run.id.partition("::")[0] for run in runs if run.kind == "test"},
        path_matcher(project.settings.faults.tests),
    )

    def is_test_code(unit: str) -> bool:
        path, separator, _ = unit.partition("::")
        return path in files or (bool(separator or "/" in path) and bool(matches(path)))

    only_tests = all(map(is_test_code, {unit for run in runs for unit in run.costs}))
    return (lambda unit: False) if only_tests and not files else is_test_code


def product_runs(project: Project, runs: Sequence[Run]) -> list[Run]:
    """The runs that count as tests, without the tests' own code."""
    is_test_code = judge_of_test_code(project, runs)
    kept = {name: name for name in names_in(Profile(runs=runs)) if not is_test_code(name)}
    return [renamed(run, kept) for run in runs if run.is_exercise]


def examples(names: Sequence[str]) -> str:
    more = f" and {len(names) - _EXAMPLES:,} more" if len(names) > _EXAMPLES else ""
    return ", ".join(name[:120] for name in names[:_EXAMPLES]) + more
