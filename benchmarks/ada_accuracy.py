"""The Ada front end's units against Universal Ctags' and GNAT's, and its `cyclomatic` against a count of tokens.

usage: python -m benchmarks.ada_accuracy [--list] FOLDER...

GNAT's bodies are read from the `.ali` files below each folder, if there are any. The count shares nothing with the
front end: its tokens are Pygments', and where each body starts and ends is GNAT's word.
"""

import posixpath
import re
import subprocess
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path

from pygments.lexers.ada import AdaLexer

from benchmarks.ada_sources import SUBPROGRAMS, Checkout, cross_references, last_name
from benchmarks.c_sources import compare_folders, share
from stresspoint.metrics.catalog import LOCAL_KEYS
from stresspoint.model.measurement import FileMeasurement, UnitMeasurement

# A path, a line and a name in lower case.
Body = tuple[str, int, str]

_TASKS = "Tt"


def ctags_bodies(folder: Path, checkout: Checkout) -> set[Body]:
    """It also takes instances, stubs, null procedures and renamings for bodies; they hold no code."""
    command = ["ctags", "-x", "--language-force=Ada", "--kinds-Ada=rk", "--_xformat=%F\t%n\t%N", "-L", "-"]
    listing = subprocess.run(
        command, input="\n".join(checkout.paths), cwd=folder, capture_output=True, text=True, check=True
    ).stdout
    no_code = re.compile(
        r"(?is)(?:[^;(]|\((?:[^()]|\([^()]*\))*\))*?\b(?:renames|is\s+(?:new|null|separate|abstract))\b"
    )
    bodies = set()
    for path, line, name in (row.split("\t") for row in listing.splitlines()):
        text = re.sub("--.*", "", "\n".join(checkout.read_text(path).split("\n")[int(line) - 1 :][:40]))
        if not (found := no_code.match(text)) or len(re.findall(r"(?i)\bis\b", found[0])) > 1:
            bodies.add((path, int(line), name.lower().rpartition(".")[2]))
    return bodies


def gnat_bodies(folder: Path, checkout: Checkout) -> dict[Body, int]:
    """Each body that has an `end`, with the line of that."""
    compiled, entities = cross_references(folder)
    names = Counter(map(posixpath.basename, checkout.paths))
    paths = {name: path for path in checkout.paths if (name := posixpath.basename(path)) in compiled}
    bodies = {}
    for entity in entities:
        for kind, (file, last) in entity.references:
            if kind == "t" and entity.kind in SUBPROGRAMS + _TASKS and file in paths and names[file] == 1:
                starts = [line for way, (other, line) in entity.references if way == "b" and other == file]
                first = max((line for line in starts if line <= last), default=entity.declared[1])
                bodies[paths[file], first, entity.name.lower()] = last
    return bodies


def words_of(text: str) -> list[tuple[int, str]]:
    words, line = [], 1
    for _, kind, value in AdaLexer().get_tokens_unprocessed(text):
        if not str(kind).startswith(("Token.Comment.Single", "Token.Literal.String")):
            words += [(line, word) for word in re.findall(r"\w+|[;()]", value.lower())]
        line += value.count("\n")
    return words


def decisions(words: list[str]) -> Iterator[int]:
    """A `case` of n alternatives makes n - 1 decisions. Pragmas make none."""
    in_pragma = False
    for before, word, following in zip(["", *words], words, [*words[1:], ""], strict=False):
        in_pragma = word == "pragma" or (in_pragma and word != ";")
        if in_pragma or before == "end":
            continue
        pair = f"{word} {following}"
        if word in ("if", "elsif", "loop", "when") or pair in ("and then", "or else", "for all", "for some"):
            yield 1
        elif word == "case":
            yield -1


def token_counts(checkout: Checkout, bodies: Mapping[Body, int]) -> Iterator[tuple[Body, int]]:
    for path in sorted({path for path, _, _ in bodies}):
        own = sorted(body for body in bodies if body[0] == path)
        owner = {line: body for body in own for line in range(body[1], bodies[body] + 1)}
        words: dict[Body, list[str]] = {body: [] for body in own}
        for line, word in words_of(checkout.read_text(path)):
            if line in owner:
                words[owner[line]].append(word)
        yield from ((body, 1 + sum(decisions(words[body]))) for body in own)


def unit_at(files: Mapping[str, FileMeasurement], body: Body) -> UnitMeasurement | None:
    """A unit starts at `overriding` or its keyword, which may stand a line or two above its name."""
    path, line, name = body
    for unit in reversed(files[path].units):
        if 0 <= line - unit.start_line <= 2 and last_name(unit.name) == name:
            return unit
    return None


def compare(folder: Path, listing: bool) -> None:
    checkout = Checkout(folder)
    files = checkout.measure()
    units = [unit for file in files.values() for unit in file.units]
    print(f"{folder.name}: damaged {share(sum(unit.damaged for unit in units), len(units))}")
    compiled = gnat_bodies(folder, checkout)
    notes = []
    for peer, bodies in (("ctags", ctags_bodies(folder, checkout)), ("GNAT", set(compiled))):
        missed = sorted(body for body in bodies if unit_at(files, body) is None)
        print(f"  found, of {peer}'s: {share(len(bodies) - len(missed), len(bodies))}")
        notes += [f"{path}:{line}: only {peer} has {name}" for path, line, name in missed]
    position = LOCAL_KEYS.index("cyclomatic")
    pairs = [
        (body, unit.values[position], count)
        for body, count in token_counts(checkout, compiled)
        if (unit := unit_at(files, body))
    ]
    differing = [(body, ours, count) for body, ours, count in pairs if ours != count]
    print(f"  cyclomatic equal: {share(len(pairs) - len(differing), len(pairs))}")
    notes += [f"{path}:{line}: {name} has {ours}, by tokens {count}" for (path, line, name), ours, count in differing]
    for note in notes if listing else ():
        print(f"    {note}")


if __name__ == "__main__":
    compare_folders(compare, __doc__)
