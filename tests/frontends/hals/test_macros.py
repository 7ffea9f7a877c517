import pytest

from tests.frontends.hals.samples import clean_metrics, complaints, program


@pytest.mark.parametrize(
    ("definitions", "use", "meaning"),
    [
        (' REPLACE N BY "3";', " X = N + NN; WRITE(6) 'N';", " X = 3 + NN; WRITE(6) 'N';"),
        (' REPLACE F(A, B) BY "B || A";', " X = F(G(1, 2), ',');", " X = ',' || G(1, 2);"),
        (' REPLACE F(A) BY "(A A)";', " X = F(F(Y));", " X = ((Y Y) (Y Y));"),
        (' REPLACE A BY "B"; REPLACE B BY "2";', " X = A;", " X = 2;"),
        (' REPLACE G BY "F"; REPLACE F(A) BY "-A";', " X = G(1);", " X = -1;"),
        (' REPLACE V(N) BY "AXIS_¢N¢_RATE";', " X = V(2);", " X = AXIS_2_RATE;"),
        (' REPLACE K BY "Z"; REPLACE F(A) BY "A";', " X = POS`K` + `F(1)`;", " X = POSZ + 1;"),
        (' REPLACE NOTHING BY "";', " X = NOTHING 1;", " X = 1;"),
        (' REPLACE D BY "REPLACE N BY ""3""";', " D; X = N;", ' REPLACE N BY "3"; X = 3;'),
        (' REPLACE LOOP BY "DO WHILE A;\n IF B THEN EXIT";', " LOOP; END;", " DO WHILE A; IF B THEN EXIT; END;"),
    ],
)
def test_a_macro_reads_as_its_text(definitions, use, meaning):
    expanded, written = program(definitions, use), program(definitions.replace("REPLACE ", "REPLACE Z", 2), meaning)
    assert clean_metrics(expanded) == clean_metrics(written)
    assert expanded.units[0].operands == written.units[0].operands


def test_a_macro_ends_with_its_block_and_may_hide_another():
    facts = program(
        ' REPLACE N BY "1"; DECLARE F FUNCTION, G FUNCTION;',
        ' Q: PROCEDURE; REPLACE N BY "2"; REPLACE M BY "3"; UPDATE PRIORITY TO N; X = M; CLOSE;',
        " X = N + M;",
    )
    assert [set(unit.operands) - {"P", "Q", "X", "F", "G"} for unit in facts.units] == [{"1", "M"}, {"2", "3"}]


def test_what_a_macro_brings_stands_at_its_use():
    facts = program(' REPLACE CHECK BY "IF A THEN', '    X = 1 +";', "", " CHECK 1;", "   CHECK;")
    assert facts.units[0].graph.decisions == [(5, "if"), (6, "if")]
    assert [line for line, _ in complaints(facts)] == [6]


@pytest.mark.parametrize(
    "definitions",
    [
        ' REPLACE A BY "A + 1";',
        ' REPLACE A BY "B"; REPLACE B BY "A";',
        ' REPLACE F(X) BY "X(X)"; REPLACE A BY "F(F)";',
        ' REPLACE F(X) BY "F(X X)"; REPLACE A BY "F(1)";',
        ' REPLACE F(X) BY "F(¢X¢¢X¢)"; REPLACE A BY "F(Z)";',
        ' REPLACE A BY "M0";' + "".join(f' REPLACE M{n} BY "M{n + 1} M{n + 1}";' for n in range(60)),
    ],
)
def test_a_macro_without_end_is_one_diagnostic(definitions):
    facts = program(definitions, *[" Y = A;"] * 200, " IF B THEN;")
    [(line, message)] = complaints(facts)
    assert line == 3
    assert "the macro A expands without end" in message
    assert (len(facts.units[0].graph.decisions), facts.units[0].damaged) == (1, True)


@pytest.mark.parametrize("use", [" X = F(1);", " X = F;", " X = F(1, 2, 3);"])
def test_the_wrong_number_of_arguments_is_reported(use):
    [(line, message)] = complaints(program(' REPLACE F(A, B) BY "A";', use))
    assert line == 3
    assert "takes 2 arguments" in message


def test_a_defined_member_counts_wherever_it_is_included():
    facts = program("D DEFINE CHECK", " IF A THEN X = 1;", "D CLOSE CHECK", "D INCLUDE CHECK", "D INCLUDE CHECK NOLIST")
    assert facts.units[0].graph.decisions == [(5, "if"), (6, "if")]
    assert clean_metrics(facts)["statements"] == 6
    assert not facts.includes


@pytest.mark.parametrize(
    ("cards", "words"),
    [
        (["D DEFINE A", " X = 1;"], "never closed"),
        (["D CLOSE A"], "no DEFINE"),
        (["D INCLUDE"], "names nothing"),
        (["D DEFINE A", "D INCLUDE A", "D CLOSE A", "D INCLUDE A"], "circular include: A -> A"),
    ],
)
def test_bad_directives_are_reported(cards, words):
    [(_, message)] = complaints(program(*cards))
    assert words in message
