"""Decides which files of a tree are source, in which language, and which are left out and why."""

import posixpath
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from msgspec import Struct, field

from stresspoint.frontends.registry import installed_frontends, is_usable
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.settings.schema import Settings
from stresspoint.sources.foreign import GENERATED, ForeignPaths
from stresspoint.sources.patterns import path_matcher
from stresspoint.sources.trees import Tree, Unreadable

_INTERPRETER = re.compile(rb"(?:\xef\xbb\xbf)?#![ \t]*(?:\S*/)?(?:env[ \t]+(?:(?:-\S+|\w+=\S*)[ \t]+)*)?([^\s\d.]+)")
_FIRST_LINE = 200


class Source(Struct, frozen=True, gc=False):
    """`languages` are the suffix's own front end, then any that may claim the file."""

    path: str
    languages: tuple[str, ...]
    keep_generated: bool


class Selection(Struct):
    sources: list[Source] = []
    left_out: Counter[str] = field(default_factory=Counter)
    diagnostics: list[Diagnostic] = []


class Selector:
    """`named` are the paths that the user asked for: they are measured even if they look vendored or generated."""

    def __init__(self, settings: Settings, named: Sequence[str]) -> None:
        self._named = frozenset(named)
        self._folders = sorted((f"{path}/" if path else "" for path in named), key=len, reverse=True)
        self._excluded = path_matcher(settings.exclude)
        self._included = path_matcher(settings.include)
        self._frontends = installed_frontends().frontends
        self._by_suffix = self._suffix_table(settings)
        self._by_interpreter = {
            program.encode(): (name,) for name, frontend in self._frontends.items() for program in frontend.interpreters
        }
        self._scripts: dict[str, tuple[str, ...]] = {}

    def _suffix_table(self, settings: Settings) -> dict[str, tuple[str, ...]]:
        table = {suffix: (name,) for name, frontend in self._frontends.items() for suffix in frontend.suffixes}
        with_rivals: dict[str, tuple[str, ...]] = dict(table)
        for name, frontend in self._frontends.items():
            for suffix in frontend.shared_suffixes if frontend.shared_suffixes and is_usable(name) else ():
                with_rivals[suffix] = (*with_rivals.get(suffix, ()), name)
        return with_rivals | {suffix.lower(): (name,) for suffix, name in settings.suffixes.items()}

    def is_named(self, path: str) -> bool:
        """Whether the path is one that the user gave, or lies in a folder that is."""
        return path in self._named or any(map(path.startswith, self._folders))

    def languages_by_suffix(self, path: str) -> tuple[str, ...]:
        return self._by_suffix.get(posixpath.splitext(path)[1].lower(), ())

    def select(self, tree: Tree, paths: Iterable[str]) -> Selection:
        selection = Selection()
        foreign = ForeignPaths(tree)
        lacking: dict[str, list[str]] = {}
        for path in sorted(paths):
            languages = self.languages_by_suffix(path)
            if not languages and "." in posixpath.basename(path) and path not in self._named:
                continue
            forced = path in self._named or self._included(path)
            reason = "excluded" if self._excluded(path) else None if forced else self._foreign_kind(foreign, path)
            if not languages and not reason:
                languages = self._script_languages(tree, path, selection.diagnostics)
            if not languages:
                continue
            if reason:
                selection.left_out[reason] += 1
            elif not is_usable(languages[0]):
                lacking.setdefault(languages[0], []).append(path)
            else:
                selection.sources.append(Source(path, languages, forced or foreign.marked(path, GENERATED) is False))
        selection.diagnostics.extend(self._lacking_extra(language, paths) for language, paths in lacking.items())
        return selection

    def _foreign_kind(self, foreign: ForeignPaths, path: str) -> str | None:
        return foreign.kind(path, next(filter(path.startswith, self._folders), ""))

    def _script_languages(self, tree: Tree, path: str, diagnostics: list[Diagnostic]) -> tuple[str, ...]:
        blob = tree.known_blob(path)
        if blob in self._scripts:
            return self._scripts[blob]
        try:
            match = _INTERPRETER.match(tree.read(path, _FIRST_LINE))
        except Unreadable as error:
            diagnostics.extend([error.diagnostic] if error.diagnostic else [])
            return ()
        languages = self._by_interpreter.get(match[1], ()) if match else ()
        if blob:
            self._scripts[blob] = languages
        return languages

    def _lacking_extra(self, language: str, paths: list[str]) -> Diagnostic:
        frontend = self._frontends[language]
        package = f"stresspoint[{frontend.extra}]" if frontend.extra else " and ".join(frontend.requires)
        others = f", nor are {len(paths) - 1:,} more {language} files" if len(paths) > 1 else ""
        return Diagnostic(paths[0], None, "warning", f"not measured{others}; install {package}")
