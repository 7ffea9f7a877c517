"""The parse tables that Lark makes of grammars/hals.lark.

Making them takes longer than measuring most projects, so they are shipped beside the grammar as JSON.
Running this module writes that file.
"""

import os
from collections import Counter
from functools import cache
from hashlib import sha256
from importlib import import_module
from typing import Any

import msgspec
from msgspec import Struct

_FOLDER = import_module("stresspoint.grammars").__path__[0]
GRAMMAR_FILE = os.path.join(_FOLDER, "hals.lark")
TABLES_FILE = os.path.join(_FOLDER, "hals-tables.json")
END_OF_FILE = "$END"


class Rule(Struct, frozen=True, array_like=True):
    """`kind` is the node to make: `_` for a list that the parent takes in, and empty to pass the only child on."""

    origin: str
    size: int
    kind: str
    takes_lists: bool


class Tables(Struct, frozen=True):
    """An action above 0 is the next state, one below 0 the complement of a rule's index, and 0 an error.

    A state's `default` stands for the symbols that it does not list. Parsing starts in state 0.
    """

    grammar_digest: str
    final_state: int
    rules: list[Rule]
    defaults: list[int]
    actions: list[dict[str, int]]


@cache
def parse_tables() -> Tables:
    """The shipped tables, unless someone has changed the grammar since."""
    tables, grammar = shipped_tables(), grammar_text()
    return tables if tables.grammar_digest == _digest(grammar) else make_tables(grammar)


def shipped_tables() -> Tables:
    with open(TABLES_FILE, "rb") as stream:
        return msgspec.json.decode(stream.read(), type=Tables)


def grammar_text() -> str:
    with open(GRAMMAR_FILE, encoding="utf-8") as stream:
        return stream.read()


def make_tables(grammar: str) -> Tables:
    """States and rules are numbered as they are met, since Lark's own numbers differ from run to run."""
    from lark import Lark
    from lark.lexer import PatternStr

    lark = Lark(grammar, parser="lalr", lexer="basic", keep_all_tokens=True, maybe_placeholders=False)
    table: Any = lark.parse_interactive("").parser_state.parse_conf
    spelling = {each.name: each.pattern.value for each in lark.terminals if isinstance(each.pattern, PatternStr)}
    order = [table.start_state]
    states = {table.start_state: 0}
    rules: dict[Rule, int] = {}
    rows = []
    for state in order:
        row = {}
        for symbol, (_, target) in sorted(table.states[state].items()):
            if not isinstance(target, int):
                action = ~rules.setdefault(_rule(target), len(rules))
            elif (action := states.setdefault(target, len(states))) == len(order):
                order.append(target)
            row[spelling.get(symbol, str(symbol))] = action
        rows.append(row)
    defaults = list(map(_default_action, rows))
    actions = [
        {symbol: action for symbol, action in row.items() if action != default}
        for row, default in zip(rows, defaults, strict=True)
    ]
    return Tables(_digest(grammar), states[table.end_state], list(rules), defaults, actions)


def _rule(rule: Any) -> Rule:
    origin = str(rule.origin.name)
    takes_lists = any(symbol.name.startswith("_") and not symbol.is_term for symbol in rule.expansion)
    if rule.options.expand1 and not rule.alias and len(rule.expansion) == 1 and not takes_lists:
        kind = ""
    else:
        kind = "_" if origin.startswith("_") else str(rule.alias or origin)
    return Rule(origin, len(rule.expansion), kind, takes_lists)


def _default_action(row: dict[str, int]) -> int:
    """The commonest reduction; but where parsing can resume after an error, the error must be seen."""
    reductions = Counter(action for action in row.values() if action < 0)
    return reductions.most_common(1)[0][0] if reductions and row.get("SKIPPED", 0) <= 0 else 0


def _digest(grammar: str) -> str:
    return sha256(grammar.encode()).hexdigest()


if __name__ == "__main__":
    with open(TABLES_FILE, "wb") as output:
        output.write(msgspec.json.encode(make_tables(grammar_text())) + b"\n")
