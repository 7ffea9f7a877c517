"""Divides preprocessed code into function definitions and the declarations between them, by its braces alone.

So an error in one function cannot hide the next, and tables, types and prototypes never reach the parser.
"""

import re

from msgspec import Struct, structs

from stresspoint.frontends.c.declarators import read_declarator
from stresspoint.frontends.c.signatures import Signature, read_signature
from stresspoint.frontends.c.tokens import looks_like_macro, split_at_commas, tokenize

_BRACE = re.compile(rb"[{}]")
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
    # The offset of each brace that has no partner, outside any definition.
    stray_braces: list[int]


def outline(code: bytes) -> Outline:
    braces = [match.start() for match in _BRACE.finditer(code)]
    closers = _closers(code, braces)
    definitions: list[Definition] = []
    declarations, strays = [], []
    position = open_linkages = 0
    for brace in braces:
        if brace < position:
            continue
        start, position = position, brace + 1
        if code[brace] == ord("}"):
            if open_linkages:
                open_linkages -= 1
                declarations.append(code[start:brace] + b";")
            elif definitions and b"\n}" not in code[definitions[-1].end - 2 : definitions[-1].end]:
                definitions[-1].end, definitions[-1].balanced = position, False
            else:
                strays.append(brace)
        elif linkage := _LINKAGE.search(code, start, brace):
            open_linkages += 1
            declarations.append(code[start : linkage.start()] + b";")
        elif found := _signature_before(code, start, brace):
            signature, head = found
            position = closers.get(brace) or _likely_end(code, brace)
            definitions.append(Definition(signature, head, brace, position, brace in closers))
            declarations.append(code[start:head] + b";")
        else:
            position = closers.get(brace, position)
            declarations.append(code[start:brace] + b"{}")
            if brace not in closers:
                strays.append(brace)
    declarations.append(code[position:])
    return Outline(definitions, b"".join(declarations), strays)


def _closers(code: bytes, braces: list[int]) -> dict[int, int]:
    """For each opening brace that is closed, the offset past its partner."""
    closers = {}
    opened = []
    for brace in braces:
        if code[brace] == 123:
            opened.append(brace)
        elif opened:
            closers[opened.pop()] = brace + 1
    return closers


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
    braces = [match.start() for match in _BRACE.finditer(body)]
    closers = _closers(body, braces)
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
