import pytest

from stresspoint.frontends.c.conditions import known_names, truth
from tests.frontends.c.reading import only_unit, parse

KNOWN = known_names(["ON", "LEVEL=3", "TEXT=abc"], ["OFF"])


@pytest.mark.parametrize(
    ("directive", "condition", "expected"),
    [
        ("if", "0", False),
        ("if", "(0x0UL)", False),
        ("if", "010 == 8", True),
        ("if", "OTHER", None),
        ("if", "OTHER && 0", False),
        ("if", "OTHER || defined ON", True),
        ("if", "!defined(OFF) && LEVEL > 1 + 1", True),
        ("if", "OFF || LEVEL * 2 < 6", False),
        ("if", "TEXT", None),
        ("if", "HAS(ON, (0)) && OFF", False),
        ("if", "0 ? 1 : 1", None),
        ("if", "(0", None),
        ("if", "", None),
        ("ifdef", "OFF", False),
        ("ifndef", "OFF", True),
        ("elifndef", "ON", False),
        ("elifdef", "OTHER", None),
    ],
)
def test_a_condition_is_true_false_or_unknown(directive, condition, expected):
    assert truth(directive.encode(), condition.encode(), KNOWN) is expected


ARMS = "void f(void) {\n#ifdef A\na();\n#elif B > 1\nb();\n#else\nc();\n#endif\n}\n"


@pytest.mark.parametrize(
    ("settings", "called"),
    [({}, "a"), ({"undefined": ("A",)}, "b"), ({"undefined": ("A",), "defined": ("B=1",)}, "c")],
)
def test_a_unit_keeps_the_first_arm_not_known_to_be_false(settings, called):
    assert [call.name for call in only_unit(ARMS, **settings).calls] == [called]


def test_an_arm_known_to_be_true_ends_the_live_arms_outside_units():
    text = "#ifdef A\nvoid a(void) {}\n#else\nvoid b(void) {}\n#endif\n"
    assert [unit.name for unit in parse(text).units] == ["a", "b"]
    assert [unit.name for unit in parse(text, defined=("A",)).units] == ["a"]


def test_the_settings_file_chooses_arms(workspace):
    files = {"a.c": ARMS.replace("c();", "if (c()) c();"), "stresspoint.toml": '[c]\nundefined = ["A", "B"]\n'}
    assert workspace.metrics(files)["a.c::f"]["cyclomatic"] == 2


def test_lines_of_arms_that_are_not_measured_do_not_count():
    assert list(only_unit(ARMS).code_lines) == [1, 2, 3, 4, 6, 8, 9]


def test_includes_and_notices_keep_their_lines():
    facts = parse(
        '#include "a/b.h" // why\n#if 0\n#include "dead.h"\n#endif\n  #  include <c.h>\n'
        'char *s = "stresspoint: no";\n/* stresspoint: yes */\n'
    )
    assert list(facts.includes) == [("a/b.h", 1), ("c.h", 5)]
    assert list(facts.directives) == [(" stresspoint: yes ", 7)]
    assert (facts.outer_code_lines, facts.outer_comment_lines) == (5, 2)


def test_splices_and_comments_move_no_line():
    unit = only_unit('#define A { /* x\n y */ \\\n {\n// gone \\\n}\nvoid f(void) {\n g("a\\\nb");\n h();\n}\n')
    assert [(call.name, call.line) for call in unit.calls] == [("g", 7), ("h", 9)]
    assert (unit.start_line, unit.end_line) == (6, 10)
