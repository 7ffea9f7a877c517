"""Globs as `.gitignore` writes them."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from stresspoint.model.errors import InputError

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec


def compile_patterns(patterns: Iterable[str], *, lenient: bool = False) -> "GitIgnoreSpec":
    """`lenient` passes over a malformed pattern, as git does in its own files."""
    import re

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
    return compile_patterns(
        pattern.removeprefix(".") if pattern.startswith("./") else pattern for pattern in patterns
    ).match_file
