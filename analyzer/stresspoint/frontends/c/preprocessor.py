"""Chooses the arms of each `#if` and takes out the directives. No macro is expanded and no file included.

Inside a unit one arm is kept: the first that is not known to be false. Outside units every live arm is kept, unless
it only makes sense in place of an earlier one, as a second head of the same function does.
"""

import re
from itertools import compress, count

from msgspec import Struct

from stresspoint.frontends.bytewise import all_but
from stresspoint.frontends.c.conditions import KnownNames, truth
from stresspoint.frontends.c.lexing import CODE, COMMENT, mask, unmask

# A brace that opens no unit and no data. What it holds stands at file level.
LINKAGE_BLOCK = re.compile(rb'extern[\s\x01]*"C(?:\+\+)?"[\s\x01]*\{')

_DIRECTIVE = re.compile(rb"(\n[ \t\x01]*#[^\n]*+(?:(?<=\\)\n[^\n]*+)*+)")
_DIRECTIVE_PARTS = re.compile(rb"[^#]*#[\s\x01\\]*(\w*)[\s\x01\\]*(.*)", re.DOTALL)
_DEFINITION = re.compile(rb"([\w$\x80-\xff]+)(?:\(([^)]*)\))?(.*)", re.DOTALL)
_INCLUDED = re.compile(rb'"([^"]+)"|<([^>\n]+)>')
_OPENING = frozenset({b"if", b"ifdef", b"ifndef"})
_FOLLOWING = frozenset({b"elif", b"elifdef", b"elifndef", b"else"})
_UNCLOSED_COMMENT = "this comment is never closed, so nothing after it is measured; add its */"
_BLANK = b" \t\n\\\x01"
_MARKS_TO_SPACES = bytes.maketrans(b"\x01\x02\\", b"   ")
_ALL_BUT_BRACES = all_but(b"{}")
_ALL_BUT_COMMENTS = all_but(COMMENT + b"\n")
# Leaves of a directive only the marks that say which of its lines hold code and which a comment.
_CODE_TO_MARKS = bytes.maketrans(all_but(_BLANK), CODE * len(all_but(_BLANK)))


class Macro(Struct, frozen=True):
    """`parameters` is None for a macro that takes no argument list."""

    name: bytes
    parameters: bytes | None
    body: bytes
    # It has been defined before with no `#undef` since, so this is the version for another configuration.
    is_alternative: bool = False


class Preprocessed(Struct, kw_only=True):
    """`code` is masked (see `lexing`) and has the original's lines. All lists are in source order."""

    code: bytes
    code_lines: list[int]
    comment_lines: list[int]
    macros: list[Macro]
    includes: list[tuple[str, int]]
    notices: list[tuple[str, int]]
    # The lines of each kept arm that follows another kept arm of its `#if`.
    later_arms: list[range]
    # A line, what is wrong there and what to do.
    problems: list[tuple[int, str]]


def preprocess(text: str, known: KnownNames, open_block: re.Pattern[bytes] = LINKAGE_BLOCK) -> Preprocessed:
    """`open_block` matches, up to its brace, the start of each block whose contents are outside any unit."""
    masked = mask(text)
    # Code and directives take turns. A directive starts with the line break before it.
    parts = _DIRECTIVE.split(b"\n" + masked.text)
    selection = _Selection(parts, known, open_block)
    pieces = [b"\n" * part.count(b"\n") for part in parts]
    macros, includes = [], []
    defined: set[bytes] = set()
    for index, line, word, rest in selection.kept:
        pieces[index] = parts[index].translate(_CODE_TO_MARKS) if index % 2 else parts[index]
        if word == b"define" and (match := _DEFINITION.match(rest.translate(_MARKS_TO_SPACES))):
            macros.append(Macro(match[1], match[2], match[3].strip(), is_alternative=match[1] in defined))
            defined.add(match[1])
        elif word == b"undef":
            defined.difference_update(rest.translate(_MARKS_TO_SPACES).split())
        elif word in (b"include", b"include_next", b"import") and (match := _INCLUDED.match(rest)):
            includes.append((unmask(match[1] or match[2]).replace("\\", "/"), line))
    marked = b"".join(pieces)[1:]
    return Preprocessed(
        code=marked.translate(_MARKS_TO_SPACES),
        code_lines=_lines_left(marked, b" \t\\" + COMMENT),
        comment_lines=_lines_left(marked, _ALL_BUT_COMMENTS),
        macros=macros,
        includes=includes,
        notices=masked.notices,
        later_arms=selection.later_arms,
        problems=selection.problems + [(line, _UNCLOSED_COMMENT) for line in masked.unclosed_comments],
    )


def _lines_left(text: bytes, deleted: bytes) -> list[int]:
    return list(compress(count(1), text.translate(None, deleted).split(b"\n")))


class _Position(Struct, frozen=True):
    """How far the kept text has come: its parts, open braces, closed blocks, and parts with code."""

    kept: int = 0
    depth: int = 0
    blocks: int = 0
    code_parts: int = 0
    # Whether the last code ended a declaration or definition.
    complete: bool = True


class _Conditional(Struct):
    line: int
    depth: int
    enclosing_live: bool
    arm_line: int = 0
    arm_start: _Position = _Position()
    taken: bool = False
    # No further arm can be live.
    settled: bool = False


class _Selection:
    """One pass over the parts that leaves in `kept` an (index, line, directive word, rest) for each that stays."""

    def __init__(self, parts: list[bytes], known: KnownNames, open_block: re.Pattern[bytes]) -> None:
        self.kept: list[tuple[int, int, bytes, bytes]] = []
        self.later_arms: list[range] = []
        self.problems: list[tuple[int, str]] = []
        self._known = known
        self._open_block = open_block
        self._conditionals: list[_Conditional] = []
        self._live = self._complete = True
        self._depth = self._blocks = self._code_parts = 0
        line = 0
        for index, part in enumerate(parts):
            if index % 2:
                self._directive(index, part, line + 1)
            elif self._live and part:
                self.kept.append((index, line, b"", b""))
                self._pass_code(part)
            line += part.count(b"\n")
        if self._conditionals:
            self.problems.append((self._conditionals[-1].line, "this #if is never closed; add its #endif"))

    def _pass_code(self, part: bytes) -> None:
        code = part.rstrip(_BLANK)
        if not code:
            return
        self._code_parts += 1
        self._complete = code.endswith((b";", b"}"))
        depth = self._depth
        braces = self._open_block.sub(b"", code).translate(None, _ALL_BUT_BRACES)
        for brace in braces.replace(b"{}", b""):
            depth = depth + 1 if brace == ord("{") else max(depth - 1, 0)
        self._depth = depth
        self._blocks += braces.count(b"}")

    def _directive(self, index: int, part: bytes, line: int) -> None:
        match = _DIRECTIVE_PARTS.match(part)
        assert match is not None
        word, rest = match.groups()
        shown = self._live
        if word in _OPENING:
            self._conditionals.append(_Conditional(line, self._depth, self._live, settled=not self._live))
            self._begin_arm(word, rest, line)
        elif word in _FOLLOWING or word == b"endif":
            if not self._conditionals:
                self.problems.append((line, f"this #{word.decode()} has no #if; remove it or add one"))
                return
            shown = self._conditionals[-1].enclosing_live
            self._end_arm(line)
            if word == b"endif":
                self._live = self._conditionals.pop().enclosing_live
            else:
                self._begin_arm(word, rest, line)
        if shown:
            self.kept.append((index, line, word, rest))

    def _begin_arm(self, word: bytes, condition: bytes, line: int) -> None:
        conditional = self._conditionals[-1]
        holds = False if conditional.settled else truth(word, condition, self._known)
        self._live = holds is not False
        conditional.settled |= holds is True
        conditional.arm_line = line
        conditional.arm_start = _Position(len(self.kept), self._depth, self._blocks, self._code_parts, self._complete)

    def _end_arm(self, line: int) -> None:
        conditional = self._conditionals[-1]
        start = conditional.arm_start
        if not self._live:
            return
        if not conditional.taken:
            conditional.taken = True
            conditional.settled |= conditional.depth > 0 or self._depth > 0
        elif self._stands_alone(start):
            self.later_arms.append(range(conditional.arm_line, line))
        else:
            # The arm's own directive line stays.
            del self.kept[start.kept + 1 :]
            self._depth, self._blocks, self._complete = start.depth, start.blocks, start.complete

    def _stands_alone(self, start: _Position) -> bool:
        if self._code_parts == start.code_parts:
            return True
        if self._depth:
            return False
        if self._blocks > start.blocks:
            return start.complete or self._complete
        return start.complete and self._complete
