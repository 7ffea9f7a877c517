import io
import keyword
import tokenize
from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from stresspoint.frontends import SourceFile
from stresspoint.frontends.python import FRONTEND

OPERANDS = ["a", "x1", "x1.e2", "size", "é", "1", "1_0", "1.", ".5", "2.5e-3", "1E+9", "0xE", "3j", "1..real", "..."]
SIGNS = ["+", "-", "*", "**", "//", "@", "<<", ">=", "==", "!=", "&", "+-", "**-", "|~", " if a else ", " in "]
EXPRESSIONS = st.recursive(
    st.sampled_from(OPERANDS),
    lambda inner: (
        st.tuples(inner, st.sampled_from(SIGNS), inner).map("".join)
        | st.tuples(st.sampled_from(["f({},k=-{})", "b[{}:-{}]", "({},*[{}])"]), inner, inner).map(
            lambda parts: parts[0].format(*parts[1:])
        )
    ),
)


def module_of(text):
    facts = FRONTEND.parse(SourceFile("a.py", text))
    assert not facts.diagnostics
    return facts.units[0]


@given(EXPRESSIONS, st.sampled_from(["=", "+=", "**=", ">>=", "=-"]))
def test_tokens_without_spaces_are_those_of_the_tokenizer(expression, assignment):
    text = f"y{assignment}{expression}\n"
    operators, operands = Counter(), Counter()
    for token in tokenize.generate_tokens(io.StringIO(text).readline):
        if token.string.strip() not in ("", ")", "]"):
            is_operator = keyword.iskeyword(token.string) or (token.type == tokenize.OP and token.string != "...")
            (operators if is_operator else operands)[token.string.encode()] += 1
    unit = module_of(text)
    assert (unit.operators, unit.operands) == (operators, operands)


@given(st.lists(st.sampled_from([1, 2, 3, 4, 8]), min_size=3, max_size=3))
def test_the_width_of_indentation_changes_nothing(steps):
    def indented(first, second, third):
        one, two, three = " " * first, " " * (first + second), " " * (first + second + third)
        return f"if a:\n{one}while b:\n{two}if c:\n{three}d(    1)\n{two}e()\n{one}f()\ng()\n"

    unit, plain = module_of(indented(*steps)), module_of(indented(2, 2, 2))
    assert (unit.graph, unit.digest, unit.calls) == (plain.graph, plain.digest, plain.calls)
    assert [depth for _, _, depth in unit.graph.constructs] == [0, 1, 2]
