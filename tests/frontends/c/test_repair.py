from hypothesis import given
from hypothesis import strategies as st

from stresspoint.frontends.c.preprocessor import preprocess
from stresspoint.frontends.c.repair import repair
from stresspoint.metrics.measuring import measure_file
from tests.frontends.c.reading import metrics_of_body, only_unit, parse

WORDS = """
    { } ( ) [ ] ; , : ? * && || = ... -> . ! a b f( MACRO MACRO( for_each( "s" 'c' 1 int struct static typeof( if( else
    for( while( do switch( case default goto return break asm __attribute__(( __try __except sizeof /* */ // \\ " '
"""
PIECES = [*WORDS.split(), "\n", "\n    ", "\n#if A\n", "\n#else\n", "\n#endif\n", "\n#define MACRO(x) for (;;)\n"]
soup = st.lists(st.sampled_from(PIECES), max_size=60).map(" ".join)

# A statement written with macros, and one in plain C that has the same flow. `%s` is a statement inside it.
FORMS = [
    ("each_item(a, list) {\n%s\n}", "while (a) {\n%s\n}"),
    ("DEBUG_ONLY(if (a) {\n%s\n});", "if (a) {\n%s\n}"),
    ("if (IS(a, struct job *) && a) {\n%s\n}", "if (a && a) {\n%s\n}"),
    ("switch (a) { case 1 ... 3:\n%s\n}", "switch (a) { case 1:\n%s\n}"),
    ("LOCK(a)\n%s\nUNLOCK\na++;", "a++;\n%s\na++;"),
    ("ALIGNED(8) int b UNUSED = a ?: 1;\n%s", "int b = a ? a : 1;\n%s"),
]


@given(soup)
def test_any_text_gives_facts_that_can_be_measured(text):
    for source in (text, f"int f(int a) {{ {text} }}"):
        facts = parse(source)
        measure_file(facts, "c", 0)
        assert all(1 <= unit.start_line <= unit.end_line <= source.count("\n") + 1 for unit in facts.units)


@given(soup)
def test_repair_keeps_every_line_break(text):
    body = b"{" + preprocess(text, {}).code + b"}"
    assert repair(body, {}).count(b"\n") == text.count("\n")


@given(st.lists(st.sampled_from(FORMS), max_size=6))
def test_macros_flow_like_the_plain_c_that_they_stand_for(forms):
    with_macros = plain = "if (a) return 1;"
    for macro_form, plain_form in forms:
        with_macros, plain = macro_form % with_macros, plain_form % plain
    got, expected = metrics_of_body(with_macros), metrics_of_body(plain)
    for key in ("cyclomatic", "cycles", "paths", "nesting", "cognitive"):
        assert got[key] == expected[key]


def test_repaired_code_keeps_its_calls_and_their_lines():
    unit = only_unit("void f(void) {\n each(a,\n  next(a)) {\n  PUT(int *,\n   get())\n }\n}")
    assert [(call.name, call.line, call.arguments) for call in unit.calls] == [
        ("each", 2, 2),
        ("next", 3, 1),
        ("PUT", 4, 2),
        ("get", 5, 0),
    ]


def test_the_user_can_name_a_loop_macro():
    body = "REPEAT(a) *p = 0;"
    assert metrics_of_body(body, loop_macros=("REPEAT",))["cycles"] == 1
