"""Lists the files on disk that are not ignored: by asking git, or without it by reading `.gitignore` files."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct

from stresspoint.model.diagnostic import Diagnostic
from stresspoint.sources.decoding import NotText, decode_source
from stresspoint.sources.git import Repository, run_git
from stresspoint.sources.patterns import compile_patterns

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec

_VERSION_CONTROL = frozenset({".git", ".hg", ".svn", ".jj"})
_ENVIRONMENT_MARKS = ("pyvenv.cfg", "conda-meta")
_UNREADABLE_FOLDER = re.compile(r"could not open directory '(.*)/': (.*)")

_IgnoreRules = tuple[tuple[str, "GitIgnoreSpec"], ...]


class Listing(Struct):
    """`unlisted` holds ignored files, and folders that were not entered, which end in `/`."""

    paths: dict[str, None] = {}
    unlisted: list[str] = []
    diagnostics: list[Diagnostic] = []

    def extend(self, other: "Listing") -> None:
        self.paths.update(other.paths)
        self.unlisted.extend(other.unlisted)
        self.diagnostics.extend(other.diagnostics)


def list_work_tree(repository: Repository) -> Listing:
    done = run_git(repository.root, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
    listing = Listing()
    for path in _split(done.stdout):
        if path.endswith("/"):
            listing.unlisted.append(path)
        else:
            listing.paths[path] = None
    if ".gitmodules" in listing.paths:
        submodules = [path for path in listing.paths if os.path.exists(f"{repository.root}/{path}/.git")]
        listing.unlisted.extend(f"{path}/" for path in submodules)
    for folder, reason in _UNREADABLE_FOLDER.findall(done.stderr.decode(errors="replace")):
        listing.diagnostics.append(Diagnostic(folder, None, "error", f"cannot be listed: {reason}"))
    return listing


def list_ignored(repository: Repository) -> list[str]:
    entries = _split(repository.run("ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"))
    # A folder that is ignored only through its contents is listed with them.
    outermost: list[str] = []
    for entry in sorted(entries):
        if not (outermost and outermost[-1].endswith("/") and entry.startswith(outermost[-1])):
            outermost.append(entry)
    return outermost


def _split(names: bytes) -> list[str]:
    return names.decode(errors="surrogateescape").split("\0")[:-1]


def is_environment(folder: str | Path) -> bool:
    return any(os.path.lexists(os.path.join(folder, mark)) for mark in _ENVIRONMENT_MARKS)


def list_folder(root: Path, start: str) -> Listing:
    """Everything below `start`. Links to folders are listed and never entered, so no loop is possible."""
    listing = Listing()
    top = f"{start}/" if start else ""
    pending: list[tuple[str, _IgnoreRules]] = [(top, _rules_above(root, start))]
    while pending:
        folder, rules = pending.pop()
        try:
            with os.scandir(f"{root}/{folder}") as scan:
                is_folder = {entry.name: entry.is_dir(follow_symlinks=False) for entry in scan}
        except OSError as error:
            message = f"cannot be listed: {error.strerror}"
            listing.diagnostics.append(Diagnostic(folder.rstrip("/") or ".", None, "error", message))
            continue
        if folder != top and not is_folder.keys().isdisjoint(_ENVIRONMENT_MARKS):
            listing.unlisted.append(folder)
            continue
        if ".gitignore" in is_folder:
            rules += _read_rules(root, folder)
        for name in is_folder.keys() - _VERSION_CONTROL:
            path = f"{folder}{name}/" if is_folder[name] else folder + name
            if rules and _ignored(path, rules):
                listing.unlisted.append(path)
            elif is_folder[name]:
                pending.append((path, rules))
            else:
                listing.paths[path] = None
    listing.paths = dict.fromkeys(sorted(listing.paths))
    return listing


def _rules_above(root: Path, start: str) -> _IgnoreRules:
    """The rules that reach `start` from the folders above it; none if they ignore it, since the user asked for it."""
    rules: _IgnoreRules = ()
    folder = ""
    for name in start.split("/") if start else ():
        rules += _read_rules(root, folder)
        folder += f"{name}/"
        if _ignored(folder, rules):
            return ()
    return rules


def _read_rules(root: Path, folder: str) -> _IgnoreRules:
    try:
        lines = decode_source((root / folder / ".gitignore").read_bytes()).split("\n")
    except (OSError, NotText):
        return ()
    return ((folder, compile_patterns(lines, lenient=True)),)


def _ignored(path: str, rules: _IgnoreRules) -> bool:
    for folder, patterns in reversed(rules):
        verdict = patterns.check_file(path[len(folder) :]).include
        if verdict is not None:
            return verdict
    return False
