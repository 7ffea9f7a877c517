"""Compares the Python front end's units and counts with those of an interpreter's own `ast`.

python -m benchmarks.python_syntax [--python INTERPRETER] FOLDER...
"""

import argparse
import json
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks import python_ast_counts
from stresspoint.frontends import SourceFile
from stresspoint.frontends.python import FRONTEND
from stresspoint.metrics.measuring import measure_file
from stresspoint.model.facts import UnitFacts


def our_counts(unit: UnitFacts) -> dict[str, Any]:
    graph = unit.graph
    place = {} if unit.kind == "module" else {"start_line": unit.start_line, "end_line": unit.end_line}
    return {
        "name": unit.name,
        **place,
        "decisions": sum(map(len, graph.successors)) - len(graph.successors) + 1,
        "calls": len(unit.calls),
        "parameters": len(unit.parameters),
        "statements": len(unit.statements),
        "data_references": len(unit.data_references),
    }


def compare(path: str, text: str, expected: list[dict[str, Any]], tally: Counter[str]) -> Iterator[str]:
    facts = FRONTEND.parse(SourceFile(path, text))
    measure_file(facts, "python", text.count("\n"))
    tally["files with a diagnostic"] += bool(facts.diagnostics)
    yield from (f"{path}:{entry.line}: {entry.message}" for entry in facts.diagnostics)
    if not facts.units and len(expected) == 1 and not expected[0]["statements"]:
        return
    tally["units"] += len(expected)
    if [unit.name for unit in facts.units] != [unit["name"] for unit in expected]:
        tally["files with other units"] += 1
        yield f"{path}: other units"
        return
    for unit, wanted in zip(facts.units, expected, strict=True):
        for key, value in our_counts(unit).items():
            tally[f"units with other {key}"] += value != wanted[key]
            if value != wanted[key]:
                yield f"{path}:{unit.start_line}: {unit.name} has {key} {value}, and {wanted[key]} by ast"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--python", default=sys.executable, help="the interpreter whose ast is the judge")
    arguments = parser.parse_args()
    paths = [
        str(path)
        for folder in arguments.folders
        for path in sorted(folder.rglob("*.py"))
        if "site-packages" not in path.relative_to(folder).parts
    ]
    tally: Counter[str] = Counter({"files": len(paths), "files with other units": 0})
    command = [arguments.python, "-I", python_ast_counts.__file__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as judge:
        assert judge.stdin and judge.stdout
        judge.stdin.write("\n".join(paths))
        judge.stdin.close()
        for record in map(json.loads, judge.stdout):
            if record["units"] is not None:
                for difference in compare(record["path"], record["text"], record["units"], tally):
                    print(difference)
                continue
            text = Path(record["path"]).read_text("latin-1")
            tally["files that ast rejects"] += 1
            tally["of those, with a diagnostic"] += bool(FRONTEND.parse(SourceFile(record["path"], text)).diagnostics)
    for title, count in tally.items():
        print(f"{count:8,} {title}")


if __name__ == "__main__":
    main()
