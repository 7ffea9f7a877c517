"""`reliability growth`, `design`, `seeding` and `input-domain`, as users call them."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest

from tests.workspace import FIXTURES

GROWTH, OTHERS = FIXTURES / "reliability" / "growth", FIXTURES / "reliability" / "models"


def words(outcome):
    assert outcome.code == 0, outcome.err
    return " ".join(outcome.out.split())


@pytest.mark.parametrize(
    ("file", "model", "letter", "true"),
    [("weekly-counts", "goel-okumoto", "b", 0.08), ("intervals", "JM", "N", 80), ("tracker", "delayed_s", "a", 70)],
)
def test_growth_finds_what_the_samples_were_drawn_from(workspace, file, model, letter, true):
    flags = ("--model", model, "--confidence", "99%", "--format", "json")
    outcome = workspace.run("reliability", "growth", GROWTH / f"{file}.csv", *flags)
    (found,) = outcome.json["models"]
    assert {"name", "parameters", "log_likelihood", "aic", "ks_p", "remaining"} <= found.keys()
    low, high = found["parameter_intervals"][letter]
    assert low < true < high
    assert low < found["parameters"][letter] < high


def test_no_growth_is_said_and_no_guess_is_printed(workspace):
    call = ("reliability", "growth", GROWTH / "no-growth.csv", "--model", "goel-okumoto")
    assert "No finite estimate for goel-okumoto: the failures do not thin out" in words(workspace.run(*call))
    (model,) = workspace.run(*call, "--format", "json").json["models"]
    assert [model[key] for key in ("parameters", "log_likelihood", "aic", "ks_p", "remaining")] == [None] * 5


@pytest.mark.parametrize(("hours", "verdict"), [(3700, "is met"), (3600, "is not shown to be met")])
def test_a_test_without_failures_can_meet_a_target(workspace, hours, verdict):
    # −ln 0.025 = 3.689
    workspace.write({"f.csv": f"interval,failed\n{hours},0\n"})
    assert verdict in words(workspace.run("reliability", "growth", "f.csv", "--target-intensity", "0.001"))


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (("growth", GROWTH / "weekly-counts.csv", "--target-remaining", "2"), "Keep testing"),
        (("growth", GROWTH / "no-growth.csv"), "no model can tell the faults left"),
        (("design", "--table", OTHERS / "design.csv"), "fitted to one Ada system"),
        (("design", "--table", OTHERS / "design.csv", "--refit"), "fitted to your faults"),
        (("seeding", "--seeded", 20, "--seeded-found", 15, "--found", 30), "about 40 in all"),
        (("seeding", "--first", 5, "--second", 4, "--both", 0), "no finite estimate"),
        # 1 − (0.55/400 + 0.3·2/50 + 0.1·3/250 + 0.05·18/300)
        (("input-domain", OTHERS / "input-classes.csv"), "the chance is 98.2%"),
        (("input-domain", "--runs", 200, "--failures", 3), "98.5%"),
        (("input-domain", OTHERS / "passed-inputs.csv", "--lambda", 0.01), "stretch is 70 to 95"),
    ],
)
def test_each_answers_in_words_in_json_and_in_a_plot(workspace, call, said):
    assert said in words(workspace.run("reliability", *call, "--plot", "first.svg"))
    assert said in workspace.run("reliability", *call, "--format", "json", "--plot", "second.svg").json["answer"]
    first, second = ((workspace.root / name).read_bytes() for name in ("first.svg", "second.svg"))
    assert first == second
    assert ElementTree.fromstring(first).get("aria-label")


def test_design_reads_source_and_refits_to_its_faults(workspace):
    sources = {f"m{size}.py": "def f(a):\n" + "    print(a)\n" * size for size in range(1, 11)}
    metrics = workspace.metrics(sources)
    units = workspace.run("reliability", "design", "--maturity", "V", "--format", "json").json["units"]
    expected = {unit: (0.0003 * each["dg"] ** 2 + 0.0422 * each["dg"]) / 0.5 for unit, each in metrics.items()}
    assert {unit["id"]: unit["ds"] for unit in units} == pytest.approx(expected)
    faults = "".join(f"{unit},{2 * each['dg']}\n" for unit, each in metrics.items())
    workspace.write({"faults.csv": f"unit,faults\n{faults}"})
    fitted = workspace.run("reliability", "design", "--refit", "--from", "faults.csv", "--format", "json").json
    assert fitted["curve"] == pytest.approx({"a": 0, "b": 2 * len(metrics) / 10, "c": 0}, abs=1e-9)


@pytest.mark.parametrize(
    ("call", "table", "message"),
    [
        (("grwth",), "", "did you mean 'growth'"),
        ((), "", "needs one of: growth"),
        (("growth", "t.csv", "--model", "goel-okumotto"), "failures\n3\n", "did you mean 'goel-okumoto'"),
        (("growth", "t.csv", "--model", "schick-wolverton"), "failures\n3\n", "needs the time of each failure"),
        (("growth", "t.csv", "--plot", "t.png"), "failures\n3\n", "should end in .svg"),
        (("growth", "t.csv", "--confidence", "95"), "failures\n3\n", "write it as 0.95 or 95%"),
        (("design", "--table", "t.csv"), "name,dg\nf,-1\n", "t.csv:2: column 'dg': '-1' is negative"),
        (("seeding", "--seeded", 3), "", "give either"),
        (("input-domain", "t.csv"), "runs,failures\n5,1\n5,6\n", "t.csv:3: column 'failures': '6' is more"),
        (("input-domain", "t.csv"), "p,runs,failures\n0.5,5,1\n0.3,5,0\n", "t.csv:3: column 'p' sums to 0.8"),
    ],
)
def test_bad_calls_get_one_line(workspace, call, table, message):
    workspace.write({"t.csv": table})
    outcome = workspace.run("reliability", *call)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err


@pytest.mark.parametrize("name", ["growth", "design", "seeding", "input-domain"])
def test_help_loads_no_mathematics(name):
    command = [sys.executable, "-X", "importtime", "-m", "stresspoint", "reliability", name, "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert f"usage: stresspoint reliability {name}" in done.stdout
    assert "numpy" not in done.stderr


def growth_data(workspace, text, *flags):
    workspace.write({"f.csv": text})
    outcome = workspace.run("reliability", "growth", "f.csv", "--model", "goel-okumoto", "--format", "json", *flags)
    assert outcome.code == 0, outcome.err
    return tuple(outcome.json[key] for key in ("kind", "failures", "test_time"))


TICKETS = "".join(f"{900 + day},crash,2024-01-{day:02} 12:00,2024-02-01\n" for day in (1, 2, 4, 9))


@pytest.mark.parametrize("header", ["Issue id,Summary,Created,Closed", "Nr,Titel,Erstellt,Geändert"])
@pytest.mark.parametrize(
    ("flags", "kind"), [((), "times"), (("--kind", "counts"), "counts"), (("--kind", "intervals"), "times")]
)
def test_a_tickets_number_is_never_taken_for_failures(workspace, header, flags, kind):
    assert growth_data(workspace, f"{header}\n{TICKETS}", *flags) == (kind, 4, 8.5)


def test_other_numbers_in_a_tracker_are_not_guessed_to_be_counts(workspace):
    workspace.write({"f.csv": f"Votes,Summary,Created,Closed\n{TICKETS}"})
    outcome = workspace.run("reliability", "growth", "f.csv", "--kind", "counts")
    assert (outcome.code, "--column" in outcome.err) == (2, True)
    assert growth_data(workspace, "date,n\n2024-01-01,5\n2024-01-02,3\n", "--kind", "counts") == ("counts", 8, 2)


@pytest.mark.parametrize("separator", [" ", ",", "\t", ";"])
def test_failures_on_one_line(workspace, separator):
    assert growth_data(workspace, separator.join(["3", "0", "12", "40"]), "--kind", "intervals") == ("times", 4, 55)


@pytest.mark.parametrize(("title", "end"), [("time", 40), ("interval", 75)])
def test_a_column_that_numbers_the_failures_is_no_count(workspace, title, end):
    assert growth_data(workspace, f"failures,{title}\n1,2\n2,5\n3,9\n4,19\n5,40\n") == ("times", 5, end)
    assert growth_data(workspace, f"failures,{title}\n1,1\n2,2\n3,3\n4,4\n5,5\n") == ("counts", 15, 5)


def test_counts_that_look_like_a_running_total_are_pointed_out(workspace):
    workspace.write({"f.csv": "week,failures\n1,9\n2,15\n3,19\n4,21\n5,22\n"})
    assert "running total" in workspace.run("reliability", "growth", "f.csv", "--model", "musa").err


@pytest.mark.parametrize(
    "table",
    [
        "test,result\na,PASS\nb,fail\nc,ok\nd,passed\n",
        "class,failed\nx,0\nx,1\ny,0\ny,0\n",
        "test,passed\na,yes\nb,no\nc,yes\nd,yes\n",
    ],
)
def test_input_domain_from_a_row_for_each_run(workspace, table):
    workspace.write({"runs.csv": table})
    assert words(workspace.run("reliability", "input-domain", "runs.csv")).startswith("1 of 4 runs failed")


def test_a_run_that_neither_passed_nor_failed_is_named(workspace):
    workspace.write({"runs.csv": "test,result\na,pass\nb,skipped\n"})
    assert "runs.csv:3: column 'result'" in workspace.run("reliability", "input-domain", "runs.csv").err


def test_design_is_the_same_at_either_level(workspace):
    workspace.write({"a.py": "def f(a):\n    return g(a[0])\n\ndef g(b):\n    return b.c\n"})
    by_file = words(workspace.run("reliability", "design", "--level", "file"))
    assert by_file == words(workspace.run("reliability", "design"))


@pytest.mark.parametrize("command", [["reliability", "design"], ["baseline"], ["rho"]])
def test_a_table_given_as_source_is_pointed_to_its_flag(workspace, command):
    assert "give a table as --table" in workspace.run(*command, OTHERS / "design.csv").err


@pytest.mark.parametrize(("value", "cause"), [("1e308", "too large"), ("inf", "not a number"), ("x", "not a number")])
def test_a_flag_that_cannot_be_computed_with_is_refused(workspace, value, cause):
    outcome = workspace.run("reliability", "design", "--significance", value)
    assert (outcome.code, outcome.err.count("\n")) == (2, 1)
    assert f"'{value}' is {cause}" in outcome.err
