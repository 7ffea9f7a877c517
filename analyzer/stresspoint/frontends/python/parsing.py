"""One file's text to its facts: outline, tree, walk, names."""

from collections.abc import Iterable

import msgspec
from tree_sitter import Node

from stresspoint.frontends.interface import SourceFile
from stresspoint.frontends.python import repair, tokens
from stresspoint.frontends.python.definitions import FileWalker
from stresspoint.frontends.python.drafts import Namespace, UnitDraft
from stresspoint.frontends.python.grammar import parse_fused, parse_sound, refuse_deep_brackets, refuse_deep_indentation
from stresspoint.frontends.python.lines import lines_with_code, lines_within
from stresspoint.frontends.python.masking import Outline, outline_of
from stresspoint.frontends.python.names import Names
from stresspoint.frontends.treesitter import TooDeepError, syntax_diagnostics
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.facts import FileFacts, UnitFacts, Variable

_SYNTAX_ERROR = "syntax error; the numbers of the unit around it may be off until it is fixed"
_PYTHON_2 = "this is Python 2, which is measured only roughly; port the file or exclude it"
_UNREADABLE = "the file does not parse as Python and is not measured; fix it or exclude it"


def parse(source: SourceFile) -> FileFacts:
    try:
        outline = outline_of(source.text)
        root, broken = _sound_tree(outline)
        if root is None:
            return FileFacts(
                units=(), diagnostics=[Diagnostic(source.path, min(broken, default=None), "error", _UNREADABLE)]
            )
        walker = FileWalker(outline)
        if root.named_child_count:
            walker.block(root)
        del root
    except TooDeepError as error:
        return FileFacts(units=(), diagnostics=[error.diagnostic(source.path)])
    python2 = [*outline.python2_lines, *walker.python2_lines, *map(walker.line, tokens.python2_tokens(outline.code))]
    broken = sorted({*broken, *outline.unterminated, *walker.malformed_lines}.difference(python2))
    diagnostics = syntax_diagnostics(source.path, broken, _SYNTAX_ERROR)
    if python2:
        diagnostics.append(Diagnostic(source.path, min(python2), "warning", _PYTHON_2))
    return _Assembly(outline, walker, [*broken, *python2]).facts(diagnostics)


def _sound_tree(outline: Outline) -> tuple[Node | None, list[int]]:
    """A tree without errors, and the lines given up to get it. The outline is changed to match."""
    refuse_deep_indentation(outline.code)
    refuse_deep_brackets(outline.code)
    if root := parse_fused(outline.code):
        return root, []
    statements = repair.logical_lines(outline.code)
    repair.respell(statements)
    outline.code = repair.joined(statements)
    if root := parse_sound(outline.code):
        return root, []
    broken = repair.replace_broken(statements)
    outline.code = repair.joined(statements)
    refuse_deep_indentation(outline.code)
    return parse_sound(outline.code), broken


def _release(namespaces: Iterable[Namespace]) -> None:
    """Bindings point back at their namespaces, and would otherwise wait for the garbage collector."""
    for namespace in namespaces:
        namespace.bindings.clear()


class _Assembly:
    """Puts each unit's draft together with its share of the file's lines and tokens."""

    def __init__(self, outline: Outline, walker: FileWalker, damaged_lines: Iterable[int]) -> None:
        self._outline = outline
        self._walker = walker
        self._names = Names(walker.module, walker.classes, walker.star_imports)
        self._code = tokens.blanked(outline.code, walker.docstrings)
        self._running_code = tokens.blanked(self._code, walker.annotations) if walker.annotations else self._code
        self._code_lines = lines_with_code(self._code)
        comment_lines = set(outline.comment_lines)
        for start, end in walker.docstrings:
            comment_lines.update(range(walker.line(start), walker.line(end - 1) + 1))
        self._comment_lines = sorted(comment_lines)
        self._damaged_lines = sorted(damaged_lines)

    def facts(self, diagnostics: list[Diagnostic]) -> FileFacts:
        walker = self._walker
        symbols = self._names.symbols(walker.exported)
        units: list[UnitFacts] = []
        shared: list[Namespace] = []
        # Each draft is freed as soon as it is used, while it is still in the processor's cache.
        drafts, walker.units = walker.units[::-1] if self._code_lines else [], []
        while drafts:
            draft = drafts.pop()
            if result := self._names.result(draft):
                symbols.results[len(units)] = result
            units.append(self._unit(draft, f"@{len(units)}"))
            if draft.nested or draft.namespaces[0].borrowed:
                shared += draft.namespaces
            else:
                _release(draft.namespaces)
        _release(shared)
        return FileFacts(
            units=units,
            diagnostics=diagnostics,
            outer_comment_lines=0 if units else len(self._comment_lines),
            symbols=msgspec.msgpack.encode(symbols),
            includes=walker.includes,
            directives=self._outline.directives,
        )

    def _unit(self, draft: UnitDraft, reference: str) -> UnitFacts:
        line_at = self._walker.line
        first, last = line_at(draft.start), line_at(draft.end - 1)
        if draft.kind == "module":
            last = max(self._code_lines[-1:] + self._comment_lines[-1:])
        nested = [(line_at(start), line_at(end - 1) + 1) for start, end in draft.nested]
        spans = tokens.own_spans(first, last + 1, nested)
        calls = self._names.calls(draft, line_at)
        recursion = [call.line for call in calls if call.target == reference]
        if recursion:
            draft.flow.mark(recursion[0], "recursion")
        text = tokens.own_text(self._code, draft)
        running = tokens.own_text(self._running_code, draft)
        odd_numbers = tokens.may_hold_odd_numbers(text)
        operators, operands = tokens.halstead_counts(running, draft.soft_keywords, odd_numbers)
        writes, written_parameters = self._names.writes(draft)
        parameters, variables = self._variables(draft)
        return UnitFacts(
            name=draft.name,
            kind=draft.kind,
            start_line=first,
            end_line=last,
            graph=draft.flow.finish(),
            operators=operators,
            operands=operands,
            digest=tokens.digest_of(text, draft, bool(recursion), odd_numbers),
            statements=draft.statements,
            code_lines=lines_within(self._code_lines, spans),
            comment_lines=lines_within(self._comment_lines, spans),
            parameters=parameters,
            locals=variables,
            calls=calls,
            data_references=list(map(line_at, draft.data_references)),
            reads=self._with_lines(self._names.reads(draft)),
            writes=self._with_lines(writes),
            written_parameters=self._with_lines(written_parameters),
            result_line=None if draft.result_position is None else line_at(draft.result_position),
            damaged=bool(self._damaged_lines and lines_within(self._damaged_lines, spans)),
        )

    def _with_lines(self, positions: dict[str, int]) -> dict[str, int]:
        for name, position in positions.items():
            positions[name] = self._walker.line(position)
        return positions

    def _variables(self, draft: UnitDraft) -> tuple[list[Variable], list[Variable]]:
        """Its parameters, and its other variables with those of the class bodies in it."""
        line_at = self._walker.line
        parameters: list[Variable] = []
        others: list[Variable] = []
        for namespace in draft.namespaces:
            if namespace.kind == "inline":
                continue
            for name, binding in namespace.bindings.items():
                if binding.is_parameter:
                    parameters.append(Variable(name, line_at(binding.position), binding.levels))
                elif not binding.definitions:
                    others.append(Variable(name, line_at(binding.position), binding.levels))
        return parameters, others
