"""One C++ file's text to its facts."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate

from stresspoint.frontends.c.conditions import known_names
from stresspoint.frontends.c.preprocessor import Macro, Preprocessed, preprocess
from stresspoint.frontends.c.settings import CSettings
from stresspoint.frontends.c.statement_macros import statement_macros
from stresspoint.frontends.c.tokens import NAME
from stresspoint.frontends.c.units import NotCError
from stresspoint.frontends.cpp.outline import Definition, Outline, outline
from stresspoint.frontends.cpp.symbols import Kind, Symbol, Symbols, encode_symbols
from stresspoint.frontends.cpp.units import Reading, UnitReader
from stresspoint.frontends.cpp.words import KEYWORDS, decoded
from stresspoint.frontends.interface import SourceFile
from stresspoint.frontends.treesitter import MAX_LISTED_ERRORS, TooDeepError
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.facts import FileFacts, UnitFacts

# A brace that opens no unit. An indented `struct` may be a function's own, so it is left out.
_OPEN_BLOCK = re.compile(
    rb'(?:extern[\s\x01]*+"C(?:\+\+)?"[\s\x01]*+|(?:\bnamespace|\bclass|[\n>] ?struct)\b[^;(){}=]{0,400}+)\{'
)
_CALLED = re.compile(rb"(\.|->|##)?\s*+(?<![\w$:])((?:::)?(?:%s::){0,8}+%s)\s*+\(" % (NAME, NAME))
_OPENS_NAMESPACE = re.compile(rb"namespace\s++(\w++)\s*+\{")
_OWN_C_HEADER = re.compile(r'#[ \t]*include[ \t]*"[^"\n]*\.h"')
_ONLY_IN_CPP = re.compile(rb"[&<=]|::")
_SOURCE_SUFFIXES = (".cpp", ".cc", ".cxx", ".c++")
_ADVICE = "if it compiles, choose its #if arms with cpp.defined and cpp.undefined"


def parse(source: SourceFile) -> FileFacts:
    settings = source.settings or CSettings()
    text = preprocess(source.text, known_names(settings.defined, settings.undefined), _OPEN_BLOCK)
    found = outline(text.code, is_header=not source.path.lower().endswith(_SOURCE_SUFFIXES))
    line_ends = list(accumulate(len(line) + 1 for line in text.code.split(b"\n")))

    def line_at(offset: int) -> int:
        return bisect_left(line_ends, offset + 1) + 1

    declared = [*found.symbols, *(definition.symbol for definition in found.definitions)]
    reader = UnitReader(text, statement_macros(text.macros, settings.loop_macros), declared)
    refusals = [TooDeepError(line_at(offset)).diagnostic(source.path) for offset in found.too_deep[:1]]
    problems = [*text.problems, *((line_at(offset), problem) for offset, problem in _outline_problems(found))]
    exported = _c_functions(found, text, source.text)
    units: list[UnitFacts] = []
    for definition in found.definitions:
        try:
            reading = reader.read(definition, line_at(definition.signature.start))
        except (TooDeepError, NotCError) as error:
            refusals.append(error.diagnostic(source.path))
            continue
        definition.symbol.unit = len(units)
        reading.unit.link_name = definition.symbol.name if id(definition) in exported else ""
        _give_up_lines(
            reading.unit, [range(line_at(each.start) + 1, line_at(each.stop)) for each in definition.local_classes]
        )
        units.append(reading.unit)
        declared += [_within(symbol, definition) for symbol in reading.symbols]
        problems += [_damage(reading, definition)] if reading.unit.damaged else []
    return FileFacts(
        units=units,
        diagnostics=[*refusals, *_warnings(source.path, problems)],
        outer_code_lines=len(set(text.code_lines).difference(*[unit.code_lines for unit in units])),
        outer_comment_lines=len(set(text.comment_lines).difference(*[unit.comment_lines for unit in units])),
        symbols=encode_symbols(Symbols([*declared, *_macro_namespaces(text.macros)], _macro_calls(text.macros))),
        includes=text.includes,
        directives=text.notices,
    )


def _within(symbol: Symbol, definition: Definition) -> Symbol:
    """A function has no scope of its own here, so what it declares is declared beside it, for this file."""
    return Symbol(symbol.kind, definition.region.scope, symbol.name, symbol.type, internal=True)


def _give_up_lines(unit: UnitFacts, members: Sequence[range]) -> None:
    if members:
        taken = {line for lines in members for line in lines}
        unit.code_lines = [line for line in unit.code_lines if line not in taken]
        unit.comment_lines = [line for line in unit.comment_lines if line not in taken]


def _c_functions(found: Outline, text: Preprocessed, original: str) -> set[int]:
    """The `id`s of the definitions that C can call.

    `extern "C"` usually stands only in the header, so in a file that includes one of the project's, any global
    function that C could declare is taken to have it.
    """
    counts = Counter(each.title for each in found.definitions)
    has_header = _OWN_C_HEADER.search(original) is not None

    def is_exported(definition: Definition) -> bool:
        symbol, signature = definition.symbol, definition.signature
        if symbol.internal or symbol.is_template or definition.region.class_name or signature.qualifier:
            return False
        if symbol.name in found.c_functions or definition.title == "main":
            return True
        is_like_c = symbol.name.isidentifier() and not _ONLY_IN_CPP.search(text.code, signature.start, definition.body)
        return has_header and is_like_c and not symbol.scope and counts[definition.title] == 1

    return {id(each) for each in found.definitions if is_exported(each)}


def _macro_calls(macros: Iterable[Macro]) -> dict[str, list[str]]:
    calls: dict[str, list[str]] = {}
    for macro in macros:
        if macro.parameters is not None and not macro.is_alternative:
            own = KEYWORDS.union(macro.parameters.replace(b",", b" ").split())
            called = dict.fromkeys(name for member, name in _CALLED.findall(macro.body) if not member)
            calls[decoded(macro.name)] = [decoded(name) for name in called if name not in own]
    return calls


def _macro_namespaces(macros: Iterable[Macro]) -> list[Symbol]:
    """A namespace that a macro opens is not seen, so its name stands for the global one."""
    opened = (match[1] for macro in macros if (match := _OPENS_NAMESPACE.match(macro.body)) and b"}" not in macro.body)
    return [Symbol(Kind.ALIAS, "", decoded(name), "::") for name in dict.fromkeys(opened)]


def _outline_problems(found: Outline) -> list[tuple[int, str]]:
    stray = f"this brace has no partner, so functions near it may be missed; {_ADVICE}"
    unread = f"syntax error outside any function, so this code is not measured; {_ADVICE}"
    return [(offset, stray) for offset in found.stray_braces] + [(offset, unread) for offset in found.unread]


def _damage(reading: Reading, definition: Definition) -> tuple[int, str]:
    unit = reading.unit
    what = f"syntax error in {unit.name}" if definition.balanced else f"the braces of {unit.name} do not balance"
    return reading.error_line or unit.start_line, f"{what}, so its numbers may be off; {_ADVICE}"


def _warnings(path: str, problems: list[tuple[int, str]]) -> list[Diagnostic]:
    listed, rest = sorted(problems)[:MAX_LISTED_ERRORS], sorted(problems)[MAX_LISTED_ERRORS:]
    summary = [(rest[0][0], f"{len(rest)} more syntax errors from here on")] if len(rest) > 1 else rest
    return [Diagnostic(path, line, "warning", message) for line, message in listed + summary]
