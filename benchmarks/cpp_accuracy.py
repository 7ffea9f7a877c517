"""The C++ front end's units against Universal Ctags, and its cyclomatic complexity against lizard's and pmccabe's.

usage: python -m benchmarks.cpp_accuracy [--list] FOLDER...       (--list prints each disagreement)
"""

import re
import subprocess
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

import lizard

from benchmarks.c_accuracy import PeerFunction, pmccabe_functions, report
from benchmarks.c_sources import share
from benchmarks.cpp_sources import compare_each_folder, parse_all, read_sources
from stresspoint.frontends.c.preprocessor import preprocess
from stresspoint.frontends.c.tokens import tokenize, word_set
from stresspoint.model.facts import UnitFacts

Units = Mapping[str, Sequence[UnitFacts]]

_DECIDING_TOKENS = word_set("if for while case catch && || ? and or")
_HAS_NO_BODY = re.compile(rb"[^{;]*=\s*(?:default|delete)\b")


def ctags_functions(folder: Path, paths: Sequence[str]) -> list[PeerFunction]:
    """Without lambdas, which it names `__anon...`."""
    command = ["ctags", "--language-force=C++", "--kinds-C++=f", "--excmd=number", "-f", "-", "-L", "-"]
    done = subprocess.run(command, cwd=folder, input="\n".join(paths), capture_output=True, text=True, check=True)
    rows = (line.split("\t") for line in done.stdout.splitlines())
    return [PeerFunction(row[1], row[0], int(row[2].split(";")[0])) for row in rows if not row[0].startswith("__anon")]


def lizard_functions(sources: Mapping[str, str]) -> list[PeerFunction]:
    return [
        PeerFunction(path, function.name, function.start_line, function.cyclomatic_complexity)
        for path, text in sources.items()
        for function in lizard.analyze_file.analyze_source_code("file.cpp", text).function_list
    ]


def _leaf(name: str) -> str:
    """The last part of a name, without spaces, template arguments, or the arguments of a macro like `TEST(a,b)`."""
    name = name.replace(" ", "")
    if operator := re.search(r"(?:^|::)(operator(?:\W+$|))", name):
        return operator[1]
    while (shorter := re.sub(r"<[^<>]*>|\([^()]*\)", "", name)) != name:
        name = shorter
    return name.rpartition("::")[2]


def counterpart(function: PeerFunction, units: Sequence[UnitFacts]) -> UnitFacts | None:
    around = [unit for unit in units if unit.start_line - 1 <= function.line <= unit.end_line]
    named = [unit for unit in around if _leaf(unit.name) == _leaf(function.name)]
    return min(named, key=lambda unit: (unit.start_line > function.line, unit.end_line), default=None)


@cache
def _live_lines(text: str) -> list[bytes]:
    return preprocess(text, {}, re.compile(rb"(?:namespace|class|struct)\b[^;(){}=]*\{")).code.split(b"\n")


def why_missed(function: PeerFunction, text: str, units: Sequence[UnitFacts]) -> str:
    if any(unit.start_line <= function.line <= unit.end_line for unit in units):
        return "found under another name, or part of another unit"
    return "not found" if _live_lines(text)[function.line - 1].strip() else "in an #if arm that is not measured"


def has_body(function: PeerFunction, text: str) -> bool:
    return not _HAS_NO_BODY.match(b" ".join(_live_lines(text)[function.line - 1 : function.line + 5]))


def why_different(unit: UnitFacts, theirs: int, text: str) -> str:
    """The peers count deciding tokens; we count the edges of the reachable graph."""
    lines = slice(unit.start_line - 1, unit.end_line)
    if any(re.match(r"\s*#\s*(?:if|el)", line) for line in text.split("\n")[lines]):
        return "it has an #if, which the peer counts or whose other arms it measures"
    if len(unit.code_lines) < sum(bool(line.strip()) for line in _live_lines(text)[lines]):
        return "the peer adds the methods of a local class"
    tokens = tokenize(b"\n".join(_live_lines(text)[lines]))
    if 1 + sum(token in _DECIDING_TOKENS for token in tokens) == len(unit.graph.decisions) + 1:
        return "ours is the count of the deciding tokens, and the peer's is not"
    if len(unit.graph.decisions) + 1 > theirs:
        return "a macro that heads a statement, or a decision among initializers"
    return "&& in a type, a decision that is not evaluated, or one that cannot be reached"


def compare(folder: Path, listing: bool) -> None:
    sources = read_sources(folder)
    facts = parse_all(sources)
    units = {path: each.units for path, each in facts.items()}
    every = [unit for each in units.values() for unit in each]
    print(f"{folder}\n  damaged units: {share(sum(unit.damaged for unit in every), len(every))}")
    for diagnostic in (each for file in facts.values() for each in file.diagnostics if listing):
        print(f"            {diagnostic.path}:{diagnostic.line} {diagnostic.message.partition(',')[0]}")
    compare_units(ctags_functions(folder, list(sources)), sources, units, listing)
    compare_cyclomatic("lizard", lizard_functions(sources), sources, units, listing)
    compare_cyclomatic("pmccabe", pmccabe_functions(folder, list(sources)), sources, units, listing)


def compare_units(functions: Sequence[PeerFunction], sources: Mapping[str, str], units: Units, listing: bool) -> None:
    tagged = [each for each in functions if has_body(each, sources[each.path])]
    missed = [each for each in tagged if counterpart(each, units[each.path]) is None]
    reasons = [(why_missed(each, sources[each.path], units[each.path]), each) for each in missed]
    report("functions of ctags found by name", len(tagged) - len(missed), reasons, listing)


def compare_cyclomatic(
    peer: str, functions: Sequence[PeerFunction], sources: Mapping[str, str], units: Units, listing: bool
) -> None:
    pairs = [(each, unit) for each in functions if (unit := counterpart(each, units[each.path]))]
    different = [
        (why_different(unit, each.cyclomatic, sources[each.path]), each)
        for each, unit in pairs
        if len(unit.graph.decisions) + 1 != each.cyclomatic
    ]
    report(f"cyclomatic equal to {peer}'s", len(pairs) - len(different), different, listing)


if __name__ == "__main__":
    compare_each_folder(compare, __doc__)
