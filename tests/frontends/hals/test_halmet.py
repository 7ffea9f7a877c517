"""The two flight builds through the commands, and HALMet's own tables."""

import shutil

import pytest

from tests.workspace import FIXTURES

# TP-3634, Appendix B, by our names.
ORIGINAL = "unique_operators unique_operands operators operands statements loc comments nodes edges paths cycles "
TEMPORAL = "sets resets signals cancels terminates set_args reset_args signal_args cancel_args terminate_args"
MEASURED = f"{ORIGINAL} max_path mean_path {TEMPORAL}".split()


@pytest.fixture
def flight(workspace):
    shutil.copytree(FIXTURES / "hals" / "flight" / "build1", workspace.root, dirs_exist_ok=True)
    return workspace


def rows(outcome):
    assert outcome.code == 0, outcome.err
    return {name: list(map(float, values)) for name, *values in map(str.split, outcome.out.splitlines())}


def dump(workspace, *words):
    return rows(workspace.run("metrics", "--format", "halmet", "--strict", *words))


def test_the_builds_go_through_scan_baseline_and_delta(flight):
    flight.commit()
    scanned = flight.run("scan", "--by", "cyclomatic", "--strict", "--format", "json").json["units"]
    assert [(unit["name"], unit["metrics"]["cyclomatic"]) for unit in scanned[:2]] == [("GUIDE", 7), ("VOTE", 6)]
    assert flight.run("baseline", "--strict").code == 0
    shutil.rmtree(flight.root / "appl")
    shutil.copytree(FIXTURES / "hals" / "flight" / "build2", flight.root, dirs_exist_ok=True)
    changes = flight.run("delta", "HEAD", "--strict", "--format", "json").json["units"]
    assert {unit["id"]: unit["status"] for unit in changes} == {
        "appl/EXEC.hal::EXEC": "changed",
        "appl/GUIDE.hal::GUIDE": "changed",
        "appl/CONTROL.hal::CONTROL": "changed",
        "appl/GUIDE.hal::GUIDE.PITCH_OVER": "changed",
        "incl80/MACROS.hal::<module>": "changed",
        "appl/SAFING.hal::SAFE_VEHICLE": "added",
        "appl/SELFTEST.hal::SELF_TEST": "removed",
    }
    violations = flight.run("check", "--max", "cyclomatic=8", "--format", "json").json["violations"]
    assert "appl/GUIDE.hal::GUIDE" in {violation["id"] for violation in violations}


def test_explain_points_at_the_original_lines(flight):
    lines = flight.run("explain", "appl/CONTROL.hal::CONTROL", "--format", "json").json["lines"]
    decisions = {line["text"].strip(): line["adds"]["cyclomatic"] for line in lines if line["adds"].get("cyclomatic")}
    assert decisions == {"CONTROL: PROGRAM;": 1, "DO FOR TEMPORARY K = 1 TO 3;": 1, "CLAMP(COMMAND, 0.18);": 2}


@pytest.mark.parametrize("level", ["unit", "file"])
def test_the_dump_has_halmets_columns_and_is_read_back(flight, level):
    dumped, measured = dump(flight, "--level", level), flight.metrics(None, "--level", level)
    assert list(dumped) == list(measured)
    for name, values in dumped.items():
        assert values[:23] == pytest.approx([measured[name][key] for key in MEASURED], abs=1e-6)
    # Two DRs, two major actions, one CR and one PCR; counted once, however many blocks the file has.
    assert [
        sum(column) for column in zip(*[row[23:] for name, row in dumped.items() if "NAVIGATE" in name], strict=True)
    ] == [2, 2, 4, 1, 1, 2]
    flight.run("metrics", "--format", "halmet", "--level", level, "-o", "metrics.txt")
    assert "statements" in flight.run("baseline", "--table", "metrics.txt", "--format", "json").json["metrics"]


def test_odd_names_and_huge_counts_survive_the_dump(flight):
    flight.write({"#my code, ü/a b.hal": b" P: PROGRAM;\n" + b" IF A THEN;\n" * 200 + b" CLOSE;"})
    flight.run("metrics", "--format", "halmet", "-o", "metrics.txt")
    first = flight.run("join", "metrics.txt", "--format", "json").json["units"][0]
    assert (first["id"], first["metrics"]["paths"]) == ("./#my_code,_ü/a_b.hal::P", 2**200)


def test_prologues_give_faults(flight):
    units = flight.run("faults", "--from", "prologues", "--format", "json").json["units"]
    assert {unit["name"]: unit["faults"] for unit in units if unit["faults"]} == {
        "NAVIGATE": 2,
        "GUIDE": 1,
        "EXEC": 1,
        "VOTE": 1,
    }


def test_the_inclusion_tree_holds_members_and_compools_but_no_other_programs(flight):
    assert flight.run("graph", "includes", "appl/EXEC.hal", "--format", "tree").out.split() == [
        "H!0!appl/EXEC.hal",
        "C!1!appl/CSTATE.hal",
        "I!1!incl80/MACROS.hal",
    ]


def test_the_roll_up_adds_what_a_file_includes(flight):
    alone, summed = dump(flight, "--level", "file"), dump(flight, "--roll-up", "all")
    parts = ["appl/NAVIGATE.hal", "appl/CSTATE.hal", "incl80/MACROS.hal", "incl80/VOTER.hal"]
    assert summed[parts[0]] == pytest.approx([sum(column) for column in zip(*map(alone.get, parts), strict=True)])
    # What the compiler numbers in this module, with its members written in and its COMPOOL's template included.
    assert summed[parts[0]][MEASURED.index("statements")] == 47
    assert set(summed) - set(dump(flight, "--roll-up", "roots")) == set(parts[1:])
    assert dump(flight, "appl", "--roll-up", "roots")[parts[0]] == summed[parts[0]]
    assert set(alone) - set(dump(flight, "--level", "file", "--no-compools")) == {"appl/CSTATE.hal"}


def test_a_circle_of_includes_is_rolled_up_once(workspace):
    workspace.write({"A.hal": b"D INCLUDE B\n X = 1;\n", "B.hal": b"D INCLUDE A\n Y = 1;\n"})
    summed = rows(workspace.run("metrics", "--format", "halmet", "--roll-up", "roots"))
    assert {name: values[MEASURED.index("statements")] for name, values in summed.items()} == {"A.hal": 2}


def test_major_actions_may_name_a_file_or_a_block_and_strangers_are_reported(flight):
    flight.write({"actions.txt": "guide 1\nappl/GUIDE.hal 2\nSTATE_POOL 4\nGONE.HAL 8\n"})
    outcome = flight.run("metrics", "--format", "halmet", "--level", "file", "--major-actions", "actions.txt")
    assert {name: row[24] for name, row in rows(outcome).items() if row[24]} == {
        "appl/GUIDE.hal": 3,
        "appl/CSTATE.hal": 4,
    }
    assert outcome.err == "actions.txt:4: warning: GONE.HAL is not among the modules; it is left out\n"


def test_halmets_flags_need_its_format(flight):
    assert flight.run("metrics", "--roll-up", "all").code == 2


def test_join_gives_the_columns_of_join_metrics(workspace):
    row = " ".join(map(str, [*range(1, 11), 0, *range(12, 30)]))
    workspace.write(
        {
            "metrics.txt": "".join(f"appl/{name}.HAL {row}\n" for name in "ABCX"),
            "rcm.txt": "A.HAL 0.1 0.2 0.3 0.4 60\nB.HAL 0.1 0.2 0.3 0.4 40\nX.HAL 0.1 0.2 0.3 0.4 40\n",
            "op.txt": "A.HAL 0.25\nB.HAL 0.25\nA.HAL 0.25\nX.HAL 0.25\nLOST.HAL 0.1\n",
            "faults.txt": "A.HAL 7\n",
            "x.txt": "X.HAL\n",
        }
    )
    words = ["join", "metrics.txt", "-r", "rcm.txt", "-p", "op.txt", "-x", "x.txt", "--faults", "faults.txt"]
    outcome = workspace.run(*words)
    kept = [*range(1, 11), 0, 12, 13, 14, 15, 17, 19, 20, 22]
    assert rows(outcome) == {
        "appl/A.HAL": [*kept, 24, 7, 31, 27, 28, 29, 60, 0.5, 30],
        "appl/B.HAL": [*kept, 24, 0, 24, 27, 28, 29, 40, 0.25, 10],
        "appl/C.HAL": [*kept, 24, 0, 24, 27, 28, 29, 0, 0, 0],
        "40.000000": [],
    }
    assert outcome.err.startswith("op.txt:5: warning: LOST.HAL is not among the modules")
    assert workspace.run(*words, "--format", "json").json["units"][2]["rho"] is None
    assert workspace.run(*words, "--format", "csv").out.splitlines()[1].endswith(",60.0,0.5,30.0")


def test_join_reads_what_metrics_and_rho_write(flight):
    flight.run("metrics", "--format", "halmet", "-o", "metrics.txt")
    flight.run("rho", "--table", "metrics.txt", "--format", "rcm", "-o", "rcm.txt")
    units = flight.run("join", "metrics.txt", "-r", "rcm.txt", "--strict", "--format", "json").json["units"]
    assert sum(unit["rho"] for unit in units) / len(units) == pytest.approx(50)


def test_join_refuses_another_table(workspace):
    workspace.write({"other.txt": "A 1 2\nB 3 4\n"})
    outcome = workspace.run("join", "other.txt")
    assert outcome.code == 2
    assert "metrics --format halmet" in outcome.err
