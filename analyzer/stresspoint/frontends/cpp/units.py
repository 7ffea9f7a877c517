"""Turns one function definition into its facts."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

import tree_sitter_cpp
from msgspec import Struct
from tree_sitter import Language, Node, Parser

from stresspoint.frontends.bytewise import all_but
from stresspoint.frontends.c.preprocessor import Preprocessed
from stresspoint.frontends.c.statement_macros import WHOLE, StatementMacros
from stresspoint.frontends.c.tokens import code_digest, halstead_counts
from stresspoint.frontends.c.trees import bracket_depth_exceeds, parse_or_give_up
from stresspoint.frontends.c.units import NotCError, lines_between
from stresspoint.frontends.cpp.outline import Definition
from stresspoint.frontends.cpp.repair import INITIALIZE, MISLEADING_MACROS, repair
from stresspoint.frontends.cpp.statements import CppWalker
from stresspoint.frontends.cpp.symbols import CALL, STEP_SEPARATOR, Symbol, call_step
from stresspoint.frontends.cpp.words import DECLARATIVE, OPERATORS, decoded
from stresspoint.frontends.interface import MAX_NESTING
from stresspoint.frontends.treesitter import TooDeepError, error_nodes
from stresspoint.model.facts import UnitFacts, Variable

_ALL_BUT_LINE_BREAKS = all_but(b"\n")


class Reading(Struct):
    """A unit, the line of its first syntax error, and the types and namespaces that it names for itself."""

    unit: UnitFacts
    error_line: int | None
    symbols: Sequence[Symbol]


@cache
def _language() -> Language:
    return Language(tree_sitter_cpp.language())


class UnitReader:
    """Reads the definitions of one file."""

    def __init__(self, source: Preprocessed, macros: StatementMacros, declared: Sequence[Symbol]) -> None:
        self._source = source
        self._code = source.code
        self._macros = macros
        keywords = [re.escape(name) for name, keyword in macros.items() if keyword != WHOLE]
        self._needs_repair = re.compile(b"|".join([MISLEADING_MACROS, *keywords]))
        self._parser = Parser(_language())
        overloads = {(each.name, each.most, each.overload) for each in declared}
        self._overloads = Counter((name, most) for name, most, _ in overloads)

    def read(self, definition: Definition, line: int) -> Reading:
        """The unit that starts on `line`. Raises `TooDeepError`, `NotCError`."""
        signature = definition.signature
        opening = definition.body if signature.prologue is None else signature.prologue
        body_line = line + self._code.count(b"\n", signature.start, opening)
        block = self._own_code(definition)
        body = block if signature.prologue is None else b"{" + self._prologue(definition, opening) + block + b"}"
        if bracket_depth_exceeds(body, MAX_NESTING):
            raise TooDeepError(line)
        root, walker = self._parse(body, definition, (body_line, line))
        unit = self._facts(definition, line, block, walker)
        unit.damaged = root.has_error or not definition.balanced
        errors = error_nodes(root)
        return Reading(unit, body_line + errors[0].start_point[0] if errors else None, walker.symbols)

    def _line_breaks(self, start: int, stop: int) -> bytes:
        return self._code[start:stop].translate(None, _ALL_BUT_LINE_BREAKS)

    def _own_code(self, definition: Definition) -> bytes:
        """The body and its handlers, with its classes emptied."""
        pieces, position = [], definition.body
        for members in definition.local_classes:
            pieces += [self._code[position : members.start], self._line_breaks(members.start, members.stop)]
            position = members.stop
        return b"".join([*pieces, self._code[position : definition.end]])

    def _prologue(self, definition: Definition, position: int) -> bytes:
        """A constructor's initializers as statements, and the `try` of a function that is all one."""
        pieces = []
        for each in definition.signature.initializers:
            before, values = self._line_breaks(position, each.opening), self._code[each.opening + 1 : each.closing]
            pieces.append(b"%s%s(%s);" % (before, INITIALIZE, values))
            position = each.closing
        return b"".join([*pieces, b"try" * definition.signature.has_try, self._line_breaks(position, definition.body)])

    def _parse(self, body: bytes, definition: Definition, lines: tuple[int, int]) -> tuple[Node, CppWalker]:
        """Nearly all bodies parse as they stand, so only the others pay for repair."""
        sound = None
        if (
            not self._needs_repair.search(body)
            and (root := parse_or_give_up(self._parser, body))
            and not root.has_error
        ):
            sound = root, _walk(root, CppWalker(_language(), body, lines, definition, {}))
            if not sound[1].doubtful:
                return sound
        repaired, stand_ins = repair(body, self._macros)
        root = parse_or_give_up(self._parser, repaired)
        if sound and (root is None or root.has_error):
            return sound
        if root is None:
            raise NotCError(lines[1])
        return root, _walk(root, CppWalker(_language(), repaired, lines, definition, stand_ins))

    def _facts(self, definition: Definition, line: int, block: bytes, walker: CppWalker) -> UnitFacts:
        code, signature = self._code, definition.signature
        self._mark_recursion(definition, walker)
        graph = walker.finish()
        after_name = code[signature.name_end : definition.body] + block
        parameters = []
        parameter_line, position = line, signature.start
        for parameter, end in signature.parameters:
            parameter_line, position = parameter_line + code.count(b"\n", position, end), end
            parameters.append(Variable(decoded(parameter.name), parameter_line, parameter.levels))
            walker.type_names += parameter.type_names
        own_name = signature.name.encode()
        operators, operands = halstead_counts(own_name + b" " + after_name, walker.type_names, OPERATORS, DECLARATIVE)
        shape = (signature.specifiers, walker.blocks, [depth for _, _, depth in graph.constructs])
        end_line = line + code.count(b"\n", signature.start, definition.end)
        is_member = definition.region.class_name is not None and b"friend" not in signature.specifiers
        return UnitFacts(
            name=definition.title,
            kind="method" if is_member or signature.qualifier else "function",
            start_line=line,
            end_line=end_line,
            graph=graph,
            operators=operators,
            operands=operands,
            digest=code_digest(after_name, own_name, shape),
            statements=walker.statements,
            code_lines=lines_between(self._source.code_lines, line, end_line),
            comment_lines=lines_between(self._source.comment_lines, line, end_line),
            parameters=parameters,
            locals=walker.locals,
            calls=walker.calls,
            data_references=walker.data_references,
            reads=walker.outside_names(walker.reads),
            writes=walker.outside_names(walker.writes),
            written_parameters={decoded(name): first for name, first in walker.written_parameters.items()},
            result_line=walker.result_line,
            io_statements=walker.io_statements,
        )

    def _mark_recursion(self, definition: Definition, walker: CppWalker) -> None:
        """A call of its own name is recursion unless the file has an overload that takes as many arguments."""
        name, count = definition.symbol.name, definition.symbol.most
        if self._overloads[name, count] == 1:
            target = definition.scope + STEP_SEPARATOR + call_step(CALL, name, count)
            if lines := [call.line for call in walker.calls if call.target == target]:
                walker.flow.mark(lines[0], "recursion")


def _walk(root: Node, walker: CppWalker) -> CppWalker:
    try:
        for child in root.named_children:
            walker.walk(child)
    except RecursionError:
        raise TooDeepError(walker.first_line) from None
    return walker
