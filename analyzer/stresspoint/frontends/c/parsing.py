"""One C file's text to its facts."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence

from stresspoint.frontends.c.conditions import known_names
from stresspoint.frontends.c.dialect import first_cpp_line
from stresspoint.frontends.c.file_scope import FileScope, read_file_scope
from stresspoint.frontends.c.outline import Definition, Outline, outline
from stresspoint.frontends.c.preprocessor import Preprocessed, preprocess
from stresspoint.frontends.c.settings import CSettings
from stresspoint.frontends.c.statement_macros import statement_macros
from stresspoint.frontends.c.symbols import encode_symbols
from stresspoint.frontends.c.units import NotCError, Reading, UnitReader
from stresspoint.frontends.interface import SourceFile
from stresspoint.frontends.treesitter import MAX_LISTED_ERRORS, TooDeepError
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.facts import FileFacts, UnitFacts

_WEAK = re.compile(rb"weak(?:__)?\s*[,)]|__weak\b|WEAK\b")
_ADVICE = "if it compiles, choose its #if arms with c.defined and c.undefined"
_IS_CPP = "this header is C++ and is not measured; install stresspoint[cpp], or exclude it"


def parse(source: SourceFile) -> FileFacts:
    settings = source.settings or CSettings()
    text = preprocess(source.text, known_names(settings.defined, ("__cplusplus", *settings.undefined)))
    if source.path.lower().endswith(".h") and (cpp_line := first_cpp_line(text.code)):
        return FileFacts(units=[], diagnostics=[Diagnostic(source.path, cpp_line, "error", _IS_CPP)])
    found = outline(text.code)
    scope = read_file_scope(found.declarations, text.macros)
    reader = UnitReader(text, statement_macros(text.macros, settings.loop_macros))
    problems = _file_problems(text, found)
    refusals = []
    units: list[UnitFacts] = []
    line, position = 1, 0
    for definition in found.definitions:
        line, position = line + text.code.count(b"\n", position, definition.head), definition.head
        try:
            readings = reader.read(text.code, definition, line)
        except (TooDeepError, NotCError) as error:
            refusals.append(error.diagnostic(source.path))
            continue
        readings[0].unit.link_name = _link_name(definition, scope)
        if _WEAK.search(text.code, definition.head, definition.head + definition.signature.name_start):
            scope.symbols.weak_functions.append(readings[0].unit.link_name)
        units += [reading.unit for reading in readings]
        problems += [_damage(reading, definition) for reading in readings if reading.unit.damaged]
    _call_within_arms(units, text.later_arms)
    return FileFacts(
        units=units,
        diagnostics=[*refusals, *_warnings(source.path, problems)],
        outer_code_lines=_count_outside(text.code_lines, units),
        outer_comment_lines=_count_outside(text.comment_lines, units),
        symbols=encode_symbols(scope.symbols),
        includes=text.includes,
        directives=text.notices,
    )


def _count_outside(lines: Sequence[int], units: Sequence[UnitFacts]) -> int:
    inside = counted = 0
    for unit in units:
        end = bisect_right(lines, unit.end_line)
        inside += max(0, end - bisect_left(lines, unit.start_line, counted))
        counted = max(counted, end)
    return len(lines) - inside


def _link_name(definition: Definition, scope: FileScope) -> str:
    signature = definition.signature
    is_static = signature.name in scope.static_functions or not scope.static_words.isdisjoint(signature.specifiers)
    return "" if is_static or signature.through_macro else signature.name.decode(errors="replace")


def _call_within_arms(units: Sequence[UnitFacts], later_arms: Sequence[range]) -> None:
    """A call means the first definition of a name, unless it stands in the `#if` arm of a later one."""
    if not later_arms or len({unit.name for unit in units}) == len(units):
        return
    starts = [unit.start_line for unit in units]
    counts: Counter[str] = Counter()
    numbers = []
    for unit in units:
        counts[unit.name] += 1
        numbers.append(counts[unit.name])
    # An inner arm ends first, so it has the first say.
    for arm in later_arms:
        inside = range(bisect_left(starts, arm.start), bisect_left(starts, arm.stop))
        number = {units[index].name: numbers[index] for index in reversed(inside)}
        for call in (call for index in inside for call in units[index].calls):
            if number.get(call.target, 1) > 1:
                call.target = f"{call.target}#{number[call.target]}"


def _file_problems(text: Preprocessed, found: Outline) -> list[tuple[int, str]]:
    problems = list(text.problems)
    for offsets, problem in (
        (found.stray_braces, "this brace has no partner, so functions near it may be missed"),
        (found.unread, "syntax error outside any function, so this code is not measured"),
    ):
        line, position = 1, 0
        for offset in offsets:
            line, position = line + text.code.count(b"\n", position, offset), offset
            problems.append((line, f"{problem}; {_ADVICE}"))
    return problems


def _damage(reading: Reading, definition: Definition) -> tuple[int, str]:
    unit = reading.unit
    if not definition.balanced:
        return unit.start_line, f"the braces of {unit.name} do not balance, so its numbers may be off; {_ADVICE}"
    return reading.error_line or unit.start_line, f"syntax error in {unit.name}, so its numbers may be off; {_ADVICE}"


def _warnings(path: str, problems: list[tuple[int, str]]) -> list[Diagnostic]:
    problems = sorted(problems)
    if len(problems) > MAX_LISTED_ERRORS + 1:
        line, _ = problems[MAX_LISTED_ERRORS]
        problems[MAX_LISTED_ERRORS:] = [(line, f"{len(problems) - MAX_LISTED_ERRORS} more syntax errors from here on")]
    return [Diagnostic(path, line, "warning", message) for line, message in problems]
