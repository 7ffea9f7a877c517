import codecs

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stresspoint.frontends import SourceFile
from stresspoint.frontends.python import FRONTEND
from stresspoint.metrics.measuring import measure_file
from tests.workspace import FIXTURES

CLEAN = 'def größe(a):\n    """Maß."""\n    return "é" if a else \\\n        "è"\n'


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        CLEAN.encode("latin-1"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace("    ", "\t").encode(),
        CLEAN.rstrip().encode(),
        b"\f" + CLEAN.encode(),
        b"# coding: cp850\n" + CLEAN.encode("cp850"),
    ],
    ids=["bom", "utf-16", "latin-1", "crlf", "cr", "tabs", "no last newline", "form feed", "coding line"],
)
def test_other_spellings_of_a_file_give_the_same_numbers(workspace, content):
    metrics = workspace.metrics({"clean.py": CLEAN.encode(), "other.py": content})
    assert metrics["other.py::größe"] == metrics["clean.py::größe"]


@pytest.mark.parametrize(
    ("broken", "line"),
    [
        ("def broken(a):\n    b = (1 +\n    return b", 4),
        ("def broken(a):\n    b = 1)\n    return b", 4),
        ("def broken(a):\n    if a\n        return 1", 4),
        ("def broken(a):\n    if a:\n    return 1", 4),
        ("def broken(a):\n    b = 'open\n    return b", 4),
        ("def broken(a):\n    b = f'{a\n    return b", 4),
        ("def broken(a):\n    b = '''open\n    return b", 4),
        ("def broken(a):\n    b = 1\n      c = 2", 5),
        ("def broken(a):\n    b = 1\n    else:\n        b = 2", 5),
        ("def broken(a):\n    try:\n        b = 1", 4),
        ("def broken(a):\n    b = a +\n    c", 4),
        ("def broken(a):\n    try:\n        a()\n    excep A, B:\n        pass", 4),
        ("def broken(a):\n    with a:\n        if a: break\n        continue", 5),
        ("def broken(a):\n    if a: b:\n        pass", 4),
        ("def broken(a:\n    return a", 3),
        ("def broken(a)\n    return a", 3),
        ("def broken(a):\n    return a $ 1", 4),
        ("def broken(a):\n    def\n    return a", 4),
        ("def broken(a):\n    b = 1\n<<<<<<< HEAD\n    b = 2\n=======\n    b = 3\n>>>>>>> other\n    return b", 5),
    ],
)
def test_a_syntax_error_marks_only_its_unit(parse, broken, line):
    facts = parse(f"def before(a):\n    return a or 1\n{broken}\ndef after(a):\n    return a or 1\n")
    assert [(unit.name, unit.damaged, len(unit.graph.decisions)) for unit in facts.units if unit.name != "broken"] == [
        ("<module>", False, 0),
        ("before", False, 1),
        ("after", False, 1),
    ]
    assert facts.units[2].damaged
    assert facts.units[3].start_line == broken.count("\n") + 4
    assert (facts.diagnostics[0].line, facts.diagnostics[0].level) == (line, "warning")


@pytest.mark.parametrize(
    "statement",
    ['print "a"', 'exec "a" in b', "a = `b`", 'raise E, "a"', "a = b <> c", "a = 0777", "a = 10L", 'a = ur"b"'],
)
def test_python_2_is_named(parse, statement):
    facts = parse(f"def old():\n    {statement}\ndef fine(): return 0, 00, 1.05, 1e-05, 0x0F, a01")
    assert [unit.damaged for unit in facts.units] == [False, True, False]
    assert [(entry.line, "Python 2" in entry.message) for entry in facts.diagnostics] == [(2, True)]


@pytest.mark.parametrize(
    ("body", "key", "value"),
    [
        ("if a: pass\n" + " elif a: pass\n" * 5000, "cyclomatic", 5002),
        ("return " + "a + " * 5000 + "a", "operands", 5003),
        ("return a" + ".b()" * 5000, "calls", 5000),
        ("return " + "a or " * 5000 + "a", "paths", 5001),
        ("return " + "a if a else " * 5000 + "a", "paths", 5001),
        ("return " + "(a or " * 990 + "a" + ")" * 990, "cyclomatic", 991),
        ("pass\n" + " if a: a()\n" * 3000, "paths", 2**3000),
    ],
    ids=["elif", "sum", "methods", "or", "conditional", "brackets", "ifs"],
)
def test_long_chains_are_measured(workspace, body, key, value):
    assert workspace.metrics({"a.py": f"def f(a):\n {body}\n"})["a.py::f"][key] == value


@pytest.mark.parametrize(
    "text",
    [
        "a = " + "[" * 5000 + "]" * 5000,
        "a = " + "lambda: " * 5000 + "1",
        "a = " + 'f"{' * 300 + "1" + '}"' * 300,
        "".join(" " * level + "if a:\n" for level in range(600)) + " " * 600 + "'a'",
        "".join("\t" * level + "if a:\n" for level in range(600)) + "\t" * 600 + "'a'",
    ],
    ids=["brackets", "lambdas", "strings", "spaces", "tabs"],
)
def test_absurd_nesting_is_refused_and_the_scan_goes_on(workspace, text):
    workspace.write({"deep.py": text.encode(), "fine.py": "a = 1"})
    result = workspace.run("metrics", "--format", "json").json
    assert [unit["id"] for unit in result["units"]] == ["fine.py::<module>"]
    assert ["levels deep" in entry["message"] for entry in result["diagnostics"]] == [True]


SAMPLE = "".join((FIXTURES / "python" / name).read_text("utf-8") for name in ("control.py", "recent_syntax.py"))
NOISE = st.sampled_from([*"()[]{}'\"\\#:\n\t @*=,.é\0", '"""', 'f"', "def ", "else:", "case ", "\n    ", ""])


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, len(SAMPLE)), st.integers(0, 20), NOISE), min_size=1, max_size=6))
def test_edits_never_raise_or_move_lines(edits):
    text = SAMPLE
    for position, length, noise in edits:
        text = text[:position] + noise + text[position + length :]
    facts = FRONTEND.parse(SourceFile("a.py", text))
    measure_file(facts, "python", 1)
    lines = text.split("\n")
    assert facts.units or facts.diagnostics
    assert all("def" in lines[unit.start_line - 1] for unit in facts.units[1:])
