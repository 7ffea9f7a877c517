"""The C front end's units against ctags and pmccabe, and its cyclomatic complexity against pmccabe's.

usage: python -m benchmarks.c_accuracy [--list] FOLDER...       (--list prints each disagreement)
"""

import re
import subprocess
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.c_sources import compare_folders, read_sources, share
from stresspoint.frontends import SourceFile
from stresspoint.frontends.c import FRONTEND
from stresspoint.frontends.c.conditions import known_names
from stresspoint.frontends.c.dialect import is_cpp
from stresspoint.frontends.c.preprocessor import preprocess
from stresspoint.frontends.c.tokens import tokenize, word_set
from stresspoint.model.facts import UnitFacts

_PMCCABE_LINE = re.compile(r"\d+\t(\d+)\t\d+\t(\d+)\t(\d+)\t(.*)\((\d+)\): (.*)")
_DECIDING_TOKENS = word_set("if for while case && || ?")


class PeerFunction(NamedTuple):
    path: str
    name: str
    line: int
    cyclomatic: int = 0


def _output(command: Sequence[str], folder: Path, paths: Sequence[str]) -> Iterator[str]:
    for start in range(0, len(paths), 200):
        done = subprocess.run([*command, *paths[start : start + 200]], cwd=folder, capture_output=True, check=False)
        yield from done.stdout.decode(errors="replace").splitlines()


def ctags_functions(folder: Path, paths: Sequence[str]) -> list[PeerFunction]:
    command = ["ctags", "--language-force=C", "--kinds-C=f", "--excmd=number", "-f", "-"]
    rows = (line.split("\t") for line in _output(command, folder, paths))
    return [PeerFunction(row[1], row[0], int(row[2].split(";")[0])) for row in rows]


def pmccabe_functions(folder: Path, paths: Sequence[str]) -> list[PeerFunction]:
    matches = filter(None, map(_PMCCABE_LINE.fullmatch, _output(["pmccabe"], folder, paths)))
    return [
        PeerFunction(match[4], match[6].removeprefix("unnamed::"), int(match[5]), int(match[1])) for match in matches
    ]


def counterpart(function: PeerFunction, units: Mapping[str, Sequence[UnitFacts]]) -> UnitFacts | None:
    """Our unit of that name at that place. The peers call `TEST(a,b)` just `TEST`."""
    for unit in units[function.path]:
        if unit.name.partition("(")[0] == function.name and unit.start_line - 3 <= function.line <= unit.end_line:
            return unit
    return None


def _live_lines(text: str) -> list[bytes]:
    return preprocess(text, known_names((), ["__cplusplus"])).code.split(b"\n")


def why_missed(function: PeerFunction, text: str, units: Sequence[UnitFacts]) -> str:
    if not _live_lines(text)[function.line - 1].strip():
        return "in an #if arm that is not measured"
    if any(unit.start_line <= function.line + 1 and function.line <= unit.end_line for unit in units):
        return "found under another name"
    return "in a C++ header" if is_cpp(text) else "not found"


def why_different(unit: UnitFacts, theirs: int, text: str) -> str:
    """pmccabe counts deciding tokens; we count the edges of the reachable graph."""
    lines = slice(unit.start_line - 1, unit.end_line)
    ours = len(unit.graph.decisions) + 1
    by_tokens = 1 + sum(token in _DECIDING_TOKENS for token in tokenize(b"\n".join(_live_lines(text)[lines])))
    if by_tokens != theirs:
        has_arms = any(re.match(r"\s*#\s*(?:if|el)", line) for line in text.split("\n")[lines])
        return "pmccabe measures other #if arms" if has_arms else "pmccabe's count is not that of the tokens"
    if ours > theirs:
        return "a macro that heads a statement, or a computed goto"
    return "a decision that is not in the graph, as in code that cannot be reached"


def report(title: str, agreed: int, differences: Sequence[tuple[str, PeerFunction]], listing: bool) -> None:
    print(f"  {title}: {share(agreed, agreed + len(differences))}")
    for reason, number in Counter(reason for reason, _ in differences).most_common():
        print(f"    {number:5} {reason}")
        for function in (function for each, function in differences if listing and each == reason):
            print(f"            {function.path}:{function.line} {function.name} {function.cyclomatic or ''}")


def compare(folder: Path, listing: bool) -> None:
    sources = read_sources(folder)
    units = {path: FRONTEND.parse(SourceFile(path, text)).units for path, text in sources.items()}
    every = [unit for each in units.values() for unit in each]
    print(f"{folder}\n  damaged units: {share(sum(unit.damaged for unit in every), len(every))}")
    pmccabe = pmccabe_functions(folder, list(sources))
    confirmed = set()
    for peer, functions in (("ctags", ctags_functions(folder, list(sources))), ("pmccabe", pmccabe)):
        found = {each: counterpart(each, units) for each in functions}
        confirmed |= set(map(id, found.values()))
        missed = [(why_missed(f, sources[f.path], units[f.path]), f) for f, unit in found.items() if unit is None]
        report(f"functions of {peer} found by name", len(found) - len(missed), missed, listing)
    alone = [
        ("neither has it", PeerFunction(path, unit.name, unit.start_line))
        for path, each in units.items()
        for unit in each
        if id(unit) not in confirmed
    ]
    report("our units that a peer has too", len(every) - len(alone), alone, listing)
    compare_cyclomatic(pmccabe, units, sources, listing)


def compare_cyclomatic(
    pmccabe: Sequence[PeerFunction], units: Mapping[str, Sequence[UnitFacts]], sources: Mapping[str, str], listing: bool
) -> None:
    pairs = [(each, unit) for each in pmccabe if (unit := counterpart(each, units))]
    different = [
        (why_different(unit, each.cyclomatic, sources[each.path]), each)
        for each, unit in pairs
        if len(unit.graph.decisions) + 1 != each.cyclomatic
    ]
    report("cyclomatic equal to pmccabe's", len(pairs) - len(different), different, listing)


if __name__ == "__main__":
    compare_folders(compare, __doc__)
