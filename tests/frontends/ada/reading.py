"""Runs the Ada front end on texts."""

import pytest

from stresspoint.frontends import SourceFile
from stresspoint.frontends.ada import FRONTEND
from stresspoint.metrics.measuring import measure_file

pytest.importorskip("tree_sitter_ada", reason="needs stresspoint[ada]")


class Files:
    def __init__(self, texts):
        self.paths = texts.keys()
        self.read_text = texts.get


def parse(text, path="unit.adb", others=None):
    files = Files({path: text, **(others or {})})
    return FRONTEND.parse(SourceFile(path, text, None, FRONTEND.gather(SourceFile(path, text), files)))


def only_unit(text, **options):
    facts = parse(text, **options)
    assert not facts.diagnostics
    (unit,) = facts.units
    return unit


def callees(texts, caller):
    """`path:line` of each body that the named unit calls, in the order of its calls."""
    facts = {path: parse(text, path, texts) for path, text in texts.items()}
    assert not any(file.diagnostics for file in facts.values())
    scope = FRONTEND.scope({path: measure_file(file, "ada", 1) for path, file in facts.items()}, None)
    ((path, unit),) = [(path, unit) for path, file in facts.items() for unit in file.units if unit.name == caller]
    keys = [key for call in unit.calls if call.target for key in scope.callees(path, call.target)]
    return [f"{path}:{facts[path].units[index].start_line}" for path, index in keys]
