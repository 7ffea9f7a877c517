import pytest

from tests.frontends.hals.samples import clean_metrics, complaints, facts_of, program


@pytest.mark.parametrize(
    ("cards", "single_line"),
    [
        (["E      2", "M Y = X  + A  ;", "S           I"], "Y = X**2 + A$I;"),
        (["E      N+1", "M Y = X    ;", "S      I,J"], "Y = X$(I,J)**(N+1);"),
        (["M Y = X   ;", "S      I", "S       J"], "Y = X$(I$J);"),
        (["E       2", "E      N", "M Y = X  ;"], "Y = X**(N**2);"),
        (["M Y = C", "S      1 TO #", "M ;"], "Y = C$(1 TO #);"),
        (["E -   *T -", "M V = M  W;"], "V = M**T W;"),
        (["M [Y] = {S}  ;", "S          1;"], "Y = S$(1;);"),
    ],
)
def test_exponent_and_subscript_cards_read_as_the_single_line_does(cards, single_line):
    folded, plain = program(*cards), program(f" {single_line}")
    assert clean_metrics(folded) == clean_metrics(plain) | {"loc": len(cards) + 2}
    assert folded.units[0].digest == plain.units[0].digest


def test_an_error_on_a_folded_card_names_the_original_column():
    assert complaints(program("M Y = X    + ?;", "S      I,J"))[0][1].startswith("syntax error at column 14:")


@pytest.mark.parametrize(
    ("cards", "line", "words"),
    [(["C", "S  I"], 3, "no main card"), (["M Y = X;", "S     I"], 3, "column 7 is not under a blank")],
)
def test_a_subscript_that_belongs_to_nothing_is_reported(cards, line, words):
    [(found, message)] = complaints(program(*cards))
    assert found == line
    assert words in message


CARDS = [" P: PROGRAM;", "C NOTE", " IF A THEN", " X = 1;", "", " CLOSE P;"]


@pytest.mark.parametrize("number", ["{:08}", "{:06}AB", "NAV{:05}", "{:8}"])
@pytest.mark.parametrize("margin", [72, 80])
def test_sequence_numbers_are_not_code(number, margin):
    numbered = [card.ljust(margin) + number.format(1000 * n) for n, card in enumerate(CARDS, 1)]
    assert clean_metrics(facts_of(*numbered)) == clean_metrics(facts_of(*CARDS))


def test_one_numbered_card_among_plain_ones():
    assert clean_metrics(program(" X = 1;".ljust(72) + "00012000"))["statements"] == 3


def test_code_may_fill_the_last_columns_unless_the_setting_says_otherwise():
    card = " X = 1;".ljust(72) + "Y = 2;"
    assert clean_metrics(program(card))["statements"] == 4
    assert clean_metrics(program(card, sequence_numbers=True))["statements"] == 3


def test_a_name_or_string_may_run_over_the_end_of_a_card():
    facts = program(" X =".ljust(76) + "LONG", " ER; WRITE(6) 'ONE", "C BETWEEN", " TWO';")
    assert not facts.diagnostics
    assert set(facts.units[0].reads) == {"LONGER"}


def test_site_letters_mean_what_the_setting_says():
    cards = ["Y IF A THEN;", "Z DO WHILE B; END;", "Z DO WHILE B; END;"]
    assert clean_metrics(program(*cards, card_types="YCZM"))["cyclomatic"] == 3
    assert clean_metrics(program(*cards, card_types="YMZC"))["comments"] == 2


def test_unmapped_letters_are_comments_with_one_warning():
    facts = program(" X = 1;", "Y IF A THEN;", "Z IF A THEN;", "Y IF A THEN;")
    [(line, message)] = complaints(facts)
    assert line == 3
    assert "'Y', 'Z'" in message
    assert (len(facts.units[0].comment_lines), facts.units[0].damaged) == (3, False)


@pytest.mark.parametrize("card", ["DECLARE X;", "CALL Q;", "END;", "X = 1;"])
def test_a_statement_that_starts_in_column_1_is_not_lost_silently(card):
    assert "column 1" in complaints(program(card, "C"))[0][1]


def test_card_types_come_from_the_settings_and_may_differ_by_module(workspace):
    text = b" P: PROGRAM;\nZ IF A THEN;\n CLOSE;\n"
    settings = '[tool.stresspoint]\nhals.card_types = "YCZM"\nhals.module_card_types = { B = "ZC" }\n'
    measured = workspace.metrics({"pyproject.toml": settings, "A.hal": text, "B.hal": text}, "--strict")
    assert [unit["cyclomatic"] for unit in measured.values()] == [2, 1]


@pytest.mark.parametrize("pairs", ["Y", "YX"])
def test_bad_card_types_are_refused(workspace, pairs):
    workspace.write({"stresspoint.toml": f'hals.card_types = "{pairs}"', "A.hal": b" P: PROGRAM; CLOSE;"})
    outcome = workspace.run("metrics")
    assert outcome.code == 2
    assert "must be pairs" in outcome.err


def test_the_prologue_counts_distinct_reports_up_to_the_first_statement():
    facts = facts_of(
        "C  03/02/89  DR 101  SEV 1,  DR#102 SEVERITY: 3",
        "C  DR101 AGAIN; CR-89990A, PCR 7",
        " P: PROGRAM;  /* DRS 201, 202 AND 203, 11/04/89 */",
        "C  ADDR 55, SCR 12, THE CR LF PAIR, pcr: 8",
        " DECLARE X;",
        "C  DR 999",
        " CLOSE;",
    )
    assert facts.tallies == {"dr": 5, "cr": 1, "pcr": 2, "dr_severity_1": 1, "dr_severity_3": 1}


def test_keywords_in_small_letters_are_explained(workspace):
    workspace.write({"low.hal": "C A comment.\n low: program;\n close low;\n"})
    assert "low.hal:2: warning: 'program' is a name in small letters" in workspace.run("metrics").err
