"""Runs the grammar's LALR tables over tokens, and goes on after a syntax error at the cost of one statement."""

from functools import cache
from typing import Any

from stresspoint.frontends.hals.syntax import Node, Problem, Token
from stresspoint.frontends.hals.tables import END_OF_FILE, parse_tables

# Words that begin a statement and stand nowhere inside one.
_STARTERS = frozenset({
    "DO", "END", "CLOSE", "IF", "ELSE", "DECLARE", "REPLACE", "CALL", "RETURN", "EXIT", "GO", "READ", "READALL",
    "WRITE", "SCHEDULE", "WAIT", "CANCEL", "TERMINATE", "SET", "RESET", "SIGNAL", "SEND",
})  # fmt: skip
_BLOCK_WORDS = frozenset({"PROGRAM", "PROCEDURE", "FUNCTION", "TASK", "UPDATE", "COMPOOL", "EXTERNAL"})
_SHOWN_LENGTH = 30


def parse_tokens(tokens: list[Token], problems: list[Problem]) -> Node:
    """Numbers the tokens, and adds each syntax error to `problems`."""
    for index, token in enumerate(tokens):
        token.index = index
    return _Parser(tokens, problems).run()


class _Parser:
    def __init__(self, tokens: list[Token], problems: list[Problem]) -> None:
        last = tokens[-1] if tokens else Token("", "", 1, 1)
        self._tokens = [
            *tokens,
            Token(END_OF_FILE, "", last.line, last.column + len(last.text), last.member, len(tokens)),
        ]
        self._problems = problems
        self._tables = parse_tables()
        self._states = [0]
        self._values: list[Any] = []
        self._resumed_at = -1

    def run(self) -> Node:
        position = 0
        while (position := self._advance(position)) < len(self._tokens) - 1 or not self._is_finished():
            position = self._recover(position)
        tree: Node = self._values[0]
        return tree

    def _is_finished(self) -> bool:
        return self._states[-1] == self._tables.final_state

    def _advance(self, position: int) -> int:
        """Parses up to the first token that has no action.

        This loop is about four times as quick as Lark's own, and has the stack at hand for recovery.
        """
        actions, defaults, rules = self._tables.actions, self._tables.defaults, _plain_rules()
        tokens, states, values = self._tokens, self._states, self._values
        state = states[-1]
        while True:
            token = tokens[position]
            ahead = token.kind
            while (action := actions[state].get(ahead) or defaults[state]) < 0:
                origin, size, kind, takes_lists = rules[~action]
                if not kind:
                    state = states[-1] = _after_passing_on(states[-2], state, ahead)
                    continue
                kept = len(values) - size
                children = _spliced(values[kept:]) if takes_lists else values[kept:]
                del values[kept:], states[kept + 1 :]
                values.append(children if kind == "_" else Node(kind, children))
                state = actions[states[-1]][origin]
                states.append(state)
            if not action:
                return position
            states.append(state := action)
            values.append(token)
            position += 1

    def _recover(self, position: int) -> int:
        """Puts in a MISSING or SKIPPED token, and returns where to go on."""
        token = self._tokens[position]
        if token.kind in ("CLOSE", END_OF_FILE) and self._accepts("MISSING"):
            closer = "END" if self._accepts("END") else "CLOSE"
            self._report(token, f"{closer} is missing before {_shown(token)}; add it")
            self._shift("MISSING", position - 1)
            return position
        if position > self._resumed_at:
            self._report(token, _complaint(token))
        depth = len(self._states)
        while not self._accepts("SKIPPED"):
            del self._states[-1], self._values[-1]
        if token.kind == ":" and len(self._states) < depth and self._starts_statement(position - 1):
            position -= 1
        in_condition = bool(self._values) and isinstance(self._values[-1], Token) and self._values[-1].kind == "IF"
        resume = self._skip(position, in_condition)
        self._shift("SKIPPED", resume - 1)
        self._resumed_at = resume
        return resume

    def _skip(self, position: int, in_condition: bool) -> int:
        """Past the statement's semicolon or the condition's THEN, or up to the next statement if that is lost."""
        end = len(self._tokens) - 1
        for at in range(position, end):
            kind = self._tokens[at].kind
            if kind == "THEN":
                if not in_condition and self._accepts("IF"):
                    # It was an IF after all, and may have an ELSE.
                    self._shift("IF", at)
                return at + 1
            if kind == ";" and not self._in_subscript(at):
                return at if in_condition else at + 1
            if at > self._resumed_at and self._starts_statement(at):
                return at
        return end

    def _in_subscript(self, at: int) -> bool:
        """As the semicolon of `S$(1;2)` is."""
        line = self._tokens[at].line
        for token in self._tokens[at + 1 : at + 16]:
            if token.line != line or token.kind in ("(", ";", "="):
                return False
            if token.kind == ")":
                return True
        return False

    def _starts_statement(self, at: int) -> bool:
        token, before = self._tokens[at], self._tokens[at - 1]
        if token.kind == "IDENTIFIER" and self._tokens[at + 1].kind == ":":
            return self._tokens[at + 2].kind in _BLOCK_WORDS
        return token.kind == "DO" or (token.kind in _STARTERS and (before.line != token.line or before.kind == "ELSE"))

    def _accepts(self, kind: str) -> bool:
        return self._tables.actions[self._states[-1]].get(kind, 0) > 0

    def _shift(self, kind: str, at: int) -> None:
        near = self._tokens[at]
        self._states.append(self._tables.actions[self._states[-1]][kind])
        self._values.append(Token(kind, "", near.line, near.column, near.member, near.index))

    def _report(self, token: Token, complaint: str) -> None:
        place = f"in the included member {token.member}" if token.member else f"at column {token.column}"
        self._problems.append(Problem(token.line, f"syntax error {place}: {complaint}"))


@cache
def _plain_rules() -> list[tuple[str, int, str, bool]]:
    return [(rule.origin, rule.size, rule.kind, rule.takes_lists) for rule in parse_tables().rules]


@cache
def _after_passing_on(below: int, state: int, ahead: str) -> int:
    """The state after all reductions that only pass a child on. A lone name climbs ten rules to be an expression."""
    tables = parse_tables()
    while (action := tables.actions[state].get(ahead) or tables.defaults[state]) < 0 and not tables.rules[~action].kind:
        state = tables.actions[below][tables.rules[~action].origin]
    return state


def _spliced(children: list[Any]) -> list[Any]:
    """A list that comes first is extended in place, so that a long one is not copied for each item."""
    flat: list[Any] = []
    for child in children:
        if type(child) is not list:
            flat.append(child)
        elif flat:
            flat += child
        else:
            flat = child
    return flat


def _complaint(token: Token) -> str:
    problem = "this quote is never closed" if token.kind == "unclosed" else f"{_shown(token)} is not expected here"
    return f"{problem}; the statement is skipped"


def _shown(token: Token) -> str:
    if token.kind == END_OF_FILE:
        return "the end of the file"
    text = token.text.partition("\n")[0][:_SHOWN_LENGTH]
    return text if token.kind == "STRING" else f"'{text}'"
