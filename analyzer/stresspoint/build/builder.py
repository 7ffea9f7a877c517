"""Makes builds of a project's trees."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from stresspoint.build.assembly import linked_units, shown_path, unlinked_units
from stresspoint.build.jobs import choose_frontend, parse
from stresspoint.build.linker import Linker
from stresspoint.build.measurer import Measured, Measurer
from stresspoint.build.selection import Selection, Selector, Source
from stresspoint.frontends.registry import installed_frontends
from stresspoint.model.build import Build, MeasuredFile, Unit
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.errors import InputError
from stresspoint.model.facts import FileFacts
from stresspoint.model.progress import Progress
from stresspoint.settings.schema import Settings
from stresspoint.sources.decoding import NotText
from stresspoint.sources.trees import Tree


class Builder:
    def __init__(self, settings: Settings, selector: Selector, measurer: Measurer, progress: Progress) -> None:
        self._settings = settings
        self._selector = selector
        self._measurer = measurer
        self._progress = progress
        self._unlinked: dict[tuple[str, str], list[Unit]] = {}

    def measure(self, requests: Sequence[tuple[Tree, Iterable[str]]]) -> list[tuple[Selection, dict[str, Measured]]]:
        """The given paths of several trees at once, which keeps the workers busy. Later builds reuse the results."""
        selections = [self._selector.select(tree, paths) for tree, paths in requests]
        sources = [(tree, selection.sources) for (tree, _), selection in zip(requests, selections, strict=True)]
        return list(zip(selections, self._measurer.measure(sources), strict=True))

    def unlinked(self, requests: Sequence[tuple[Tree, Iterable[str]]]) -> Iterator[Build]:
        """A build for each tree, of the given paths. A file that two builds share gives both the same `Unit`s."""
        for (tree, _), (selection, measured) in zip(requests, self.measure(requests), strict=True):
            units = [unit for path, file in measured.items() for unit in self._unlinked_units(path, file)]
            yield self._build(tree, selection, measured, units, None)

    def linked(self, tree: Tree, paths: Collection[str], *, whole_project: bool) -> tuple[Build, Linker]:
        """A build of `paths`, linked among themselves or against all the project's files that could call them."""
        selection = self._selector.select(tree, paths)
        others = self._neighbours(tree, paths, selection.sources) if whole_project else []
        measured, context = self._measurer.measure([(tree, selection.sources), (tree, others)])
        everything = sorted((measured | context).items())
        linker = Linker(
            {path: file.measurement for path, file in everything if file.measurement.values}, self._settings
        )
        wanted = [path for path in measured if path in linker.files]
        units = list(linked_units(linker, wanted, self._settings, self._progress))
        return self._build(tree, selection, measured, units, linker), linker

    def facts(self, tree: Tree, path: str) -> tuple[str, FileFacts]:
        sources = self._selector.select(tree, [path]).sources
        if not sources:
            raise InputError(f"{path}: not among the files that are measured")
        job = self._measurer.job(tree, sources[0])
        try:
            frontend, text = choose_frontend(job)
        except NotText as error:
            raise InputError(f"{path}: it is a binary file, not text") from error
        return text, parse(frontend, text, job)

    def _neighbours(self, tree: Tree, paths: Collection[str], sources: Sequence[Source]) -> list[Source]:
        frontends = installed_frontends().frontends
        own = {language for source in sources for language in source.languages}
        related = own | {other for language in own for other in frontends[language].links_with}
        related |= {name for name, frontend in frontends.items() if own.intersection(frontend.links_with)}
        rest = self._selector.select(tree, set(tree.paths).difference(paths)) if sources else Selection()
        return [source for source in rest.sources if related.intersection(source.languages)]

    def _unlinked_units(self, path: str, file: Measured) -> list[Unit]:
        if (path, file.key) not in self._unlinked:
            self._unlinked[path, file.key] = unlinked_units(path, file.measurement, self._settings.level)
        return self._unlinked[path, file.key]

    def _build(
        self,
        tree: Tree,
        selection: Selection,
        measured: Mapping[str, Measured],
        units: list[Unit],
        linker: Linker | None,
    ) -> Build:
        files = [
            MeasuredFile(
                path=shown_path(path),
                language=file.measurement.language,
                blob=file.blob,
                line_count=file.measurement.line_count,
                includes=tuple(map(shown_path, linker.includes(path))) if linker else (),
                directives=file.measurement.directives,
                tallies=file.measurement.tallies,
            )
            for path, file in measured.items()
            if file.measurement.values
        ]
        diagnostics = [
            *(Diagnostic("", None, "warning", failure) for failure in installed_frontends().failures),
            *(entry for entry in tree.diagnostics if self._selector.is_named(entry.path)),
            *selection.diagnostics,
            *(Diagnostic(path, *entry) for path, file in measured.items() for entry in file.measurement.diagnostics),
            *(linker.diagnostics if linker else ()),
        ]
        left_out = selection.left_out + Counter(
            file.measurement.left_out for file in measured.values() if file.measurement.left_out
        )
        return Build(
            units=units,
            files=files,
            diagnostics=_in_order(diagnostics),
            left_out=dict(sorted(left_out.items())),
            revision=tree.revision,
            level=self._settings.level,
        )


def _in_order(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    distinct = {Diagnostic(shown_path(entry.path), entry.line, entry.level, entry.message) for entry in diagnostics}
    return sorted(distinct, key=lambda entry: (entry.path, entry.line or 0, entry.message))
