"""The C front end's call edges against GCC's.

usage: python -m benchmarks.c_calls [--list] FOLDER...

Each folder holds the sources and the `.ci` files that its own build left beside them when run there with
`CFLAGS="-O0 -fcallgraph-info"`. Only functions that GCC compiled are judged, as callers and as callees.
"""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from benchmarks.c_sources import compare_folders, measure_all, read_sources, share
from stresspoint.frontends.c.scope import CScope
from stresspoint.model.measurement import FileMeasurement

# A function is its file and its name.
Function = tuple[str, str]
Edge = tuple[Function, Function]

_DEFINED = re.compile(r'node: \{ title: "([^"]+)" label: "([^"\\]+)\\n([^"]+?):\d+:\d+" \}')
_EDGE = re.compile(r'edge: \{ sourcename: "([^"]+)" targetname: "([^"]+)"')


def compiler_graph(folder: Path) -> tuple[set[Function], set[Edge]]:
    reports = {path: path.read_text(errors="replace") for path in sorted(folder.rglob("*.ci"))}
    defined: dict[Path, dict[str, Function]] = {}
    external: dict[str, set[Function]] = {}
    for report, text in reports.items():
        defined[report] = {}
        for title, name, file in _DEFINED.findall(text):
            function = Path(os.path.relpath(report.parent / file, folder)).as_posix(), name
            defined[report][title] = function
            external.setdefault(title, set()).add(function)
    edges = set()
    for report, text in reports.items():
        own = defined[report]
        for source, target in _EDGE.findall(text):
            callees = {own[target]} if target in own else external.get(target, set())
            # GCC does not say which of several definitions the linker takes, so each is allowed.
            edges |= {(own[source], callee) for callee in callees if source in own}
    return {function for own in defined.values() for function in own.values()}, edges


def our_graph(files: Mapping[str, FileMeasurement]) -> set[Edge]:
    scope = CScope(files)
    return {
        ((path, unit.name.partition("#")[0]), (other, files[other].units[index].name.partition("#")[0]))
        for path, file in files.items()
        for unit in file.units
        for call in unit.calls
        for other, index in scope.callees(path, call.target)
    }


def compare(folder: Path, listing: bool) -> None:
    files = measure_all(read_sources(folder))
    compiled, theirs = compiler_graph(folder)
    compiled = {function for function in compiled if function[0] in files}

    def judged(edges: set[Edge]) -> set[Edge]:
        return {edge for edge in edges if edge[0] != edge[1] and compiled.issuperset(edge)}

    ours, theirs = judged(our_graph(files)), judged(theirs)
    found = {(caller, callee[1]) for caller, callee in ours & theirs}
    wanted = {(caller, callee[1]) for caller, callee in theirs}
    print(folder)
    print(f"  our edges that GCC has too: {share(len(ours & theirs), len(ours))}")
    print(f"  GCC's direct calls found:   {share(len(found), len(wanted))}")
    if listing:
        for caller, callee in sorted(ours - theirs):
            print("    extra ", "::".join(caller), "::".join(callee))
        for caller, name in sorted(wanted - found):
            print("    missed", "::".join(caller), name)


if __name__ == "__main__":
    compare_folders(compare, __doc__)
