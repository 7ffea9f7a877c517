from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lark import Lark, Tree

from stresspoint.frontends.hals.compilation import Compilation
from stresspoint.frontends.hals.inclusion import Environment
from stresspoint.frontends.hals.syntax import Node
from stresspoint.frontends.hals.tables import grammar_text, make_tables, parse_tables, shipped_tables
from stresspoint.metrics.measuring import measure_file
from tests.frontends.hals.samples import facts_of
from tests.workspace import FIXTURES

SAMPLES = sorted((FIXTURES / "hals" / "language").glob("*.hal"))
PIECES = [
    *["DO", "END", "CLOSE", "IF", "THEN", "ELSE", "FOR", "CASE", "WHILE", "UPDATE", "FUNCTION"],
    *["PROCEDURE", "EXTERNAL", "REPLACE", "BY", "DECLARE", "ON", "ERROR"],
    *["A", "B", " A: ", "1", ";", ";", "(", ")", ",", "=", "$", ".", "'", '"', "¢", "/*", "*/", "\t", "\0", "é"],
    *["\n ", "\nE ", "\nS ", "\nY", "\nD INCLUDE A\n", "\nD DEFINE A\n", "\nD CLOSE\n", "\nD INCLUDE TEMPLATE B\n"],
    *[' REPLACE A BY "B(A)"; ', ' REPLACE B(A) BY "A; END"; '],
]


@cache
def lark_parser():
    return Lark(grammar_text(), parser="lalr", lexer="basic", keep_all_tokens=True, maybe_placeholders=False)


def shape(syntax):
    if isinstance(syntax, Tree | Node):
        return [syntax.kind if isinstance(syntax, Node) else syntax.data, *map(shape, syntax.children)]
    return getattr(syntax, "text", syntax)


def test_the_shipped_tables_are_the_grammars():
    assert shipped_tables() == make_tables(grammar_text()), "run python -m stresspoint.frontends.hals.tables"
    assert parse_tables() == shipped_tables()


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_the_tree_is_the_one_that_lark_builds(path):
    compilation = Compilation(path.read_text("utf-8"), Environment("", None, {}))
    assert shape(compilation.tree) == shape(lark_parser().parse(compilation.lexed.deck.text))


@settings(max_examples=120)
@given(
    st.sampled_from(["", *(path.read_text("utf-8") for path in SAMPLES)]),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), st.lists(st.sampled_from(PIECES), max_size=8)), max_size=6),
)
def test_any_damage_leaves_facts_that_hold_together(text, edits):
    for place, length, pieces in edits:
        start = int(place * len(text))
        text = text[:start] + " ".join(pieces) + text[start + length :]
    facts = facts_of(text, included={"include A": text[::2], "template B": text})
    line_count = text.count("\n") + 1
    measure_file(facts, "hals", line_count)
    assert all(1 <= entry.line <= line_count for entry in facts.diagnostics)
    for unit in facts.units:
        assert 1 <= unit.start_line <= unit.end_line <= line_count
        assert all(unit.start_line <= line <= unit.end_line for line in (*unit.statements, *unit.code_lines))
        assert sum(map(len, unit.graph.successors)) - len(unit.graph.successors) + 1 == len(unit.graph.decisions)
