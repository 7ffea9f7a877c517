"""One HAL/S file's facts."""

from collections.abc import Sequence

from stresspoint.frontends.hals.blocks import Block
from stresspoint.frontends.hals.compilation import Compilation
from stresspoint.frontends.hals.gathering import CARD_TYPES, EXCEPTED, LOST_EXCEPTIONS
from stresspoint.frontends.hals.inclusion import Environment
from stresspoint.frontends.hals.prologue import count_reports
from stresspoint.frontends.hals.settings import HalsSettings
from stresspoint.frontends.hals.syntax import Problem, Token, as_node, first_token
from stresspoint.frontends.hals.units import own_tokens, unit_facts
from stresspoint.frontends.interface import SourceFile
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.facts import FileFacts, UnitFacts

_MOST_DIAGNOSTICS = 20


def read_file(source: SourceFile) -> FileFacts:
    if EXCEPTED in source.included:
        return FileFacts(units=[], left_out=EXCEPTED)
    settings: HalsSettings = source.settings or HalsSettings()
    card_types = source.included.get(CARD_TYPES, settings.card_types)
    compilation = Compilation(source.text, Environment(card_types, settings.sequence_numbers, source.included))
    compilation.read_blocks()
    units = _units(compilation)
    lexed = compilation.lexed
    comments = sorted(lexed.comments.items())
    prologue_end = _end_of_prologue(compilation)
    diagnostics = _diagnostics(source.path, compilation.problems)
    if LOST_EXCEPTIONS in source.included:
        message = f"the exceptions list {source.included[LOST_EXCEPTIONS]} is not in the project; check hals.exceptions"
        diagnostics.append(Diagnostic(source.path, None, "warning", message))
    return FileFacts(
        units=units,
        diagnostics=diagnostics,
        outer_code_lines=len(lexed.code_lines.difference(*[unit.code_lines for unit in units])),
        outer_comment_lines=len(set(lexed.comments).difference(*[unit.comment_lines for unit in units])),
        includes=compilation.includes,
        directives=[(text.strip(), line) for line, text in comments if "stresspoint:" in text],
        tallies=count_reports(text for line, text in comments if prologue_end is None or line < prologue_end),
    )


def _units(compilation: Compilation) -> list[UnitFacts]:
    lexed, tokens = compilation.lexed, compilation.tokens
    damage = {problem.line for problem in compilation.problems if problem.damages}
    units = []
    for block in compilation.blocks:
        own = own_tokens(block, tokens)
        extent = _lines_of(block.span, tokens)
        if block is compilation.fragment:
            extent = range(1, max(lexed.code_lines | set(lexed.comments)) + 1)
        lines = _own_lines(block, extent, tokens).union([token.line for token in own])
        unit = unit_facts(block, own, extent, lines & lexed.code_lines, lexed.comments.keys() & lines)
        unit.damaged = not damage.isdisjoint(lines)
        units.append(unit)
    return units


def _lines_of(span: range, tokens: Sequence[Token]) -> range:
    return range(tokens[span.start].line, tokens[span.stop - 1].line + 1)


def _own_lines(block: Block, extent: range, tokens: Sequence[Token]) -> set[int]:
    """An INCLUDE card that brings a whole block is still a line of the block around it."""
    holes = [_lines_of(hole, tokens) for hole in block.holes if not tokens[hole.start].member]
    starts = [extent.start, *(hole.stop for hole in holes)]
    stops = [*(hole.start for hole in holes), extent.stop]
    return set().union(*map(range, starts, stops))


def _end_of_prologue(compilation: Compilation) -> int | None:
    """The line of the first statement that is neither a template nor the outermost block's header."""
    for item in map(as_node, compilation.tree.children):
        if item.kind == "block" and as_node(item.children[0]).has("EXTERNAL"):
            continue
        for statement in item.children[1:] if item.kind == "block" else [item]:
            if not first_token(statement).member:
                return first_token(statement).line
    return None


def _diagnostics(path: str, problems: Sequence[Problem]) -> list[Diagnostic]:
    distinct = sorted(dict.fromkeys(problems), key=lambda problem: problem.line)
    diagnostics = [Diagnostic(path, each.line, "warning", each.message) for each in distinct[:_MOST_DIAGNOSTICS]]
    if rest := distinct[_MOST_DIAGNOSTICS:]:
        diagnostics.append(Diagnostic(path, rest[0].line, "warning", f"{len(rest):,} more problems from here on"))
    return diagnostics
