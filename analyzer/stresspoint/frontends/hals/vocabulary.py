"""Halstead's operators and operands, and the digest. Neither depends on which of HAL/S's spellings is used."""

from collections import Counter
from collections.abc import Sequence

from stresspoint.frontends.hals.syntax import Token
from stresspoint.frontends.interface import token_digest

JUXTAPOSITION = "×"

_SPELLED = frozenset({"IDENTIFIER", "NUMBER", "STRING", "PERCENT_MACRO", "TEXT"})
_CONSTANTS = {"TRUE": "TRUE", "FALSE": "FALSE", "ON": "TRUE", "OFF": "FALSE", "NULL": "NULL"}
_TYPES = frozenset({"INTEGER", "SCALAR", "VECTOR", "MATRIX", "BIT", "CHARACTER", "NAME"})
_DECLARERS = frozenset({"DECLARE", "TEMPORARY", "STRUCTURE", "FUNCTION", "REPLACE"})
_DECLARATIVE = frozenset({
    "EQUATE", "EXTERNAL", "PROGRAM", "PROCEDURE", "TASK", "COMPOOL", "ARRAY", "BOOLEAN", "EVENT", "SINGLE", "DOUBLE",
    "STATIC", "AUTOMATIC", "DENSE", "ALIGNED", "ACCESS", "REMOTE", "RIGID", "LATCHED", "LOCK", "NONHAL", "INITIAL",
    "CONSTANT", "EXCLUSIVE", "REENTRANT", "-STRUCTURE",
})  # fmt: skip
# With the second halves of pairs.
_UNCOUNTED = _DECLARATIVE | _DECLARERS | {")", "END", "CLOSE"}
_RADIXES = frozenset({"HEX", "OCT", "BIN", "DEC", "CHAR"})
_COMPOUNDS = {
    ("NOT", "="): "¬=",
    ("NOT", "<"): ">=",
    ("NOT", ">"): "<=",
    ("<", "="): "<=",
    (">", "="): ">=",
    ("GO", "TO"): "GO TO",
    ("ON", "ERROR"): "ON ERROR",
    ("OFF", "ERROR"): "OFF ERROR",
    ("SEND", "ERROR"): "SEND ERROR",
    ("-", "STRUCTURE"): "-STRUCTURE",
    ("FOR", "TEMPORARY"): "FOR",
    # Exponent and subscript cards need no parentheses, so they are not counted on a single line either.
    ("$", "("): "$(",
    ("**", "("): "**(",
}
_SECOND_PARTS = frozenset(second for _, second in _COMPOUNDS)
_WITHOUT_PARENTHESIS = {"$(": "$", "**(": "**"}

# A token's kind and its spelling, with the signs and words that act as one joined.
Word = tuple[str, str]


def words_of(tokens: Sequence[Token]) -> list[Word]:
    words: list[Word] = []
    previous = ""
    for token in tokens:
        kind = token.kind
        if kind == "STRING" and previous in _RADIXES:
            words[-1] = kind, previous + token.text
        elif kind in _SPELLED:
            words.append((kind, token.text))
        elif kind in _SECOND_PARTS and (previous, kind) in _COMPOUNDS:
            kind = _COMPOUNDS[previous, kind]
            words[-1] = kind, kind
        elif kind == ")" and len(words) > 1 and words[-2][0] in _WITHOUT_PARENTHESIS:
            sign = _WITHOUT_PARENTHESIS[words[-2][0]]
            words[-2] = sign, sign
        else:
            words.append((kind, kind))
        previous = kind
    return words


def count_vocabulary(words: Sequence[Word]) -> tuple[Counter[str], Counter[str]]:
    """Operators and operands. A type is an operator where it converts; a macro's text counts where it is used."""
    operators: list[str] = []
    operands: list[str] = []
    statement = ""
    for kind, text in words:
        if kind in _DECLARERS or kind == "SCHEDULE":
            statement = kind
        if statement == "REPLACE":
            pass
        elif kind in _SPELLED:
            operands.append(text)
        elif kind in _CONSTANTS and not (kind == "ON" and statement == "SCHEDULE"):
            operands.append(_CONSTANTS[kind])
        elif kind not in _UNCOUNTED and not (kind in _TYPES and statement in _DECLARERS):
            operators.append(_WITHOUT_PARENTHESIS.get(kind, kind))
        if kind == ";":
            statement = ""
    return Counter(operators), Counter(operands)


def digest_of(words: Sequence[Word], name: str) -> str:
    spelled = ["".join(text.split()) if kind == "TEXT" else text for kind, text in words if text != name]
    return token_digest(["\0".join(spelled).encode(errors="replace")])
