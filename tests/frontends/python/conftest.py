import textwrap

import pytest

from stresspoint.frontends import SourceFile
from stresspoint.frontends.python import FRONTEND


@pytest.fixture
def parse():
    """The facts of a piece of source, which is dedented first."""
    return lambda text: FRONTEND.parse(SourceFile("a.py", textwrap.dedent(text).lstrip("\n")))


@pytest.fixture
def function(parse):
    """The facts of the last function in a piece of sound source."""

    def last_unit(text):
        facts = parse(text)
        assert not facts.diagnostics
        return facts.units[-1]

    return last_unit
