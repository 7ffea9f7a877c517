import pytest

from stresspoint.frontends.c.dialect import is_cpp
from tests.frontends.c.reading import metrics_of_body, parse

BEFORE = "int before(int a)\n{\n    return a;\n}\n"
AFTER = "int after(int a)\n{\n    return a ? 1 : 2;\n}\n"


@pytest.mark.parametrize(
    ("broken", "line", "complaint"),
    [
        ("int broken(int a)\n{\n    a = = 1;\n}\n", 7, "syntax error in broken"),
        ("int broken(int a)\n{\n    if (a) {\n    a++;\n}\n", 5, "braces of broken do not balance"),
        (
            "int broken(int a)\n{\n    if (a)\n    a++; }\n    if (a) { a--; }\n}\n",
            5,
            "braces of broken do not balance",
        ),
        ("int broken(int a)\n{\n    a++;\n", 5, "braces of broken do not balance"),
    ],
)
def test_a_broken_function_is_marked_and_costs_no_other(broken, line, complaint):
    facts = parse(BEFORE + broken + AFTER)
    assert [(unit.name, unit.damaged) for unit in facts.units] == [
        ("before", False),
        ("broken", True),
        ("after", False),
    ]
    (diagnostic,) = facts.diagnostics
    assert diagnostic.line == line
    assert complaint in diagnostic.message


@pytest.mark.parametrize(
    ("broken", "complaint"),
    [
        ("int broken(int a { return a; }\n", "outside any function"),
        ("@interface Thing;\n", "outside any function"),
        ("}\n", "no partner"),
        ("#endif\n", "has no #if"),
        ("#ifdef A\n", "never closed"),
    ],
)
def test_nothing_between_functions_is_skipped_silently(broken, complaint):
    facts = parse(BEFORE + broken + AFTER)
    assert [unit.name for unit in facts.units] == ["before", "after"]
    assert [(each.line, complaint in each.message) for each in facts.diagnostics] == [(5, True)]


def test_a_comment_that_is_never_closed_is_reported():
    (diagnostic,) = parse(BEFORE + "/* oops\n" + AFTER).diagnostics
    assert (diagnostic.line, "never closed" in diagnostic.message) == (5, True)


def test_no_character_of_a_literal_is_code():
    assert not parse('char *s = "@ ` { ( /* \\" #if";\nchar c = \'}\';\n').diagnostics


def test_a_long_run_of_nonsense_is_given_up():
    facts = parse(f"{BEFORE}void f(void) {{ {'! ? -> ' * 20_000} }}\n{AFTER}")
    assert [unit.name for unit in facts.units] == ["before", "after"]
    assert [(each.line, each.level) for each in facts.diagnostics] == [(5, "error")]


def test_long_functions_may_hold_any_letters():
    assert metrics_of_body('größe("äöü€", ñ);\n' * 700)["calls"] == 700


def test_many_errors_are_summed_up():
    diagnostics = parse("void f(void) { = ; }\n" * 40).diagnostics
    assert len(diagnostics) == 6
    assert "35 more" in diagnostics[-1].message


@pytest.mark.parametrize(
    "code",
    [
        "namespace a {\nint f() { return 1; }\n}",
        "class A : public B {\n int f() { return 1; }\n};",
        "template <typename T>\nT f(T a) { return a; }",
        "inline int A::f() { return 1; }",
        "struct A {\npublic:\n int f();\n};",
    ],
)
def test_cpp_in_a_header_gives_one_diagnostic_and_no_units(code):
    facts = parse(code, "a.h")
    assert not facts.units
    assert ["stresspoint[cpp]" in each.message for each in facts.diagnostics] == [True]


@pytest.mark.parametrize(
    "code",
    [
        "#ifdef __cplusplus\nnamespace a {\n#endif\n",
        "struct device {\n struct class *class;\n int private:1;\n char *namespace;\n};",
        "/*\nclass A {\n*/",
        'static inline void f(void) {\n asm volatile(""\n ::: "memory");\n}',
        "[[gnu::cold]] void f(void);",
    ],
)
def test_c_that_only_resembles_cpp_is_c(code):
    assert not is_cpp(code)


@pytest.mark.parametrize(
    ("body", "cyclomatic", "paths"),
    [
        pytest.param("if (a) a++;" + "\nelse if (a) a--;" * 4999, 5001, 5001, id="else if"),
        pytest.param("if (a) a++;\n" * 33_300, 33_301, 2**33_300, id="ifs in a row"),
        pytest.param("return a" + " + a" * 20_000 + ";", 1, 1, id="sum"),
        pytest.param("return a" + " && a" * 3000 + ";", 3001, 3001, id="and"),
        pytest.param("return " + "a ? 1 : " * 3000 + "0;", 3001, 3001, id="conditional"),
        pytest.param("a = " * 3000 + "a" + "->next" * 3000 + ", g()" * 3000 + ";", 1, 1, id="assign, member, comma"),
        pytest.param("".join(f"l{n}: " for n in range(3000)) + ";", 1, 1, id="labels"),
    ],
)
def test_chains_have_no_limit(body, cyclomatic, paths):
    metrics = metrics_of_body(body)
    assert metrics["cyclomatic"] == cyclomatic
    assert metrics["paths"] == paths


def test_nesting_up_to_the_limit_is_measured(workspace):
    source = "void f(int a) {" + "if (a) {" * 990 + "}" * 991
    assert workspace.metrics({"a.c": source})["a.c::f"]["nesting"] == 990


@pytest.mark.parametrize(
    "body", ["{" * 5000 + "}" * 5000, "if (a) " * 5000 + ";", "(" * 5000 + "a" + ")" * 5000 + ";"], ids=len
)
def test_deeper_nesting_costs_that_unit_alone(body):
    facts = parse(f"{BEFORE}void deep(int a) {{ {body} }}\n{AFTER}")
    assert [unit.name for unit in facts.units] == ["before", "after"]
    assert [(each.line, each.level) for each in facts.diagnostics] == [(5, "error")]
