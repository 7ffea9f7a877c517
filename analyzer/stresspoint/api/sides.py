"""The two sides of a comparison: each a revision, a folder, a stored build or a table, or else the work tree."""

import os
from pathlib import Path

from msgspec.structs import replace

from stresspoint.api.baselines import source_measurements
from stresspoint.api.measurements import read_measurements
from stresspoint.api.project import Project
from stresspoint.model.errors import InputError
from stresspoint.readers.tables import TableOptions
from stresspoint.scoring.measurements import Measurements
from stresspoint.sources.location import locate
from stresspoint.sources.patterns import path_matcher
from stresspoint.sources.trees import WorkTree


def measure_sides(
    project: Project, old: str, new: str | None, options: TableOptions | None, *, linked: bool
) -> tuple[Measurements, Measurements]:
    """Unless the project names its own paths, source is measured in those that a stored side was made of."""
    if new is None and ".." in old and not os.path.lexists(old):
        old, new = _range_ends(project, old)
    if old == new == "-":
        raise InputError("standard input can be only one of the two sides")
    words = (old, new)
    stored = [read_measurements(word, options) if word and _is_file(project, word) else None for word in words]
    folders = [word if word and os.path.isdir(word) else None for word in words]
    scope = next((side.paths for side in stored if side and side.paths), ())
    if scope and "" in project.named and all(Path(folder, scope[0]).exists() for folder in folders if folder):
        project = project.within(scope)
    first, second = (
        _narrowed(side, project) if side else _from_source(project, word, linked)
        for side, word in zip(stored, words, strict=True)
    )
    if folders[0] and not folders[1]:
        first, second = _aligned(project, folders[0], first, second)
    elif folders[1] and not folders[0]:
        second, first = _aligned(project, folders[1], second, first)
    _check_comparable(project, first, second)
    return first, second


def _check_comparable(project: Project, first: Measurements, second: Measurements) -> None:
    if not first.build.units and not second.build.units:
        place = ", ".join(path or "." for path in project.named)
        raise InputError(f"no source found in {place}, in {first.name} or in {second.name}")
    if "table" not in (first.origin, second.origin) and first.build.level != second.build.level:
        raise InputError(
            f"{first.name} is measured in {first.build.level}s and {second.name} in {second.build.level}s; "
            "give the --level of the stored side"
        )


def _aligned(
    project: Project, folder: str, side: Measurements, other: Measurements
) -> tuple[Measurements, Measurements]:
    """A folder may stand for the whole of the other side or for one of its folders: whichever shares most files."""
    own, theirs = {unit.path for unit in side.build.units}, {unit.path for unit in other.build.units}
    resolved = Path(folder).resolve()
    in_project = f"{resolved.relative_to(project.root).as_posix()}/" if project.root in resolved.parents else ""
    sample = min(theirs, default="")
    above = (sample[: index + 1] for index, char in enumerate(sample) if char == "/")
    prefixes = ["", in_project, *(prefix for prefix in above if all(path.startswith(prefix) for path in theirs))]
    prefix = max(prefixes, key=lambda prefix: sum(prefix + path in theirs for path in own))
    if not prefix:
        return side, other
    if prefix == in_project:
        return _rerooted(side, "", prefix), _rerooted(other, prefix, prefix)
    return side, _rerooted(other, prefix, "")


def _rerooted(side: Measurements, old: str, new: str) -> Measurements:
    """The units under the folder `old`, as if they were under `new`."""

    def moved(text: str) -> str:
        return new + text.removeprefix(old)

    units = [
        replace(
            unit,
            id=moved(unit.id),
            path=moved(unit.path),
            name=moved(unit.name) if unit.name == unit.path else unit.name,
            callees=tuple(map(moved, unit.callees)),
        )
        for unit in side.build.units
        if unit.path.startswith(old)
    ]
    return replace(side, build=replace(side.build, units=units))


def _range_ends(project: Project, text: str) -> tuple[str, str | None]:
    """As in `git diff`: `A..B` is A and B, and `A...B` is where B left A, and B."""
    symmetric = "..." in text
    start, _, end = text.partition("..." if symmetric else "..")
    start, end = start or "HEAD", end or "HEAD"
    repository = project.repository
    if repository is None or text.startswith(("../", "..\\")) or "/../" in text:
        return text, None
    if symmetric:
        start = repository.run("merge-base", repository.resolve(start), repository.resolve(end)).decode()[:12]
    return start, end


def _is_file(project: Project, word: str) -> bool:
    if os.path.exists(word) and project.repository and project.repository.find_commit(word):
        raise InputError(f"{word}: both a revision and a path; write ./{word} for the path, or {word}~0 for the other")
    return word == "-" or (os.path.exists(word) and not os.path.isdir(word))


def _narrowed(side: Measurements, project: Project) -> Measurements:
    """What is left out of source is left out of a stored side too, or it would seem to have been removed."""
    folders = tuple(path and f"{path}/" for path in project.named)
    excluded = path_matcher(project.settings.exclude)
    paths = {unit.path for unit in side.build.units}
    kept = {path for path in paths if not path or (f"{path}/".startswith(folders) and not excluded(path))}
    units = [unit for unit in side.build.units if unit.path in kept]
    return replace(side, build=replace(side.build, units=units))


def _from_source(project: Project, word: str | None, linked: bool) -> Measurements:
    if word is None:
        return source_measurements(project, project.build_of(project.tree(), linked=linked))
    if os.path.isdir(word):
        return _from_folder(project, word, linked)
    if project.repository is None:
        try:
            project.require_repository("a revision")
        except InputError as error:
            raise InputError(f"{word}: no such file or folder, and {error}") from error
    try:
        tree = project.tree(word)
    except InputError as error:
        raise InputError(f"{error}, or an existing folder, snapshot or table") from error
    return source_measurements(project, project.build_of(tree, linked=linked), word)


def _from_folder(project: Project, word: str, linked: bool) -> Measurements:
    """A copy of the project: its paths count from the folder, and this project's settings apply."""
    folder = Path(word).resolve()
    location = locate([folder])
    repository = location.repository if location.root == folder else None
    build = project.build_of(WorkTree(folder, repository, project.named), linked=linked)
    diagnostics = [replace(entry, path=entry.path and Path(word, entry.path).as_posix()) for entry in build.diagnostics]
    if not build.files and "" in project.named:
        raise InputError(f"{word}: no source found in this folder")
    return source_measurements(project, replace(build, diagnostics=diagnostics), word)
