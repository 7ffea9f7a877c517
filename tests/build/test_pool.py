import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import stresspoint
from stresspoint.output.metrics import metrics_json

SOURCES = {
    **{
        f"pkg/m{n}.py": f"from pkg.m{n + 1} import f{n + 1}\ndef f{n}(a):\n    return a and f{n + 1}(a)\n"
        for n in range(6)
    },
    **{f"c{n}.c": f"int g{n}(int a) {{ return a ? g{n + 1}(a) : {n}; }}\n" + "/* padding */\n" * 900 for n in range(6)},
}

TROUBLE = """
import ctypes, os, pathlib, re
from stresspoint.flow import FlowBuilder
from stresspoint.frontends import Frontend
from stresspoint.model.facts import FileFacts, UnitFacts

def parse(source):
    if "crash" in source.text:
        os._exit(3)
    if "torn" in source.text:
        # Dies as the system's killer would have it: halfway through handing its results back.
        from multiprocessing.connection import Connection
        Connection._send = lambda self, data: (os.write(self.fileno(), data[: len(data) // 2 + 4]), os._exit(3))
    if "once" in source.text and not os.path.exists("killed"):
        pathlib.Path("killed").touch()
        os._exit(9)
    if "raise" in source.text:
        raise KeyError("oops")
    if "hang" in source.text:
        pathlib.Path(f"worker-{os.getpid()}").touch()
        # Holds the interpreter's lock, as a parser in C would.
        re.match("(a+)+b", "a" * 60)
    graph = FlowBuilder(1).finish()
    counts = dict(operators={}, operands={}, digest="", statements=[1], code_lines=[1], comment_lines=[])
    return FileFacts(units=[UnitFacts(name="main", start_line=1, end_line=1, graph=graph, **counts)])

FRONTEND = Frontend(name="trouble", suffixes=(".t",), parse=parse)
NEEDY = Frontend(name="needy", suffixes=(".n",), parse=parse, requires=("no_such_parser",), extra="needy")
"""


@pytest.fixture
def plug_in(tmp_path):
    """The environment in which the troublesome front ends are installed."""
    site = tmp_path / "site"
    (site / "trouble-1.dist-info").mkdir(parents=True)
    entry_points = "[stresspoint.frontends]\ntrouble = trouble:FRONTEND\nneedy = trouble:NEEDY\n"
    (site / "trouble-1.dist-info" / "entry_points.txt").write_text(entry_points)
    (site / "trouble.py").write_text(TROUBLE)
    return {"PYTHONPATH": str(site)}


def test_the_same_bytes_whatever_the_jobs_cache_or_locale(workspace):
    workspace.write(SOURCES | {"größe.py": "def größe(): pass\n"})
    outputs = {
        workspace.spawn("scan", "--format", "json", *words, env=env).out
        for words, env in [
            (["--jobs", "1", "--no-cache"], {"PYTHONHASHSEED": "1"}),
            (["--jobs", "3"], {"PYTHONHASHSEED": "2"}),
            ([], {"LC_ALL": "C", "PYTHONIOENCODING": "ascii", "PYTHONUTF8": "0", "PYTHONHASHSEED": "3"}),
        ]
    }
    (output,) = outputs
    assert "größe.py::größe" in output


def test_the_pool_works_with_spawn(workspace):
    workspace.write(SOURCES)
    program = (
        "import multiprocessing, sys; from stresspoint.cli.main import main; "
        "multiprocessing.set_start_method('spawn'); sys.exit(main(['metrics', '--format=csv', '-j2', '--strict']))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout == workspace.run("metrics", "--format", "csv", "--no-cache").out


def test_any_executor_gives_identical_output(workspace):
    workspace.write(SOURCES)
    expected = metrics_json(stresspoint.analyze(cache=False, jobs=1))
    with ThreadPoolExecutor(3) as threads:
        assert metrics_json(stresspoint.analyze(cache=False, executor=threads)) == expected


def test_a_local_dask_cluster_gives_identical_output(workspace):
    distributed = pytest.importorskip("distributed")
    workspace.write(SOURCES)
    expected = metrics_json(stresspoint.analyze(cache=False, jobs=1))
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, distributed.Client(cluster) as client:
        assert metrics_json(stresspoint.analyze(cache=False, executor=client.get_executor())) == expected
        assert any(client.run(lambda: "tree_sitter" in sys.modules).values())


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_file_that_crashes_or_hangs_its_worker_costs_that_file_alone(workspace, plug_in, jobs):
    good = {f"good{n}.t": f"fine {n} " + "x" * 9000 for n in range(8)}
    bad = {"crash.t": "crash", "hang.t": "hang", "raise.t": "raise", "torn.t": "torn"}
    workspace.write(good | bad | {"stresspoint.toml": "max_file_seconds = 1.5"})
    outcome = workspace.spawn("metrics", "--format", "json", "--jobs", jobs, env=plug_in)
    assert outcome.code == 0
    assert [unit["path"] for unit in outcome.json["units"]] == sorted(good)
    assert [entry["path"] for entry in outcome.json["diagnostics"]] == sorted(bad)
    assert outcome.err.count("\n") == 4


def test_a_worker_killed_from_outside_costs_no_file(workspace, plug_in):
    workspace.write({"a.t": "once"})
    outcome = workspace.spawn("metrics", "--format", "json", env=plug_in)
    assert (workspace.root / "killed").exists()
    assert ([unit["path"] for unit in outcome.json["units"]], outcome.err) == (["a.t"], "")


def test_files_whose_extra_is_missing_get_one_line(workspace, plug_in):
    workspace.write({"a.n": "", "b.n": "", "c.n": "", "d.t": ""})
    outcome = workspace.spawn("metrics", env=plug_in)
    assert outcome.err == "a.n: warning: not measured, nor are 2 more needy files; install stresspoint[needy]\n"


def is_running(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="looks for the workers in /proc")
def test_ctrl_c_stops_at_once_and_leaves_no_worker(workspace, plug_in):
    workspace.write(
        {f"{n}.t": f"hang {n} " + "x" * 20000 for n in range(4)} | {"stresspoint.toml": "max_file_seconds = 900"}
    )
    scan = subprocess.Popen(
        [sys.executable, "-m", "stresspoint", "scan", "-j2"],
        env=os.environ | plug_in,
        stderr=subprocess.PIPE,
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while len(workers := [file.name.split("-")[1] for file in workspace.root.glob("worker-*")]) < 2:
        assert scan.poll() is None
        time.sleep(0.05)
    scan.send_signal(signal.SIGINT)
    assert scan.communicate(timeout=60)[1] == b""
    assert scan.returncode == 130
    assert not any(map(is_running, workers))


@pytest.mark.parametrize(
    "program",
    [
        # Each worker runs the script again, and dies of it.
        "multiprocessing.set_start_method('spawn')\nassert __name__ == '__main__'\nmeasure()",
        "if __name__ == '__main__':\n    with multiprocessing.Pool(1) as daemons:\n        daemons.apply(measure)",
    ],
)
def test_where_no_worker_can_start_the_files_are_measured_all_the_same(workspace, tmp_path, program):
    workspace.write(SOURCES)
    head = "import multiprocessing, stresspoint\ndef measure():\n"
    (tmp_path / "run.py").write_text(
        f"{head}    print(len(stresspoint.analyze(jobs=2).files), flush=True)\n{program}\n"
    )
    done = subprocess.run([sys.executable, tmp_path / "run.py"], capture_output=True, text=True, check=True)
    assert done.stdout == f"{len(SOURCES)}\n"


def test_a_tree_read_in_many_rounds_keeps_its_workers_and_then_ends_them(workspace, monkeypatch):
    workspace.write(SOURCES)
    expected = metrics_json(stresspoint.analyze(cache=False, jobs=1))
    monkeypatch.setattr("stresspoint.build.measurer._ROUND", 20_000)
    before, seen = set(multiprocessing.active_children()), set()
    build = stresspoint.analyze(cache=False, jobs=2, progress=lambda *_: seen.update(multiprocessing.active_children()))
    assert metrics_json(build) == expected
    assert 1 <= len(seen - before) <= 2
    assert set(multiprocessing.active_children()) <= before
