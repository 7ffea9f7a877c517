"""Divides preprocessed code into namespaces, classes, declarations and function definitions, by its brackets alone.

So an error in one function cannot hide the next, and nothing but bodies reaches the parser.
"""

import re

from msgspec import Struct, structs

from stresspoint.frontends.c.outline import paired_braces
from stresspoint.frontends.c.tokens import looks_like_macro
from stresspoint.frontends.cpp.declarations import Region, declared_symbols, function_symbol
from stresspoint.frontends.cpp.heads import ClassHead, Head, read_class
from stresspoint.frontends.cpp.signatures import Signature, read_lambda, read_signature
from stresspoint.frontends.cpp.symbols import Kind, Symbol, qualified
from stresspoint.frontends.cpp.words import decoded, is_name
from stresspoint.frontends.interface import MAX_NESTING

_OPENING, _SEMICOLON = b"{;"
_BOUNDARY = re.compile(rb"[{};]")
# What follows braces in the middle of a declaration: `: a{1}, b{2} {`, `T = X{}>`, `requires { } &&`.
_GOES_ON = re.compile(rb"\s*+(?:[,{.)>]|&&|\|\|)")
_REQUIREMENTS = re.compile(rb"(?:requires|&&|\|\|)\s++requires\s*+(?:\([^;{}]*\)\s*+)?\Z")
_HANDLER = re.compile(rb"\s*+catch\s*+\([^;{}]*+\{")
_DECLARED_AFTER = re.compile(rb"\s*+(\w++)\s*+[;,]")
_LOCAL_CLASS = re.compile(rb"(?:struct|class|union)\b[^;(){}=]{0,300}+\{")
_MEMBERS = re.compile(rb";|\)[\w\s]{0,40}+\{")
_FOREIGN = re.compile(rb"[@`]")
_FIXTURE_MACRO = re.compile(r"(?:TYPED_TEST|TEST_[FP]|TEST_CASE_METHOD|TEST_CASE_FIXTURE|BENCHMARK_(?:DEFINE_)?F)")
_DEEPEST_FUNCTION = 20


class Definition(Struct, kw_only=True):
    """`body` is the offset of its opening brace and `end` that past its last. Its names are looked up from `scope`."""

    signature: Signature
    symbol: Symbol
    title: str
    scope: str
    region: Region
    body: int
    end: int
    balanced: bool = True
    # The offsets of the braces of the classes that it defines.
    local_classes: list[range] = []


class Outline(Struct):
    definitions: list[Definition] = []
    symbols: list[Symbol] = []
    # Functions that are declared with `extern "C"`.
    c_functions: set[str] = set()
    # Offsets outside any definition: of braces with no partner, of code that makes no sense, of too deep nesting.
    stray_braces: list[int] = []
    unread: list[int] = []
    too_deep: list[int] = []


def outline(code: bytes, *, is_header: bool) -> Outline:
    outliner = _Outliner(code, is_header)
    outliner.read(0, len(code), Region(), 0)
    return outliner.found


class _Outliner:
    def __init__(self, code: bytes, is_header: bool) -> None:
        self.found = Outline()
        self._code = code
        self._is_header = is_header
        braces, self._closers = paired_braces(code)
        self._lacks_a_closer = code.count(b"{") > len(braces) / 2

    def read(self, start: int, stop: int, outermost: Region, depth: int) -> None:
        code = self._code
        # Each open region with the offset of its brace.
        regions = [(outermost, start)]
        position, parentheses = start, 0
        while boundary := _BOUNDARY.search(code, position, stop):
            at, region = boundary.start(), regions[-1][0]
            parentheses += code.count(b"(", position, at) - code.count(b")", position, at)
            position = at + 1
            if code[at] == _SEMICOLON:
                self._declare(start, at, region)
            elif code[at] != _OPENING:
                self._close(regions, at)
            elif self._is_within_a_declaration(max(start, at - 500), at, parentheses):
                position = self._closers[at]
                continue
            elif isinstance(opened := self._open(Head(code, start, at), at, region, depth), int):
                position = opened
            elif len(regions) > MAX_NESTING:
                self.found.too_deep.append(at)
                position = self._closers.get(at, stop)
            else:
                regions.append((opened, at))
            start, parentheses = position, 0
        self.found.stray_braces += [brace for _, brace in regions[1:]]

    def _close(self, regions: list[tuple[Region, int]], brace: int) -> None:
        if len(regions) > 1:
            regions.pop()
        else:
            self.found.stray_braces.append(brace)

    def _is_within_a_declaration(self, start: int, brace: int, parentheses: int) -> bool:
        end = self._closers.get(brace)
        if end is None:
            return False
        return parentheses > 0 or bool(
            _GOES_ON.match(self._code, end) or _REQUIREMENTS.search(self._code, start, brace)
        )

    def _declare(self, start: int, end: int, region: Region) -> None:
        if foreign := _FOREIGN.search(self._code, start, end):
            self.found.unread.append(foreign.start())
        elif start < end:
            self._add_symbols(Head(self._code, start, end), region)

    def _add_symbols(self, head: Head, region: Region) -> None:
        symbols = declared_symbols(head, region)
        self.found.symbols += symbols
        if region.c_linkage or b'"C"' in head.words:
            self.found.c_functions.update(symbol.name for symbol in symbols)

    def _open(self, head: Head, brace: int, region: Region, depth: int) -> Region | int:
        """The region that a brace opens, or else the offset to go on from."""
        if b"namespace" in head.words:
            return self._namespace(head, region)
        if head.words[-1:] == [b"export"] or head.words[-2:] in ([b"extern", b'"C"'], [b"extern", b'"C++"']):
            return structs.replace(region, c_linkage=head.words[-1] == b'"C"')
        if found := read_class(head):
            return self._class(head, found, brace, region)
        signature = read_signature(head, region.class_name or "") or read_lambda(head)
        # `enum Sign UNDERLYING(char) {` is no function.
        if signature and not (b"enum" in head.words and signature.name.isupper()):
            return self._function(head, signature, brace, region, depth)
        self._add_symbols(head, region)
        if brace not in self._closers:
            self.found.stray_braces.append(brace)
            return brace + 1
        end = self._closers[brace]
        if b"=" not in head.words and self._code.find(b";", brace, end) > 0:
            self.found.unread.append(brace)
        return end

    def _namespace(self, head: Head, region: Region) -> Region:
        keyword = head.position((b"namespace",))
        words = [head.tokens[index] for index in head.outer if index > keyword]
        names = [word for at, word in enumerate(words) if is_name(word) and (not at or not is_name(words[at - 1]))]
        if len(names) > 1 and b"::" not in words:
            names = [name for name in names if not looks_like_macro(name)][:1]
        title, scope = region.title, region.scope
        for name in map(decoded, names):
            self.found.symbols.append(Symbol(Kind.NAMESPACE, scope, name))
            if head.token(keyword - 1) == b"inline":
                self.found.symbols.append(Symbol(Kind.DIRECTIVE, scope, "", name))
            title, scope = qualified(title, name), qualified(scope, name)
        return Region(title, scope, namespace=(title, scope), internal=region.internal or not names)

    def _class(self, head: Head, found: ClassHead, brace: int, region: Region) -> Region:
        after = _DECLARED_AFTER.match(self._code, self._closers.get(brace, brace))
        declared = decoded(after[1]) if after else ""
        name = found.name or declared
        if not name:
            return region
        # No other file can name a class that a source file defines.
        internal = region.internal or not self._is_header
        qualifier, _, own = name.rpartition("::")
        key = own + found.arguments.replace("::", ".")
        outer = qualified(region.scope, qualifier)
        self.found.symbols.append(Symbol(Kind.CLASS, outer, key, "", internal, found.bases))
        is_typedef = b"typedef" in head.words
        if declared and not (is_typedef and declared == name):
            kind = Kind.ALIAS if is_typedef else Kind.VARIABLE
            self.found.symbols.append(Symbol(kind, region.scope, declared, name, region.internal))
        return structs.replace(
            region,
            title=qualified(region.title, name + found.arguments),
            scope=qualified(outer, key),
            class_name=own,
            bases=found.bases,
            internal=internal,
            c_linkage=False,
            type_parameters=region.type_parameters | head.type_parameters,
        )

    def _function(self, head: Head, signature: Signature, brace: int, region: Region, depth: int) -> int:
        end, balanced = self._body_end(signature.start, brace)
        while signature.has_try and (handler := _HANDLER.match(self._code, end)) and handler.end() - 1 in self._closers:
            end = self._closers[handler.end() - 1]
        fixture = (
            signature.macro_arguments[0] if signature.macro_arguments and _FIXTURE_MACRO.match(signature.name) else ""
        )
        if region.c_linkage or b'"C"' in head.words:
            self.found.c_functions.add(signature.name)
        definition = Definition(
            signature=signature,
            symbol=function_symbol(head, signature, region),
            title=qualified(region.namespace[0] if b"friend" in head.words else region.title, signature.title),
            scope=qualified(region.scope, signature.qualifier or fixture),
            region=structs.replace(region, type_parameters=region.type_parameters | head.type_parameters),
            body=brace,
            end=end,
            balanced=balanced,
        )
        self.found.definitions.append(definition)
        self._read_local_classes(definition, depth)
        return end

    def _body_end(self, start: int, brace: int) -> tuple[int, bool]:
        """In a file that lacks a closing brace, a function ends no later than the first one in line with its head."""
        code, end = self._code, self._closers.get(brace)
        if end is not None and not self._lacks_a_closer:
            return end, True
        margin = code[max(0, start - 200) : start].rpartition(b"\n")[2]
        closer = b"\n" + margin[: len(margin) - len(margin.lstrip())] + b"}"
        found = code.find(closer, brace, end)
        if found >= 0:
            return found + len(closer), found + len(closer) == end
        return end or len(code.rstrip()), end is not None

    def _read_local_classes(self, definition: Definition, depth: int) -> None:
        code, position = self._code, definition.body
        while match := _LOCAL_CLASS.search(code, position, definition.end):
            brace = position = match.end() - 1
            end = self._closers.get(brace, brace)
            head = Head(code, match.start(), brace)
            is_word_start = not code[match.start() - 1 : match.start()].replace(b"_", b"a").isalnum()
            if not is_word_start or not _MEMBERS.search(code, brace, end) or not (found := read_class(head)):
                continue
            if depth >= _DEEPEST_FUNCTION or end >= definition.end:
                self.found.too_deep += [brace] * (end < definition.end)
                return
            around = structs.replace(definition.region, title=definition.title, scope=definition.scope, internal=True)
            definition.local_classes.append(range(brace + 1, end - 1))
            self.read(brace + 1, end - 1, self._class(head, found, brace, around), depth + 1)
            position = end
