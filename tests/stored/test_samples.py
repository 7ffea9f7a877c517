"""Every stored format's sample opens in the command that uses it, and a damaged copy never gives a traceback."""

import json
import os
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.workspace import FIXTURES

SAMPLES = sorted(path.name for path in (FIXTURES / "formats").glob("*.json"))
USES = {
    "baseline": "delta stored.json stored.json",
    "snapshot": "rho --table stored.json",
    "profile": "profile import stored.json -o again.json",
    "reliability-prior": "reliability functional drat-calls.txt --modules drat-modules.txt --prior stored.json",
    "review": "scan --no-history",
    "risk-model": "scan --no-history --risk-model stored.json",
    "severity-model": "severity score --model stored.json",
}
ODD_VALUES = [None, True, -1, 0, 7, 10**30, 10**400, -1e308, 1e308, 1e-320, "", "x", "\ud800", [], [[]], [1], {}]
EXAMPLES = int(os.environ.get("STRESSPOINT_FUZZ", "25"))


@pytest.fixture
def use(workspace):
    for name in ("drat-calls.txt", "drat-modules.txt", "orbit.c"):
        shutil.copy(FIXTURES / "profiles" / name, workspace.root)
    workspace.write({"a.py": "def f(a):\n    return a or 1\n"})

    def run(sample, document):
        kind = sample.rpartition("-v")[0]
        workspace.write({"stresspoint-review.json" if kind == "review" else "stored.json": json.dumps(document)})
        return workspace.run(*USES[kind].split())

    return run


def places(value):
    """Each container in a document, with each of its keys."""
    for key in range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else ():
        yield value, key
        yield from places(value[key])


@pytest.mark.parametrize("sample", SAMPLES)
def test_it_opens(use, sample):
    outcome = use(sample, json.loads((FIXTURES / "formats" / sample).read_bytes()))
    assert outcome.code == 0, outcome.err


@pytest.mark.parametrize("sample", SAMPLES)
@settings(max_examples=EXAMPLES)
@given(data=st.data())
def test_a_damaged_copy_opens_or_is_refused_in_one_line(use, sample, data):
    document = json.loads((FIXTURES / "formats" / sample).read_bytes())
    found = list(places(document))
    container, key = found[data.draw(st.integers(0, len(found) - 1))]
    if data.draw(st.integers(0, 5)) == 5:
        del container[key]
    else:
        container[key] = data.draw(st.sampled_from(ODD_VALUES))
    outcome = use(sample, document)
    assert outcome.code == 0 or (outcome.code == 2 and outcome.err.splitlines()[-1].startswith("stresspoint: "))


@pytest.mark.parametrize(
    ("sample", "old", "new", "cause"),
    [
        ("baseline-v1.json", '"cancels":0', '"cancels":1e999', "1e999 is too large a number"),
        ("snapshot-v1.json", '"operands":', '"other":', "its units have no 'operands'"),
        *[
            (f"{kind}-v1.json", '"definitions_version": 1', '"definitions_version": ' + "9" * 5000, "definitions_v")
            for kind in ("baseline", "snapshot")
        ],
    ],
    ids=["infinity", "no metric", "baseline's version", "snapshot's version"],
)
def test_damage_that_no_schema_sees_is_named(workspace, sample, old, new, cause):
    workspace.write({"stored.json": (FIXTURES / "formats" / sample).read_text().replace(old, new)})
    outcome = workspace.run("delta", "stored.json", "stored.json")
    assert (outcome.code, outcome.err.count("\n")) == (2, 1)
    assert cause in outcome.err
