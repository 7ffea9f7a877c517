"""Cuts a deck into tokens and comments."""

import re
from functools import cache

from msgspec import Struct

from stresspoint.frontends.hals.cards import DIRECTIVE_MARK, Deck
from stresspoint.frontends.hals.syntax import Problem, Token
from stresspoint.frontends.hals.tables import parse_tables

_CLASSES = {"IDENTIFIER", "NUMBER", "STRING", "TEXT", "PERCENT_MACRO", "SKIPPED", "MISSING", "$END"}
_SPELLINGS = {"¬": "NOT", "^": "NOT", "~": "NOT", "&": "AND", "|": "OR", "||": "CAT", "¢": "CENT", "`": "CENT"}

# Brackets and braces only annotate arrays and structures. A string may run over cards, but one that has not ended by
# a semicolon at the end of a line has lost its quote. PASTE is a name built from macro parameters, as `A¢N¢`.
_TOKEN = r"""[ \[\]{}]*+(?:
    (?P<word>[A-Za-z][A-Za-z0-9_]*+(?![¢`]\w++[¢`]) | \*\*|\|\||[-+*=<>(),;:$#@&|¬^~]|/(?!\*)|\.(?![0-9]))
  | (?P<newline>\n)
  | (?P<NUMBER>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[EBH][+-]?[0-9]+)*)
  | (?P<STRING>'(?:[^'\n]|''|(?<!;)\n)*+')
  | (?P<comment>/\*COMMENT_BODY)
  | (?P<TEXT>"(?:[^"]|"")*+"(?=\s*+(?:[;,)/]|\Z)))
  | (?P<PERCENT_MACRO>%[A-Za-z][A-Za-z0-9_]*)
  | (?P<PASTE>\w*+(?:[¢`]\w++[¢`]\w*+)++)
  | (?P<unclosed>['"](?:[^\n;]|;(?!\n|\Z))*+)
  | (?P<other>\w++|\S)
  | \s | \Z
)"""
_TOKENS = re.compile(_TOKEN.replace("COMMENT_BODY", r"[\s\S]*?\*/"), re.VERBOSE)
# After the last `*/` a comment can only have lost its end, and is taken to end with its line.
_LAST_TOKENS = re.compile(_TOKEN.replace("COMMENT_BODY", r".*"), re.VERBOSE)


class Lexed(Struct, frozen=True):
    """`comments` and `code_lines` are the whole file's, of every kind of card."""

    deck: Deck
    tokens: list[Token]
    comments: dict[int, str]
    code_lines: set[int]
    problems: list[Problem]


@cache
def _kinds() -> dict[str, str]:
    symbols = {symbol for row in parse_tables().actions for symbol in row if symbol == symbol.upper()}
    return {symbol: symbol for symbol in symbols - _CLASSES} | _SPELLINGS | {DIRECTIVE_MARK: "DIRECTIVE"}


def lex_deck(deck: Deck) -> Lexed:
    lexed = Lexed(deck, [], dict(deck.comments), set(deck.other_code), list(deck.problems))
    _scan(deck.text, lexed)
    for token in lexed.tokens if deck.columns else ():
        if columns := deck.columns.get(token.line):
            token.column = columns[min(token.column, len(columns)) - 1]
    lexed.code_lines.update([token.line for token in lexed.tokens])
    return lexed


def lex_text(text: str) -> list[Token]:
    """The tokens of a macro's text."""
    return lex_deck(Deck(text, {}, {}, {}, set(), [])).tokens


def _scan(text: str, lexed: Lexed) -> None:
    kinds, add = _kinds(), lexed.tokens.append
    last_comment_end = text.rfind("*/")
    line, line_start, position = 1, -1, 0
    for pattern in (_TOKENS, _LAST_TOKENS):
        for match in pattern.finditer(text, position):
            group = match.lastgroup
            if group == "word":
                word = match[group]
                add(Token(kinds.get(word, "IDENTIFIER"), word, line, match.start(group) - line_start))
            elif group == "newline":
                line, line_start = line + 1, match.end() - 1
            elif group is not None:
                start = match.start(group)
                if pattern is _TOKENS and start + 2 > last_comment_end:
                    position = start
                    break
                word = match[group]
                _note(
                    lexed, Token(kinds.get(word, group) if group == "other" else group, word, line, start - line_start)
                )
                if "\n" in word:
                    line, line_start = line + word.count("\n"), start + word.rindex("\n")
        else:
            return


def _note(lexed: Lexed, token: Token) -> None:
    if token.kind == "comment":
        if not token.text[2:].endswith("*/"):
            lexed.problems.append(Problem(token.line, f"the comment at column {token.column} never ends; add */"))
        for line, text in enumerate(token.text[2:].removesuffix("*/").split("\n"), token.line):
            if text or line == token.line or line == token.line + token.text.count("\n"):
                lexed.comments[line] = f"{lexed.comments[line]} {text}" if line in lexed.comments else text
        return
    lexed.tokens.append(token)
    if "\n" in token.text:
        lexed.code_lines.update(line for line, text in enumerate(token.text.split("\n"), token.line) if text)
