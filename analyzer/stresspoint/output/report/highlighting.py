"""Syntax colours as short strings, which cost far less than markup."""

from collections.abc import Sequence
from functools import cache
from itertools import groupby

from pygments.lexer import Lexer, RegexLexer, words
from pygments.lexers import get_lexer_by_name
from pygments.lexers.special import TextLexer
from pygments.token import Comment, Keyword, Name, Number, Operator, String, Text, _TokenType
from pygments.util import ClassNotFound

_CLASSES = (
    *((family, "k") for family in (Keyword, Operator.Word, Comment.Preproc)),
    *((Comment, "c"), (String.Doc, "c"), (String, "s"), (Number, "n")),
)
_HALS_WORDS = (
    "AND ARRAY ASSIGN AT BIT BOOLEAN BY CALL CANCEL CASE CHARACTER CLOSE COMPOOL CONSTANT DECLARE DO ELSE END ERROR "
    "EVENT EVERY EXIT FOR FUNCTION GO IF IN INITIAL INTEGER MATRIX NAME NOT ON OR PRIORITY PROCEDURE PROGRAM READ "
    "REPEAT REPLACE RESET RETURN SCALAR SCHEDULE SET SIGNAL STRUCTURE TASK TERMINATE THEN TO UNTIL UPDATE VECTOR WAIT "
    "WHILE WRITE"
)


class _HalsLexer(RegexLexer):
    tokens = {  # noqa: RUF012
        "root": [
            (r"^C.*|/\*.*?(?:\*/|$)", Comment),
            (r"'[^'\n]*'", String),
            (words(_HALS_WORDS.split(), suffix=r"\b"), Keyword),
            (r"[A-Za-z]\w*", Name),
            (r"\d[\d.]*", Number),
            (r"[\s\S]", Text),
        ]
    }


def colour_runs(lines: Sequence[str], language: str) -> list[str]:
    """For each line, runs such as `k3p1s12`: a class, then how many characters have it. `p` is plain."""
    tokens = _lexer(language).get_tokens_unprocessed("\n".join(lines) + "\n")
    classes = "".join(_class_of(kind) * len(text) for _, kind, text in tokens)
    runs, start = [], 0
    for line in lines:
        own = classes[start : start + len(line)].rstrip("p")
        runs.append("".join(f"{letter}{len(list(run))}" for letter, run in groupby(own)))
        start += len(line) + 1
    return runs


@cache
def _lexer(language: str) -> Lexer:
    try:
        return _HalsLexer() if language == "hals" else get_lexer_by_name(language)
    except ClassNotFound:
        return TextLexer()


@cache
def _class_of(kind: _TokenType) -> str:
    return next((letter for family, letter in _CLASSES if kind[: len(family)] == family), "p")
