"""Runs the C++ front end on one text."""

from stresspoint.frontends import SourceFile
from stresspoint.frontends.cpp import FRONTEND


def parse(text, path="unit.cpp"):
    return FRONTEND.parse(SourceFile(path, text))


def names(text):
    facts = parse(text)
    assert not facts.diagnostics
    return [unit.name for unit in facts.units]
