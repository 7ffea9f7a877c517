"""The `#if` lines of GNAT's preprocessor. They do not branch: one arm is measured."""

import re

from msgspec import Struct

from stresspoint.frontends.ada.lexing import Span, Text

_DIRECTIVE = re.compile(rb"^[ \t]*#[ \t]*(if|elsif|else|end)\b([^\n]*)", re.MULTILINE)
_FALSE = re.compile(rb"[\s(]*(?:false|not\s+true)[\s)]*(?:then\s*)?")
_TRUE = re.compile(rb"[\s(]*(?:true|not\s+false)[\s)]*(?:then\s*)?")


class Conditionals(Struct):
    directives: list[Span] = []
    # Arms that are known to be false, and those that may be true but follow another such.
    dead: list[Span] = []
    later: list[Span] = []
    # Where a directive stands that lacks its `#if` or its `#end if`.
    unmatched: list[int] = []


class _Group(Struct):
    start: int
    has_arm: bool = False
    is_settled: bool = False
    # Where the current arm starts, and the list that it belongs to unless it is measured.
    arm_start: int = 0
    left_out: list[Span] | None = None


def find_conditionals(text: Text) -> Conditionals:
    found = Conditionals()
    groups: list[_Group] = []
    for directive in _DIRECTIVE.finditer(bytes(text.code)) if b"#" in text.code else ():
        word, condition = directive.groups()
        found.directives.append(directive.span())
        if word == b"if":
            groups.append(_Group(directive.start()))
        elif not groups:
            found.unmatched.append(directive.start())
            continue
        group = groups[-1]
        if group.left_out is not None:
            group.left_out.append((group.arm_start, directive.start()))
        group.arm_start = directive.end()
        if word == b"end":
            groups.pop()
        elif group.is_settled or _FALSE.fullmatch(condition):
            group.left_out = found.dead
        else:
            group.left_out = found.later if group.has_arm else None
            group.has_arm, group.is_settled = True, bool(_TRUE.fullmatch(condition))
    found.unmatched += [group.start for group in groups]
    return found
