"""What holds for every command."""

import json
import os
import subprocess
import sys

import pytest

import stresspoint
from stresspoint.cli.registry import COMMANDS
from stresspoint.stored.encoding import unlimited_digits

SOURCES = {
    "a.py": "def f(a):\n    return 1 if a else g()\ndef g():\n    pass\n",
    "b.c": "int h(int a) { return a && 1; }\n",
}


def imported_by(*words):
    program = (
        "import sys\nfrom stresspoint.cli.main import main\n"
        "try: main(sys.argv[1:])\nfinally: print(*sys.modules, file=sys.stderr)"
    )
    return set(subprocess.run([sys.executable, "-c", program, *words], capture_output=True, text=True).stderr.split())


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(workspace, command):
    with pytest.raises(SystemExit) as stop:
        workspace.run(command, "--help")
    assert stop.value.code == 0


def test_version_and_a_wrong_call(workspace):
    assert workspace.spawn("--version").out == f"stresspoint {stresspoint.__version__}\n"
    assert workspace.run().code == 2
    for words, message in [(["scna"], "did you mean 'scan'?"), (["scan", "--jobs", "0"], "--jobs"), (["graph"], "cfg")]:
        outcome = workspace.run(*words)
        assert (outcome.code, outcome.err.count("\n")) == (2, 1)
        assert message in outcome.err


def test_heavy_libraries_are_imported_only_where_needed(workspace):
    heavy = {"numpy", "scipy", "sklearn", "networkx", "lark", "jinja2", "openpyxl"}
    workspace.commit(files=SOURCES)
    assert not imported_by("--help") & (heavy | {"msgspec", "tree_sitter"})
    assert imported_by("scan") & (heavy | {"tree_sitter"}) == {"tree_sitter"}
    assert not imported_by("scan") & (heavy | {"tree_sitter"})


def test_analysed_code_is_never_imported(workspace):
    trap = "open('imported', 'w').close()\n"
    workspace.write(
        {f"{name}.py": trap for name in ("typing", "msgspec", "argparse", "pathspec", "tree_sitter", "conftest")}
    )
    assert workspace.spawn("scan", "--jobs", "2").code == 0
    assert not (workspace.root / "imported").exists()


def test_output_goes_to_a_file_and_paths_may_follow_flags(workspace):
    workspace.write(SOURCES)
    outcome = workspace.run("metrics", "a.py", "--format", "json", "b.c", "-o", "out/metrics.json")
    assert (outcome.code, outcome.out) == (0, "")
    assert {unit["path"] for unit in json.loads((workspace.root / "out/metrics.json").read_text())["units"]} == set(
        SOURCES
    )
    refused = workspace.run("metrics", "-o", "a.py/below")
    assert refused.code == 2 and "a.py/below: cannot be written" in refused.err


def test_a_closed_pipe_is_not_an_error(workspace):
    workspace.write(SOURCES)
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([sys.executable, "-m", "stresspoint", "scan"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(("env", "coloured"), [({"NO_COLOR": ""}, True), ({"NO_COLOR": "1"}, False)])
def test_colour_is_for_terminals_that_want_it(workspace, env, coloured):
    workspace.write(SOURCES)
    assert "\x1b" not in workspace.run("scan").out
    screen, terminal = os.openpty()
    environment = os.environ | env | {"TERM": "xterm"}
    subprocess.run([sys.executable, "-m", "stresspoint", "scan"], stdout=terminal, env=environment, check=True)
    assert (b"\x1b[" in os.read(screen, 4096)) is coloured
    os.close(screen)
    os.close(terminal)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no such file name")
def test_terminal_escapes_in_names_and_source_stay_text(workspace):
    name = '=\x1b[2J"x|`.py'
    workspace.write({name: 'def f(a):\n    if a: print("\x1b]0;title\x07 </b>")\n    return g(a)\ndef g(a): pass\n'})
    unit = f"{name}::f"
    for words in (
        ["scan"],
        ["metrics"],
        ["metrics", "--format=csv"],
        ["explain", unit],
        ["graph", "cfg", unit],
        ["graph", "calls"],
    ):
        outcome = workspace.run(*words)
        assert outcome.code == 0 and "\\x1b" in outcome.out
        assert not {"\x1b", "\x07"} & set(outcome.out + outcome.err)
    assert workspace.run("metrics", "--format=csv").out.splitlines()[1].startswith("\"'=")
    assert "</b>" not in workspace.run("graph", "cfg", unit, "--format=mermaid").out


def test_a_path_count_of_ten_thousand_digits_works_in_every_format(workspace):
    cases = "".join(f"case {n}: break;" for n in range(9))
    workspace.write({"a.c": "void f(int a) {\n" + f"switch (a) {{{cases}}}\n" * 10_000 + "}\nvoid g(void) {}\n"})
    digits = "1" + "0" * 10_000
    with unlimited_digits():
        assert workspace.run("metrics", "--format=json").json["units"][0]["metrics"]["paths"] == 10**10_000
    assert f",{digits}," in workspace.run("metrics", "--format=csv").out
    assert f'"score":{digits[:-1]}1,' in workspace.run("scan", "--format=json", "--level=file", "--by=paths").out
    assert "1.0e10000" in workspace.run("metrics").out
    assert "1.0e10000 paths" in workspace.run("scan", "--by=paths").out
