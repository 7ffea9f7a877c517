"""The C++ front end's call edges against GCC's.

usage: python -m benchmarks.cpp_calls [--list] FOLDER...

Each folder holds the sources and the `.ci` files that its own build left beside them when run from there with
`CXXFLAGS="-O0 -fcallgraph-info"`. Only functions that GCC compiled are judged, as callers and as callees. GCC
does not say where a virtual call goes, so our edges to virtual functions that it lacks are counted apart.
"""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from benchmarks import c_sources
from benchmarks.c_sources import share
from benchmarks.cpp_sources import compare_each_folder, parse_all, read_sources
from stresspoint.frontends import UnitKey
from stresspoint.frontends.cpp.scope import CppScope
from stresspoint.metrics.measuring import measure_file
from stresspoint.model.measurement import FileMeasurement

Edge = tuple[UnitKey, UnitKey]

_DEFINED = re.compile(r'node: \{ title: "([^"]+)" label: "([^"]*?)\\n([^"]+?):(\d+):\d+" \}')
_EDGE = re.compile(r'edge: \{ sourcename: "([^"]+)" targetname: "([^"]+)"')
# GCC emits one body for a constructor's or destructor's complete and base forms, under the second's name.
_COMPLETE_FORM = re.compile(r"([CD])1(?=[EI])")
_SPECIAL = re.compile(r"(?:^|::)(?:(\w+)(?:<.*>)?::\1|~\w+|operator\W.*)(?:#\d+)?$")


class CompilerGraph:
    def __init__(self, folder: Path, files: Mapping[str, FileMeasurement]) -> None:
        self.virtual: set[UnitKey] = set()
        self._files = files
        self._units: dict[str, UnitKey] = {}
        self._lambdas: set[str] = set()
        reports = [path.read_text(errors="replace") for path in sorted(folder.rglob("*.ci"))]
        for title, label, file, line in (found for text in reports for found in _DEFINED.findall(text)):
            self._add(_symbol(title), label, Path(os.path.normpath(file)).as_posix(), int(line))
        self.compiled = set(self._units.values())
        calls = {(_symbol(source), _symbol(target)) for text in reports for source, target in _EDGE.findall(text)}
        self.edges = {
            (self._units[source], self._units[target])
            for source, target in calls
            if source in self._units and target in self._units and target not in self._lambdas
        }

    def _add(self, symbol: str, label: str, path: str, line: int) -> None:
        """A lambda stands for the innermost unit around it."""
        units = self._files[path].units if path in self._files else []
        if around := [index for index, unit in enumerate(units) if unit.start_line <= line <= unit.end_line]:
            self._units[symbol] = path, around[-1]
            if "::<lambda" in label.partition(" [with")[0]:
                self._lambdas.add(symbol)
            elif label.startswith("virtual "):
                self.virtual.add((path, around[-1]))


def _symbol(title: str) -> str:
    """A function that is not global has its object's source before its name; only a local one needs it."""
    name = title.rpartition(":")[2]
    return _COMPLETE_FORM.sub(
        r"\g<1>2", title if "_GLOBAL__N" in name or re.match(r"_ZZ?(?:N\w*?)?L\d", name) else name
    )


def our_graph(files: Mapping[str, FileMeasurement]) -> set[Edge]:
    scope = CppScope(files)
    return {
        ((path, index), callee)
        for path, file in files.items()
        if file.language == "cpp"
        for index, unit in enumerate(file.units)
        for call in unit.calls
        if call.target
        for callee in scope.callees(path, call.target)
    }


def measure_all(folder: Path) -> dict[str, FileMeasurement]:
    sources = read_sources(folder)
    in_c = {path: text for path, text in c_sources.read_sources(folder).items() if path not in sources}
    return c_sources.measure_all(in_c) | {
        path: measure_file(each, "cpp", 0) for path, each in parse_all(sources).items()
    }


def compare(folder: Path, listing: bool) -> None:
    files = measure_all(folder)
    compiler = CompilerGraph(folder, files)

    def name(key: UnitKey) -> str:
        return files[key[0]].units[key[1]].name

    theirs = {edge for edge in compiler.edges if edge[0] != edge[1]}
    every = {edge for edge in our_graph(files) if edge[0] != edge[1] and compiler.compiled.issuperset(edge)}
    ours = {edge for edge in every if edge in theirs or edge[1] not in compiler.virtual}
    ordinary = {edge for edge in theirs if not _SPECIAL.search(name(edge[1]))}
    print(folder)
    print(f"  our edges that GCC has too: {share(len(ours & theirs), len(ours))}, and {len(every - ours)} virtual")
    print(f"  GCC's direct calls found:   {share(len(ours & theirs), len(theirs))}")
    print(f"  without constructors, destructors and operators: {share(len(ours & ordinary), len(ordinary))}")
    for title, edges in (("extra", ours - theirs), ("missed", ordinary - ours)) if listing else ():
        for caller, callee in sorted(edges):
            print(f"    {title} {caller[0]} {name(caller)} -> {name(callee)}")


if __name__ == "__main__":
    compare_each_folder(compare, __doc__)
