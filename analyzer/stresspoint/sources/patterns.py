"""Globs as `.gitignore` writes them."""

import re
from collections.abc import Callable, Iterable, Sequence
from fnmatch import translate
from functools import cache
from typing import TYPE_CHECKING

from stresspoint.model.errors import InputError

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec

# The glob of one name at any depth, such as `*_test.*` or `[Tt]ests/`.
_PLAIN_NAME = re.compile(r"(?:[\w.-]|\*(?!\*)|\[-?\w+\])+(?<!^\.)/?")


def compile_patterns(patterns: Iterable[str], *, lenient: bool = False) -> "GitIgnoreSpec":
    """`lenient` passes over a malformed pattern, as git does in its own files."""
    from pathspec import GitIgnoreSpec

    usable = []
    for pattern in patterns:
        try:
            GitIgnoreSpec.from_lines([pattern])
        except (ValueError, re.error) as error:
            if not lenient:
                raise InputError(f"'{pattern}' is not a valid glob; write it as in .gitignore") from error
        else:
            usable.append(pattern)
    return GitIgnoreSpec.from_lines(usable)


def path_matcher(patterns: Sequence[str]) -> Callable[[str], bool]:
    """Tells whether a path from the project root matches the user's globs."""
    if not patterns:
        return lambda path: False
    if all(map(_PLAIN_NAME.fullmatch, patterns)):
        return _name_matcher(patterns)
    return compile_patterns(
        pattern.removeprefix(".") if pattern.startswith("./") else pattern for pattern in patterns
    ).match_file


def _name_matcher(patterns: Sequence[str]) -> Callable[[str], bool]:
    """The default patterns are all of this kind, which spares most scans the import of pathspec."""
    of_folders = re.compile("|".join(translate(pattern.rstrip("/")) for pattern in patterns)).match
    of_files = re.compile("|".join(translate(pattern) for pattern in patterns)).match

    @cache
    def holds_matches(folder: str) -> bool:
        return any(map(of_folders, filter(None, folder.split("/"))))

    def matches(path: str) -> bool:
        folder, _, name = path.rpartition("/")
        return holds_matches(folder) or bool(name and of_files(name))

    return matches
