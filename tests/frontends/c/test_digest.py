import pytest

from tests.frontends.c.reading import only_unit

ORIGINAL = 'int walk(int n){if(n)return walk(n-1);else for(;;)say("a long text");return 0;}'


@pytest.mark.parametrize(
    "same",
    [
        ORIGINAL.replace("walk", "stroll"),
        """int
        walk (int n)  /* why */
        {
          if (n) {
              return walk (n - 1);
          } else {
              for (;;) { say ("a long "
                              "text"); }
          }
          return 0;
        }""",
    ],
)
def test_a_rename_or_a_formatter_keeps_the_digest(same):
    assert only_unit(same).digest == only_unit(ORIGINAL).digest


@pytest.mark.parametrize(
    ("before", "after"),
    [("n-1", "n-2"), ("a long", "along"), ("int walk", "long walk"), ("int n", "long n"), ("walk(n-1)", "other(n-1)")],
)
def test_any_other_change_alters_it(before, after):
    assert only_unit(ORIGINAL.replace(before, after)).digest != only_unit(ORIGINAL).digest


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("if (a) { b(); c(); } d();", "if (a) { b(); } c(); d();"),
        ("if (a) { if (b) c(); } else d();", "if (a) if (b) c(); else d();"),
    ],
)
def test_braces_that_regroup_statements_alter_it(one, other):
    assert only_unit(f"void f(void) {{ {one} }}").digest != only_unit(f"void f(void) {{ {other} }}").digest
