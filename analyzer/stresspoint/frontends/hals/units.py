"""Turns a block that has been read into a unit's facts."""

from collections.abc import Collection, Sequence

from stresspoint.frontends.hals.blocks import (
    BUILT_IN_FUNCTIONS,
    BUILT_IN_VALUES,
    CONSTANT,
    VARIABLE,
    Block,
    Symbol,
    external_target,
)
from stresspoint.frontends.hals.syntax import Token
from stresspoint.frontends.hals.vocabulary import JUXTAPOSITION, count_vocabulary, digest_of, words_of
from stresspoint.model.facts import Call, UnitFacts

# `M**T` is a transpose. Any other name without a declaration is taken for a variable of a COMPOOL that was not found.
_UNDECLARED = dict.fromkeys(BUILT_IN_VALUES, Symbol("function")) | {"T": CONSTANT}


def own_tokens(block: Block, tokens: Sequence[Token]) -> list[Token]:
    """Without those of the blocks in it, and those of other files."""
    starts = [block.span.start, *(hole.stop for hole in block.holes)]
    stops = [*(hole.start for hole in block.holes), block.span.stop]
    return [
        token for start, stop in zip(starts, stops, strict=True) for token in tokens[start:stop] if not token.member
    ]


def unit_facts(
    block: Block, tokens: Sequence[Token], extent: range, code_lines: Collection[int], comment_lines: Collection[int]
) -> UnitFacts:
    calls, variables, products = _resolve_applications(block)
    bare_calls, reads = _resolve_mentions(block, block.mentions + variables)
    words = words_of(tokens)
    operators, operands = count_vocabulary(words)
    if products or block.juxtapositions:
        operators[JUXTAPOSITION] = products + block.juxtapositions
    return UnitFacts(
        name=block.name,
        kind=block.kind,
        start_line=extent.start,
        end_line=extent.stop - 1,
        graph=block.flow.finish(),
        operators=operators,
        operands=operands,
        digest=digest_of(words, block.name.rpartition(".")[2]),
        statements=block.statements,
        code_lines=code_lines,
        comment_lines=comment_lines,
        parameters=list(block.parameters.values()),
        locals=block.locals,
        calls=sorted([*calls, *bare_calls, *block.percent_macros], key=lambda call: call.line),
        data_references=block.data_references,
        reads=reads,
        writes={name: line for name, line in block.writes.items() if name not in block.symbols},
        written_parameters={name: line for name, line in block.writes.items() if name in block.parameters},
        result_line=block.result_line,
        io_statements=block.io_statements,
        real_time=block.real_time,
    )


def _resolve_applications(block: Block) -> tuple[list[Call], list[tuple[str, int]], int]:
    """The calls; the variables that stood before a parenthesis; and how many of those multiply it."""
    calls, variables, products = [], [], 0
    for use in block.applications:
        symbol = block.look_up(use.name)
        if symbol is None:
            target = "" if use.name in BUILT_IN_FUNCTIONS else external_target(use.name)
        elif not (target := symbol.target):
            variables.append((use.name, use.line))
            if use.in_expression:
                products += 1
                continue
        calls.append(Call(use.name, target, use.line, use.arguments, use.in_expression))
    return calls, variables, products


def _resolve_mentions(block: Block, mentions: Sequence[tuple[str, int]]) -> tuple[list[Call], dict[str, int]]:
    """The calls of functions without arguments, and the outer variables that are read."""
    calls = []
    reads: dict[str, int] = {}
    for name, line in mentions:
        symbol = block.look_up(name) or _UNDECLARED.get(name, VARIABLE)
        if symbol.kind == "function":
            calls.append(Call(name, symbol.target, line, 0, True))
        elif symbol.kind == "variable" and name not in block.symbols:
            reads[name] = min(line, reads.get(name, line))
    return calls, reads
