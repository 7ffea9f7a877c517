from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from tests.frontends.c.reading import only_unit

OPERANDS = ["a", "e", "x1", "größe", "1", "10UL", "1.", ".5f", "2.5e-3", "1E+9", "0x1p-2", '"a+b.c 1.5"', "'-'", "'\"'"]
SIGNS = [["+"], ["-"], ["*"], ["<<"], [">="], ["&&"], ["+", "-"], ["*", "*"], ["&", "~"], ["==", "!"], ["|", "++"]]
MEMBERS = [[], [], ["->", "e"], [".", "x1"]]


@given(st.lists(st.tuples(*map(st.sampled_from, (SIGNS, OPERANDS, MEMBERS)))), st.sampled_from(["", " "]))
def test_tokens_are_counted_as_they_were_written_with_or_without_spaces(terms, space):
    operators, operands = Counter(["(", "{", "return", ";"]), Counter(["f", "z"])
    written = ["z"]
    for signs, operand, member in terms:
        member = member if operand[0].isalpha() else []
        written += [*signs, operand, *member]
        operators.update(signs + member[:1])
        operands.update([operand, *member[1:]])
    unit = only_unit(f"int f(void) {{ return {space.join(written)}; }}\n")
    assert {token.decode(): count for token, count in unit.operators.items()} == operators
    assert sorted(unit.operands.values()) == sorted(operands.values())
