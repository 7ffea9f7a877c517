"""One file's text to its facts: tokens, tree, walk, counts."""

from bisect import bisect_left
from collections.abc import Sequence

from tree_sitter import Node

from stresspoint.frontends.ada import repair, tokens
from stresspoint.frontends.ada.drafts import Draft
from stresspoint.frontends.ada.gnatprep import find_conditionals
from stresspoint.frontends.ada.grammar import parse_code
from stresspoint.frontends.ada.lexing import Span, Text, Tokens, mask, own_spans, refuse_deep_brackets, tokenize
from stresspoint.frontends.ada.library import Library
from stresspoint.frontends.ada.overloads import Resolver
from stresspoint.frontends.ada.specifications import read_exports
from stresspoint.frontends.ada.symbols import encode_symbols
from stresspoint.frontends.ada.units import FileWalker
from stresspoint.frontends.interface import SourceFile
from stresspoint.frontends.treesitter import TooDeepError, syntax_diagnostics
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.facts import FileFacts, UnitFacts

_SYNTAX_ERROR = "syntax error at or after this line; the numbers of the unit around it may be off until it is fixed"
_UNREADABLE = "the file does not parse as Ada and is not measured; fix it or exclude it"
_BODIES = ("subprogram_body", "expression_function_declaration", "task_body", "entry_body")


def parse(source: SourceFile) -> FileFacts:
    text = mask(source.text)
    try:
        refuse_deep_brackets(text)
        root, directives, unmatched = _preprocessed_tree(text)
        words = tokenize(text)
        hollowed: dict[int, int] = {}
        if not repair.is_contained(root, text.code):
            hollowed = repair.hollow_broken_bodies(text)
            root = parse_code(text.code) if hollowed else root
        if root is None:
            return FileFacts(units=(), diagnostics=[Diagnostic(source.path, None, "error", _UNREADABLE)])
        walker = FileWalker(text, source.included)
        walker.walk([root])
    except TooDeepError as error:
        return FileFacts(units=(), diagnostics=[error.diagnostic(source.path)])
    faults = [node.start_byte for node in repair.faults_in(root, text.code)]
    broken = sorted([*text.unclosed, *unmatched, *hollowed.values(), *faults])
    assembly = _Assembly(source, walker, words, broken, hollowed)
    units = [assembly.unit(index) for index in range(len(walker.units))]
    code_lines = {text.line(start) for start in (*words.starts, *directives)}
    return FileFacts(
        units=units,
        diagnostics=syntax_diagnostics(source.path, map(text.line, broken), _SYNTAX_ERROR),
        outer_code_lines=len(code_lines.difference(*[unit.code_lines for unit in units])),
        outer_comment_lines=len(set(text.comment_lines).difference(*[unit.comment_lines for unit in units])),
        symbols=encode_symbols(walker.symbols),
        includes=walker.includes,
        directives=text.directives,
    )


def _preprocessed_tree(text: Text) -> tuple[Node | None, list[int], list[int]]:
    """The tree, and where gnatprep's directives and the unmatched among them stand. `text` is changed to match.

    Inside a body one arm is kept. Outside, every live arm is, if the file still parses then.
    """
    conditionals = find_conditionals(text)
    for span in (*conditionals.directives, *conditionals.dead):
        text.blank(*span)
    every_arm = bytearray(text.code)
    for span in conditionals.later:
        text.blank(*span)
    root = parse_code(text.code)
    inner = [span for span in conditionals.later if root and _is_in_body(root, span)]
    if len(inner) < len(conditionals.later):
        for start, end in inner:
            every_arm[start:end] = b" " * (end - start)
        fuller = parse_code(every_arm)
        if fuller is not None and not fuller.has_error:
            root, text.code = fuller, every_arm
    return root, [start for start, _ in conditionals.directives], conditionals.unmatched


def _is_in_body(root: Node, span: Span) -> bool:
    node = root.descendant_for_byte_range(*span)
    while node is not None and node.type not in (*_BODIES, "handled_sequence_of_statements"):
        node = node.parent
    return node is not None


class _Assembly:
    """Puts each unit's draft together with its share of the file's lines and tokens."""

    def __init__(
        self, source: SourceFile, walker: FileWalker, words: Tokens, broken: list[int], hollowed: dict[int, int]
    ) -> None:
        self._walker = walker
        self._text = walker.text
        self._tokens = words
        self._broken = broken
        self._hollowed = hollowed
        self._exports = read_exports(source.included)
        self._resolver = Resolver(Library({"": walker.symbols}))

    def unit(self, index: int) -> UnitFacts:
        draft, text, words = self._walker.units[index], self._text, self._tokens
        spans = own_spans(draft.span, draft.nested)
        indexes = tokens.indexes_within(words, spans)
        first, last = text.line(draft.span[0]), text.line(draft.span[1] - 1)
        is_hollow = draft.span[1] in self._hollowed
        flow = tokens.rough_flow(text, words, indexes, first) if is_hollow else draft.flow
        recursion = [span for target, span in draft.namesakes if self._resolver.callee("", target) == ("", index)]
        if recursion:
            flow.mark(text.line(recursion[0][0]), "recursion")
        operators, operands = tokens.halstead_counts(tokens.significant_words(words, indexes, draft.type_names))
        nested_lines = [(text.line(start), text.line(end - 1) + 1) for start, end in draft.nested]
        return UnitFacts(
            name=draft.name,
            kind=draft.kind,
            start_line=first,
            end_line=last,
            graph=flow.finish(),
            operators=operators,
            operands=operands,
            digest=tokens.digest_of(tokens.significant_words(words, indexes, [*draft.own_names, *recursion])),
            statements=draft.statements,
            code_lines=sorted({text.line(words.starts[at]) for at in indexes}),
            comment_lines=_within(text.comment_lines, own_spans((first, last + 1), nested_lines)),
            parameters=draft.parameters,
            locals=draft.locals,
            calls=draft.calls,
            data_references=draft.data_references,
            reads=draft.reads,
            writes=draft.writes,
            written_parameters=draft.written_parameters,
            result_line=draft.result_line,
            link_name=self._link_name(draft),
            damaged=is_hollow or bool(_within(self._broken, spans)),
        )

    def _link_name(self, draft: Draft) -> str:
        own = draft.declaration
        if own is None or own.region is None:
            return ""
        regions = self._walker.regions
        parent = regions[own.region].parent or 0
        for other in regions[parent].names.get(own.name, ()):
            if other.exported and len(other.parameters) == len(own.parameters):
                return other.exported
        is_at_library_level = regions[parent].parent in (None, 0)
        return self._exports.get(own.name, "") if is_at_library_level else ""


def _within(places: Sequence[int], spans: list[Span]) -> list[int]:
    """Those of the sorted `places` that lie in the half-open spans."""
    return [at for start, end in spans for at in places[bisect_left(places, start) : bisect_left(places, end)]]
