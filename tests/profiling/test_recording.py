import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

from stresspoint.stored.profiles import decode_profile

PROGRAM = """
import asyncio, contextlib, functools, json, multiprocessing, os, subprocess, sys, threading, time

def leaf():
    return 1

def other_leaf():
    return 2

def logged(function):
    @functools.wraps(function)
    def wrapper():
        return function()
    return wrapper

@logged
@functools.lru_cache(
    maxsize=0,
)
def decorated():
    return leaf()

def numbers():
    yield leaf()
    yield leaf()

def consume():
    return list(numbers())

def comprehend():
    return [leaf() for _ in range(3)], sorted(range(2), key=lambda _: leaf()), sum(leaf() for _ in range(4))

def encode_one(value):
    return 1

def encode_two(value):
    return 2

def through_library_one():
    json.dumps([object()] * 5, default=encode_one)

def through_library_two():
    json.dumps([object()] * 7, default=encode_two)

def fail():
    raise KeyError

@contextlib.contextmanager
def forgiving():
    try:
        yield
    except KeyError:
        other_leaf()

def recover():
    with forgiving():
        fail()
    leaf()

def countdown(n):
    return n and countdown(n - 1)

def worker_one(barrier):
    for _ in range(50):
        barrier.wait()
        leaf()

def worker_two(barrier):
    for _ in range(50):
        barrier.wait()
        other_leaf()

def threads():
    barrier = threading.Barrier(2)
    both = [threading.Thread(target=work, args=[barrier]) for work in (worker_one, worker_two)]
    for thread in both:
        thread.start()
    for thread in both:
        thread.join()

async def waiting():
    await asyncio.sleep(0)
    leaf()

def nap():
    time.sleep(0.2)

def calls_nap():
    nap()

def in_child():
    leaf()

class Box:
    @property
    def size(self):
        return leaf()

    @size.setter
    def size(self, value):
        other_leaf()

def main():
    decorated(), consume(), comprehend(), through_library_one(), through_library_two(), recover(), countdown(3)
    threads(), asyncio.run(waiting()), calls_nap()
    Box().size = Box().size
    child = multiprocessing.Process(target=in_child)
    child.start()
    child.join()
    subprocess.run([sys.executable, "-c", "import app; app.in_child()"], check=True)

if __name__ == "__main__":
    main()
"""

SHOP = {
    "shop/__init__.py": "",
    "shop/prices.py": """
        RATE = 2

        def price(count):
            if count < 10:
                return count * RATE
            return discounted(count)

        def discounted(count):
            total = 0
            for _ in range(count):
                total += RATE - 1
            return total

        def unused(a, b):
            while a:
                a -= b
            return a
    """,
    "shop/stock.py": """
        def take(stock, count):
            if count > stock:
                raise ValueError(count)
            return stock - count
    """,
    "conftest.py": "",
    "tests/test_shop.py": """
        import subprocess, sys
        import pytest
        from shop import prices, stock

        @pytest.mark.parametrize("count", [1, 20], ids=["one", "a big order"])
        def test_price(count):
            assert prices.price(count) in (2, 20)

        class TestStock:
            def test_take(self):
                assert stock.take(3, 1) == 2

        def test_too_many():
            stock.take(1, 2)

        @pytest.mark.skip
        def test_skipped():
            prices.unused(1, 1)

        def test_in_another_process():
            subprocess.run([sys.executable, "-c", "from shop.stock import take; take(1, 1)"], check=True)
    """,
}
PYTEST = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "-p", "no:hypothesispytest"]
TESTS = "tests/test_shop.py::"


@cache
def interpreter(version):
    """Another Python, which does not have stresspoint."""
    places = [*sorted(Path.home().glob(f".pyenv/versions/{version}.*/bin/python")), shutil.which(f"python{version}")]
    works = (
        str(place) for place in places if place and not subprocess.run([place, "-V"], capture_output=True).returncode
    )
    return next(works, None)


def runs(workspace, file="stresspoint-profile.json"):
    return {run.id: run for run in decode_profile((workspace.root / file).read_bytes(), file).runs}


def callees(run, caller):
    names = {pair: count for pair, count in run.calls.items() if pair[0].endswith(f"::{caller}")}
    return {callee.partition("::")[2]: count for (_, callee), count in names.items()}


@pytest.mark.parametrize("version", ["this", "traced", "3.9", "3.12", "3.13"])
def test_calls_are_those_that_the_program_makes(workspace, version):
    python = sys.executable if version in ("this", "traced") else interpreter(version)
    if python is None:
        pytest.skip(f"Python {version} is not installed")
    workspace.write({"app.py": PROGRAM})
    if version == "traced":
        # As under coverage: another tool has the trace function before the recorder starts.
        workspace.write({"site/sitecustomize.py": "import sys; sys.settrace(lambda *_: None); print('own start-up')"})
    outcome = workspace.spawn("profile", "run", "--name", "app", "--", python, "app.py", env={"PYTHONPATH": "site"})
    assert (outcome.code, outcome.err) == (0, "")
    assert ("own start-up" in outcome.out) == (version == "traced")
    run = runs(workspace)["app"]
    assert callees(run, "logged.wrapper") == {"decorated": 1}
    assert callees(run, "consume") == {"numbers": 3}
    assert callees(run, "comprehend") == {"leaf": 9}
    assert callees(run, "through_library_one") == {"encode_one": 5}
    assert callees(run, "through_library_two") == {"encode_two": 7}
    assert callees(run, "recover") == {"forgiving": 2, "fail": 1, "leaf": 1}
    assert callees(run, "forgiving") == {"other_leaf": 1}
    assert callees(run, "countdown") == {"countdown": 3}
    assert (callees(run, "worker_one"), callees(run, "worker_two")) == ({"leaf": 50}, {"other_leaf": 50})
    assert callees(run, "waiting") == {"leaf": 1}
    assert (callees(run, "Box.size"), callees(run, "Box.size#2")) == ({"leaf": 1}, {"other_leaf": 1})
    assert callees(run, "in_child") == {"leaf": 2}
    assert callees(run, "main")["logged.wrapper"] == 1
    assert run.costs["app.py::nap"] >= 0.19 > run.costs["app.py::calls_nap"]


def assert_shop_was_recorded(recorded):
    assert {test.removeprefix(TESTS): run.outcome for test, run in recorded.items() if run.kind == "test"} == {
        "test_price[one]": "passed",
        "test_price[a big order]": "passed",
        "TestStock::test_take": "passed",
        "test_too_many": "failed",
        "test_skipped": "skipped",
        "test_in_another_process": "passed",
    }
    assert callees(recorded[f"{TESTS}test_price[one]"], "price") == {}
    assert callees(recorded[f"{TESTS}test_price[a big order]"], "price") == {"discounted": 1}
    assert recorded[f"{TESTS}test_too_many"].failed_in == "shop/stock.py::take"
    assert "shop/stock.py::take" in recorded[f"{TESTS}test_in_another_process"].costs
    assert ("shop/prices.py::<module>" in recorded["<outside tests>"].costs) == (sys.version_info >= (3, 12))


@pytest.mark.parametrize("words", [[], ["-n", "1"]], ids=["alone", "xdist"])
def test_the_plug_in_records_each_test(workspace, words):
    if words:
        pytest.importorskip("xdist")
    workspace.commit(files=SHOP)
    done = subprocess.run([*PYTEST, "--stresspoint-profile", *words], capture_output=True, text=True)
    assert done.returncode == 1
    assert "stresspoint: Wrote stresspoint-profile.json: 6 tests (1 failed, 1 skipped)" in done.stdout
    assert_shop_was_recorded(runs(workspace))


def test_the_plug_in_imports_nothing_unless_asked():
    code = "import sys, typing; before = set(sys.modules); import stresspoint.profiling.pytest_plugin; "
    code += "print(*sorted(set(sys.modules) - before - {'__future__'}))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["stresspoint", "stresspoint.profiling", "stresspoint.profiling.pytest_plugin"]


def test_record_change_and_run_the_chosen_tests(workspace, monkeypatch):
    workspace.commit(files=SHOP)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    outcome = workspace.run("profile", "run", "--format", "json", "--", *PYTEST)
    assert (outcome.code, outcome.json["exit_code"]) == (1, 1)
    assert_shop_was_recorded(runs(workspace))

    def chosen(path, *edits):
        source = original = (workspace.root / path).read_text()
        for old, new in edits:
            source = source.replace(old, new)
        workspace.write({path: source})
        ids = workspace.run("tests", "allocate", "--format", "ids").out.splitlines()
        efficiency = workspace.run("tests", "efficiency", "--format", "json").json
        workspace.write({path: original})
        return {test.removeprefix(TESTS) for test in ids}, efficiency

    prices, both = "shop/prices.py", {"test_price[one]", "test_price[a big order]"}
    grown = ("        total += RATE - 1\n", "        if total < 99:\n            total += RATE - 1\n")
    ids, efficiency = chosen(prices, grown, ("a -= b", "a -= b or 1"), ("RATE = 2\n", "\n\n# moved down\nRATE = 2\n"))
    assert ids == {"test_price[a big order]"}
    assert [unit["id"] for unit in efficiency["unexecuted"]] == ["shop/prices.py::unused"]
    assert 0 < efficiency["tests"][0]["theta"] <= efficiency["maximum"]
    # No metric moves here.
    assert chosen(prices, ("count < 10", "count < 11"))[0] == both
    ids, efficiency = chosen(prices, ("RATE = 2", "RATE = 3"))
    assert (ids, efficiency["unexecuted"][0]["reason"]) == (both, "import")
    assert chosen(prices, ("    total = 0\n", "    # a comment\n    total = 0\n"))[0] == set()
    renamed = ("def test_too_many():\n    stock.take(1, 2)", "def test_enough():\n    stock.take(2, 2)")
    fixture = ("class TestStock", "@pytest.fixture\ndef test_client():\n    return 1\n\nclass TestStock")
    assert chosen("tests/test_shop.py", renamed, fixture)[0] & {"test_enough", "test_too_many", "test_client"} == {
        "test_enough"
    }

    workspace.write({prices: (workspace.root / prices).read_text().replace(*grown)})
    monkeypatch.chdir("shop")
    assert workspace.run("tests", "allocate", "--format", "ids", "-o", "ids.txt").code == 0
    done = subprocess.run([*PYTEST, *Path("ids.txt").read_text().splitlines()], capture_output=True, text=True)
    assert "1 passed" in done.stdout


def test_an_installed_copy_counts_only_if_it_is_the_same(workspace, tmp_path):
    source = "def same():\n    pass\n"
    workspace.write({"src/kit/one.py": source, "src/kit/two.py": source})
    installed = tmp_path / "site-packages" / "kit"
    installed.mkdir(parents=True)
    (installed / "one.py").write_text(source)
    (installed / "two.py").write_text(f"# an older release\n{source}")
    code = f"import sys; sys.path.append({str(installed.parent)!r}); from kit import one, two; one.same(); two.same()"
    assert workspace.run("profile", "run", "--name", "kit", "--", sys.executable, "-c", code).code == 0
    assert [unit for unit in runs(workspace)["kit"].costs if unit.endswith("same")] == ["src/kit/one.py::same"]


def test_append_keeps_other_runs_and_a_lost_hook_is_reported(workspace):
    workspace.write({"a.py": "import sys\ndef f():\n    sys.argv[1:] and sys.settrace(None)\nf()\n"})
    workspace.run("profile", "run", "--name", "first", "--", sys.executable, "a.py")
    outcome = workspace.run("profile", "run", "--name", "second", "--append", "--", sys.executable, "a.py", "untrace")
    assert list(runs(workspace)) == ["first", "second"]
    assert ("recorded only in part" in outcome.err) == (sys.version_info < (3, 12))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ([], "needs a command"),
        (["no-such-program"], "no-such-program: cannot be run"),
        ([sys.executable, "-I", "a.py"], "nothing was recorded"),
    ],
)
def test_a_run_that_records_nothing_leaves_the_old_file(workspace, command, message):
    workspace.write({"a.py": "def f():\n    pass\nf()\n", "stresspoint-profile.json": "old"})
    outcome = workspace.run("profile", "run", "--", *command)
    assert (outcome.code, message in outcome.err) == (2, True)
    assert (workspace.root / "stresspoint-profile.json").read_text() == "old"
