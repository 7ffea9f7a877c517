"""Expands REPLACE macros. A macro holds from its definition to the CLOSE of the block that defines it."""

import re
from collections.abc import Callable, Mapping

from msgspec import Struct

from stresspoint.frontends.hals.lexer import lex_text
from stresspoint.frontends.hals.syntax import Problem, Token

# Tokens that one use of a macro may make, and that all may make for each token of the file.
_USE_LIMIT = 50_000
_FILE_LIMIT = 200_000
_GROWTH_LIMIT = 20
_OPENERS = frozenset({"PROGRAM", "PROCEDURE", "FUNCTION", "TASK", "UPDATE", "COMPOOL"})
_DECLARERS = frozenset({"DECLARE", "STRUCTURE", "TEMPORARY"})
_WATCHED = _OPENERS | {"CLOSE", "PRIORITY", "REPLACE", "PASTE", "CENT", "DIRECTIVE"}
_PASTED_NAME = re.compile(r"[¢`](\w+)[¢`]")


class Macro(Struct, frozen=True):
    parameters: tuple[str, ...]
    body: list[Token]


class _MacroError(Exception):
    pass


class Expander:
    """`import_template` is given each DIRECTIVE token, and returns the macros that its template brings."""

    def __init__(self, import_template: Callable[[Token], Mapping[str, Macro]], problems: list[Problem]) -> None:
        self.macros: dict[str, Macro] = {}
        self._import_template = import_template
        self._problems = problems
        # For each open block, what its definitions have hidden; None for a COMPOOL, whose macros outlive it.
        self._hidden: list[dict[str, Macro | None] | None] = []
        # The tokens still to be read, last first. The lowest `_unread` of them are the file's own.
        self._pending: list[Token] = []
        self._unread = 0
        self._output: list[Token] = []
        # The use in the file that is being expanded, how long the output was before it, and what it has made.
        self._use = Token("", "", 0, 0)
        self._before_use = self._made = self._allowance = 0

    def expand(self, tokens: list[Token]) -> list[Token]:
        pending = self._pending = tokens[::-1]
        self._unread = len(pending)
        self._allowance = _FILE_LIMIT + _GROWTH_LIMIT * len(tokens)
        macros, output = self.macros, self._output
        while pending:
            token = pending.pop()
            if token.text in macros or token.kind in _WATCHED:
                self._read_special(token)
            else:
                output.append(token)
        return output

    def _read_special(self, token: Token) -> None:
        if len(self._pending) < self._unread:
            self._use, self._before_use, self._made = token, len(self._output), 0
            self._unread = len(self._pending)
        try:
            if token.kind == "IDENTIFIER":
                self._push(self._substituted(token, self.macros[token.text]), token)
            elif token.kind == "PASTE":
                self._push(self._pasted(token), token)
            elif token.kind == "DIRECTIVE":
                self.macros.update(self._import_template(token))
            elif token.kind == "REPLACE":
                self._define(token)
            elif token.kind != "CENT":
                self._follow_blocks(token)
                self._output.append(token)
        except _MacroError as error:
            self._problems.append(Problem(self._use.line, f"the macro {self._use.text} {error}"))
            del self._pending[self._unread :], self._output[self._before_use :]
            self._output.append(Token("IDENTIFIER", self._use.text, self._use.line, self._use.column, self._use.member))

    def _follow_blocks(self, token: Token) -> None:
        if token.kind in _OPENERS:
            if not self._is_declaring():
                self._hidden.append(None if token.kind == "COMPOOL" else {})
        elif self._hidden and (token.kind == "CLOSE" or (self._output and self._output[-1].kind == "UPDATE")):
            for name, macro in (self._hidden.pop() or {}).items():
                if macro is None:
                    self.macros.pop(name, None)
                else:
                    self.macros[name] = macro

    def _is_declaring(self) -> bool:
        """Whether the block word that comes next is a type, as in `DECLARE F FUNCTION`."""
        kinds = [token.kind for token in self._output[-2:]]
        if kinds[-1:] in (["DECLARE"], ["NAME"]):
            return True
        if kinds[-1:] != ["IDENTIFIER"]:
            return False
        return kinds[0] in _DECLARERS or kinds[0] == ","

    def _define(self, keyword: Token) -> None:
        """The statement stays in the output, unexpanded, for the parser to count or to reject."""
        self._output.append(keyword)
        names = []
        while self._pending and self._pending[-1].kind in ("IDENTIFIER", "PASTE", "(", ",", ")", "BY"):
            token = self._pending.pop()
            self._output.append(token)
            if token.kind == "IDENTIFIER":
                names.append(token.text)
        if names and self._pending and self._pending[-1].kind == "TEXT":
            name, *parameters = names
            if self._hidden and (hidden := self._hidden[-1]) is not None:
                hidden.setdefault(name, self.macros.get(name))
            text = self._pending[-1].text
            if keyword is not self._use:
                self._charge(len(text) // 8)
            self.macros[name] = Macro(tuple(parameters), lex_text(text[1:-1].replace('""', '"')))

    def _substituted(self, use: Token, macro: Macro) -> list[Token]:
        if not macro.parameters:
            return macro.body
        given = self._take_arguments()
        if len(given) != len(macro.parameters):
            culprit = "" if use is self._use else f"uses {use.text}, which "
            raise _MacroError(f"{culprit}takes {len(macro.parameters)} arguments, not {len(given)}; it is not expanded")
        arguments = dict(zip(macro.parameters, given, strict=True))
        tokens: list[Token] = []
        for token in macro.body:
            if token.text in arguments:
                tokens += arguments[token.text]
            elif token.kind in ("PASTE", "TEXT"):
                tokens += self._filled(token, arguments)
            else:
                tokens.append(token)
            if len(tokens) > _USE_LIMIT:
                break
        return tokens

    def _take_arguments(self) -> list[list[Token]]:
        """None are taken unless their parenthesis closes."""
        pending = self._pending
        arguments: list[list[Token]] = [[]]
        depth = 0
        for at in range(len(pending) - 1, -1, -1) if pending and pending[-1].kind == "(" else ():
            token = pending[at]
            depth += (token.kind == "(") - (token.kind == ")")
            if depth == 0:
                del pending[at:]
                self._unread = min(self._unread, at)
                return [arguments[0][1:], *arguments[1:]]
            if token.kind == "," and depth == 1:
                arguments.append([])
            else:
                arguments[-1].append(token)
        self._charge(sum(map(len, arguments)) // 8)
        return []

    def _filled(self, token: Token, arguments: Mapping[str, list[Token]]) -> list[Token]:
        """Writes arguments into a pasted name, or into the text of a macro that this one defines."""

        def argument(match: re.Match[str]) -> str:
            if match[1] not in arguments:
                return match[0]
            text = _spelled(arguments[match[1]])
            self._charge(len(text))
            return text

        return lex_text(_PASTED_NAME.sub(argument, token.text))

    def _pasted(self, token: Token) -> list[Token]:
        def body(match: re.Match[str]) -> str:
            text = _spelled(self.macros[match[1]].body) if match[1] in self.macros else match[1]
            self._charge(len(text))
            return text

        return lex_text(_PASTED_NAME.sub(body, token.text))

    def _push(self, tokens: list[Token], use: Token) -> None:
        self._charge(len(tokens) + 1)
        line, column, member = use.line, use.column, use.member
        self._pending += [Token(token.kind, token.text, line, column, member) for token in reversed(tokens)]

    def _charge(self, tokens: int) -> None:
        self._made += tokens
        self._allowance -= tokens
        if self._made > _USE_LIMIT or self._allowance < 0:
            self.macros.pop(self._use.text, None)
            raise _MacroError(
                "expands without end, or to far too much, and is left as a name; see whether it uses itself"
            )


def _spelled(tokens: list[Token]) -> str:
    return " ".join([token.text for token in tokens])
