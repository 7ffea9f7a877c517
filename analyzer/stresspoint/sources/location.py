"""Finds the project that the paths on a command line belong to."""

import os
from collections.abc import Sequence
from pathlib import Path

from msgspec import Struct

from stresspoint.sources.git import GitError, Repository, find_repository


class Location(Struct, frozen=True):
    """`named` are the user's paths from the root, which is itself the empty path."""

    root: Path
    named: tuple[str, ...]
    repository: Repository | None
    # Why a repository that is there cannot be used.
    git_trouble: str | None = None


def locate(paths: Sequence[str | os.PathLike[str]]) -> Location:
    """The root is the git top level, else the working directory, else the folder that holds all the paths."""
    absolute = [_absolute(path) for path in paths or ["."]]
    folder = Path(os.path.commonpath(absolute))
    while not folder.is_dir():
        folder = folder.parent
    repository, trouble = None, None
    try:
        # With GIT_DIR set, as in a linked work tree's hooks, git takes wherever it is run for the top level.
        repository = find_repository(Path.cwd() if "GIT_DIR" in os.environ else folder)
    except GitError as error:
        trouble = str(error)
    root = repository.root if repository and folder.is_relative_to(repository.root) else _root_without_git(folder)
    named = {path.relative_to(root).as_posix() for path in absolute}
    return Location(
        root,
        tuple(sorted("" if path == "." else path for path in named)),
        repository if repository and repository.root == root else None,
        trouble,
    )


def _absolute(path: str | os.PathLike[str]) -> Path:
    """Links to folders are resolved, as git resolves the top level; a link to a file keeps its own name."""
    full_path = os.path.abspath(path)
    if os.path.isdir(full_path):
        return Path(os.path.realpath(full_path))
    return Path(os.path.realpath(os.path.dirname(full_path)), os.path.basename(full_path))


def _root_without_git(folder: Path) -> Path:
    for above in (folder, *folder.parents):
        if (above / ".git").exists():
            return above
    working = Path.cwd().resolve()
    if folder.is_relative_to(working):
        return working
    # A package's modules import each other by the package's name, so that name must stay in their paths.
    while (folder / "__init__.py").is_file() and folder != folder.parent:
        folder = folder.parent
    return folder
