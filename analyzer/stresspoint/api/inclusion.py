"""HALMet's inclusion tree: which members and COMPOOLs each compilation unit is made of (TP-3634, Appendix B)."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

from msgspec import Struct

from stresspoint.api.project import Project
from stresspoint.build.assembly import shown_path
from stresspoint.build.linker import Linker
from stresspoint.model.build import Build
from stresspoint.model.measurement import FileMeasurement

# A file compiled by itself, an included member, a COMPOOL.
FileType = Literal["H", "I", "C"]


class TreeEntry(Struct, frozen=True):
    type: FileType
    level: int
    path: str


class InclusionTree(Struct, frozen=True):
    """`files` and `children` reach beyond the paths that were asked for, which are the `build`'s."""

    build: Build
    files: Mapping[str, FileMeasurement]
    children: Mapping[str, Sequence[str]]

    def roots(self) -> list[str]:
        """The files asked for that none of the others includes. Of a circle that nothing includes, the first."""
        asked = [file.path for file in self.build.files]
        included = {child for path in asked for child in self.children[path]}
        roots = {path for path in asked if path not in included}
        reached = {entry.path for root in roots for entry in self.subtree(root)}
        for path in asked:
            if path not in reached:
                roots.add(path)
                reached.update(entry.path for entry in self.subtree(path))
        return sorted(roots)

    def subtree(self, root: str) -> Iterator[TreeEntry]:
        """Parents before their children, and each file once however often it is included."""
        seen = set()
        pending = [(0, root)]
        while pending:
            level, path = pending.pop()
            if path not in seen:
                seen.add(path)
                yield TreeEntry("C" if is_compool(self.files[path]) else "I" if level else "H", level, path)
                pending += [(level + 1, child) for child in reversed(self.children[path])]


def inclusion_tree(project: Project, rev: str | None = None, *, whole_project: bool = True) -> InclusionTree:
    """Members often lie outside the folder that was named; with `whole_project` they are found there too."""
    tree = project.tree(rev)
    build = linked = project.checked_build(tree, linked=not whole_project)
    if whole_project:
        asked = [project.path_in(tree, file.path) for file in build.files]
        tree = tree.whole()
        linked = project.build_of(tree, only=asked)
    linker = project.linker(tree, linked)
    files = {shown_path(path): file for path, file in linker.files.items()}
    return InclusionTree(build, files, {shown_path(path): _children(linker, path) for path in linker.files})


def is_compool(file: FileMeasurement) -> bool:
    return bool(file.units) and all(unit.kind == "compool" for unit in file.units)


def _children(linker: Linker, path: str) -> list[str]:
    """The template of a program, procedure or function brings none of its code, so that file is no child."""
    children = []
    for name, _ in linker.files[path].includes:
        child = linker.scope(path).included_path(path, name)
        if child and child != path and (not name.startswith("template ") or is_compool(linker.files[child])):
            children.append(shown_path(child))
    return list(dict.fromkeys(children))
