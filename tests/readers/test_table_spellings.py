"""Tables for reliability, tests, faults and severity, titled and laid out as different people would."""

import pytest

MODULES = "module,reliability\nA,0.99\nB,0.9\nC,0.95\n"
TRANSFERS = "from,to,p\nA,B,0.75\nA,C,0.25\nB,C,1\n"


def answer(workspace, *words):
    outcome = workspace.run(*words, "--format", "json")
    assert outcome.code == 0, outcome.err
    return outcome.json


@pytest.mark.parametrize(
    ("transfers", "modules"),
    [
        ("From Module;To Module;Transition Probability\nA;B;75%\nA;C;25%\nB;C;100%\n", MODULES),
        ("caller,callee,probability\nA,B,0.75\nA,C,0.25\nB,C,1\n", MODULES),
        ("src,dst,prob\nA,B,3/4\nA,C,1/4\nB,C,1\n", MODULES),
        ("source,destination,number of transitions\nA,B,3\nA,C,1\nB,C,3\n", MODULES),
        (",A,B,C\nA,0,.75,.25\nB,0,0,1\nC,0,0,1\n", MODULES),
        ("0,.75,.25\n0,0,1\n0,0,0\n", "0.99\n0.9\n0.95\n"),
        ("0 .75 .25\n0 0 1\n0 0 1\n", "1 0.99\n2 0.9\n3 0.95\n"),
        ("1 2 .75\n1 3 .25\n2 3 1\n", "1 0.99\n2 0.9\n3 0.95\n"),
        (TRANSFERS, "component,failure probability\nA,0.01\nB,0.1\nC,0.05\n"),
        (TRANSFERS, "Function Name,Number of runs,Failure count\nA,100,1\nB,100,10\nC,100,5\n"),
    ],
)
def test_one_chain_however_it_is_written(workspace, transfers, modules):
    workspace.write({"p.txt": transfers, "r.txt": modules})
    result = answer(workspace, "reliability", "markov", "p.txt", "-m", "r.txt")
    assert result["reliability"] == pytest.approx(0.99 * (0.75 * 0.9 + 0.25) * 0.95)


@pytest.mark.parametrize("transfers", ["from,to,p\nA,B,1\nB,B,1\n", ",A,C,B\nA,0,.5,.5\nC,0,0,0\nB,0,0,1\n"])
def test_a_module_that_leads_only_to_itself_is_a_trap_unless_named_an_exit(workspace, transfers):
    workspace.write({"p.csv": transfers})
    words = ("reliability", "markov", "p.csv", "--reliability", "0.9")
    assert "no exit can be reached" in workspace.run(*words).err
    exits = ("--exit", "B", "--exit", "C") if "C" in transfers else ("--exit", "B")
    assert answer(workspace, *words, *exits)["reliability"] == pytest.approx(0.81)


def test_calls_that_never_happened_give_a_warning(workspace):
    workspace.write({"calls.txt": "a b 0\n"})
    outcome = workspace.run("reliability", "functional", "calls.txt")
    assert (outcome.code, "nothing ran" in outcome.err) == (0, True)


@pytest.mark.parametrize(
    "profile",
    [
        "test,a,b\nt1,.25,.75\nt2,0,1\n",
        "module,t1,t2\na,25%,\nb,75%,100%\n",
        "Test Name,Function Name,Time (s)\nt1,a,1\nt1,b,3\nt2,b,1\n",
    ],
)
def test_one_profile_however_it_is_written(workspace, profile):
    workspace.write({"p.csv": profile, "rho.csv": "unit,rho\na,40\nb,60\n", "d.csv": "name,change\na,-4\nb,2\n"})
    complexities = answer(workspace, "tests", "complexity", "p.csv", "--rho", "rho.csv")["tests"]
    assert {test["id"]: test["complexity"] for test in complexities} == {"t1": 55, "t2": 60}
    efficiencies = answer(workspace, "tests", "efficiency", "p.csv", "--deltas", "d.csv")["tests"]
    assert {test["id"]: test["theta"] for test in efficiencies} == {"t1": 2.5, "t2": 2}


def test_times_are_not_taken_for_complexities_when_rho_is_given(workspace):
    workspace.write({"p.csv": "test,a,b\nt1,1,3\nt2,0,2\n", "rho.csv": "unit,rho\na,40\nb,60\n"})
    assert workspace.run("tests", "complexity", "p.csv", "--rho", "rho.csv").code == 2


@pytest.mark.parametrize("titles", ["Function Name,Number of Faults", "module_name,bug_count", "unit,n_defects"])
def test_titles_of_a_plain_fault_table(workspace, titles):
    workspace.write({"a.py": "def f():\n    pass\ndef g():\n    pass\n", "f.csv": f"{titles}\nf,2\ng,0\n"})
    faults = {unit["name"]: unit["faults"] for unit in answer(workspace, "faults", "--from", "f.csv")["units"]}
    assert (faults["f"], faults["g"]) == (2, 0)


def test_labels_say_which_tickets_are_faults(workspace):
    for number in range(5):
        workspace.commit(f"Change (#{number})", {"a.py": f"def f():\n    return {number}\n"})
    workspace.write({"f.csv": "number,title,labels\n1,w,bug\n2,x,enhancement\n3,y,docker\n4,z,history\n"})
    [unit] = [unit for unit in answer(workspace, "faults", "--from", "f.csv")["units"] if unit["name"] == "f"]
    assert {record["ticket"] for record in unit["records"]} == {"1", "3", "4"}


def write_labelled(workspace, title, labels):
    rows = [f"m{n},{n * 7 % 60 + 1},{n % 9},{n % 4},{labels[n % len(labels)]}\n" for n in range(60)]
    workspace.write({"t.csv": f"module,loc,nesting,Number of Bugs,{title}\n" + "".join(rows)})


@pytest.mark.parametrize(
    ("title", "labels"),
    [
        ("severity", ["critical", "minor", "none"]),
        ("Priority", ["1", "3", ""]),
        ("severity", ["S1", "S2", "0"]),
        ("severity", ["1", "", ""]),
        ("class", ["1", "-1", "-1"]),
    ],
)
def test_a_third_of_the_units_are_severe_however_that_is_written(workspace, title, labels):
    write_labelled(workspace, title, labels)
    result = answer(workspace, "severity", "evaluate", "--table", "t.csv", "--label", title, "--folds", "2")
    assert (result["unit_count"], result["severe_count"]) == (60, 20)


def test_a_count_of_bugs_is_no_input_and_an_empty_row_gets_no_posterior(workspace):
    write_labelled(workspace, "severe", ["yes", "no"])
    trained = workspace.run("severity", "train", "--table", "t.csv", "--folds", "2")
    assert "not used: Number of Bugs" in trained.err
    workspace.write({"new.csv": "module,loc,nesting\na,5,1\nb,,\nc,7,\nd,9,2\n"})
    outcome = workspace.run("severity", "score", "--table", "new.csv", "--format", "json")
    assert {unit["id"] for unit in outcome.json["units"]} == {"a", "c", "d"}
    assert "'b' has no values" in outcome.err
