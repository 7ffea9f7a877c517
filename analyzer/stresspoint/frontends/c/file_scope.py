"""The names that a file declares outside its functions: variables, `static` functions and macros."""

import re
from collections.abc import Iterable

from msgspec import Struct

from stresspoint.frontends.c.declarators import read_declarator
from stresspoint.frontends.c.preprocessor import Macro
from stresspoint.frontends.c.symbols import Symbols
from stresspoint.frontends.c.tokens import KEYWORDS, NAME, split_at_commas, tokenize

_NAME = re.compile(NAME)
# Not a member, and not half of a pasted name.
_CALLED = re.compile(rb"(\.|->|##)?\s*+(?<![\w$])(" + NAME + rb")\s*+\(")
_ALIAS = re.compile(rb"\(?\s*+(" + NAME + rb")\s*+\)?")
_PROTOTYPE = re.compile(
    rb"[\w\s*]*?[\w*]\s*?[\s*](\w*[a-z]\w*+)\s*+\((?!\s*+(?:\w++\s*+)?\*\s*+\w++\s*+\)\s*+\()(?!\*)"
)
_MACRO_LINE = re.compile(rb"\s*+\w++[ \t]*+\((?:[^()]|\([^()]*+\))*+\)[ \t]*+\n(?=\s*+\w)")
_LONGEST_PROTOTYPE_START = 200


class FileScope(Struct):
    symbols: Symbols
    static_functions: set[bytes]
    # `static`, and the file's macros that stand for it.
    static_words: frozenset[bytes]


def read_file_scope(declarations: bytes, macros: Iterable[Macro]) -> FileScope:
    symbols = Symbols()
    static_words: set[bytes] = set()
    other_words: set[bytes] = set()
    for macro in macros:
        # A number cannot be called, and the headers of a kernel's drivers define millions of them.
        is_number = macro.parameters is None and macro.body.lstrip(b"(-~ ")[:1].isdigit()
        if not macro.is_alternative and not is_number:
            symbols.macros.setdefault(_text(macro.name), []).extend(_called_by(macro))
        if macro.parameters is None:
            (static_words if b"static" in macro.body.split()[:3] else other_words).add(macro.name)
    scope = FileScope(symbols, set(), frozenset(static_words - other_words | {b"static"}))
    for declaration in declarations.split(b";"):
        _declare(declaration, scope)
    return scope


def _called_by(macro: Macro) -> list[str]:
    if macro.parameters is None:
        alias = _ALIAS.fullmatch(macro.body)
        return [_text(alias[1])] if alias and alias[1] not in KEYWORDS else []
    parameters = _NAME.findall(macro.parameters)
    called = [name for member, name in _CALLED.findall(macro.body) if not member and name not in KEYWORDS]
    return [_text(name) for name in dict.fromkeys(called) if name not in parameters]


def _declare(declaration: bytes, scope: FileScope) -> None:
    start = 0
    while macro_line := _MACRO_LINE.match(declaration, start):
        start = macro_line.end()
    declaration = declaration[start:].strip()
    if not declaration or declaration.startswith(b"typedef"):
        return
    if prototype := _PROTOTYPE.match(declaration, 0, _LONGEST_PROTOTYPE_START):
        if not scope.static_words.isdisjoint(declaration[: prototype.start(1)].split()):
            scope.static_functions.add(prototype[1])
        return
    tokens = tokenize(declaration)
    if b"typedef" in tokens:
        return
    is_static = not scope.static_words.isdisjoint(tokens)
    for index, item in enumerate(split_at_commas(tokens)):
        declarator = read_declarator(item[: item.index(b"=")] if b"=" in item else item, typed=index > 0)
        if declarator.is_function and is_static:
            scope.static_functions.add(declarator.name)
        elif declarator.name and not declarator.is_function:
            (scope.symbols.static_variables if is_static else scope.symbols.variables).append(_text(declarator.name))


def _text(name: bytes) -> str:
    return name.decode(errors="replace")
