"""`baseline`, `rho` and `snapshot`, as a user calls them."""

import json
import os
import shutil
import statistics

import pytest

from tests.evolution.programs import function, program
from tests.workspace import FIXTURES

TABLES = FIXTURES / "tables"
BASELINE = "stresspoint-baseline.json"


def rhos(outcome):
    assert outcome.code == 0, outcome.err
    return {unit["id"]: unit["rho"] for unit in outcome.json["units"]}


def refusal(outcome):
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1), outcome.err
    return outcome.err


@pytest.fixture
def frozen(workspace):
    workspace.write(program())
    assert workspace.run("baseline").code == 0
    return workspace


def test_the_baselines_own_build_has_mean_50_and_deviation_10(frozen):
    outcome = frozen.run("rho", "--format", "json")
    values = list(rhos(outcome).values())
    assert (statistics.mean(values), statistics.stdev(values)) == pytest.approx((50, 10), abs=1e-9)
    assert (outcome.json["system_rho"], outcome.err) == (pytest.approx(50), "")


def test_a_units_rho_depends_on_that_unit_alone(frozen):
    before = rhos(frozen.run("rho", "--format", "json"))
    frozen.write({"huge.c": function("huge", 300) + "int caller(void) { return parse(1, 2); }\n"})
    (frozen.root / "src/store.c").unlink()
    outcome = frozen.run("rho", "--format", "json")
    after = rhos(outcome)
    assert after["src/text.c::parse"] == before["src/text.c::parse"]
    assert outcome.json["system_rho"] == pytest.approx(sum(after.values()) / len(before))
    assert rhos(frozen.run("rho", "src/text.c", "--format", "json")).items() <= before.items()


def test_source_is_fitted_on_table_9s_metrics_that_vary(frozen):
    printed = frozen.run("baseline", "--format", "json").json
    stored = json.loads((frozen.root / BASELINE).read_text())
    for field in ("metrics", "means", "deviations", "eigenvalues", "transformation"):
        assert printed[field] == stored[field]
    assert "log_paths" in printed["metrics"]
    assert not {"paths", "cyclomatic", "sets"} & set(printed["metrics"])
    assert "sets" in printed["dropped"]


def test_an_edit_changes_one_line_of_the_stored_units(frozen):
    def unit_lines():
        return set((frozen.root / BASELINE).read_text().partition('"measurements"')[2].splitlines())

    before = unit_lines()
    frozen.write(program(parse=9))
    frozen.run("baseline", "--jobs", "1", "--no-cache")
    assert [line.split('"')[1] for line in unit_lines() - before] == ["parse"]


def test_without_a_file_the_scale_is_fitted_and_that_is_said(workspace):
    workspace.write(program())
    outcome = workspace.run("rho", "--strict", "--format", "json")
    assert statistics.mean(rhos(outcome).values()) == pytest.approx(50)
    assert "no baseline file" in outcome.err
    assert not (workspace.root / BASELINE).exists()


def test_pca_rcms_two_analyses(workspace):
    base = workspace.run("baseline", "--table", TABLES / "release1.txt", "-o", "trans", "--format", "rcm")
    build = workspace.run("rho", "--table", TABLES / "release2.txt", "--baseline", "trans", "--format", "rcm")
    old, new = (
        {name: list(map(float, rest)) for name, *rest in map(str.split, run.out.splitlines())} for run in (base, build)
    )
    assert list(old) == [line.split()[0] for line in (TABLES / "release1.txt").read_text().splitlines()]
    assert statistics.mean(row[-1] for row in old.values()) == pytest.approx(50, abs=1e-6)
    assert statistics.stdev(row[0] for row in old.values()) == pytest.approx(1, abs=1e-6)
    assert new["GUIDE"] == old["GUIDE"]
    assert new["NAVUPD"][-1] > old["NAVUPD"][-1]


def test_some_columns_of_a_table_without_a_header(workspace):
    workspace.write({"old.txt": "a 1 7 10\nb 2 0 20\nc 3 5 30\n", "new.txt": "a 4 99 40\n"})
    workspace.run("baseline", "--table", "old.txt", "--metrics", "column_4,column_2")
    assert rhos(workspace.run("rho", "--table", "new.txt", "--format", "json")) == {"a": pytest.approx(70)}
    assert workspace.run("delta", BASELINE, "new.txt", "--format", "json").json["changed"]["net"] == pytest.approx(30)


def test_columns_are_matched_by_title_or_else_by_place(workspace):
    workspace.write(
        {
            "base.csv": "name,LOC,V(g)\na,10,1\nb,30,5\nc,80,6\n",
            "shuffled.csv": "cyclomatic;extra;Name;loc\n5;0;b;30\n",
            "bare.txt": "b 3.0D1 5\n",
            "short.txt": "b 30\n",
            "other.csv": "name,loc,edges\nb,30,5\n",
        }
    )
    assert workspace.run("baseline", "--table", "base.csv", "--format", "json").json["metrics"] == ["LOC", "V(g)"]
    scores = [
        rhos(workspace.run("rho", "--table", name, "--format", "json"))["b"]
        for name in ("base.csv", "shuffled.csv", "bare.txt")
    ]
    assert scores == [scores[0]] * 3
    assert "1 columns of numbers where the baseline's table had 2" in refusal(
        workspace.run("rho", "--table", "short.txt")
    )
    assert "lacks the baseline's V(g)" in refusal(workspace.run("rho", "--table", "other.csv"))

    workspace.write({"one.c": function("f", 4)})
    (unit,) = workspace.run("rho", "--format", "json").json["units"]
    workspace.write({"same.txt": f"f {unit['metrics']['LOC']} 5\n"})
    assert rhos(workspace.run("rho", "--table", "same.txt", "--format", "json")) == {"f": unit["rho"]}


@pytest.mark.parametrize("level", ["unit", "file"])
@pytest.mark.parametrize("kind", ["csv", "json"])
def test_our_own_export_gives_the_same_scale_as_its_source(workspace, kind, level):
    workspace.write(program() | {"=many.c": function("many", 1200)})
    workspace.run("metrics", "--format", kind, "--level", level, "-o", "export")
    direct = workspace.run("baseline", "--level", level, "--format", "json").json
    assert (
        workspace.run("baseline", "--table", "export", "--format", "json").json["transformation"]
        == direct["transformation"]
    )
    from_source = rhos(workspace.run("rho", "--level", level, "--format", "json"))
    assert rhos(workspace.run("rho", "--table", "export", "--format", "json")) == from_source


def test_halmets_layout_is_known_without_a_header(workspace):
    workspace.write(program() | {"many.c": function("many", 1200)})
    workspace.run("metrics", "--format", "halmet", "-o", "metrics.txt")
    outcome = workspace.run("baseline", "--table", "metrics.txt", "--format", "json")
    means = dict(zip(outcome.json["metrics"], outcome.json["means"], strict=True))
    assert means["edges"] == pytest.approx(statistics.mean(unit["edges"] for unit in workspace.metrics().values()))
    assert "log_paths stands in" in outcome.err


def test_a_negative_weight_is_warned_of_but_is_no_failure(workspace):
    workspace.write({"t.csv": "name,a,b,c\nw,1,1,9\nx,2,3,7\ny,5,4,3\nz,9,9,1\n"})
    outcome = workspace.run("baseline", "--table", "t.csv", "--strict")
    assert outcome.code == 0
    assert "warning: more of c lowers rho" in outcome.err
    assert "lowers" not in workspace.run("baseline", "--table", "t.csv", "--metrics", "A, b").err


def test_a_scale_on_linked_metrics(workspace):
    workspace.write(program() | {"main.c": "int main(void) { return parse(1, 2) + save(3, 4); }\n"})
    assert workspace.run("baseline", "--metrics", "loc,fan_out,dg").code == 0
    assert "the baseline has 50.00" in workspace.run("rho").out
    assert "did you mean 'fan_out'" in refusal(workspace.run("baseline", "--metrics", "fan_ot"))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("a 1 2\n", "at least 2 units"),
        ("a 1 2\nb 1 2\n", "the same metrics"),
        ("name,loc\na,1\nb,\nc,3\n", "t.csv:3: column 'loc': the empty cell"),
        ("a 1 2\nb 2 x\nc 3 4\n", "t.csv:2: column 3: 'x' is not a number"),
        ("name,owner\na,b\n", "no column of numbers"),
        ("name,x\na,1e200\nb,1\n", "'x' has values too large"),
    ],
)
def test_a_table_that_gives_no_scale(workspace, table, message):
    workspace.write({"t.csv": table})
    assert message in refusal(workspace.run("baseline", "--table", "t.csv"))
    assert not (workspace.root / BASELINE).exists()


def changed(**fields):
    return lambda text: json.dumps(json.loads(text) | fields)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) * 9 // 10], "cut short"),
        (lambda text: "", "cut short"),
        (lambda text: "[]", "not a stresspoint baseline"),
        (changed(format_version=2), "newer than this release reads"),
        (changed(kind="snapshot"), "but a snapshot"),
        (changed(definitions_version=0), "version 0 of the metric definitions"),
        (changed(level="file"), "give --level file"),
        (changed(means=[1.0]), "damaged baseline"),
        (changed(deviations=[0] * 14), "damaged baseline"),
        (changed(eigenvalues=[]), "damaged baseline"),
        (changed(unit_count=0), "damaged baseline"),
    ],
)
def test_an_unusable_baseline_is_one_line(frozen, damage, message):
    path = frozen.root / BASELINE
    path.write_text(damage(path.read_text()))
    assert message in refusal(frozen.run("rho"))
    assert BASELINE in refusal(frozen.run("delta", ".", "."))


def test_a_named_baseline_must_exist(frozen):
    assert "none.json: cannot be read" in refusal(frozen.run("rho", "--baseline", "none.json"))


@pytest.mark.parametrize("command", ["baseline", "snapshot"])
def test_an_interrupted_write_leaves_the_old_file(frozen, monkeypatch, command):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    before = (frozen.root / BASELINE).read_bytes()
    frozen.write(program(parse=9))
    monkeypatch.setattr(os, "fsync", interrupt)
    assert frozen.run(command, "-o", BASELINE, "--no-cache").code == 130
    assert (frozen.root / BASELINE).read_bytes() == before
    assert sorted(os.listdir(frozen.root)) == ["src", BASELINE]


def test_the_scale_alone_scores_but_is_no_side(frozen):
    before = rhos(frozen.run("rho", "--format", "json"))
    frozen.run("baseline", "--scale-only")
    assert rhos(frozen.run("rho", "--format", "json")) == before
    assert "only its scale" in refusal(frozen.run("delta", BASELINE))


def test_a_frozen_baseline_is_applied_without_numpy(frozen):
    outcome = frozen.spawn("rho", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert outcome.code == 0
    assert "stresspoint.scoring.baseline" in outcome.err
    assert "numpy" not in outcome.err


def test_the_first_stored_formats_still_open(workspace, monkeypatch):
    """Both samples are of the same three functions."""
    monkeypatch.setattr("stresspoint.stored.baselines.DEFINITIONS_VERSION", 1)
    for kind in ("baseline", "snapshot"):
        shutil.copy(FIXTURES / "formats" / f"{kind}-v1.json", kind)
    scores = rhos(workspace.run("rho", "--table", "snapshot", "--baseline", "baseline", "--format", "json"))
    assert (len(scores), statistics.stdev(scores.values())) == (3, pytest.approx(10))
    assert workspace.run("delta", "baseline", "snapshot", "--format", "json").json["units"] == []


@pytest.mark.parametrize(("title", "first"), [("No.", 1), ("#", 1), ("", 0), ("Unnamed: 0", 0), ("lineno", 17)])
def test_row_and_line_numbers_are_neither_metrics_nor_names(workspace, title, first):
    rows = ["a,10,2", "b,40,9", "c,25,3", "d,7,1"]
    numbered = [f"{index},{row}" for index, row in enumerate(rows, first)]
    workspace.write({"plain.csv": "\n".join(["name,loc,calls", *rows])})
    workspace.write({"numbered.csv": "\n".join([f"{title},name,loc,calls", *numbered])})
    outcome = workspace.run("rho", "--table", "numbered.csv", "--format", "json")
    assert rhos(outcome) == rhos(workspace.run("rho", "--table", "plain.csv", "--format", "json"))
    assert "row or line numbers, so not used" in outcome.err


def test_a_table_may_respell_only_some_of_the_baselines_metrics(workspace):
    rows = "a,10,2,5\nb,40,9,1\nc,25,3,8\nd,70,14,2\n"
    workspace.write({"old.csv": f"name,LOC,nodes,depth\n{rows}", "new.csv": f"name,loc,nodes,depth\n{rows}"})
    workspace.run("baseline", "--table", "old.csv", "-o", "b.json")
    old, new = (
        workspace.run("rho", "--table", table, "--baseline", "b.json", "--format", "json").json["units"]
        for table in ("old.csv", "new.csv")
    )
    assert [unit["rho"] for unit in new] == [unit["rho"] for unit in old]
    assert sum(unit["rho"] for unit in new) == pytest.approx(4 * 50)


def test_one_column_may_stand_for_two_spellings_in_the_baseline(workspace):
    workspace.write(
        {
            "old.csv": "name,V(g),cyclomatic,nodes\na,1,1,2\nb,4,4,9\nc,2,2,3\nd,7,7,4\n",
            "new.csv": "name,cyclomatic,nodes\na,1,2\nb,4,9\nc,2,3\nd,7,4\n",
        }
    )
    workspace.run("baseline", "--table", "old.csv", "-o", "b.json")
    units = workspace.run("rho", "--table", "new.csv", "--baseline", "b.json", "--format", "json").json["units"]
    assert sum(unit["rho"] for unit in units) == pytest.approx(4 * 50)
