"""A project on disk, and the builds that can be made of it."""

import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from copy import copy
from itertools import islice
from typing import TYPE_CHECKING, Literal

from msgspec.structs import replace

from stresspoint.build.assembly import shown_path
from stresspoint.build.builder import Builder
from stresspoint.build.cache import Cache
from stresspoint.build.linker import Linker
from stresspoint.build.measurer import Measurer
from stresspoint.build.selection import Selector
from stresspoint.frontends.registry import installed_frontends
from stresspoint.model.build import Build
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError, NoSourceError
from stresspoint.model.facts import FileFacts
from stresspoint.model.locations import FilePath, cache_folder
from stresspoint.model.progress import Progress, no_progress
from stresspoint.settings.loading import load_settings
from stresspoint.sources.git import Repository
from stresspoint.sources.listing import is_environment
from stresspoint.sources.location import locate
from stresspoint.sources.trees import GitTree, Tree, WorkTree

if TYPE_CHECKING:
    from concurrent.futures import Executor


# Revisions are measured this many at a time: enough to keep the workers busy, few enough to hold their listings.
_REVISIONS_AT_ONCE = 50


class Project:
    """The files and folders in `paths` (default: the working directory), with their project's settings.

    The keywords override the settings, and `exclude` and `include` add to them. An `executor` runs the front ends
    in place of our own process pool.
    """

    def __init__(
        self,
        paths: FilePath | Iterable[FilePath] = (),
        *,
        config: FilePath | None = None,
        exclude: Sequence[str] = (),
        include: Sequence[str] = (),
        level: Literal["unit", "file"] | None = None,
        jobs: int | None = None,
        cache: bool | None = None,
        executor: "Executor | None" = None,
        progress: Progress = no_progress,
    ) -> None:
        self._location = locate([paths] if isinstance(paths, str | os.PathLike) else list(paths))
        self.root = self._location.root
        # The given paths, from the root; the root itself is the empty path.
        self.named = self._location.named
        self.repository = self._location.repository
        self.progress = progress
        schemas = {name: frontend.settings for name, frontend in installed_frontends().frontends.items()}
        stored = load_settings(self.root, schemas, config)
        self.settings = replace(
            stored,
            exclude=(*stored.exclude, *exclude),
            include=(*stored.include, *include),
            level=level or stored.level,
            jobs=jobs or stored.jobs,
            cache=stored.cache if cache is None else cache,
        )
        self.cache = Cache(cache_folder() if self.settings.cache else None, self.settings.cache_megabytes << 20)
        self._measurer = Measurer(self.settings, self.cache, executor, progress)
        self._aim()

    def _aim(self) -> None:
        self._selector = Selector(self.settings, self.named)
        self._builder = Builder(self.settings, self._selector, self._measurer, self.progress)
        self._last_linked: tuple[Build, Linker] | None = None

    def within(self, named: Sequence[str], level: Literal["unit", "file"] | None = None) -> "Project":
        """The same project with other paths, given from its root. The two share what they have measured."""
        other = copy(self)
        other.named = tuple(sorted(set(named))) or ("",)
        other.settings = replace(self.settings, level=level or self.settings.level)
        other._aim()
        return other

    def require_repository(self, purpose: str) -> Repository:
        if self.repository is None:
            trouble = self._location.git_trouble or f"{self.root} is not in one"
            raise InputError(f"{purpose} needs a git repository: {trouble}")
        return self.repository

    def tree(self, rev: str | None = None, *, staged: bool = False) -> Tree:
        """The work tree, a revision, or the index."""
        if rev is not None:
            repository = self.require_repository(f"reading the revision {rev}")
            return GitTree(repository, repository.resolve(rev))
        if staged:
            return GitTree(self.require_repository("reading the index"), None)
        # Without git the root may be a home folder; list all of it only if a file must be linked against it.
        only_folders = all((self.root / path).is_dir() for path in self.named)
        return WorkTree(self.root, self.repository, self.named, whole=not only_folders)

    def build(self, rev: str | None = None, *, staged: bool = False, linked: bool = True) -> Build:
        """Measures the given paths. Without `linked`, the metrics that need other files are left out.

        A path that does not exist, or no source at all, is an `InputError`.
        """
        return self.checked_build(self.tree(rev, staged=staged), linked=linked)

    def checked_build(self, tree: Tree, *, linked: bool = True) -> Build:
        """`build_of`, which also refuses missing paths and empty builds, and counts what is ignored."""
        for path in self.named:
            if not self._exists(tree, path):
                raise InputError(
                    f"{path}: no such file or folder" + (f" in {tree.revision:.12}" if tree.revision else "")
                )
        build = self.build_of(tree, linked=linked)
        left_out = dict(sorted((Counter(build.left_out) + self._unlisted(tree)).items()))
        if not build.files:
            raise NoSourceError(self._why_empty(build.diagnostics, left_out))
        return replace(build, left_out=left_out, diagnostics=[*self._remarks(tree, build), *build.diagnostics])

    def build_of(self, tree: Tree, only: Collection[str] | None = None, *, linked: bool = True) -> Build:
        """The given paths as they are in `tree`, or `only` some of them; it may be empty.

        Folders are linked among themselves. Files, named or `only`, are linked against the whole project.
        """
        paths = self._paths(tree, only)
        if not linked:
            return next(self._builder.unlinked([(tree, paths)]))
        whole_project = only is not None or any(path in tree.paths for path in self.named)
        self._last_linked = self._builder.linked(tree, paths, whole_project=whole_project)
        return self._last_linked[0]

    def builds(self, revs: Iterable[str], *, linked: bool = False) -> Iterator[Build]:
        """One build a revision, perhaps empty. Unlinked builds share the `Unit`s of the files that they share."""
        remaining = iter(revs)
        while trees := [self.tree(rev) for rev in islice(remaining, _REVISIONS_AT_ONCE)]:
            requests = [(tree, self._paths(tree, None)) for tree in trees]
            if linked:
                self._builder.measure(requests)
                yield from map(self.build_of, trees)
            else:
                yield from self._builder.unlinked(requests)

    def facts(self, tree: Tree, path: str) -> tuple[str, FileFacts]:
        """One file's text, parsed again for the line of every count."""
        return self._builder.facts(tree, path)

    def path_in(self, tree: Tree, shown: str) -> str:
        """The tree's own spelling of a unit's path; they differ only for a name that is not UTF-8."""
        return shown if shown in tree.paths else next((path for path in tree.paths if shown_path(path) == shown), shown)

    def linker(self, tree: Tree, build: Build) -> Linker:
        """What resolved the names of a linked build of `tree`."""
        if self._last_linked is None or self._last_linked[0].units is not build.units:
            paths = {file.path for file in build.files}
            self.build_of(tree, None if paths >= self._measured_paths(tree) else paths)
        assert self._last_linked is not None
        return self._last_linked[1]

    def _measured_paths(self, tree: Tree) -> set[str]:
        ((_, measured),) = self._builder.measure([(tree, self._paths(tree, None))])
        return {shown_path(path) for path, file in measured.items() if file.measurement.values}

    def _paths(self, tree: Tree, only: Collection[str] | None) -> list[str]:
        candidates = tree.paths if only is None else [path for path in only if path in tree.paths]
        return list(candidates if "" in self.named else filter(self._selector.is_named, candidates))

    def _exists(self, tree: Tree, path: str) -> bool:
        if isinstance(tree, WorkTree):
            return os.path.lexists(self.root / path)
        return not path or path in tree.paths or any(other.startswith(f"{path}/") for other in tree.paths)

    def _unlisted(self, tree: Tree) -> Counter[str]:
        counts: Counter[str] = Counter()
        for path in filter(self._selector.is_named, tree.unlisted()):
            name = path.rstrip("/").rpartition("/")[2]
            if not path.endswith("/"):
                counts["ignored"] += bool(self._selector.languages_by_suffix(path))
            elif any(f"{named}/".startswith(path) for named in self.named):
                continue
            elif tree.revision or (self.root / path / ".git").exists():
                counts["nested_repositories"] += 1
            elif is_environment(self.root / path):
                counts["environment_folders"] += 1
            elif not name.startswith((".", "__pycache__")):
                counts["ignored_folders"] += 1
        return counts

    def _remarks(self, tree: Tree, build: Build) -> Iterator[Diagnostic]:
        if self._location.git_trouble:
            yield Diagnostic("", None, "note", f"going on without git: {self._location.git_trouble}")
        named_files = [path for path in self.named if path in tree.paths]
        heard_of = {file.path for file in build.files} | {entry.path for entry in build.diagnostics}
        for path in named_files:
            if path not in heard_of and not self._selector.languages_by_suffix(path):
                yield Diagnostic(path, None, "warning", "not measured: no front end reads this kind of file")

    def _why_empty(self, diagnostics: Sequence[Diagnostic], left_out: dict[str, int]) -> str:
        place = ", ".join(path or "." for path in self.named)
        if diagnostics:
            first = diagnostics[0]
            more = f" (and {len(diagnostics) - 1} more)" if len(diagnostics) > 1 else ""
            return (
                ": ".join(filter(None, (f"no source could be measured in {place}", first.path, first.message))) + more
            )
        if left_out:
            counts = ", ".join(f"{count} {reason.replace('_', ' ')}" for reason, count in left_out.items())
            return f"no source found in {place} but what is left out ({counts}); name a folder to measure it anyway"
        suffixes = (suffix for frontend in installed_frontends().frontends.values() for suffix in frontend.suffixes)
        return f"no source found in {place}; looked for {' '.join(suffixes)}"


def analyze(
    paths: FilePath | Iterable[FilePath] = (),
    *,
    rev: str | None = None,
    config: FilePath | None = None,
    exclude: Sequence[str] = (),
    include: Sequence[str] = (),
    level: Literal["unit", "file"] | None = None,
    jobs: int | None = None,
    cache: bool | None = None,
    executor: "Executor | None" = None,
    progress: Progress = no_progress,
) -> Build:
    """Measures and links the source in `paths`, as it is on disk or at `rev`. See `Project` for the keywords."""
    project = Project(
        paths,
        config=config,
        exclude=exclude,
        include=include,
        level=level,
        jobs=jobs,
        cache=cache,
        executor=executor,
        progress=progress,
    )
    return project.build(rev)
