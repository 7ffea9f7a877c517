"""Divides preprocessed code into function definitions and the declarations between them, by its braces alone.

So an error in one function cannot hide the next, and tables, types and prototypes never reach the parser.
"""

import re
from itertools import accumulate, count
from operator import add

from msgspec import Struct, structs

from stresspoint.frontends.c.declarators import read_declarator
from stresspoint.frontends.c.signatures import Signature, read_signature
from stresspoint.frontends.c.tokens import looks_like_macro, split_at_commas, tokenize

_OPENING = ord("{")
_FOREIGN = re.compile(rb"[@`]")
_DATA_HEAD = re.compile(rb"=|\b(?:struct|union|enum|typedef)\b")
# A type and a name, then a parameter list that is never closed.
_OPEN_HEAD = re.compile(rb";?\s*+\w++[\s*]++[\w\s*]++\([^()=]*+")
# What follows a block that is a macro's argument or a list of members, and cannot follow a function.
_GOES_ON = re.compile(rb"\s*+[,);]")
_LINKAGE = re.compile(rb'extern\s*"C(?:\+\+)?"\s*\Z')
# Where a function whose braces do not balance most likely ends: at a brace, or before a head, in the first column.
_LEFT_MARGIN = re.compile(rb"\n(?:\}|(?=[A-Za-z_][^\n;(){}=:]{0,200}+\([^;{}]{0,1000}+\{))")
_OLD_STYLE_LIST = re.compile(rb"\(\s*+\w++\s*+(?:,\s*+\w++\s*+)*+\)(?=\s*+\w)")
_NESTED_HEAD = re.compile(rb"\s*+(?!else\b)\w++[\s*]++[\w\s*]++\([^;=]*\)\s*+")
_LONGEST_HEAD = 20_000


class Definition(Struct):
    """Offsets into the code: of the text that `signature` was read from, of the opening brace, and past the end."""

    signature: Signature
    head: int
    body: int
    end: int
    balanced: bool = True


class Outline(Struct):
    definitions: list[Definition]
    # Everything else, with the contents of its braces left out.
    declarations: bytes
    # Offsets outside any definition: of braces that have no partner, and of code that makes no sense there.
    stray_braces: list[int]
    unread: list[int]


def outline(code: bytes) -> Outline:
    return _Outliner(code).run()


class _Outliner:
    """Each method takes the offsets of the text before a brace and of the brace, and returns where to go on."""

    def __init__(self, code: bytes) -> None:
        self._code = code
        self._braces, self._closers = paired_braces(code)
        self._found = Outline([], b"", [], [])
        self._declarations: list[bytes] = []
        self._open_linkages = 0

    def run(self) -> Outline:
        code = self._code
        position = 0
        for brace in self._braces:
            if brace >= position:
                position = (self._opening if code[brace] == _OPENING else self._closing)(position, brace)
        self._declare(position, len(code), b"")
        self._found.declarations = b"".join(self._declarations)
        return self._found

    def _declare(self, start: int, end: int, ending: bytes) -> None:
        self._declarations.append(self._code[start:end] + ending)
        self._note_foreign(start, end)

    def _note_foreign(self, start: int, end: int) -> None:
        if foreign := _FOREIGN.search(self._code, start, end):
            self._found.unread.append(foreign.start())

    def _opening(self, start: int, brace: int) -> int:
        code, closers = self._code, self._closers
        if linkage := _LINKAGE.search(code, start, brace):
            self._open_linkages += 1
            self._declare(start, linkage.start(), b";")
            return brace + 1
        if found := _signature_before(code, start, brace):
            signature, head = found
            end = closers.get(brace) or _likely_end(code, brace)
            self._found.definitions.append(Definition(signature, head, brace, end, brace in closers))
            self._declare(start, head, b";")
            self._note_foreign(head, brace)
            return end
        self._declare(start, brace, b"{}")
        if brace not in closers:
            self._found.stray_braces.append(brace)
            return brace + 1
        end = closers[brace]
        before = code[max(start, code.rfind(b";", start, brace)) : brace]
        balanced = before.count(b"(") == before.count(b")")
        looks_like_code = code.find(b";", brace, end) > 0 or _OPEN_HEAD.fullmatch(before)
        if looks_like_code and not (balanced and _DATA_HEAD.search(before)) and not _GOES_ON.match(code, end):
            self._found.unread.append(brace)
        return end

    def _closing(self, start: int, brace: int) -> int:
        found = self._found
        if self._open_linkages:
            self._open_linkages -= 1
            self._declare(start, brace, b";")
        elif found.definitions and self._code[found.definitions[-1].end - 2] != ord("\n"):
            # The last function seemed to end away from the margin, so it has a brace too many and ends here.
            last = found.definitions[-1]
            last.end, last.balanced = brace + 1, False
            while found.unread and found.unread[-1] > last.body:
                found.unread.pop()
        else:
            found.stray_braces.append(brace)
        return brace + 1


def paired_braces(code: bytes) -> tuple[list[int], dict[int, int]]:
    """The offset of every brace, and for each opening one that is closed the offset past its partner."""
    # Splitting finds them several times faster than a regular expression does.
    pieces = code.replace(b"}", b"{").split(b"{")
    braces = list(map(add, accumulate(map(len, pieces[:-1])), count()))
    closers = {}
    opened = []
    for brace in braces:
        if code[brace] == _OPENING:
            opened.append(brace)
        elif opened:
            closers[opened.pop()] = brace + 1
    return braces, closers


def _likely_end(code: bytes, body: int) -> int:
    margin = _LEFT_MARGIN.search(code, body)
    return margin.end() if margin else len(code.rstrip())


def _signature_before(code: bytes, start: int, brace: int) -> tuple[Signature, int] | None:
    head = max(start, code.rfind(b";", start, brace) + 1)
    text = code[head:brace]
    if not text.strip():
        return _old_style_signature(code, max(start, brace - _LONGEST_HEAD), brace)
    if text.count(b"(") > text.count(b")"):  # A brace among a macro's arguments.
        return None
    signature = read_signature(text)
    if signature is not None and signature.through_macro:
        signature = structs.replace(signature, parameters=() if signature.old_style else signature.parameters)
    return None if signature is None else (signature, head)


def _old_style_signature(code: bytes, start: int, brace: int) -> tuple[Signature, int] | None:
    """`int f(a, b) int a; char *b; {`"""
    for names in reversed(list(_OLD_STYLE_LIST.finditer(code, start, brace))[-8:]):
        head = max(start, code.rfind(b";", start, names.start()) + 1)
        signature = read_signature(code[head : names.end()])
        if signature is None or not signature.old_style:
            continue
        declared = {}
        for declaration in code[names.end() : brace].split(b";"):
            for index, item in enumerate(split_at_commas(tokenize(declaration))):
                declarator = read_declarator(item, typed=index > 0)
                declared[declarator.name] = declarator
        parameters = [(declared.get(parameter.name, parameter), end) for parameter, end in signature.parameters]
        if any(parameter.name in declared for parameter, _ in parameters):
            name = signature.name.partition(b"(")[0]
            return structs.replace(signature, name=name, parameters=parameters, through_macro=False), head
    return None


def nested_definitions(body: bytes) -> list[Definition]:
    """GNU's functions inside a function's body, without those nested deeper still."""
    braces, closers = paired_braces(body)
    definitions: list[Definition] = []
    position = 0
    for brace in braces:
        if brace < position:
            continue
        head = max(position, body.rfind(b";", position, brace) + 1)
        position = brace + 1
        text = body[head:brace]
        if brace in closers and _NESTED_HEAD.fullmatch(text) and (signature := read_signature(text)):
            has_type = not all(map(looks_like_macro, signature.specifiers))
            if has_type and not signature.old_style and not signature.through_macro:
                position = closers[brace]
                definitions.append(Definition(signature, head, brace, position))
    return definitions
