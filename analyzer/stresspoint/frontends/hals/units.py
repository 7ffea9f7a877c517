"""Turns a block that has been read into a unit's facts."""

from collections.abc import Collection, Sequence

from stresspoint.frontends.hals.blocks import BUILT_IN_FUNCTIONS, BUILT_IN_VALUES, Block, external_target
from stresspoint.frontends.hals.syntax import Token
from stresspoint.frontends.hals.vocabulary import JUXTAPOSITION, count_vocabulary, digest_of, words_of
from stresspoint.model.facts import Call, UnitFacts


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
    calls, reads, products = _resolve_names(block)
    words = words_of(tokens)
    operators, operands = count_vocabulary(words)
    if products:
        operators[JUXTAPOSITION] = products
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
        calls=sorted(calls, key=lambda call: call.line),
        data_references=block.data_references,
        reads=reads,
        writes={name: line for name, line in block.writes.items() if name not in block.symbols},
        written_parameters={name: line for name, line in block.writes.items() if name in block.parameters},
        result_line=block.result_line,
        io_statements=block.io_statements,
        real_time=block.real_time,
    )


def _resolve_names(block: Block) -> tuple[list[Call], dict[str, int], int]:
    """The calls, the outer variables that are read, and the multiplications that have no sign."""
    calls = list(block.percent_macros)
    mentions = list(block.mentions)
    products = block.juxtapositions
    for use in block.applications:
        symbol = block.look_up(use.name)
        if symbol is None:
            target = "" if use.name in BUILT_IN_FUNCTIONS else external_target(use.name)
        elif (target := symbol.target) == "":
            mentions.append((use.name, use.line))
        if symbol is not None and not target and use.in_expression:
            products += 1
        else:
            calls.append(Call(use.name, target, use.line, use.arguments, use.in_expression))
    reads: dict[str, int] = {}
    for name, line in mentions:
        symbol = block.look_up(name)
        if symbol.kind == "function" if symbol else name in BUILT_IN_VALUES:
            calls.append(Call(name, symbol.target if symbol else "", line, 0, True))
        # `M**T` is a transpose. Any other name that is not declared is taken for a COMPOOL's variable.
        elif name not in block.symbols and (symbol.kind == "variable" if symbol else name != "T"):
            reads[name] = min(line, reads.get(name, line))
    return calls, reads, products
