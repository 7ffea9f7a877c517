"""`delta` with a severity model whose posteriors can be worked out by hand."""

import csv
import io
import json

import pytest

from tests.evolution.programs import function, program

MODEL = "stresspoint-severity.json"


def model(metric="cyclomatic", **fields):
    """The odds are (1 + the metric) / 10, so cyclomatic 4 gives 1/3, 7 gives 4/9 and 9 gives 1/2."""
    return json.dumps(
        {
            "format_version": 1,
            "kind": "severity model",
            "method": "logistic",
            "features": "metrics",
            "logarithms": True,
            "intercept": -2.302585092994046,
            "terms": [{"metric": metric, "typical": 2, "weight": 1}],
            "prior": 0.1,
            "threshold": 0.4,
            "definitions_version": 1,
            **fields,
        }
    )


def posteriors(outcome):
    return {unit["name"]: (unit["old_posterior"], unit["new_posterior"]) for unit in outcome.json["units"]}


@pytest.fixture
def project(workspace):
    workspace.commit("first", program() | {MODEL: model()})
    return workspace


@pytest.fixture
def changed(project):
    project.write(program(parse=8, trim=2) | {"src/store.c": function("load", 2) + function("save", 4)})
    project.write({"src/fresh.c": function("fresh", 3)})
    return project


@pytest.mark.parametrize("side", ["HEAD", "snapshot.json", "baseline.json", "metrics.csv"])
def test_posteriors_before_and_after_from_every_kind_of_side(changed, side):
    changed.run("snapshot", "--rev", "HEAD", "-o", "snapshot.json")
    changed.run("baseline", "--rev", "HEAD", "-o", "baseline.json")
    changed.run("metrics", "--rev", "HEAD", "--format", "csv", "-o", "metrics.csv")
    assert posteriors(changed.run("delta", side, "--model", MODEL, "--format", "json")) == {
        "parse": pytest.approx((4 / 9, 1 / 2)),
        "trim": pytest.approx((3 / 13, 4 / 14)),
        "fresh": (None, pytest.approx(1 / 3)),
        "purge": (pytest.approx(1 / 2), None),
    }


def test_no_model_is_read_unless_asked_for(changed):
    changed.write({MODEL: "damaged"})
    assert set(posteriors(changed.run("delta", "HEAD", "--format", "json")).values()) == {(None, None)}


@pytest.mark.parametrize(
    ("flags", "names"),
    [
        (["--flagged"], {"parse", "purge"}),
        (["--min-posterior", "30%"], {"parse", "purge", "fresh"}),
        (["--min-posterior", "0"], {"parse", "purge", "fresh", "trim"}),
        (["--min-posterior", "0.9"], set()),
        (["--min-posterior", "0.9", "--max-posterior", "0.45"], {"parse"}),
    ],
)
def test_a_filter_shortens_the_list_but_not_the_totals(changed, flags, names):
    outcome = changed.run("delta", "HEAD", *flags, "--format", "json")
    assert set(posteriors(outcome)) == names
    assert outcome.json["net"] == changed.run("delta", "HEAD", "--format", "json").json["net"]
    rows = list(csv.DictReader(io.StringIO(changed.run("delta", "HEAD", *flags, "--format", "csv").out)))
    assert {row["id"].partition("::")[2] for row in rows} == names
    assert all(row["old_posterior"] or row["new_posterior"] for row in rows)
    assert f"Listed: {len(names)} of 4 units" in changed.run("delta", "HEAD", *flags).out


@pytest.mark.parametrize(("limit", "names"), [("0.55", []), ("0.45", ["parse"]), ("0.3", ["parse", "fresh"])])
def test_the_gate_fails_what_is_added_over_crosses_or_rises_while_over(changed, limit, names):
    outcome = changed.run("delta", "HEAD", "--max-posterior", limit, "--format", "json")
    assert [entry["id"].partition("::")[2] for entry in outcome.json["violations"]] == names
    table = changed.run("delta", "HEAD", "--max-posterior", limit)
    assert outcome.code == table.code == int(bool(names))
    assert ("Failed" if names else "Passed") in table.out
    assert "posterior 0.444→0.500" in table.out


def test_old_debt_a_move_and_layout_fail_nothing(project):
    project.write(program(purge=7) | {MODEL: model("loc")})
    project.write({"src/text.c": program()["src/text.c"].replace(" += ", "\n += ").replace("int split(", "int cut(")})
    outcome = project.run("delta", "HEAD", "--max-posterior", "0", "--format", "json")
    old, new = posteriors(outcome)["parse"]
    assert (outcome.code, new > old) == (0, True)


def test_two_tables_may_spell_a_metric_differently(workspace):
    workspace.write(
        {
            MODEL: model(definitions_version=None),
            "old.csv": "name,V(g),loc\na,4,10\nb,7,30\nc,2,5\n",
            "new.csv": "name,cyclomatic,LOC\na,9,20\nb,7,30\nc,2,5\n",
        }
    )
    outcome = workspace.run("delta", "old.csv", "new.csv", "--max-posterior", "0.4", "--format", "json")
    assert (outcome.code, posteriors(outcome)) == (1, {"a": pytest.approx((1 / 3, 1 / 2))})


def test_a_missing_or_unsuitable_model_is_refused(changed):
    assert "give --level unit" in changed.run("delta", "HEAD", "--flagged", "--level", "file").err
    (changed.root / MODEL).unlink()
    outcome = changed.run("delta", "HEAD", "--flagged")
    assert (outcome.code, "no severity model" in outcome.err) == (2, True)
