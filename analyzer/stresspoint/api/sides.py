"""The two sides of a comparison: each a revision, a folder, a stored build or a table, or else the work tree."""

import os
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from stresspoint.api.baselines import source_measurements
from stresspoint.api.measurements import read_measurements
from stresspoint.api.project import Project
from stresspoint.evolution.alignment import align_folder, align_table
from stresspoint.frontends.registry import installed_frontends
from stresspoint.model.errors import InputError
from stresspoint.readers.tables import TableOptions
from stresspoint.scoring.measurements import Measurements
from stresspoint.sources.git import GitError
from stresspoint.sources.location import locate
from stresspoint.sources.patterns import path_matcher
from stresspoint.sources.trees import WorkTree


def measure_sides(
    project: Project, old: str, new: str | None, options: TableOptions | None, *, linked: bool
) -> tuple[Measurements, Measurements]:
    """Unless the project names its own paths, source is measured in those that a stored side was made of."""
    if new is None and _is_range(old):
        old, new = _range_ends(project, old)
    if old == new == "-":
        raise InputError("standard input can be only one of the two sides")
    stored = [read_measurements(word, options) if word and _is_file(project, word) else None for word in (old, new)]
    folders = [Path(word) if word and os.path.isdir(word) else None for word in (old, new)]
    project = _scoped(project, stored, folders)
    first, second = (
        _narrowed(side, project) if side else _from_source(project, word, linked)
        for side, word in zip(stored, (old, new), strict=True)
    )
    _check_comparable(project, first, second)
    return _aligned(project, first, second, folders)


def is_path_after(old: str, word: str) -> bool:
    """Whether a command's second word cannot be the new side, and so narrows the comparison as in `git diff`."""
    return _is_range(old) or (_is_source(word) and not _is_source(old))


def _is_range(word: str) -> bool:
    return ".." in word and not (os.path.lexists(word) or word.startswith(("../", "..\\")) or "/../" in word)


def _is_source(word: str) -> bool:
    frontends = installed_frontends().frontends.values()
    return os.path.isfile(word) and any(Path(word).suffix.lower() in frontend.suffixes for frontend in frontends)


def _scoped(project: Project, stored: Sequence[Measurements | None], folders: Sequence[Path | None]) -> Project:
    scope = next((side.paths for side in stored if side and side.paths), ())
    if scope and "" in project.named and all((folder / scope[0]).exists() for folder in folders if folder):
        return project.within(scope)
    return project


def _aligned(
    project: Project, old: Measurements, new: Measurements, folders: Sequence[Path | None]
) -> tuple[Measurements, Measurements]:
    def place(folder: Path) -> str:
        resolved = folder.resolve()
        return f"{resolved.relative_to(project.root).as_posix()}/" if project.root in resolved.parents else ""

    if folders[0] and not folders[1]:
        old, new = align_folder(old, new, place(folders[0]))
    elif folders[1] and not folders[0]:
        new, old = align_folder(new, old, place(folders[1]))
    return align_table(old, new), align_table(new, old)


def _check_comparable(project: Project, first: Measurements, second: Measurements) -> None:
    if not first.build.units and not second.build.units:
        place = ", ".join(path or "." for path in project.named)
        raise InputError(f"no source found in {place}, in {first.name} or in {second.name}")
    if "table" not in (first.origin, second.origin) and first.build.level != second.build.level:
        raise InputError(
            f"{first.name} is measured in {first.build.level}s and {second.name} in {second.build.level}s; "
            "give the --level of the stored side"
        )


def _range_ends(project: Project, text: str) -> tuple[str, str | None]:
    """As in `git diff`: `A..B` is A and B, and `A...B` is where B left A, and B."""
    symmetric = "..." in text
    start, _, end = text.partition("..." if symmetric else "..")
    start, end = start or "HEAD", end or "HEAD"
    repository = project.repository
    if repository is None:
        return text, None
    if symmetric:
        commits = repository.resolve(start), repository.resolve(end)
        try:
            start = repository.run("merge-base", *commits).decode()[:12]
        except GitError as error:
            raise InputError(f"{text}: no common ancestor; in a shallow clone, fetch more history") from error
    return start, end


def _is_file(project: Project, word: str) -> bool:
    if os.path.exists(word) and project.repository and project.repository.find_commit(word):
        raise InputError(f"{word}: both a revision and a path; write ./{word} for the path, or {word}~0 for the other")
    if _is_source(word):
        raise InputError(
            f"{word}: a source file is no build; give a revision or a folder first, as in: delta HEAD {word}"
        )
    return word == "-" or (os.path.exists(word) and not os.path.isdir(word))


def _narrowed(side: Measurements, project: Project) -> Measurements:
    """What is left out of source is left out of a stored side too, or it would seem to have been removed."""
    folders = tuple(path and f"{path}/" for path in project.named)
    excluded = path_matcher(project.settings.exclude)
    paths = {unit.path for unit in side.build.units}
    kept = {path for path in paths if not path or (f"{path}/".startswith(folders) and not excluded(path))}
    return side.with_units([unit for unit in side.build.units if unit.path in kept])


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
