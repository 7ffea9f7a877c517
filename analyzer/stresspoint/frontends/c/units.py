"""Turns one function definition into its facts."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from functools import cache

import tree_sitter_c
from msgspec import Struct
from tree_sitter import Language, Node, Parser

from stresspoint.frontends.c.expressions import PARAMETER
from stresspoint.frontends.c.outline import Definition, nested_definitions
from stresspoint.frontends.c.preprocessor import Preprocessed
from stresspoint.frontends.c.repair import repair
from stresspoint.frontends.c.signatures import Signature
from stresspoint.frontends.c.statement_macros import WHOLE, StatementMacros
from stresspoint.frontends.c.statements import StatementWalker
from stresspoint.frontends.c.tokens import STATEMENT_WORDS, code_digest, halstead_counts
from stresspoint.frontends.c.trees import bracket_depth_exceeds, parse_or_give_up
from stresspoint.frontends.interface import MAX_NESTING
from stresspoint.frontends.treesitter import TooDeepError, error_nodes
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.facts import UnitFacts, Variable

_BLANK_OUT = bytes(byte if byte == ord("\n") else ord(" ") for byte in range(256))
_DEEPEST_FUNCTION = 20


class NotCError(Exception):
    """Raised for a body that the parser can make nothing of."""

    def __init__(self, line: int) -> None:
        super().__init__(line)
        self.line = line

    def diagnostic(self, path: str) -> Diagnostic:
        message = "this function has too many syntax errors and is not measured; correct them, or exclude the file"
        return Diagnostic(path, self.line, "error", message)


class Reading(Struct):
    """A unit, and the line of its first syntax error."""

    unit: UnitFacts
    error_line: int | None


class _Parsed(Struct):
    """A definition whose `body` is without its `nested` functions. `walker` has been over it."""

    walker: StatementWalker
    root: Node
    body: bytes
    nested: Sequence[Definition] = ()


class _Place(Struct):
    """The lines of a definition's head text, first token and opening brace, and the functions around it."""

    head_line: int
    start_line: int
    body_line: int
    enclosing: Sequence[str]


@cache
def _language() -> Language:
    return Language(tree_sitter_c.language())


class UnitReader:
    """Reads the definitions of one file."""

    def __init__(self, source: Preprocessed, macros: StatementMacros) -> None:
        self._source = source
        self._macros = macros
        # These change the flow even where they happen to parse.
        keywords = [re.escape(name) for name, keyword in macros.items() if keyword != WHOLE]
        self._macro_use = re.compile(b"|".join(keywords)) if keywords else None
        self._parser = Parser(_language())

    def read(self, code: bytes, definition: Definition, line: int, enclosing: Sequence[str] = ()) -> list[Reading]:
        """The unit whose head is on `line`, then those nested in it. Raises `TooDeepError`, `NotCError`."""
        head = definition.head
        start_line = line + code.count(b"\n", head, head + definition.signature.start)
        place = _Place(line, start_line, line + code.count(b"\n", head, definition.body), enclosing)
        body = code[definition.body : definition.end]
        if bracket_depth_exceeds(body, MAX_NESTING) or len(enclosing) > _DEEPEST_FUNCTION:
            raise TooDeepError(start_line)
        parsed = self._parse(body, definition, place)
        unit = self._facts(code, definition, place, parsed)
        errors = error_nodes(parsed.root)
        readings = [Reading(unit, place.body_line + errors[0].start_point[0] if errors else None)]
        if parsed.nested:
            line, position = place.body_line, 0
            names = [*enclosing, definition.signature.name.decode(errors="replace")]
            for inner in parsed.nested:
                line, position = line + body.count(b"\n", position, inner.head), inner.head
                readings += self.read(body, inner, line, names)
            nested = [reading.unit for reading in readings[1:]]
            _give_up_lines(unit, nested)
            _share_names(unit, nested)
        return readings

    def _parse(self, body: bytes, definition: Definition, place: _Place) -> _Parsed:
        """Nearly all bodies parse as they stand, so only the others pay for repair."""
        if self._macro_use is None or not self._macro_use.search(body):
            root = parse_or_give_up(self._parser, body)
            if root and not root.has_error and not (walker := _walk(root, body, definition, place)).doubtful:
                return _Parsed(walker, root, body)
        nested = nested_definitions(body)
        own = bytearray(body)
        for inner in nested:
            own[inner.head : inner.end] = own[inner.head : inner.end].translate(_BLANK_OUT)
        repaired = repair(bytes(own), self._macros)
        root = parse_or_give_up(self._parser, repaired)
        if root is None:
            raise NotCError(place.start_line)
        return _Parsed(_walk(root, repaired, definition, place), root, bytes(own), nested)

    def _facts(self, code: bytes, definition: Definition, place: _Place, parsed: _Parsed) -> UnitFacts:
        signature, head, walker = definition.signature, definition.head, parsed.walker
        name = signature.name.decode(errors="replace")
        if recursion := [call.line for call in walker.calls if call.target == name]:
            walker.flow.mark(recursion[0], "recursion")
        graph = walker.finish()
        text = code[head + signature.name_start : definition.body] + parsed.body
        parameters = []
        line, position = place.head_line, head
        for parameter, end in signature.parameters:
            line, position = line + code.count(b"\n", position, head + end), head + end
            parameters.append(Variable(parameter.name.decode(errors="replace"), line, parameter.levels))
            walker.type_names += parameter.type_names
        operators, operands = halstead_counts(text, walker.type_names)
        shape = (signature.specifiers, walker.blocks, [depth for _, _, depth in graph.constructs])
        end_line = place.body_line + parsed.body.count(b"\n")
        return UnitFacts(
            name=".".join([*place.enclosing, name]),
            start_line=place.start_line,
            end_line=end_line,
            graph=graph,
            operators=operators,
            operands=operands,
            digest=code_digest(text[_name_length(text, signature) :], signature.name, shape),
            statements=walker.statements,
            code_lines=lines_between(self._source.code_lines, place.start_line, end_line),
            comment_lines=lines_between(self._source.comment_lines, place.start_line, end_line),
            parameters=parameters,
            locals=walker.locals,
            calls=walker.calls,
            data_references=walker.data_references,
            reads=_decoded(walker.reads),
            writes=_decoded(walker.writes),
            written_parameters=_decoded(walker.written_parameters),
            result_line=walker.result_line,
            damaged=parsed.root.has_error or not definition.balanced,
        )


def _name_length(text: bytes, signature: Signature) -> int:
    return text.find(b")") if signature.through_macro else len(signature.name)


def _walk(root: Node, body: bytes, definition: Definition, place: _Place) -> StatementWalker:
    walker = StatementWalker(_language(), body, place.body_line, place.start_line)
    for parameter, _ in definition.signature.parameters:
        walker.names[parameter.name] = PARAMETER
    try:
        for child in root.named_children:
            walker.walk(child)
    except RecursionError:
        raise TooDeepError(place.start_line) from None
    # Among a macro's arguments the parser takes `return -1` for a subtraction.
    walker.doubtful |= not STATEMENT_WORDS.isdisjoint(walker.reads)
    return walker


def _give_up_lines(outer: UnitFacts, nested: Sequence[UnitFacts]) -> None:
    inner_lines = {line for unit in nested for line in range(unit.start_line, unit.end_line + 1)}
    inner_lines -= {outer.start_line, outer.end_line, *outer.statements}
    outer.code_lines = [line for line in outer.code_lines if line not in inner_lines]
    outer.comment_lines = [line for line in outer.comment_lines if line not in inner_lines]


def _share_names(outer: UnitFacts, nested: Sequence[UnitFacts]) -> None:
    """Calls can mean the nested functions, and to those the outer function's variables are no globals."""
    names = {unit.name for unit in nested}
    variables = {variable.name for variable in (*outer.parameters, *outer.locals)}
    for unit in (outer, *nested):
        for call in unit.calls:
            if f"{outer.name}.{call.target}" in names:
                call.target = f"{outer.name}.{call.target}"
    for unit in nested:
        unit.reads = {name: line for name, line in unit.reads.items() if name not in variables}
        unit.writes = {name: line for name, line in unit.writes.items() if name not in variables}


def lines_between(lines: Sequence[int], first: int, last: int) -> Sequence[int]:
    return lines[bisect_left(lines, first) : bisect_right(lines, last)]


def _decoded(lines: Mapping[bytes, int]) -> dict[str, int]:
    return {name.decode(errors="replace"): line for name, line in lines.items()} if lines else {}
