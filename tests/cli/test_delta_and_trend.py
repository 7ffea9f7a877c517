import csv
import io
import json
import shutil
from itertools import pairwise

import pytest

from tests.evolution.programs import SIZES, function, program
from tests.workspace import FIXTURES


def printed(workspace, *words):
    outcome = workspace.run(*words, "--format", "json")
    assert outcome.code == 0, outcome.err
    return outcome.json


def statuses(document):
    return {unit["id"]: (unit["status"], unit["old_id"]) for unit in document["units"]}


def refusal(outcome):
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1), outcome.err
    return outcome.err


PARSE_CHANGED = {"src/text.c::parse": ("changed", "src/text.c::parse")}


@pytest.fixture
def project(workspace):
    workspace.commit("first", program())
    return workspace


def test_each_status_with_the_rhos_that_rho_prints(project):
    project.run("baseline")
    old = {unit["id"]: unit["rho"] for unit in printed(project, "rho")["units"]}
    project.write(
        {
            "src/text.c": function("parse", 8) + function("trim", 1) + function("cut", 3, words="split"),
            "src/store.c": function("load", 2) + function("fresh", 1),
            "src/disk.c": function("save", 4),
        }
    )
    new = {unit["id"]: unit["rho"] for unit in printed(project, "rho")["units"]}
    delta = printed(project, "delta", "HEAD")
    assert statuses(delta) == PARSE_CHANGED | {
        "src/text.c::cut": ("moved", "src/text.c::split"),
        "src/disk.c::save": ("moved", "src/store.c::save"),
        "src/store.c::fresh": ("added", None),
        "src/store.c::purge": ("removed", "src/store.c::purge"),
    }
    for unit in delta["units"]:
        assert (unit["old_rho"], unit["new_rho"]) == (old.get(unit["old_id"]), new.get(unit["id"]))
    assert delta["net"] == pytest.approx(sum(new.values()) - sum(old.values()))
    assert delta["churn"] == pytest.approx(sum(abs(unit["delta"]) for unit in delta["units"]))
    assert delta["added"]["net"] == new["src/store.c::fresh"]
    moves = {move["key"]: (move["old"], move["new"]) for move in delta["units"][0]["moves"]}
    assert (moves["cyclomatic"], moves["paths"]) == ((7, 9), (64, 256))
    assert "cycles" not in moves

    table = project.run("delta", "HEAD").out
    for words in ("cyclomatic 7→9", "src/text.c::split → src/text.c::cut", "Added", "Removed"):
        assert words in table


def test_a_renamed_file_is_no_churn(project):
    project.git("mv", "src/text.c", "src/words.c")
    delta = printed(project, "delta", "HEAD")
    assert [unit["status"] for unit in delta["units"]] == ["moved"] * 3
    assert delta["churn"] == 0


def test_reformatting_is_marked_cosmetic_and_shifted_lines_are_nothing(project):
    text = program()["src/text.c"]
    project.write({"src/text.c": "\n\n\n" + text.replace("(trim_input > 0)\n", "(trim_input > 0)")})
    assert [(unit["id"], unit["effect"]) for unit in printed(project, "delta", "HEAD")["units"]] == [
        ("src/text.c::trim", "cosmetic")
    ]


@pytest.mark.parametrize(
    "saving",
    [("snapshot",), ("baseline",), ("metrics", "--format", "json"), ("metrics", "--format", "csv")],
    ids=" ".join,
)
def test_a_stored_side_gives_what_its_revision_gives(project, saving):
    project.commit("long", {"src/long.c": function("walk", 1100)})
    project.run(*saving, "-o", "old")
    project.write(program(parse=8))
    wanted, got = printed(project, "delta", "HEAD"), printed(project, "delta", "old")
    assert statuses(got) == statuses(wanted) == PARSE_CHANGED
    assert got["net"] == pytest.approx(wanted["net"], abs=1e-9)
    project.run(*saving, "-o", "new")
    assert printed(project, "delta", "old", "new")["net"] == pytest.approx(wanted["net"], abs=1e-9)


@pytest.mark.parametrize("frozen", [False, True])
def test_halmet_tables_as_sides(project, frozen):
    """HALMet's layout has no `data_structures`, which a baseline made from source may use."""
    if frozen:
        project.write({"src/deep.c": "int deep(char **words) { return words[0][0]; }\n"})
        project.run("baseline")
    project.run("metrics", "--format", "halmet", "-o", "old.txt")
    project.write(program(parse=8))
    project.run("metrics", "--format", "halmet", "-o", "new.txt")
    for new in (["new.txt"], []):
        (unit,) = printed(project, "delta", "old.txt", *new)["units"]
        assert (unit["id"], unit["effect"]) == ("src/text.c::parse", "grew")


@pytest.mark.parametrize("command", ["snapshot", "baseline"])
def test_a_stored_side_follows_a_rename_with_an_edit(project, command):
    project.run(command, "-o", "old")
    project.write({"src/text.c": function("read", 7, words="parse") + function("trim", 1) + function("split", 3)})
    assert statuses(printed(project, "delta", "old")) == {"src/text.c::read": ("moved", "src/text.c::parse")}


def test_a_path_count_of_10000_digits_survives_a_snapshot(workspace):
    workspace.write({"old.csv": f"name,loc,paths\na,1,1\nb,9,{'9' * 10_000}\n"})
    workspace.write({"new.csv": f"name,loc,paths\na,1,1\nb,9,1{'0' * 10_001}\n"})
    assert "paths 1.0e10000→1.0e10001" in workspace.run("delta", "old.csv", "new.csv").out
    for kind in ("json", "csv"):
        assert "9" * 10_000 in workspace.run("delta", "old.csv", "new.csv", "--format", kind).out


def test_headerless_tables_as_sides(workspace):
    delta = printed(workspace, "delta", FIXTURES / "tables/release1.txt", FIXTURES / "tables/release2.txt")
    assert [(unit["id"], unit["status"], unit["effect"]) for unit in delta["units"]] == [
        ("NAVUPD", "changed", "grew"),
        ("THRUST", "changed", "shrank"),
        ("DOCKING", "added", "grew"),
        ("CLOCK", "removed", "shrank"),
    ]


def test_a_tables_rows_find_their_units_in_source(workspace):
    workspace.write(program() | {"my file.c": function("spaced", 2)})
    workspace.run("metrics", "--format", "halmet", "-o", "old.txt")
    assert printed(workspace, "delta", "old.txt")["units"] == []
    rows = (f"{name},{branches + 1}\n" for sizes in SIZES.values() for name, branches in sizes.items())
    workspace.write(program(parse=8) | {"old.csv": "Function,V(g)\nspaced,3\n" + "".join(rows)})
    assert statuses(printed(workspace, "delta", "old.csv")) == PARSE_CHANGED


def test_growth_that_lowers_rho_is_called_growth(workspace):
    rows = "name,a,b,c\nw,1,1,9\nx,2,3,7\ny,5,4,3\nz,9,9,{}\n"
    workspace.write({"old.csv": rows.format(1), "new.csv": rows.format(6)})
    assert "grew, though rho fell" in workspace.run("delta", "old.csv", "new.csv").out


def test_folders_need_no_git(workspace):
    workspace.write({f"v1/{path}": text for path, text in program().items()})
    workspace.write({f"v2/{path}": text for path, text in program(parse=8).items()})
    assert statuses(printed(workspace, "delta", "v1", "v2")) == PARSE_CHANGED
    workspace.run("snapshot", "v1", "-o", "v1.json")
    assert statuses(printed(workspace, "delta", "v1.json", "v2")) == PARSE_CHANGED
    assert printed(workspace, "delta", "v1.json", "v1")["units"] == []
    assert "HEAD: no such file or folder" in refusal(workspace.run("delta", "HEAD"))
    assert "needs a git repository" in refusal(workspace.run("trend"))


def test_a_folder_against_a_revision(project, tmp_path):
    project.commit("tool", {"tools/tool.c": function("tool", 2)})
    project.write(program(parse=8))
    shutil.copytree(project.root, tmp_path / "copy", ignore=shutil.ignore_patterns(".git"))
    for folder in (".", "src", tmp_path / "copy"):
        assert statuses(printed(project, "delta", "HEAD", folder)) == PARSE_CHANGED


def test_only_what_was_measured_is_compared(project, monkeypatch):
    project.commit("tool", {"tools/tool.c": function("tool", 2)})
    project.run("snapshot", "src", "-o", "src.json")
    project.run("snapshot", "-o", "all.json")
    project.write(program(parse=8) | {"tools/tool.c": function("tool", 3)})
    for words in (["src.json"], ["all.json", "--exclude", "tools"], ["HEAD", "--path", "src"]):
        assert statuses(printed(project, "delta", *words)) == PARSE_CHANGED
    monkeypatch.chdir("tools")
    assert len(printed(project, "delta", "HEAD")["units"]) == 2


def test_ranges_as_git_diff_has_them(project):
    project.git("switch", "-qc", "topic")
    project.commit("topic", program(parse=8))
    project.git("switch", "-q", "main")
    project.commit("main", program(save=9))
    assert statuses(printed(project, "delta", "main...topic")) == PARSE_CHANGED
    assert len(printed(project, "delta", "main..topic")["units"]) == 2


def test_a_project_of_one_function_still_has_a_delta(workspace):
    workspace.commit("empty")
    workspace.commit("one", {"a.c": function("f", 1)})
    workspace.write({"a.c": function("f", 2)})
    assert [unit["effect"] for unit in printed(workspace, "delta", "HEAD")["units"]] == ["grew"]


def test_wrong_sides(project):
    assert "nowhere: unknown revision" in refusal(project.run("delta", "nowhere"))
    assert "nowhere: unknown revision" in refusal(project.run("trend", "nowhere..HEAD"))
    project.git("branch", "src")
    assert "both a revision and a path" in refusal(project.run("delta", "src"))
    project.run("snapshot", "--level", "file", "-o", "files.json")
    assert "--level" in refusal(project.run("delta", "files.json"))
    assert "no source found in nothing" in refusal(project.run("delta", "HEAD", "--path", "nothing"))


@pytest.fixture
def history(workspace):
    workspace.commit("empty", {"README": "text"})
    workspace.commit("first", program(), date="2024-01-02T03:04:05+01:00")
    workspace.git("tag", "-a", "-m", "release", "v1")
    workspace.commit("grow", program(parse=8))
    workspace.git("mv", "src/text.c", "src/words.c")
    workspace.commit("rename")
    workspace.git("switch", "-qc", "topic")
    workspace.commit("add", {"src/new.c": function("fresh", 1)})
    workspace.commit("grow more", {"src/words.c": program(parse=11)["src/text.c"]})
    workspace.git("switch", "-q", "main")
    workspace.git("merge", "-q", "--no-ff", "-m", "merge", "topic")
    workspace.git("tag", "v2")
    workspace.git("rm", "-q", "src/store.c")
    workspace.commit("remove")
    return workspace


def test_each_build_of_a_trend_agrees_with_rho_and_delta(history):
    history.run("baseline", "--rev", "v1")
    builds = printed(history, "trend", "v1..")["builds"]
    assert [build["subject"] for build in builds] == ["first", "grow", "rename", "merge", "remove"]
    assert (builds[0]["date"], builds[0]["net"]) == ("2024-01-02T03:04:05+01:00", None)
    for before, build in pairwise(builds):
        delta = printed(history, "delta", before["rev"], build["rev"])
        assert (build["net"], build["churn"]) == pytest.approx((delta["net"], delta["churn"]))
        assert build["system_rho"] == pytest.approx(printed(history, "rho", "--rev", build["rev"])["system_rho"])


def test_the_scale_is_fitted_on_the_first_build_that_has_one(history):
    trend = printed(history, "trend")
    assert [build["system_rho"] for build in trend["builds"][:2]] == pytest.approx([0, 50])
    assert trend["baseline"]["revision"] == history.git("rev-parse", "v1^{commit}")


@pytest.mark.parametrize(
    ("words", "subjects"),
    [
        (["--tags"], ["first", "merge"]),
        (["--every", "2"], ["first", "rename", "remove"]),
        (["v1..v2", "--every", "2"], ["first", "grow", "merge"]),
        (["v2", "--last", "2"], ["rename", "merge"]),
    ],
)
def test_which_commits_are_builds(history, words, subjects):
    assert [build["subject"] for build in printed(history, "trend", *words)["builds"]] == subjects


def test_a_unit_is_followed_through_its_rename(history):
    (riser,) = printed(history, "trend")["units"]
    assert (riser["id"], riser["old_ids"]) == ("src/words.c::parse", ["src/text.c::parse"])
    missing, first, grown, renamed, merged, last = riser["rho"]
    assert missing is None
    assert first < grown == renamed < merged == last
    for name in ("parse", "src/text.c::parse"):
        assert printed(history, "trend", "--unit", name)["units"] == [riser]
    rows = list(csv.DictReader(io.StringIO(history.run("trend", "--unit", "save", "--format", "csv").out)))
    assert [bool(row["src/store.c::save"]) for row in rows] == [False, True, True, True, True, False]
    assert "was src/text.c::parse" in history.run("trend", "--unit", "parse", "--plot", "parse.svg").out
    assert "src/words.c::parse" in (history.root / "parse.svg").read_text()


def test_a_trend_says_what_makes_it_misleading(history, tmp_path, monkeypatch):
    history.run("baseline", "src", "--metrics", "loc,nodes")
    path = history.root / "stresspoint-baseline.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"transformation": [[0.1], [-0.5]]}))
    outcome = history.run("trend")
    assert "v2, a unit grew though its rho fell" in outcome.out
    assert "fitted on src" in outcome.err
    history.git("clone", "-q", "--depth", "2", history.root.as_uri(), str(tmp_path / "shallow"))
    monkeypatch.chdir(tmp_path / "shallow")
    assert "this clone is shallow" in history.run("trend").err


def test_wrong_trends(history):
    assert "write the older one first" in refusal(history.run("trend", "v2..v1"))
    assert "no tags" in refusal(history.run("trend", "v2..", "--tags"))
    assert "did you mean 'parse'" in refusal(history.run("trend", "--unit", "prase"))
    assert "no source found" in refusal(history.run("trend", "--path", "README"))


@pytest.mark.parametrize(
    "words",
    [
        ["HEAD~1", "HEAD", "src/text.c"],
        ["HEAD~1", "--rev", "HEAD", "src/text.c"],
        ["HEAD~1", "src/text.c", "--rev", "HEAD"],
        ["HEAD~1..HEAD", "--path", "src/text.c"],
        ["HEAD~1..HEAD", "src/text.c"],
    ],
)
def test_delta_takes_paths_and_rev_like_every_command(project, words):
    project.commit("second", program(parse=8, save=5))
    project.write(program(trim=3))
    assert statuses(printed(project, "delta", *words)) == PARSE_CHANGED


def test_a_source_file_narrows_a_delta_but_is_no_side(project):
    project.write(program(parse=8, save=5))
    assert statuses(printed(project, "delta", "HEAD", "src/text.c")) == PARSE_CHANGED
    assert "a source file is no build" in refusal(project.run("delta", "src/text.c", "src/store.c"))


def test_trend_takes_paths_and_rev_like_every_command(project):
    def units(*words):
        return [build["units"] for build in printed(project, "trend", *words)["builds"]]

    project.commit("second", program(parse=8))
    project.git("branch", "src", "HEAD~1")
    assert units("src/text.c") == units("HEAD", "src/text.c") == [3, 3]
    assert units("--rev", "HEAD~1") == units("src") == [6]
    assert units("src/text.c", "--rev", "HEAD~1") == [3]
    assert "give one of them" in refusal(project.run("trend", "HEAD", "--rev", "HEAD~1"))


def test_a_repository_without_commits_says_so(workspace):
    workspace.write(program())
    workspace.git("init")
    assert "no commit yet" in refusal(workspace.run("trend"))


@pytest.mark.parametrize("dots", ["..", "..."])
def test_check_takes_a_range_as_delta_does(project, dots):
    project.commit("second", program(parse=8))
    project.write(program(trim=9))
    outcome = project.run("check", "--against", f"HEAD~1{dots}HEAD", "--max", "cyclomatic=5", "--format", "json")
    assert [violation["id"] for violation in outcome.json["violations"]] == ["src/text.c::parse"]
