import pytest

from tests.frontends.ada.reading import parse

NEIGHBOURS = """\
package body P is
   procedure Before is
   begin
      if A then B; end if;
   end Before;
   procedure Broken is
   begin
      if A then B; end if;
      {}
   end Broken;
   procedure After is
   begin
      while A loop B; end loop;
   end After;
end P;
"""


@pytest.mark.parametrize("fault", ["X := ;", "if A then B;", "end loop;", "X := (1;", 'Put ("a);', "begin", "#end if;"])
def test_a_syntax_error_damages_only_its_unit(fault):
    facts = parse(NEIGHBOURS.format(fault))
    assert [(unit.name, unit.damaged) for unit in facts.units] == [
        ("P.Before", False),
        ("P.Broken", True),
        ("P.After", False),
    ]
    assert all(unit.graph.decisions for unit in facts.units)
    assert facts.diagnostics
    assert all(6 <= each.line <= 10 for each in facts.diagnostics)


def test_long_chains_are_not_nesting(workspace):
    arms = "".join(f"elsif X = {number} then Y := {number};\n" for number in range(5000))
    chains = f"Y := {' + '.join(['X'] * 5000)}; B := {' or else '.join(['B'] * 5001)}; X{'.F (1)' * 3000};"
    units = workspace.metrics(
        {
            "p.adb": f"procedure P is begin if A then null;\n{arms}end if; end;",
            "q.adb": f"procedure Q is begin {chains} end;",
        }
    )
    assert [units["p.adb::P"][key] for key in ("cyclomatic", "paths", "nesting")] == [5002, 5002, 1]
    assert [units["q.adb::Q"][key] for key in ("cyclomatic", "calls")] == [5001, 3000]


@pytest.mark.parametrize(
    ("opening", "core", "closing"),
    [
        ("if A then ", "null;", " end if;"),
        ("begin ", "null;", " end;"),
        ("declare procedure Q is begin ", "null;", " end; begin null; end;"),
        ("F (", "1", ")"),
    ],
)
def test_deep_nesting_is_refused(workspace, opening, core, closing):
    def text(depth):
        return f"procedure P is begin {opening * depth}{core}{closing * depth}{';' * (core == '1')} end;"

    assert "p.adb::P" in workspace.metrics({"p.adb": text(300)})
    workspace.write({"p.adb": text(3000)})
    assert "nested more than 1000 levels" in workspace.run("metrics").err


@pytest.mark.parametrize("text", ["int main(void) { return 0; }", "procedure", "end; end;", "#if A then"])
def test_what_is_not_ada_gets_a_diagnostic(text):
    assert parse(text).diagnostics
