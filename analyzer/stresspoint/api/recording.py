"""`profile run` and `profile import`: making a profile, and keeping it."""

import os
import shlex
from collections.abc import Sequence
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory

from msgspec import Struct
from msgspec.structs import replace

from stresspoint.api.profiles import examples, is_stored_profile, profile_for
from stresspoint.api.project import Project
from stresspoint.model.build import Build
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.locations import FilePath
from stresspoint.model.profile import Profile, Run, Unmatched
from stresspoint.profiling.launch import install_probe, run_probed
from stresspoint.profiling.logs import join_logs, read_logs
from stresspoint.profiling.naming import Hit, UnitIndex
from stresspoint.profiling.rekeying import names_in
from stresspoint.readers.profile_tables import read_runs
from stresspoint.readers.profilers.formats import parse_profiler_file
from stresspoint.readers.tables import TableOptions, parse_table, read_content
from stresspoint.stored.files import read_bytes
from stresspoint.stored.profiles import decode_profile, write_profile

_MISSES = {
    "unknown": "are no unit of the source as it is now",
    "ambiguous": "fit more than one unit (narrow the source with --path)",
    "outside": "are outside the measured source, and count for the units that called them",
}


class MadeProfile(Struct, frozen=True):
    """`exit_code` is that of the recorded command."""

    profile: Profile
    build: Build
    diagnostics: list[Diagnostic]
    exit_code: int = 0


class Recording:
    """A scratch folder that holds the probe and receives its logs. The source is measured before anything runs."""

    def __init__(self, project: Project) -> None:
        self._build = _unit_build(project)
        self._paths = [file.path for file in self._build.files if file.language == "python"]
        if not self._paths:
            raise InputError("no Python source to record; for other languages see 'stresspoint profile import'")
        self._scratch = TemporaryDirectory(prefix="stresspoint-", ignore_cleanup_errors=True)
        self.folder = Path(self._scratch.name)
        install_probe(self.folder, project.root, self._paths)

    def finish(self, name: str, suite: str | None = None) -> MadeProfile:
        """`name` is that of the one run, if there were no tests."""
        logs = read_logs(self.folder)
        self.discard()
        runs = join_logs(logs, UnitIndex(self._build.units, self._paths), name)
        if not any(run.costs for run in runs):
            raise InputError(
                "nothing was recorded; the command must run this project's Python source, "
                "in Python 3.9 or later, without -E, -I or -S, and keep PYTHONPATH"
            )
        cut_short = sorted({entry.test or name for log in logs for entry in log if entry.partial})
        warning = f"recorded only in part, since the trace function was replaced: {examples(cut_short)}"
        profile = Profile(runs=_relabelled(runs, suite), units=self._build.units)
        return MadeProfile(profile, self._build, [Diagnostic("", None, "warning", warning)] if cut_short else [])

    def discard(self) -> None:
        self._scratch.cleanup()


def record_profile(
    project: Project,
    command: Sequence[str],
    *,
    name: str | None = None,
    suite: str | None = None,
    output: int | None = None,
) -> MadeProfile:
    """Runs `command`, whose standard output goes to the descriptor `output` if there is one."""
    recording = Recording(project)
    try:
        exit_code = run_probed(command, recording.folder, output)
        made = recording.finish(name or shlex.join([PurePath(command[0]).name, *command[1:]]), suite)
    finally:
        recording.discard()
    return replace(made, exit_code=exit_code)


def import_profiles(
    project: Project,
    files: Sequence[FilePath],
    *,
    kind: str | None = None,
    name: str | None = None,
    suite: str | None = None,
    rev: str | None = None,
    options: TableOptions | None = None,
) -> MadeProfile:
    """Each profiler's file is one run, named as the file is; a table or a stored profile may hold many."""
    if name and len(files) > 1:
        raise InputError("--name names one run; import the files one at a time with --append, or use --suite")
    build = _unit_build(project, rev)
    index = UnitIndex(build.units, (file.path for file in build.files), str(project.root))
    runs: dict[str, Run] = {}
    unmatched: list[Unmatched] = []
    diagnostics: list[Diagnostic] = []
    for file in files:
        content, shown = read_content(file)
        profile, notes = _imported(content, shown, kind, options or TableOptions(), build, index)
        if not any(run.costs for run in profile.runs):
            names = examples([entry.name for entry in profile.unmatched]) or "it has none"
            raise InputError(f"{shown}: none of its names is a unit here ({names}); import it in the project's folder")
        runs |= {run.id: run for run in _relabelled(profile.runs, suite, name)}
        unmatched += profile.unmatched
        diagnostics += [*notes, *_miss_notes(shown, profile.unmatched)]
    return MadeProfile(Profile(runs=list(runs.values()), units=build.units, unmatched=unmatched), build, diagnostics)


def save_profile(made: MadeProfile, path: FilePath, *, append: bool = False) -> MadeProfile:
    """With `append`, the file keeps those of its runs that `made` has no run of the same id for."""
    if append and os.path.exists(path):
        name = os.fspath(path)
        earlier, notes = profile_for(made.build, decode_profile(read_bytes(path), name), name)
        runs = {run.id: run for run in (*earlier.runs, *made.profile.runs)}
        profile = replace(made.profile, runs=list(runs.values()))
        made = replace(made, profile=profile, diagnostics=[*made.diagnostics, *notes])
    write_profile(path, made.profile)
    return made


def _unit_build(project: Project, rev: str | None = None) -> Build:
    return project.within(project.named, level="unit").build(rev, linked=False)


def _imported(
    content: bytes, name: str, kind: str | None, options: TableOptions, build: Build, index: UnitIndex
) -> tuple[Profile, list[Diagnostic]]:
    if kind is None and is_stored_profile(content):
        return profile_for(build, decode_profile(content, name), name)
    if parsed := parse_profiler_file(content, name, kind, options.encoding):
        from stresspoint.profiling.attribution import attribute

        run, unmatched = attribute(parsed, index, PurePath(name).as_posix(), PurePath(name).stem)
        idle = [] if any(run.costs.values()) else ["no time was sampled in any unit; let the program run for longer"]
        return Profile(runs=[run], unmatched=unmatched), [Diagnostic(name, None, "warning", text) for text in idle]
    table = parse_table(content, name, options)
    listed = Profile(runs=read_runs(table))
    total = sum(sum(run.costs.values()) for run in listed.runs) or 1.0
    unmatched = [
        Unmatched(module, miss, sum(run.costs.get(module, 0.0) for run in listed.runs) / total)
        for module in sorted(names_in(listed))
        if not isinstance(miss := index.find_listed(module), Hit)
    ]
    return replace(profile_for(build, listed, name)[0], unmatched=unmatched), list(table.diagnostics)


def _relabelled(runs: Sequence[Run], suite: str | None, name: str | None = None) -> list[Run]:
    name = name if len(runs) == 1 else None
    return [replace(run, id=name or run.id, suite=suite or run.suite) for run in runs]


def _miss_notes(name: str, unmatched: Sequence[Unmatched]) -> list[Diagnostic]:
    notes = []
    for reason, meaning in _MISSES.items():
        if missed := [entry for entry in unmatched if entry.reason == reason]:
            share, listed = sum(entry.share for entry in missed), examples([entry.name for entry in missed])
            message = f"{len(missed):,} of its names, with {share:.1%} of the cost, {meaning}: {listed}"
            notes.append(Diagnostic(name, None, "note" if reason == "outside" else "warning", message))
    return notes
