"""Reads HAL/S text straight through the front end."""

from stresspoint.frontends import SourceFile
from stresspoint.frontends.hals import FRONTEND
from stresspoint.frontends.hals.settings import HalsSettings
from stresspoint.metrics.local import unit_metrics


def facts_of(*cards, included=None, **settings):
    return FRONTEND.parse(SourceFile("t.hal", "\n".join(cards) + "\n", HalsSettings(**settings), included or {}))


def program(*cards, **options):
    """The cards start on line 2."""
    return facts_of(" P: PROGRAM;", *cards, " CLOSE P;", **options)


def clean_metrics(facts):
    assert not facts.diagnostics
    return unit_metrics(facts.units[0])


def complaints(facts):
    return [(entry.line, entry.message) for entry in facts.diagnostics]
