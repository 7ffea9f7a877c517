import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stresspoint.frontends.cpp.scope import CppScope
from stresspoint.metrics.measuring import measure_file
from tests.frontends.cpp.reading import parse

_SIGNS = ":: < > >> ( ) { } [ ] ; , : = * & && ~ ... -> . 1"
_NAMES = "a B T operator template class namespace using typedef try catch throw if for new requires auto const this"
WORDS = [*_SIGNS.split(), *_NAMES.split(), "\n"]


@pytest.mark.parametrize(
    ("code", "metric", "expected"),
    [
        pytest.param(
            "void f(int a) { if (a) a++;" + "\nelse if (a) a--;" * 4999 + "}", "cyclomatic", 5001, id="else if"
        ),
        pytest.param("void f(B b) { b" + ".next()" * 5000 + "; }", "calls", 5000, id="methods"),
        pytest.param("void f() { std::cout" + " << g()" * 5000 + "; }", "calls", 5000, id="stream"),
        pytest.param("bool f(int a) { return a" + " and a" * 5000 + "; }", "cyclomatic", 5001, id="and"),
        pytest.param("A::A() : a{0}" + ", a{1}" * 5000 + " {}", "statements", 5001, id="initializers"),
        pytest.param("void f() try {}" + " catch (E) {}" * 5000, "cyclomatic", 5001, id="handlers"),
    ],
)
def test_chains_have_no_limit(workspace, code, metric, expected):
    (measured,) = workspace.metrics({"a.cpp": code}).values()
    assert measured[metric] == expected


@pytest.mark.parametrize(
    "deep",
    [
        pytest.param("namespace a {" * 3000 + "}" * 3000, id="namespaces"),
        pytest.param("void f() {" + "[] {" * 3000 + "};" * 3000 + "}", id="lambdas"),
        pytest.param("void f() {" + "for (int a : b)" * 3000 + ";}", id="loops"),
        pytest.param("void f() { struct A {" * 100 + "int a; }; }" * 100, id="local classes"),
    ],
)
def test_deep_nesting_is_refused_and_the_rest_measured(workspace, deep):
    workspace.write({"a.cpp": deep + "\nvoid after() {}\n"})
    outcome = workspace.run("metrics", "--format", "json")
    assert "nested more than" in outcome.out + outcome.err
    assert "a.cpp::after" in [unit["id"] for unit in outcome.json["units"]]


def test_a_missing_brace_damages_one_method():
    facts = parse("class A {\n  void f() {\n    if (x) {\n  }\n  void g() {\n  }\n};\n")
    assert [(unit.name, unit.damaged) for unit in facts.units] == [("A::f", True), ("A::g", False)]
    assert len(facts.diagnostics) == 1


@pytest.mark.parametrize("name", ["::", "()"])
def test_a_function_without_a_name_is_reported(name):
    facts = parse(f"void {name}(int a) {{ a++; }}")
    assert not facts.units
    assert len(facts.diagnostics) == 1


def test_a_syntax_error_is_reported_at_its_line():
    facts = parse("void f() {\n  a = = ;\n}\nvoid g() {}\n")
    assert [unit.damaged for unit in facts.units] == [True, False]
    assert [each.line for each in facts.diagnostics] == [2]


@settings(max_examples=300, deadline=None)
@given(
    st.sampled_from(["%s", "%s {}", "void f() { %s }", "class A { %s; };"]),
    st.lists(st.sampled_from(WORDS), max_size=25),
)
def test_any_run_of_tokens_gives_units_inside_the_file(frame, words):
    text = frame % " ".join(words)
    facts = parse(text)
    scope = CppScope({"a.cpp": measure_file(facts, "cpp", 0)})
    for unit in facts.units:
        assert 1 <= unit.start_line <= unit.end_line <= text.count("\n") + 1
        assert all(
            path == "a.cpp" for call in unit.calls if call.target for path, _ in scope.callees("a.cpp", call.target)
        )
