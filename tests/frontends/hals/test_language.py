import shutil

import pytest

from stresspoint.frontends import MAX_NESTING
from tests.frontends.hals.samples import clean_metrics, complaints, facts_of, program
from tests.workspace import FIXTURES


def test_the_samples_have_the_values_written_beside_them(workspace):
    shutil.copytree(FIXTURES / "hals" / "language", workspace.root, dirs_exist_ok=True)
    assert workspace.run("metrics", "--strict").code == 0
    workspace.assert_wants()


def test_the_front_end_keeps_the_plug_in_contract(workspace):
    shutil.copytree(FIXTURES / "hals" / "flight" / "build2", workspace.root, dirs_exist_ok=True)
    assert workspace.run("conformance").code == 0


def test_one_algorithm_has_one_shape_in_three_languages(workspace):
    shutil.copytree(FIXTURES / "hals" / "three_languages", workspace.root, dirs_exist_ok=True)
    measured = workspace.metrics()
    shapes = [
        [measured[unit][key] for key in ("cyclomatic", "paths", "cycles", "cognitive", "nesting")]
        for unit in ("search.c::search", "search.py::search", "search.hal::SEARCH")
    ]
    # Two ways to refuse; else 3 ways through the first loop times 1 + 1 + 2 through the second.
    assert shapes == [[8, 14, 2, 10, 2]] * 3


def test_every_kind_of_block_is_a_unit_but_templates_and_nameless_blocks():
    facts = facts_of(
        " POOL: COMPOOL RIGID; CLOSE;",
        " FAR: EXTERNAL PROCEDURE(X); DECLARE X; CLOSE;",
        " P: PROGRAM;",
        " T: TASK; U: UPDATE; CLOSE; UPDATE; CLOSE; CLOSE;",
        " F: FUNCTION REENTRANT; Q: PROCEDURE; CLOSE; RETURN FUNCTION; RETURN 1; CLOSE;; CLOSE;",
        " CLOSE;",
    )
    assert not facts.diagnostics
    assert [(unit.name, unit.kind, unit.start_line, unit.end_line) for unit in facts.units] == [
        ("POOL", "compool", 1, 1),
        ("P", "program", 3, 6),
        ("P.T", "task", 4, 4),
        ("P.T.U", "update", 4, 4),
        ("P.F", "function", 5, 5),
        ("P.F.Q", "procedure", 5, 5),
    ]


@pytest.mark.parametrize("spelling", ["IF A ¬= B & ¬C | D", "IF A ^= B AND ~C OR D", "IF A NOT= B\n AND NOT C OR D"])
def test_the_spelling_of_an_operator_changes_nothing(spelling):
    plain, other = program(" IF A NOT = B AND NOT C OR D THEN;"), program(f" {spelling} THEN;")
    assert not other.diagnostics
    assert (other.units[0].operators, other.units[0].digest) == (plain.units[0].operators, plain.units[0].digest)


def test_tokens_are_sorted_into_operators_operands_and_neither():
    unit = program(
        ' REPLACE N BY "3";',
        " DECLARE V VECTOR(N) DOUBLE INITIAL(0), S T-STRUCTURE;",
        " DO; V$(1) = 2 SCALAR(HEX'F'); GO TO L; END;",
    ).units[0]
    assert unit.operands == {"P": 2, "V": 2, "3": 1, "0": 1, "S": 1, "T": 1, "1": 1, "2": 1, "HEX'F'": 1, "L": 1}
    assert unit.operators == {":": 1, ";": 7, "(": 3, ",": 1, "DO": 1, "$": 1, "=": 1, "×": 1, "SCALAR": 1, "GO TO": 1}


def test_the_digest_follows_the_code_but_not_the_name_or_layout():
    def digest(name, body):
        return facts_of(f" {name}: PROCEDURE;", body, f" CLOSE {name};").units[0].digest

    assert digest("A", " X = Y + 1;") == digest("B", "C WHY\n X=Y /* MORE */\n +1;") != digest("A", " X = Y + 2;")


def test_lines_belong_to_the_innermost_block():
    facts = facts_of(
        "C PROLOGUE",
        " P: PROGRAM;  /* stresspoint: ignore */",
        " Q: PROCEDURE;",
        "C INSIDE",
        "",
        "E      2",
        "M X = Y ; /* ONE",
        "     TWO */",
        " CLOSE;",
        " WRITE(6) '/* NO COMMENT */';",
        " CLOSE;",
    )
    lines = [(sorted(unit.code_lines), sorted(unit.comment_lines)) for unit in facts.units]
    assert lines == [([2, 10, 11], [2]), ([3, 6, 7, 9], [4, 7, 8])]
    assert (facts.outer_code_lines, facts.outer_comment_lines) == (0, 1)
    assert facts.directives == [("stresspoint: ignore", 2)]


def test_a_dot_selects_from_a_structure_and_otherwise_multiplies():
    facts = program(
        " STRUCTURE T: 1 V VECTOR; DECLARE S T-STRUCTURE, A VECTOR, B VECTOR;",
        " Q: PROCEDURE; X = A.B + S.V . UNSEEN.V + FAR . NEAR; CLOSE;",
    )
    assert set(facts.units[1].reads) == {"A", "B", "S", "UNSEEN", "FAR", "NEAR"}
    assert len(facts.units[1].data_references) == 2


def test_long_chains_are_not_nesting():
    chain = [f" ELSE IF A = {n} THEN B = 1;" for n in range(3000)]
    metrics = clean_metrics(program(" IF A = 0 THEN;", *chain, " B = 1" + " + A" * 20000 + ";"))
    assert (metrics["cyclomatic"], metrics["nesting"]) == (3002, 1)


def test_nesting_past_the_limit_costs_only_that_block(workspace):
    deep = " DO;\n" * (MAX_NESTING + 1) + " END;\n" * (MAX_NESTING + 1)
    workspace.write({"t.hal": f" P: PROGRAM;\n{deep} CLOSE;\n Q: PROGRAM; CLOSE;\n".encode()})
    outcome = workspace.run("metrics", "--format", "json")
    assert [(unit["name"], unit["damaged"]) for unit in outcome.json["units"]] == [("P", True), ("Q", False)]
    assert "nests deeper than 1,000" in outcome.err


@pytest.mark.parametrize(
    ("bad", "column", "cyclomatic"),
    [
        (" X = 1 +;", 9, 3),
        (" X = (1;", 8, 3),
        (" X = 1 ? 2;", 8, 3),
        (" X = S$(1 + ;2) ?;", 13, 3),
        (" X = END + 1;", 6, 3),
        (" WRITE(6) 'OPEN;", 11, 3),
        (' REPLACE M BY "OPEN;', 15, 3),
        (" DECLARE X Y Z;", 14, 3),
        (" ELSE X = 1;", 2, 3),
        (" END;", 2, 3),
        (" IF X = THEN DO; X = 1; END; ELSE X = 2;", 9, 4),
        (" IFF X THEN DO; X = 1; END; ELSE X = 2;", 6, 4),
        (" IF X DO; X = 1; END;", 7, 4),
        (" DO FOR I = 1 TO; X = 1; END;", 17, 4),
        (" DO CASE; X = 1; X = 2; END;", 9, 5),
        (" DO; END 5;", 10, 3),
    ],
)
def test_a_syntax_error_costs_one_statement(bad, column, cyclomatic):
    facts = program(" DO WHILE A; END;", bad, " IF B THEN WRITE(6) 'B';", " Q: PROCEDURE; CLOSE;")
    [(line, message)] = complaints(facts)
    assert (line, message.partition(":")[0]) == (3, f"syntax error at column {column}")
    assert [(unit.name, unit.damaged) for unit in facts.units] == [("P", True), ("P.Q", False)]
    assert len(facts.units[0].graph.decisions) + 1 == cyclomatic


@pytest.mark.parametrize("following", [" DO WHILE A; END;", " IF A THEN;", " Q: PROCEDURE; IF A THEN; CLOSE;"])
def test_a_lost_semicolon_does_not_cost_the_next_statement(following):
    facts = program(" X = 1", following)
    assert len(facts.diagnostics) == 1
    assert sum(len(unit.graph.decisions) for unit in facts.units) == 1


def test_a_lost_semicolon_between_assignments_is_noticed():
    assert [line for line, _ in complaints(program(" X = 1", " Y = 2;"))] == [3]


def test_a_bad_header_keeps_its_block():
    facts = program(" Q: PROCEDURE(A,); IF A THEN; CLOSE;")
    assert [(unit.name, len(unit.graph.decisions)) for unit in facts.units] == [("P", 0), ("P.Q", 1)]


def test_what_is_never_closed_is_closed_where_it_must_be():
    facts = facts_of(" P: PROGRAM;", " Q: PROCEDURE;", " DO WHILE A;", " CLOSE Q;", " X = 1;")
    assert complaints(facts) == [
        (4, "syntax error at column 2: END is missing before 'CLOSE'; add it"),
        (5, "syntax error at column 8: CLOSE is missing before the end of the file; add it"),
    ]
    assert [(unit.name, unit.end_line) for unit in facts.units] == [("P", 5), ("P.Q", 4)]


def test_a_comment_that_never_ends_costs_its_line():
    facts = program(" X = 1; /* OPEN", " IF A THEN;")
    assert complaints(facts) == [(2, "the comment at column 9 never ends; add */")]
    assert len(facts.units[0].graph.decisions) == 1


@pytest.mark.parametrize("text", ["", "C ONLY A COMMENT", "D EJECT"])
def test_a_file_without_code_has_no_units(text):
    facts = facts_of(text)
    assert not facts.units
    assert not facts.diagnostics
