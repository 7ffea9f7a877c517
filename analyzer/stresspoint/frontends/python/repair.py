"""Rewrites an outline that does not parse into one that does, on the same lines.

The grammar's own recovery often gives up on the rest of a file. Instead, sound code that the grammar misreads is
respelled; and if errors remain, each statement is tried alone and the broken ones are replaced by stand-ins.
"""

import re
from collections.abc import Iterator

from msgspec import Struct

from stresspoint.frontends.python.grammar import parse_sound
from stresspoint.frontends.python.masking import FILLED_BREAK, SOFT_BREAK, parentheses_of

_NAME = rb"[\w\x80-\xff]+"
# No line inside brackets can start so: a bracket that is still open was never closed.
_NEW_STATEMENT = re.compile(
    rb" *(?:(?:async +)?(?:def|with)|class|return|import|raise|try|except|finally|elif|while|assert|del|pass|break"
    rb"|continue|global|nonlocal)\b(?![\x80-\xff])"
)
_TYPE_PARAMETERS = re.compile(rb"(?:(?:async\s+)?def|class|type)\s+%s\s*\[" % _NAME)
_BRACKET = re.compile(rb"[(\[{}\])]")
# The grammar takes only a name after the star of an unbracketed tuple, a subscript or an annotation.
_UNPACKING = re.compile(rb"(^|[=,\[:;{]|\b(?:return|yield|in|match))(\s*)\*(?=\s*[\w\x80-\xff(\[{\"+~-])")
_CONFLICT_MARKERS = (b"<<<<<<<", b"|||||||", b"=======", b">>>>>>>")
_FIRST_WORD = re.compile(rb"(?:async\s+)?(%s|@|)" % _NAME)
_DEFINITION = re.compile(rb"(?:async +)?(def|class) +([A-Za-z_]\w*)")

# What has to stand before and after a line that starts with one of these words, for it to be a whole statement.
_SURROUNDINGS = {
    b"elif": (b"if 0:0\n", b""),
    b"else": (b"if 0:0\n", b""),
    b"except": (b"try:0\n", b""),
    b"finally": (b"try:0\n", b""),
    b"@": (b"", b"\ndef f():0"),
}
_CLAUSE_FOLLOWS = {
    b"elif": (b"if", b"elif"),
    b"else": (b"if", b"elif", b"for", b"while", b"except"),
    b"except": (b"try", b"except"),
    b"finally": (b"try", b"except", b"try else"),
}
_HEADER_STAND_INS = {
    b"if": b"if %s:",
    b"elif": b"elif %s:",
    b"for": b"while %s:",
    b"while": b"while %s:",
    b"except": b"except %s:",
    b"match": b"match %s:",
    b"case": b"case %s:",
}


class Statement(Struct):
    """A logical line. `blank_after` counts the empty lines that follow it."""

    line: int
    indent: int
    code: bytes
    blank_after: int = 0
    broken: bool = False

    @property
    def word(self) -> bytes:
        found = _FIRST_WORD.match(self.code)
        return found[1] if found else b""

    @property
    def opens_block(self) -> bool:
        return self.code.endswith(b":")


def logical_lines(code: bytes) -> list[Statement]:
    """With the line breaks inside brackets made soft, since the grammar minds their indentation."""
    statements = [Statement(0, 0, b"", -1)]
    for number, lines in _bracketed_lines(code):
        body = SOFT_BREAK.join(lines).rstrip()
        stripped = body.lstrip()
        breaks = len(lines) + sum([line.count(b"\r") for line in lines])
        if stripped:
            leading = body[: len(body) - len(stripped)]
            statements[-1].blank_after += leading.count(b"\r")
            indent = len(leading.partition(b"\r")[0])
            statements.append(
                Statement(number + leading.count(b"\r"), indent, stripped, breaks - 1 - body.count(b"\r"))
            )
        else:
            statements[-1].blank_after += breaks
    return statements


def _bracketed_lines(code: bytes) -> Iterator[tuple[int, list[bytes]]]:
    lines = code.split(b"\n")
    balances = [2 * brackets.count(b"(") - len(brackets) for brackets in map(parentheses_of, lines)]
    number, first, unclosed_until = 1, 0, 0
    while first < len(lines):
        end, depth = first + 1, balances[first]
        while depth > 0 and end < len(lines) and not _NEW_STATEMENT.match(lines[end]):
            if first < unclosed_until and _ends_unclosed(lines[first], lines[end]):
                break
            depth += balances[end]
            end += 1
        if depth > 0 and first >= unclosed_until:
            # Go over these lines again, and let indentation say where the statement ends.
            unclosed_until = end
            continue
        yield number, lines[first:end]
        number += end - first + sum([line.count(b"\r") for line in lines[first:end]])
        first = end


def _ends_unclosed(first: bytes, line: bytes) -> bool:
    stripped = line.lstrip()
    if not stripped or stripped[0] in b")]}":
        return False
    return len(line) - len(stripped) <= len(first) - len(first.lstrip()) or first.rstrip().endswith(b":")


def joined(statements: list[Statement]) -> bytes:
    return b"".join([b" " * each.indent + each.code + b"\n" * (1 + each.blank_after) for each in statements])


def respell(statements: list[Statement]) -> None:
    """Mends the valid Python that the grammar rejects."""
    for statement in statements:
        if found := _TYPE_PARAMETERS.match(statement.code):
            statement.code = _without_type_parameters(statement.code, found.end() - 1)
        if statement.code.startswith(b"exec $"):
            # Python 2's statement is known to the grammar only with a name or a quoted string.
            statement.code = b"exec _" + statement.code[6:]
        if b"*" in statement.code and not _parses_alone(statement):
            statement.code = _UNPACKING.sub(rb"\1\2+", statement.code)


def _without_type_parameters(code: bytes, start: int) -> bytes:
    depth = 0
    for bracket in _BRACKET.finditer(code, start):
        depth += 1 if bracket[0] in b"([{" else -1
        if not depth:
            return code[:start] + b"[_" + b"\r,_" * code.count(b"\r", start, bracket.end()) + code[bracket.start() :]
    return code


def replace_broken(statements: list[Statement]) -> list[int]:
    """Puts stand-ins for the statements that are wrong in themselves or in their place. Returns their lines."""
    real, latest_indent = statements[1:], 0
    following = [*real[1:], Statement(0, 0, b"")]
    for statement, after in zip(real, following, strict=False):
        if statement.code.startswith(_CONFLICT_MARKERS):
            # They stand at the margin, and must not end the function that they are in.
            statement.indent = max(after.indent, latest_indent)
        latest_indent = statement.indent
        if not _parses_alone(statement):
            _stand_in(statement, statement.word, after.indent > statement.indent)
    # For each open block: its indentation as written, its header's word, and its latest statement's word.
    blocks = [_Block(0, 0, b"")]
    for statement, after in zip(real, following, strict=False):
        has_block = statement.opens_block and after.indent > statement.indent
        _place(statement, blocks)
        _fit(statement, blocks[-1], after, has_block)
        if has_block:
            blocks.append(_Block(after.indent, statement.indent + 1, statement.word))
    return [statement.line for statement in real if statement.broken]


class _Block(Struct):
    written_indent: int
    indent: int
    header: bytes
    latest: bytes = b""


def _place(statement: Statement, blocks: list[_Block]) -> None:
    """Gives a statement the indentation of the block it is nearest to."""
    while len(blocks) > 1 and statement.indent <= blocks[-2].written_indent:
        blocks.pop()
    statement.broken |= statement.indent != blocks[-1].written_indent
    statement.indent = blocks[-1].indent


def _fit(statement: Statement, block: _Block, after: Statement, has_block: bool) -> None:
    word = statement.word
    if block.header == b"match":
        if word != b"case" or b":" not in statement.code:
            _stand_in(statement, b"case", has_block)
    elif _is_out_of_place(statement, block, after, has_block):
        _stand_in(statement, b"", has_block)
    if statement.opens_block and not has_block:
        statement.code += b"..."
        statement.broken = True
    block.latest = b"try else" if (block.latest, statement.word) == (b"except", b"else") else statement.word


def _is_out_of_place(statement: Statement, block: _Block, after: Statement, has_block: bool) -> bool:
    word = statement.word
    if word in _CLAUSE_FOLLOWS:
        return block.latest not in _CLAUSE_FOLLOWS[word]
    if word == b"case":
        return not parse_sound(statement.code + b"\n")
    if word == b"match":
        return statement.opens_block and not (has_block and after.word == b"case")
    return word == b"@" and not (after.word in (b"@", b"def", b"class") and after.indent >= block.written_indent)


def _parses_alone(statement: Statement) -> bool:
    word, code = statement.word, statement.code
    before, after = _SURROUNDINGS.get(word, (b"", b""))
    if statement.opens_block:
        if word not in _HEADER_STAND_INS and word not in (b"def", b"class", b"with", b"try", b"else", b"finally"):
            return False
        after = b"\n case 0:0" if word == b"match" else b"del a"
    if word == b"case" and parse_sound(b"match 0:\n " + code + after + b"\n"):
        return True
    return parse_sound(before + code + after + b"\n") is not None


def _stand_in(statement: Statement, word: bytes, has_block: bool) -> None:
    """Keeps the statement's lines and, as far as can be told, its part in the flow of control."""
    filler = b'"%s$0"' % (FILLED_BREAK * statement.code.count(b"\r"))
    definition = _DEFINITION.match(statement.code)
    if word in (b"def", b"class") and definition and parse_sound(b"def %s():0\n" % definition[2]):
        code = b"%s %s(%s):" % (word, definition[2], b"_=" + filler if b"\r" in filler else b"")
    elif word in (b"try", b"else", b"finally"):
        code = word + SOFT_BREAK * statement.code.count(b"\r") + b":"
    elif has_block or word in (b"elif", b"except", b"case"):
        code = _HEADER_STAND_INS.get(word, b"with %s:") % filler
    else:
        code = b"+" + filler
    statement.code = code
    statement.broken = True
