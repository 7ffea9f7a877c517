"""Carries out the DEFINE and INCLUDE directives."""

from collections.abc import Iterator, Mapping
from functools import lru_cache

from msgspec import Struct

from stresspoint.frontends.hals.cards import Directive, read_deck
from stresspoint.frontends.hals.gathering import key_of
from stresspoint.frontends.hals.lexer import Lexed, lex_deck
from stresspoint.frontends.hals.syntax import Problem, Token

_TOKEN_LIMIT = 1_000_000


class Environment(Struct, frozen=True):
    """All that decides how a text is read, beside the text."""

    card_types: str
    sequence_numbers: bool | None
    included: Mapping[str, str]


class _Frame(Struct, frozen=True):
    """A text being read. `name` is empty for the file itself, and `member` for whatever is written in it."""

    name: str
    member: str
    tokens: Iterator[Token]
    directives: Mapping[int, Directive]


def lex_source(text: str, card_types: str, sequence_numbers: bool | None) -> Lexed:
    return lex_deck(read_deck(text, card_types, sequence_numbers))


# Many files include the same members. Their tokens are copied, never changed.
_lex_member = lru_cache(maxsize=256)(lex_source)


class Includer:
    """What is included stands at the line of the file's own INCLUDE card."""

    def __init__(self, text: str, environment: Environment, problems: list[Problem]) -> None:
        # The other files that this one names itself, with their lines.
        self.includes: list[tuple[str, int]] = []
        self._text = text
        self._environment = environment
        self._problems = problems
        self._defined: dict[str, tuple[list[Token], _Frame]] = {}
        self._frames: list[_Frame] = []
        self._output: list[Token] = []
        self._line = self._brought = 0

    def splice(self, lexed: Lexed) -> list[Token]:
        """Each template leaves a DIRECTIVE token, whose text is its key among what was gathered."""
        if not lexed.deck.directives:
            return lexed.tokens
        frames, output = self._frames, self._output
        frames.append(_Frame("", "", iter(lexed.tokens), lexed.deck.directives))
        while frames:
            frame = frames[-1]
            for token in frame.tokens:
                if token.kind == "DIRECTIVE" and token.line in frame.directives:
                    self._line = self._line if frame.name else token.line
                    self._obey(frame.directives[token.line], frame)
                    break
                output.append(Token(token.kind, token.text, self._line, 1, frame.member) if frame.name else token)
            else:
                frames.pop()
        return output

    def _obey(self, directive: Directive, frame: _Frame) -> None:
        if directive.kind == "define":
            self._define(directive.name, frame)
        elif directive.kind == "close":
            self._complain("this CLOSE directive has no DEFINE before it; remove it")
        elif directive.kind == "include" and directive.name in self._defined:
            tokens, home = self._defined[directive.name]
            self._enter(directive.name, home.member, tokens, home.directives)
        elif not directive.name:
            self._complain("this INCLUDE names nothing; give it a member's name")
        else:
            if not frame.member:
                self.includes.append((key_of(directive), self._line))
            self._include_file(directive)

    def _define(self, name: str, frame: _Frame) -> None:
        tokens: list[Token] = []
        for token in frame.tokens:
            directive = frame.directives.get(token.line) if token.kind == "DIRECTIVE" else None
            if directive and directive.kind == "close":
                self._defined[name] = tokens, frame
                return
            tokens.append(token)
        self._complain(f"DEFINE {name} is never closed, and is read as plain code; end it with D CLOSE {name}")
        # Any later DEFINE is unclosed too; dropping its card keeps the rest from being read once for each.
        defines = {line for line, directive in frame.directives.items() if directive.kind == "define"}
        rest = [token for token in tokens if token.kind != "DIRECTIVE" or token.line not in defines]
        self._frames[-1] = _Frame(frame.name, frame.member, iter(rest), frame.directives)

    def _include_file(self, directive: Directive) -> None:
        environment = self._environment
        text = environment.included.get(key_of(directive))
        if text is None:
            what = "member" if directive.kind == "include" else "template"
            self._complain(
                f"the included {what} {directive.name} was not found; "
                "add its file to the project, or its folder to hals.include_paths"
            )
        elif directive.kind == "template":
            self._output.append(Token("DIRECTIVE", key_of(directive), self._line, 1))
        elif text == self._text:
            self._complain_of_circle(directive.name)
        else:
            lexed = _lex_member(text, environment.card_types, environment.sequence_numbers)
            self._enter(directive.name, directive.name, lexed.tokens, lexed.deck.directives)

    def _enter(self, name: str, member: str, tokens: list[Token], directives: Mapping[int, Directive]) -> None:
        if any(frame.name == name for frame in self._frames):
            self._complain_of_circle(name)
            return
        self._brought += len(tokens) + len(self._frames) + 8
        if self._brought > _TOKEN_LIMIT:
            self._complain(f"the includes bring in more than {_TOKEN_LIMIT:,} tokens; the rest are left out")
            del self._frames[1:]
        else:
            self._frames.append(_Frame(name, member, iter(tokens), directives))

    def _complain_of_circle(self, name: str) -> None:
        chain = " -> ".join([*(frame.name for frame in self._frames[1:]), name])
        self._complain(f"circular include: {chain} is already being read; remove one of the INCLUDE directives")
        self._brought += 100

    def _complain(self, message: str) -> None:
        self._problems.append(Problem(self._line, message, damages=False))
