from xml.etree import ElementTree

import numpy as np
import pytest

from tests.workspace import FIXTURES

SAMPLES = FIXTURES / "profiles"
FIRST = (SAMPLES / "drat-calls.txt", "-m", SAMPLES / "drat-modules.txt")
PRIOR = FIXTURES / "formats" / "reliability-prior-v1.json"


def functional(workspace, *words):
    outcome = workspace.run("reliability", "functional", *words, "--format", "json")
    assert outcome.code == 0, outcome.err
    return outcome.json


def table_27(result):
    return {
        entry["name"]: (
            entry["alpha"],
            entry["beta"],
            *(round(end, 4) for end in entry["failure_probability_interval"]),
        )
        for entry in result["modules"]
    }


def row(result, source):
    return [round(entry["probability"], 4) for entry in result["transitions"] if entry["from"] == source]


def test_table_27_before_any_run(workspace):
    workspace.write({"calls.txt": "m1 m3 0\nm3 m5 0\nm3 m6 0\n"})
    result = functional(workspace, "calls.txt")
    assert [entry["failure_probability"] for entry in result["modules"]] == [0.5, 0.25, 0.5, 0.5]


def test_table_27_corrected_over_two_builds(workspace):
    second = functional(workspace, *FIRST, "--save", "prior.json")
    assert table_27(second) == {
        "m1": (1, 41, 0.0006, 0.0860),
        "m3": (2, 213, 0.0011, 0.0258),
        "m5": (3, 121, 0.0051, 0.0575),
        "m6": (1, 51, 0.0005, 0.0698),
    }
    assert row(second, "m3") == [0.1907, 0.5628, 0.2372]
    assert (workspace.root / "prior.json").read_bytes() == PRIOR.read_bytes()
    final = functional(
        workspace, SAMPLES / "drat-calls-later.txt", "-m", SAMPLES / "drat-modules-later.txt", "--prior", PRIOR
    )
    assert table_27(final) == {
        "m1": (1, 59, 0.0004, 0.0606),
        "m3": (3, 306, 0.0020, 0.0233),
        "m5": (3, 121, 0.0051, 0.0575),
        "m6": (1, 126, 0.0002, 0.0289),
    }
    assert row(final, "m3") == [0.1909, 0.3916, 0.4078]


def test_a_functions_interval_agrees_with_sampling(workspace):
    random = np.random.default_rng(1)
    failing = random.beta([1, 2, 3, 1], [41, 213, 121, 51], (200_000, 4))
    sampled = 1 - (random.dirichlet([41, 211, 121, 51], 200_000) * failing).sum(axis=1)
    [function] = functional(workspace, *FIRST)["functions"]
    assert function["reliability"] == pytest.approx(sampled.mean(), abs=1e-4)
    assert function["reliability_interval"] == pytest.approx(np.quantile(sampled, [0.025, 0.975]), abs=2e-4)


def test_modules_come_and_go(workspace):
    workspace.write({"modules.txt": "m1 0\nm3 1\nm6 0\nm7 0\n", "new.txt": "FCOS m1 1\nm3 m7 9\n"})
    result = functional(workspace, "new.txt", "-m", "modules.txt", "--prior", PRIOR)
    assert (result["added"], result["removed"], result["diagnostics"]) == (["m7"], ["m5"], [])
    assert {entry["name"]: entry["transitions"] for entry in result["modules"]} == {
        "m1": 41,
        "m3": 219,
        "m6": 50,
        "m7": 9,
    }


def test_usage_weighs_the_functions(workspace):
    calls = "function,caller,callee,count\nsafe,main,a,900\nrisky,main,b,100\n"
    workspace.write({"calls.csv": calls, "m.txt": "main 0\na 0\nb 20\n", "usage.txt": "safe 0.25\nrisky 0.75\n"})
    result = functional(workspace, "calls.csv", "-m", "m.txt", "--usage", "usage.txt")
    risky, safe = result["functions"]
    assert (risky["name"], risky["weakest"]) == ("risky", "b")
    assert risky["reliability"] == pytest.approx(1 - (21 / 122 + 1 / 1003) / 2)
    assert result["reliability"] == pytest.approx(0.75 * risky["reliability"] + 0.25 * safe["reliability"])


def test_call_files_that_list_their_returns(workspace):
    workspace.write({"both.txt": "m1 m3 40\nm3 m1 40\nm3 m5 120\nm5 m3 120\nm3 m6 50\nm6 m3 50\n"})
    assert table_27(functional(workspace, "both.txt", *FIRST[1:], "--has-returns")) == table_27(
        functional(workspace, *FIRST)
    )


@pytest.mark.parametrize(
    ("calls", "modules", "message"),
    [
        ("a b 1\nb c -4\n", "a 0\nb 0\n", "calls.txt:2: column 3: '-4' is not a count"),
        ("a b 1\n", "a 0\nb 0\na 1\n", "m.txt:3: column 1: 'a' is also on line 1"),
        ("a 1\nb 2\n", "a 0\nb 0\n", "write each row as CALLER CALLEE COUNT"),
        ("x y 1\n", "a 0\nb 0\n", "holds no call of a listed module"),
    ],
)
def test_bad_files(workspace, calls, modules, message):
    workspace.write({"calls.txt": calls, "m.txt": modules})
    outcome = workspace.run("reliability", "functional", "calls.txt", "-m", "m.txt", "--save", "prior.json")
    assert (outcome.code, (workspace.root / "prior.json").exists()) == (2, False)
    assert message in outcome.err


def test_a_profile_an_answer_and_a_plot(workspace):
    outcome = workspace.run("reliability", "functional", FIXTURES / "formats" / "profile-v1.json", "--plot", "p.svg")
    # orbit.c makes 52 calls, each with its return, and `main` returns to the system.
    assert "from 105 transfers and 0 failures in 7 modules" in " ".join(outcome.out.split())
    assert "orbit" in "".join(ElementTree.parse("p.svg").getroot().itertext())
