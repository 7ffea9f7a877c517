"""Runs the C front end on one text."""

from stresspoint.frontends import SourceFile
from stresspoint.frontends.c import FRONTEND, CSettings
from stresspoint.metrics.local import unit_metrics


def parse(text, path="unit.c", **settings):
    return FRONTEND.parse(SourceFile(path, text, CSettings(**settings)))


def only_unit(text, **settings):
    facts = parse(text, **settings)
    assert not facts.diagnostics
    (unit,) = facts.units
    return unit


def metrics_of_body(body, **settings):
    return unit_metrics(only_unit(f"int f(int a) {{\n{body}\n}}\n", **settings))
