"""Reduces source text to its *outline*: the same code on the same lines, without comments or the text of strings.

    name = f'{user!r:>8} left'  # who        name = f"{user}$1545472418"
    mode = "r" "b"                           mode = "" "$1325016921"
    size = units["size"]                     size = units[$4156564586 ]

A string becomes `$` and a checksum of its text, so quoting style is gone and adjacent strings are one operand. A
line break that does not end a statement becomes a carriage return, which the grammar takes for a space. The outline
parses faster than the source, has no comment nodes to step over, and can be split into tokens by a plain pattern.
"""

import re
from zlib import crc32

from msgspec import Struct

from stresspoint.frontends.bytewise import all_but
from stresspoint.frontends.treesitter import TooDeepError

# The grammar's scanner keeps track of at most 255 open strings. Python itself stops at 150.
MAX_OPEN_STRINGS = 200

SOFT_BREAK = b"\r "
# Stands on the inner lines of a string, so that they are not blank.
FILLED_BREAK = b"\r?"

_NOTABLE = re.compile(rb"""[#'"\\`$]""")
# Most strings: on one line, with no escape, and followed by what cannot be another string.
_SIMPLE_STRING = re.compile(
    rb"""(?:"([^"\\\n]*+)"|'([^'\\\n]*+)')(?=[,:)\]}.]| [%=+!aeio]|\n *+[^\s'"#\\fFrRbBuUtT])"""
)
_NOTABLE_IN_FIELD = re.compile(rb"""[#'"\\\n(\[{}\]):]|!(?!=)""")
_STRING = re.compile(
    rb'"""((?:[^"\\]++|\\.|"(?!""))*+)"""|"(?!"")((?:[^"\\\n]++|\\.)*+)"|'
    rb"'''((?:[^'\\]++|\\.|'(?!''))*+)'''|'(?!'')((?:[^'\\\n]++|\\.)*+)'",
    re.DOTALL,
)
_PREFIX = re.compile(rb"(?<![\w\x80-\xff])(?:[bftu]r?|r[bft]?)\Z", re.IGNORECASE)
_TEMPLATE_TEXT = re.compile(rb"""(?:[^{}'"\\\n]++|\\N\{[\w -]*+\}|\\[^{}]|\\)*+""")
_RAW_TEMPLATE_TEXT = re.compile(rb"""(?:[^{}'"\\\n]++|\\[^{}]|\\)*+""")
_NEXT_STRING = re.compile(rb"""(?:[ \t\f\n]++|\\\n|#[^\n]*+)*+(?i:[bftu]r?|r[bft]?)?['"]""")
_STATEMENT_BREAK = re.compile(rb"(?<!\\)\n|#")
_INDENT = re.compile(rb"[ \t]*")
_RESET_INDENT = re.compile(rb"^[ \t\f]*\f", re.MULTILINE)
_WORD_BYTES = frozenset(b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")
_BEFORE_NEXT_STRING = frozenset((b" ", b"\n", b"\t", b"\\", b"#", b"'", b'"', b"f", b"r", b"b"))
_NOT_BRACKETS = all_but(b"()[]{}")
_AS_PARENTHESES = bytes.maketrans(b"[]{}", b"()()")


class Outline(Struct):
    """`strings` has the text of each checksum. `unterminated` has the lines of strings that never end."""

    code: bytes
    strings: dict[int, bytes]
    comment_lines: list[int]
    directives: list[tuple[str, int]]
    unterminated: list[int]
    python2_lines: list[int]


def outline_of(text: str) -> Outline:
    return _Masker(text.encode(errors="replace").replace(b"\r", b" ")).run()


def parentheses_of(code: bytes) -> bytes:
    """Just the brackets, all written as round ones."""
    return code.translate(_AS_PARENTHESES, _NOT_BRACKETS)


class _UnterminatedError(Exception):
    pass


class _Masker:
    def __init__(self, source: bytes) -> None:
        self.source = source
        self.parts: list[bytes] = []
        self.outline = Outline(b"", {}, [], [], [], [])
        # Of the adjacent strings so far.
        self.checksum = 0
        self.continues = False
        self.open_strings = 0
        self._line, self._line_counted_to = 1, 0
        self._brackets, self._brackets_counted_to = 0, 0

    def run(self) -> Outline:
        source, parts, search = self.source, self.parts, _NOTABLE.search
        strings, match_simple = self.outline.strings, _SIMPLE_STRING.match
        position = 0
        while found := search(source, position):
            start = found.start()
            byte = source[start]
            if byte == 34 or byte == 39:
                if not self.continues and source[start - 1] in b" ([{=\n" and (simple := match_simple(source, start)):
                    text = simple[1 if byte == 34 else 2]
                    strings[checksum := crc32(text)] = text
                    parts.append(b"%s$%d " % (source[position:start], checksum))
                    position = simple.end()
                    continue
                position = self._string_or_rest_of_line(position, start)
                continue
            parts.append(source[position:start])
            if byte == 35:
                position = self._comment(start)
            elif byte == 92:
                position = self._backslash(start)
            else:
                self.outline.python2_lines += [self._line_at(start)] if byte == 96 else []
                parts.append(b" " if byte == 96 else b"?")
                position = start + 1
        parts.append(source[position:])
        code = b"".join(parts)
        if b"\f" in code:
            code = _RESET_INDENT.sub(b"", code).replace(b"\f", b" ")
        self.outline.code = code.expandtabs() if b"\t" in code else code
        return self.outline

    def _line_at(self, position: int) -> int:
        if position >= self._line_counted_to:
            self._line += self.source.count(b"\n", self._line_counted_to, position)
        else:
            self._line -= self.source.count(b"\n", position, self._line_counted_to)
        self._line_counted_to = position
        return self._line

    def _end_of_line(self, position: int) -> int:
        end = self.source.find(b"\n", position)
        return len(self.source) if end < 0 else end

    def _comment(self, start: int) -> int:
        end = self._end_of_line(start)
        line = self._line_at(start)
        self.outline.comment_lines.append(line)
        if self.source.find(b"stresspoint:", start, end) >= 0:
            self.outline.directives.append((self.source[start:end].decode(), line))
        return end

    def _backslash(self, start: int) -> int:
        source = self.source
        if source[start + 1 : start + 2] != b"\n":
            self.parts.append(b"?")
            return start + 1
        before = self.parts[-1]
        indent = before[before.rfind(b"\n") + 1 :]
        line_start = start - len(indent)
        begins_statement = not line_start or (source[line_start - 1] == 10 and source[line_start - 2] != 92)
        if indent.strip() or not begins_statement:
            self.parts.append(SOFT_BREAK)
            return start + 2
        # A line that holds only the backslash lends its indentation to the next.
        self.parts.append(b"\n" + indent)
        return _end_of(_INDENT, source, start + 2) if indent else start + 2

    def _string_or_rest_of_line(self, position: int, quote: int) -> int:
        kept = len(self.parts)
        try:
            return self._string(position, quote)
        except _UnterminatedError:
            del self.parts[kept + 1 :]
            self.parts.append(b' "$0"')
            self.checksum, self.continues, self.open_strings = 0, False, 0
            line = self._line_at(quote)
            self.outline.unterminated.append(line)
            comment_lines = self.outline.comment_lines
            while comment_lines and comment_lines[-1] >= line:
                comment_lines.pop()
            # Each of these may have been a search to the end of the file.
            if len(self.outline.unterminated) > 20 and self._costly_failure(quote):
                self.parts.append(b"\n" * self.source.count(b"\n", quote))
                return len(self.source)
            return self._end_of_line(quote)

    def _costly_failure(self, quote: int) -> bool:
        line = self.source[quote : self._end_of_line(quote)]
        return line.startswith((b'"""', b"'''")) or line.endswith(b"\\") or b"{" in line

    def _string(self, position: int, quote: int) -> int:
        """Writes the code from `position` and the string that opens at `quote`. Returns where that ends."""
        source, parts = self.source, self.parts
        prefix = b""
        if quote > position and source[quote - 1] in _WORD_BYTES:
            found = _PREFIX.search(source, max(position, quote - 2), quote)
            prefix = found[0].lower() if found else b""
            parts.append(source[position : found.start()] if found else source[position:quote] + b" ")
            if prefix == b"ur":
                self.outline.python2_lines.append(self._line_at(quote))
            if b"f" in prefix or b"t" in prefix:
                return self._close_string(
                    self._template(quote, _RAW_TEMPLATE_TEXT if b"r" in prefix else _TEMPLATE_TEXT)
                )
        else:
            parts.append(source[position:quote])
        found = _STRING.match(source, quote)
        if found is None:
            raise _UnterminatedError
        text = found[found.lastindex or 0]
        parts.append(b'"' + FILLED_BREAK * text.count(b"\n") if 10 in text else b'"')
        self.checksum = checksum = crc32(_unescaped(text) if 92 in text else text, self.checksum)
        self.outline.strings.setdefault(checksum, text)
        return self._close_string(found.end())

    def _close_string(self, end: int) -> int:
        self.continues = self.source[end : end + 1] in _BEFORE_NEXT_STRING and self._string_follows(end)
        if self.continues:
            self.parts.append(b'" ')
        else:
            self.parts.append(b'$%d" ' % self.checksum)
            self.checksum = 0
        return end

    def _string_follows(self, end: int) -> bool:
        following = _NEXT_STRING.match(self.source, end)
        if following is None:
            return False
        if self.open_strings or not _STATEMENT_BREAK.search(following[0]):
            return True
        brackets = parentheses_of(b"".join(self.parts[self._brackets_counted_to :]))
        self._brackets += 2 * brackets.count(b"(") - len(brackets)
        self._brackets_counted_to = len(self.parts)
        return self._brackets > 0

    def _template(self, start: int, plain: re.Pattern[bytes]) -> int:
        """An f-string or t-string, up to its checksum. Fields inside a format specification follow their owner."""
        source = self.source
        quote = source[start : start + 3] if source.startswith((b'"""', b"'''"), start) else source[start : start + 1]
        self.open_strings += 1
        if self.open_strings > MAX_OPEN_STRINGS:
            raise TooDeepError(self._line_at(start), MAX_OPEN_STRINGS)
        self.parts.append(b'f"')
        position = start + len(quote)
        specifications = 0
        while True:
            end = _end_of(plain, source, position)
            self._template_text(source[position:end])
            byte = source[end : end + 1]
            position = end + 1
            if source.startswith(quote, end):
                self.open_strings -= 1
                return end + len(quote)
            if not byte or (byte == b"\n" and len(quote) == 1 and not specifications):
                raise _UnterminatedError
            if byte == b"}" and specifications:
                specifications -= 1
            elif byte in b"{}" and not specifications and source.startswith(byte, position):
                self._template_text(byte)
                position += 1
            elif byte == b"{":
                position = self._field(position)
                specifications += 1
            else:
                self._template_text(byte)

    def _template_text(self, text: bytes) -> None:
        self.checksum = crc32(_unescaped(text), self.checksum)
        if 10 in text:
            self.parts.append(FILLED_BREAK * text.count(b"\n"))

    def _field(self, position: int) -> int:
        """Writes a replacement field's expression. Returns where its conversion, specification or brace starts."""
        source, parts = self.source, self.parts
        outer_checksum, self.checksum = self.checksum, 0
        parts.append(b"{ ")
        depth = 0
        while found := _NOTABLE_IN_FIELD.search(source, position):
            start, byte = found.start(), found[0]
            if byte in b"\"'":
                position = self._string(position, start)
                continue
            code = source[position:start]
            if not depth and byte in b"}:!":
                parts.append(code.rstrip().removesuffix(b"=") + b" }")
                self.checksum = outer_checksum
                return start
            depth += (byte in b"([{") - (byte in b")]}")
            if depth < 0:
                break
            parts.append(code + (SOFT_BREAK if byte == b"\n" else b"" if byte in b"#\\" else byte))
            position = self._comment(start) if byte == b"#" else start + 1
        raise _UnterminatedError


def _unescaped(text: bytes) -> bytes:
    return text.replace(b"\\'", b"'").replace(b'\\"', b'"')


def _end_of(pattern: re.Pattern[bytes], source: bytes, position: int) -> int:
    found = pattern.match(source, position)
    return found.end() if found else position
