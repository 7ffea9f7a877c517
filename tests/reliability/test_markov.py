import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from msgspec.structs import replace

from benchmarks.profile_markov import interval_coverage, random_chain, walk
from stresspoint.model.structure import Module, Transfers
from stresspoint.reliability.markov import chain_reliability, recorded_reliability
from tests.workspace import FIXTURES

# Ten modules with branches and loops.
RELIABILITIES = [0.999, 0.980, 0.990, 0.970, 0.950, 0.995, 0.985, 0.950, 0.975, 0.985]
TRANSFERS = {
    1: {2: 0.6, 3: 0.2, 4: 0.2},
    2: {3: 0.7, 5: 0.3},
    3: {5: 1},
    4: {5: 0.4, 6: 0.6},
    5: {7: 0.4, 8: 0.6},
    6: {3: 0.3, 7: 0.3, 8: 0.1, 9: 0.3},
    7: {2: 0.5, 9: 0.5},
    8: {4: 0.25, 10: 0.75},
    9: {8: 0.1, 10: 0.9},
}


def markov(workspace, *words):
    outcome = workspace.run("reliability", "markov", *words, "--format", "json")
    assert outcome.code == 0, outcome.err
    return outcome.json


def sum_over_paths():
    """The chance of each place after 1, 2, ... steps without a failure, summed where the last module succeeds."""
    chances, success = {1: 1.0}, 0.0
    for _ in range(300):
        following = dict.fromkeys(range(1, 11), 0.0)
        for module, chance in chances.items():
            for target, share in TRANSFERS.get(module, {}).items():
                following[target] += chance * RELIABILITIES[module - 1] * share
        chances, success = following, success + following[10] * RELIABILITIES[9]
    return success


def test_ten_modules_as_a_list_and_as_a_matrix_agree_with_a_sum_over_paths(workspace):
    listed = [f"{start},{end},{chance}" for start, row in TRANSFERS.items() for end, chance in row.items()]
    modules = [f"{number} {value}" for number, value in enumerate(RELIABILITIES, 1)]
    matrix = [["module", *(f"N{n}" for n in range(1, 11)), "reliability"]]
    matrix += [
        [f"N{n}", *(TRANSFERS.get(n, {}).get(m, 0) for m in range(1, 11)), RELIABILITIES[n - 1]] for n in range(1, 11)
    ]
    workspace.write({"p.csv": "\n".join(["from,to,p", *listed]), "r.txt": "\n".join(modules)})
    workspace.write({"matrix.csv": "\n".join(",".join(map(str, row)) for row in matrix)})
    assert markov(workspace, "p.csv", "-m", "r.txt")["reliability"] == pytest.approx(sum_over_paths())
    assert markov(workspace, "matrix.csv")["reliability"] == pytest.approx(sum_over_paths())


@pytest.mark.parametrize("size", [8, 800])
def test_a_monte_carlo_walk_agrees(size):
    random = np.random.default_rng(size)
    transfers, modules = random_chain(size, random)
    system = chain_reliability(transfers, modules, 0.95)
    successes, penalties = walk(transfers, modules, 20_000, random)
    assert system.reliability == pytest.approx(successes.mean(), abs=4 * successes.std() / 20_000**0.5)
    assert system.penalty == pytest.approx(penalties.mean(), abs=4 * penalties.std() / 20_000**0.5)
    assert sum(module.failure_probability for module in system.modules) == pytest.approx(1 - system.reliability)


def test_sensitivities_are_the_derivatives():
    transfers, modules = random_chain(8, np.random.default_rng(3))
    system = chain_reliability(transfers, modules, 0.95)
    for weight in system.modules:
        worse = replace(modules[weight.name], reliability=weight.reliability - 1e-7)
        nudged = chain_reliability(transfers, modules | {weight.name: worse}, 0.95)
        assert weight.sensitivity == pytest.approx((system.reliability - nudged.reliability) / 1e-7, rel=1e-4)
        assert weight.penalty_sensitivity == pytest.approx((system.penalty - nudged.penalty) / 1e-7, rel=1e-4)


def test_ten_thousand_modules_in_a_row():
    transfers = Transfers(entry="0", rows={f"{n}": {f"{n + 1}": 1.0} for n in range(9_999)})
    system = chain_reliability(transfers, dict.fromkeys(transfers.modules, Module(0.9999)), 0.95)
    assert system.reliability == pytest.approx(0.9999**10_000)
    assert system.modules[-1].sensitivity == pytest.approx(0.9999**9_999)


def test_the_interval_covers_the_true_reliability():
    assert 0.93 <= interval_coverage(200, np.random.default_rng(4)) < 1


def test_no_failures_give_the_exact_binomial_bound():
    system = chain_reliability(Transfers(entry="a", rows={}), {"a": Module(1.0, 300)}, 0.95)
    assert system.interval == pytest.approx((0.025 ** (1 / 300), 1))


def test_a_return_goes_to_its_caller_and_costs_nothing(workspace):
    calls = "test,caller,module,calls\nsave,,main,1\nsave,main,save,1\nsave,save,log,3\nload,,main,1\nload,main,log,1\n"
    workspace.write({"calls.csv": calls, "r.csv": "module,reliability\nmain,0.9\nsave,0.5\nlog,0.8\n"})
    result = markov(workspace, "calls.csv", "-m", "r.csv")
    assert result["reliability"] == pytest.approx((0.9 * 0.5 * 0.8**3 + 0.9 * 0.8) / 2)
    slopes = {module["name"]: module["sensitivity"] for module in result["modules"]}
    assert slopes["log"] == pytest.approx((0.9 * 0.5 * 3 * 0.8**2 + 0.9) / 2)


def test_a_recorded_program_fails_as_often_as_predicted():
    """The program is run for real, with a chance of failure planted in each function."""
    random, chances = np.random.default_rng(5), {"main": 0.01, "visit": 0.02, "check": 0.03}

    def run(planted):
        counts = dict.fromkeys(chances, 0)

        def enter(name):
            counts[name] += 1
            if planted and random.random() < chances[name]:
                raise ValueError

        def visit(depth):
            enter("visit")
            for _ in range(random.integers(3) if depth else 0):
                enter("check") if random.random() < 0.3 else visit(depth - 1)

        try:
            enter("main"), visit(4), enter("check")
        except ValueError:
            return None
        return counts

    modules = {name: Module(1 - chance) for name, chance in chances.items()}
    predicted = recorded_reliability([run(False) for _ in range(4000)], modules, 0.95).reliability
    assert predicted == pytest.approx(np.mean([run(True) is not None for _ in range(20_000)]), abs=0.01)


def test_a_module_that_always_fails():
    system = recorded_reliability([{"a": 1, "b": 1}], {"a": Module(0.0), "b": Module(0.9)}, 0.95)
    assert (system.reliability, system.modules[0].sensitivity) == (0, pytest.approx(0.9))


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        ("a,b,1\nb,c,0.5\nb,a,0.4", [], "p.csv:3: the transfers from 'b' sum to 0.9"),
        ("a,b,0.5\na,z,0.5\nb,c,1\nc,b,1", [], "p.csv:4: no exit can be reached from 'b'"),
        ("a,b,0.5\na,z,0.5", ["--exit", "z"], "p.csv:2: no exit can be reached from 'b'"),
        ("a,b,1\nb,a,1", ["--exit", "b"], "p.csv:3: the exit 'b' passes control on"),
        ("a,b,1.5\na,c,-0.5", [], "p.csv:2: column 'probability': '1.5' is not a probability"),
        ("a,b,0.5\na,b,0.5", [], "p.csv:3: a second transfer from 'a' to 'b'"),
        ("parse,b,1", ["--entry", "pars"], "has no module 'pars'; did you mean 'parse'?"),
    ],
)
def test_bad_tables_name_the_row(workspace, rows, flags, message):
    workspace.write({"p.csv": f"from,to,probability\n{rows}\n"})
    outcome = workspace.run("reliability", "markov", "p.csv", "--reliability", "0.9", *flags)
    assert outcome.code == 2
    assert message in outcome.err


def test_counts_ends_and_modules_out_of_reach(workspace):
    table = "from,to,count\nstart,a,10\na,a,30\na,end,10\nx,y,1\ny,x,1\n"
    workspace.write({"p.csv": table, "r.csv": "module,reliability\na,0.9\n"})
    result = markov(workspace, "p.csv", "-m", "r.csv")
    assert result["reliability"] == pytest.approx(0.9 * 0.25 / (1 - 0.9 * 0.75))
    assert [(entry["line"], entry["level"]) for entry in result["diagnostics"]] == [(5, "warning"), (6, "warning")]
    assert "no reliability for a;" in workspace.run("reliability", "markov", "p.csv").err


def test_answer_and_plot(workspace):
    samples = FIXTURES / "profiles"
    outcome = workspace.run(
        "reliability", "markov", samples / "transfers.csv", "-m", samples / "modules.csv", "--plot", "p.svg"
    )
    looped = 0.998 * 0.5 / (1 - 0.998 * 0.5)
    assert f"a chance of {0.9999 * 0.9985 * (0.3 + 0.7 * looped * 0.997):.2%} (95% interval" in outcome.out
    assert "query" in "".join(ElementTree.parse("p.svg").getroot().itertext())


def test_a_table_of_calls_is_not_taken_for_a_chain(workspace):
    workspace.write({"calls.csv": "caller,callee,count\nmain,a,1\nmain,b,2\n"})
    assert markov(workspace, "calls.csv", "--reliability", "0.9")["reliability"] == pytest.approx(0.9**4)


def test_a_failed_assertion_counts_against_the_units_that_the_test_ran(workspace):
    tests = "".join(f"def test_{n}():\n    assert double({n}) == {2 * n if n else 1}\n" for n in range(4))
    workspace.write({"twice.py": "def double(x):\n    return 2 * x\n", "test_it.py": f"from twice import *\n{tests}"})
    assert workspace.spawn("profile", "run", "--", sys.executable, "-m", "pytest", "-q").code == 1
    assert markov(workspace)["reliability"] == pytest.approx(3 / 4)
