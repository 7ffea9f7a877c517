import subprocess
import sys

import pytest

from tests.frontends.ada.reading import only_unit, parse

COUNT = """\
function Count (N : in Natural) return Natural is
begin
   if N > 1_000 then return Count (N - 1); end if; -- the usual case
   return 16#FF#;
end Count;
"""


def test_halstead_counts_leave_out_types_and_ignore_case():
    unit = only_unit('procedure P (X : in out Integer) is begin if x > 0 and then Q ("a") then X := 1; end if; end P;')
    assert unit.operands == {b"p": 1, b"x": 3, b"0": 1, b"q": 1, b'"a"': 1, b"1": 1}
    assert unit.operators == {b"(": 2, b":": 1, b"begin": 1, b"if": 1, b">": 1, b"and then": 1, b":=": 1, b";": 3}


@pytest.mark.parametrize(
    "same",
    [
        COUNT.replace("Count", "Tally"),
        COUNT.upper(),
        COUNT.replace(" ", "\xa0") + "\x1a",
        COUNT.replace(" (", "\n  (").replace("usual", "common"),
        COUNT.replace("end Count", "end").replace(": in", ":").replace("1_000", "1000"),
    ],
)
def test_the_digest_survives_renaming_casing_and_layout(same):
    assert only_unit(same).digest == only_unit(COUNT).digest


def test_the_digest_changes_with_the_code_and_with_a_string_s_case():
    assert only_unit(COUNT.replace(">", ">=")).digest != only_unit(COUNT).digest
    assert len({only_unit(f"function F return T is ({text});").digest for text in ('"a"', '"A"', "'a'", "'A'")}) == 4


def test_data_flow():
    unit = only_unit("""package body P is
       Total, Seen : Integer; Most : constant := 3;
       procedure Q (A : Integer; B : out Integer; C : access Cell; D : access Cell) is
          Alias : Integer renames Seen;
          Grid : array (1 .. 2, 1 .. 2) of Integer;
       begin
          Total := A + Most + D.Value;
          C.all.Value := Grid (1, 1);
          Alias := 1;
       end;
    end;""")
    assert (unit.reads, unit.writes) == ({"seen": 4}, {"total": 7, "seen": 9})
    assert unit.written_parameters == {"b": 3, "c": 8}
    assert [each.levels for each in (*unit.parameters, *unit.locals)] == [0, 0, 1, 1, 0, 2]
    assert unit.data_references == [7, 8, 8, 8]


def test_calls_indexes_and_conversions_are_told_apart():
    unit = only_unit("""procedure P (Table : Row; Action : access procedure (N : Integer)) is
       type Small is range 1 .. 9;
       N : Small := Small (Table (1)) + Small'Val (Integer (Unknown (2)));
    begin
       Action (3);
       Action.all (4);
       Integer'Write (Stream, 5);
    end;""")
    assert [call.name for call in unit.calls] == ["unknown", "action", ".all", "'write"]


@pytest.mark.parametrize(
    ("declaration", "link_name"),
    [
        ("procedure Go; pragma Export (C, Go);", "go"),
        ('procedure Go; pragma Export (Convention => C, Entity => GO, External_Name => "Run");', "Run"),
        ('procedure Go with Export => True, Link_Name => "run";', "run"),
        ("procedure Go; -- pragma Export (C, Go);\n", ""),
    ],
)
def test_link_names(declaration, link_name):
    body = "procedure Go is begin null; end; end;"
    assert only_unit(f"package body P is {declaration} {body}").link_name == link_name
    specification = {"p.ads": f"package P is {declaration} end;"}
    assert only_unit(f"package body P is {body}", path="p.adb", others=specification).link_name == link_name


def test_includes_directives_and_lines():
    facts = parse("with A.B, C; -- stresspoint: generated\nlimited with D;\n" + COUNT)
    assert facts.includes == [("A.B", 1), ("C", 1), ("D", 2)]
    assert facts.directives == [("stresspoint: generated", 1)]
    assert (facts.outer_code_lines, facts.outer_comment_lines) == (2, 1)
    assert (facts.units[0].code_lines, facts.units[0].comment_lines) == ([3, 4, 5, 6, 7], [5])


def test_io_is_counted_through_use_clauses_and_renamings(workspace):
    text = """with Ada.Text_IO; use Ada.Text_IO;
    procedure P is package T renames Ada.Text_IO;
    begin Open (F); T.Close (F); Ada.Text_IO.Put ("a"); Map.Delete (1); Set_Output (F); end;"""
    assert workspace.metrics({"p.adb": text})["p.adb::P"]["io"] == 3


def test_ada_83_may_use_later_keywords_as_names():
    unit = only_unit("procedure P is Interface, Some, Protected : Integer; begin Interface := Some; end;")
    assert len(unit.locals) == 3


def test_contracts_add_no_decision_or_call():
    unit = only_unit("procedure P with Pre'CLASS => A and then F (B) is begin pragma Assert (A or else F (B)); end;")
    assert (unit.graph.decisions, unit.calls) == ([], [])


def test_only_parsing_loads_the_parser():
    code = "import sys, stresspoint.frontends.ada.scope, stresspoint.frontends.ada.specifications; print(*sys.modules)"
    assert (
        "tree_sitter"
        not in subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.decode()
    )
