"""The samples against their stated numbers, against `ast`, and against the interpreter."""

import runpy
import shutil
import subprocess
import sys
import sysconfig
from collections import Counter
from pathlib import Path

import pytest

from benchmarks import python_trace
from benchmarks.python_ast_counts import count_units
from benchmarks.python_syntax import compare
from stresspoint import check_conformance
from stresspoint.flow import FlowBuilder
from tests.workspace import FIXTURES

SAMPLES = FIXTURES / "python"


def test_samples_have_their_stated_numbers(workspace):
    shutil.copytree(SAMPLES, workspace.root, dirs_exist_ok=True, ignore=shutil.ignore_patterns("__pycache__"))
    assert workspace.metrics()["recent_syntax.py::größe"]["fan_in"] == 1
    workspace.assert_wants()
    assert workspace.run("metrics", "--strict").code == 0


def test_the_front_end_conforms(workspace):
    shutil.copytree(SAMPLES, workspace.root, dirs_exist_ok=True, ignore=shutil.ignore_patterns("__pycache__"))
    conformance = check_conformance(".")
    assert conformance.wants > 30
    assert conformance.problems == []


@pytest.mark.parametrize("module", ["argparse", "dataclasses", "typing", "asyncio/base_events", "tarfile"])
def test_units_and_counts_equal_those_of_ast(module):
    text = Path(sysconfig.get_path("stdlib"), f"{module}.py").read_text("utf-8")
    tally = Counter()
    assert list(compare(module, text, count_units(text), tally)) == []
    assert tally["units"] > 40


def test_each_step_of_the_interpreter_is_a_direct_path():
    trace = python_trace.Trace(SAMPLES)
    exercise = runpy.run_path(str(SAMPLES.resolve() / "control.py"))["exercise"]
    with trace.recording():
        exercise()
    verdicts = list(python_trace.judge_steps(python_trace.Project(SAMPLES), trace))
    assert len(verdicts) > 100
    assert [entry for entry in verdicts if entry[0] not in ("a direct path", "within a statement")] == []


def test_the_judge_of_steps_can_say_no():
    flow = FlowBuilder(1)
    for line in (2, 3, 4):
        flow.step(line)
    graph = flow.finish()
    assert python_trace.has_path(graph, (2, 4), set())
    assert not python_trace.has_path(graph, (2, 4), {3})
    assert not python_trace.has_path(graph, (4, 2), set())


def test_linking_imports_no_parser():
    program = (
        "import sys; from stresspoint.frontends.python import FRONTEND; FRONTEND.scope({}, None); "
        "sys.exit('tree_sitter' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
