"""The files of a work tree, the index or a revision, behind one interface. Paths use `/`, from the project root."""

import errno
import hashlib
import os
import stat
from collections.abc import Collection, Sequence
from functools import cached_property
from pathlib import Path
from typing import Protocol

from stresspoint.model.diagnostic import Diagnostic, Level
from stresspoint.model.errors import InputError
from stresspoint.sources.git import GitError, Repository
from stresspoint.sources.listing import Listing, list_folder, list_ignored, list_work_tree

_SYMLINK, _SUBMODULE = b"120000", b"160000"


class Unreadable(InputError):
    """A listed file that gives no content. With no `level` it is no file at all, and nothing needs saying."""

    def __init__(self, path: str, reason: str, level: Level | None = "error") -> None:
        super().__init__(f"{path}: {reason}")
        self.diagnostic = Diagnostic(path, None, level, reason) if level else None


class Tree(Protocol):
    revision: str | None

    @property
    def paths(self) -> Collection[str]:
        """Every file that is not ignored, source or not."""

    @property
    def diagnostics(self) -> Sequence[Diagnostic]:
        """What could not be listed."""

    def read(self, path: str, limit: int = -1) -> bytes:
        """The content, or its first `limit` bytes. Raises `Unreadable`."""

    def blob(self, path: str) -> str:
        """Git's id for the content. Raises `Unreadable`."""

    def known_blob(self, path: str) -> str | None:
        """The id, if that takes no reading."""

    def blob_of(self, content: bytes) -> str: ...

    def whole(self) -> "Tree":
        """The same tree with all of the project listed, where only the named folders were."""

    def unlisted(self) -> Collection[str]:
        """What was left out of `paths`: ignored files, and folders, which end in `/`."""


def blob_id(content: bytes, hash_name: str = "sha1") -> str:
    digest = hashlib.new(hash_name, b"blob %d\0" % len(content), usedforsecurity=False)
    digest.update(content)
    return digest.hexdigest()


class WorkTree:
    """The files on disk. What the user `named` is listed even if it is ignored, and followed if it is a link."""

    revision: str | None = None

    def __init__(self, root: Path, repository: Repository | None, named: Sequence[str] = (), *, whole: bool = True):
        self._root = root
        self._prefix = os.path.join(root, "")
        self._repository = repository
        self._named = frozenset(named)
        self._whole = whole

    @cached_property
    def _listing(self) -> Listing:
        if self._repository:
            listing = list_work_tree(self._repository)
        else:
            listing = list_folder(self._root, "") if self._whole or "" in self._named else Listing()
        for path in sorted(self._named):
            if not (self._root / path).is_dir():
                listing.paths[path] = None
            elif not any(listed.startswith(f"{path}/" if path else "") for listed in listing.paths):
                listing.paths.pop(path, None)
                listing.extend(list_folder(self._root, path))
        return listing

    @property
    def paths(self) -> Collection[str]:
        return self._listing.paths.keys()

    @property
    def diagnostics(self) -> Sequence[Diagnostic]:
        return self._listing.diagnostics

    def whole(self) -> Tree:
        complete = self._whole or self._repository or "" in self._named
        return self if complete else WorkTree(self._root, None, sorted(self._named))

    def unlisted(self) -> Collection[str]:
        return [*self._listing.unlisted, *(list_ignored(self._repository) if self._repository else ())]

    def read(self, path: str, limit: int = -1) -> bytes:
        full_path = self._prefix + path
        try:
            status = os.stat(full_path, follow_symlinks=path in self._named)
            if not stat.S_ISREG(status.st_mode):
                raise _not_a_file(path, full_path, status.st_mode)
            with open(full_path, "rb", buffering=0) as stream:
                return stream.read(limit if 0 <= limit < status.st_size else -1)
        except (FileNotFoundError, NotADirectoryError) as error:
            # The index still lists a file that was deleted.
            raise Unreadable(path, "no such file", None) from error
        except OSError as error:
            raise Unreadable(path, f"cannot be read: {error.strerror}") from error

    def blob(self, path: str) -> str:
        return self.blob_of(self.read(path))

    def known_blob(self, path: str) -> str | None:
        return None

    def blob_of(self, content: bytes) -> str:
        return blob_id(content, self._repository.hash_name if self._repository else "sha1")


def _not_a_file(path: str, full_path: str, mode: int) -> Unreadable:
    if stat.S_ISDIR(mode):
        return Unreadable(path, "is a folder", None)
    if not stat.S_ISLNK(mode):
        return Unreadable(path, "is a device, pipe or socket, not a file")
    try:
        os.stat(full_path)
    except OSError as error:
        trouble = "a loop of symbolic links" if error.errno == errno.ELOOP else "a symbolic link to nothing"
        return Unreadable(path, f"is {trouble}", "warning")
    return _link(path)


def _link(path: str) -> Unreadable:
    return Unreadable(path, "symbolic link not followed; name it on the command line to measure it", "note")


class GitTree:
    """A commit's files or, with no `revision`, the index's. Nothing is checked out."""

    diagnostics: Sequence[Diagnostic] = ()

    def __init__(self, repository: Repository, revision: str | None) -> None:
        self.revision = revision
        self._repository = repository
        self._blobs: dict[str, str] = {}
        self._links: set[str] = set()
        self._submodules: list[str] = []
        command = ("ls-tree", "-r", "-z", "--full-tree", revision) if revision else ("ls-files", "-z", "--stage")
        for entry in repository.run(*command).split(b"\0")[:-1]:
            fields, _, name = entry.partition(b"\t")
            mode, second, third = fields.split()
            path = name.decode(errors="surrogateescape")
            if mode == _SUBMODULE:
                self._submodules.append(f"{path}/")
                continue
            if mode == _SYMLINK:
                self._links.add(path)
            # Of a conflict's stages, 2 is ours.
            if revision or third != b"3" or path not in self._blobs:
                self._blobs[path] = (third if revision else second).decode()

    @property
    def paths(self) -> Collection[str]:
        return self._blobs.keys()

    def whole(self) -> Tree:
        return self

    def unlisted(self) -> Collection[str]:
        return self._submodules

    def read(self, path: str, limit: int = -1) -> bytes:
        try:
            content = self._repository.read_blob(self.blob(path))
        except GitError as error:
            raise Unreadable(path, str(error)) from error
        return content if limit < 0 else content[:limit]

    def blob(self, path: str) -> str:
        if path not in self._blobs:
            raise Unreadable(path, "no such file", None)
        if path in self._links:
            raise _link(path)
        return self._blobs[path]

    def known_blob(self, path: str) -> str | None:
        return None if path in self._links else self._blobs.get(path)

    def blob_of(self, content: bytes) -> str:
        return blob_id(content, self._repository.hash_name)
