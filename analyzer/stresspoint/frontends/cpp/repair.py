"""Rewrites a body that does not parse into plainer C++ with the same calls, data references and flow.

First each qualified name and each head of a lambda becomes one word, which makes the code enough like C for C's rules
about macros. Every token that stays keeps its line.
"""

import re
from collections.abc import Callable

from stresspoint.frontends.c.editing import Draft
from stresspoint.frontends.c.extensions import rewrite_extensions
from stresspoint.frontends.c.repair import MacroRepair
from stresspoint.frontends.c.statement_macros import StatementMacros
from stresspoint.frontends.c.tokens import is_word, looks_like_macro, word_set
from stresspoint.frontends.cpp.declarators import name_end
from stresspoint.frontends.cpp.words import BASIC_TYPES, CASTS, DECLARATIVE, SIZED_TYPES, group_ends, is_name, outermost

# The words that stand for longer text start so.
NAME_STAND_IN, LAMBDA_STAND_IN = b"name$", b"lambda$"
# Calls that stand for `throw` inside an expression, and for a member's or base's initializer.
THROW, INITIALIZE = b"throw$", b"initialize$"
# These change the flow or hide a call even where they happen to parse.
MISLEADING_MACROS = rb"\b(?:emit|Q_EMIT|forever|foreach|Q_FOREACH|BOOST_FOREACH)\b"

_FOR_EACH = word_set("foreach Q_FOREACH BOOST_FOREACH BOOST_REVERSE_FOREACH")
_SECTIONS = word_set("SECTION DYNAMIC_SECTION SUBCASE GIVEN WHEN THEN AND_GIVEN AND_WHEN AND_THEN")
_TRY = re.compile(rb"(?:\w*_)?TRY|__try")
_CATCH = re.compile(rb"(?:\w*_)?CATCH(?:_ALL)?|__catch")
_SPELLED_SIGNS = dict(
    zip(b"and or not not_eq xor bitand bitor compl".split(), b"&& || ! != ^ & | ~".split(), strict=True)
)
_OPERAND_WORDS = word_set("new delete throw co_return co_yield co_await")
_BEFORE_A_LAMBDA = word_set("return co_return co_yield else do")
_NOT_AFTER_A_TEMPLATE = word_set("- + ! ~ this")
_AFTER_A_VARIABLE = word_set("= ; , [ ( { :")
_LONGEST_LAMBDA_HEAD = 40
_LONGEST_SPECIFIERS = 12


def repair(body: bytes, macros: StatementMacros) -> tuple[bytes, dict[bytes, bytes]]:
    """The new text, and what each stand-in stands for."""
    simplifier = _Simplifier(body)
    return _Macros(rewrite_extensions(simplifier.run()), macros).run(), simplifier.stand_ins


class _Simplifier:
    """Each rule returns the index to go on from."""

    def __init__(self, code: bytes) -> None:
        self.stand_ins: dict[bytes, bytes] = {}
        self._draft = Draft(code)
        self._tokens = self._draft.tokens
        self._ends = group_ends(self._tokens, in_expressions=True)
        # Where a macro for `catch` may stand.
        self._handlers: set[int] = set()
        self._rules: dict[bytes, Callable[[int], int]] = {
            **dict.fromkeys(word_set("typename template emit Q_EMIT constinit"), self._prefix),
            **dict.fromkeys(word_set("using static_assert typedef namespace"), self._compile_time_statement),
            **dict.fromkeys(word_set("decltype noexcept requires typeid"), self._unevaluated),
            **dict.fromkeys(_FOR_EACH, self._for_each),
            **dict.fromkeys(CASTS, self._cast),
            **dict.fromkeys(BASIC_TYPES - {b"auto"} | SIZED_TYPES, self._basic_type),
            **dict.fromkeys(word_set("L u U u8 R LR uR UR u8R"), self._literal_prefix),
            **dict.fromkeys(word_set("new delete co_await"), self._word_operator),
            **dict.fromkeys(_SPELLED_SIGNS, self._spelled_sign),
            b"::": self._name,
            b"if": self._if,
            b"&&": self._and,
            b"operator": self._operator,
            b"throw": self._throw,
            b"[": self._lambda,
            b"*": self._star,
            b"(": self._parenthesis,
            b"...": self._ellipsis,
            b"<": self._comparison,
            b"=": self._default_value,
        }

    def run(self) -> bytes:
        index = 0
        while index < self._draft.size:
            token = self._tokens[index]
            rule = self._rules.get(token, self._name if is_name(token) else self._other)
            index = max(index + 1, rule(index))
        return self._draft.text()

    def _stand_in(self, prefix: bytes, first: int, stop: int, suffix: bytes = b"") -> int:
        word = b"%s%d" % (prefix, len(self.stand_ins))
        self.stand_ins[word] = b" ".join(self._tokens[first:stop])
        self._draft.replace(first, stop - 1, word + suffix)
        return stop

    def _replace(self, first: int, last: int, text: bytes = b"") -> int:
        self._draft.replace(first, last, text)
        return last + 1

    def _name(self, index: int) -> int:
        tokens = self._tokens
        stop = name_end(tokens, self._ends, index)
        following = tokens[stop]
        if tokens[stop - 1] in (b">", b">>") and (following[:1].isdigit() or following in _NOT_AFTER_A_TEMPLATE):
            return index + 1
        if following == b"::" and tokens[stop + 1] in (b"*", b"~", b"operator"):
            return self._replace(index, stop)
        if tokens[index] == b"::" and stop == index + 1:
            return self._replace(index, index)
        return self._stand_in(NAME_STAND_IN, index, stop) if stop > index + 1 else self._macro(index)

    def _macro(self, index: int) -> int:
        token, end = self._tokens[index], self._draft.end_of_call(index)
        has_block = self._tokens[end + 1] == b"{"
        after = self._draft.end_of(end + 1) + 1 if has_block else end + 1
        if index in self._handlers and _CATCH.fullmatch(token):
            self._handlers.add(after)
            return self._replace(index, end, b"catch (...)" if has_block else b"catch (...) {}")
        if has_block and _TRY.fullmatch(token) and _CATCH.fullmatch(self._tokens[after]):
            self._handlers.add(after)
            return self._replace(index, end, b"try")
        if has_block and token in _SECTIONS:
            self._draft.insert_after(end, b";")
        elif end > index + 3 and self._tokens[index + 3] == b":" and looks_like_macro(token):  # `WARNING(disable : 4)`
            self._replace(index + 3, index + 3, b",")
        return index + 1

    def _prefix(self, index: int) -> int:
        following = self._tokens[index + 1]
        return self._replace(index, index) if is_word(following) or following in (b"::", b"(") else index + 1

    def _compile_time_statement(self, index: int) -> int:
        for position in outermost(self._ends, index, min(index + 400, self._draft.size)):
            if self._tokens[position] == b";":
                return self._stand_in(NAME_STAND_IN, index, position)
        return index + 1

    def _unevaluated(self, index: int) -> int:
        end = self._draft.end_of_call(index)
        if self._tokens[index] == b"requires" and self._tokens[end + 1] == b"{":
            end = self._draft.end_of(end + 1)
        if self._tokens[end + 1] == b"::":
            end = name_end(self._tokens, self._ends, end + 1) - 1
        return self._stand_in(NAME_STAND_IN, index, end + 1)

    def _for_each(self, index: int) -> int:
        inside = outermost(self._ends, index + 2, self._draft.end_of_call(index))
        if comma := next((position for position in inside if self._tokens[position] == b","), 0):
            self._replace(index, index, b"for")
            self._replace(comma, comma, b":")
            if comma == index + 3:
                self._draft.insert_before(index + 2, b"int")
        return index + 1

    def _cast(self, index: int) -> int:
        return self._stand_in(NAME_STAND_IN, index, self._ends.get(index + 1, index) + 1)

    def _if(self, index: int) -> int:
        tokens = self._tokens
        if b"constexpr" in tokens[index + 1].lower() and tokens[index + 2] == b"(":
            return self._replace(index + 1, index + 1)
        last = index + 1 + (tokens[index + 1] in (b"!", b"not"))
        return self._replace(index + 1, last, b"(0)") if tokens[last] == b"consteval" else index + 1

    def _operator(self, index: int) -> int:
        after = index + (3 if self._tokens[index + 1] == b"(" else 2)
        stop = next((at for at in range(after, min(after + 8, self._draft.size)) if self._tokens[at] in b"(),;"), after)
        return self._stand_in(NAME_STAND_IN, index, stop)

    def _throw(self, index: int) -> int:
        """The grammar knows `throw` only as a statement."""
        tokens = self._tokens
        if tokens[index - 1] not in (b"?", b":", b"(", b","):
            return index + 1
        rest = outermost(self._ends, index + 1, min(index + 400, self._draft.size))
        if end := next((at for at in rest if tokens[at] in (b";", b":", b")", b",")), 0):
            self._replace(index, index, THROW + b"(")
            self._draft.insert_before(end, b")")
        return index + 1

    def _lambda(self, index: int) -> int:
        tokens, draft = self._tokens, self._draft
        before, position = tokens[index - 1], draft.end_of(index) + 1
        if tokens[index + 1] == b"[":
            return self._replace(index, position - 1)
        if before == b"delete":
            return self._replace(index, position - 1)
        if (is_word(before) and before not in _BEFORE_A_LAMBDA) or before in (b")", b"]", b">", b"&"):
            return index + 1
        for _ in range(_LONGEST_LAMBDA_HEAD):
            if tokens[position] in (b";", b"", b"=", b")", b"}"):
                break
            if tokens[position] == b"{" and position in draft.partners:
                draft.insert_after(draft.end_of(position), b")")
                return self._stand_in(LAMBDA_STAND_IN, index, position, b"(")
            position = self._ends.get(position, position) + 1
        return index + 1

    def _basic_type(self, index: int) -> int:
        """The grammar reserves these words, so it rejects `(unsigned(size) << 1)` and `MACRO(size_t, 1)`."""
        before, _, after, then = (self._tokens[at] for at in range(index - 1, index + 3))
        converts = after == b"(" and then not in (b"*", b"&") and (before == b"return" or not is_word(before))
        if converts or (before in (b"(", b",") and b"," in (before, after) and after in (b",", b")")):
            self._stand_in(NAME_STAND_IN, index, index + 1)
        elif self._tokens[index] in SIZED_TYPES and before == b"(" and after == b")":
            self._replace(index, index, b"int")
        return index + 1

    def _word_operator(self, index: int) -> int:
        """C's rules would take an argument of two words, such as `new Node`, for a type."""
        if self._tokens[index - 1] in (b"(", b","):
            self._draft.insert_before(index, b"+")
        return self._replace(index + 1, index + 1) if self._tokens[index + 1] == b"const" else index + 1

    def _spelled_sign(self, index: int) -> int:
        return self._replace(index, index, _SPELLED_SIGNS[self._tokens[index]])

    def _and(self, index: int) -> int:
        """`ready && fire();` declares no reference."""
        tokens = self._tokens
        is_statement = tokens[index - 2] in (b";", b"{", b"}") and tokens[index + 2] == b"("
        return self._replace(index, index, b"!= 0 &&") if is_statement else index + 1

    def _other(self, index: int) -> int:
        """A macro's argument may be a number that only the preprocessor knows, such as `1.2.3`."""
        token = self._tokens[index]
        return self._replace(index, index, b"0") if token[:1].isdigit() and token.count(b".") > 1 else index + 1

    def _literal_prefix(self, index: int) -> int:
        return self._replace(index, index) if self._tokens[index + 1].startswith(b'"') else self._name(index)

    def _parenthesis(self, index: int) -> int:
        """The grammar rejects `(a = 1, b)`, but not `(0, a = 1, b)`."""
        if self._tokens[index + 2] == b"=" and not is_word(self._tokens[index - 1]):
            self._draft.insert_after(index, b"0,")
        return index + 1

    def _star(self, index: int) -> int:
        if self._tokens[index + 1] == b"[":  # `new Node *[size]`
            return self._replace(index, index + 1, b"[")
        return self._replace(index - 1, index, b"+") if self._tokens[index - 1] in (b"->", b".") else index + 1

    def _ellipsis(self, index: int) -> int:
        """A pack's expansion goes; in a fold it becomes an operand."""
        before, after = self._tokens[index - 1], self._tokens[index + 1]
        if self._tokens[index - 2] in (b"catch", b"case") or self._tokens[index - 3] == b"case":
            return index + 1
        ends_operand = is_word(before) or before in (b")", b"]", b"}", b">")
        return self._replace(index, index, b"" if ends_operand or is_name(after) else b"0")

    def _comparison(self, index: int) -> int:
        """Every template has a stand-in by now, so the parser need not wonder whether this starts one."""
        return self._replace(index, index, b"<=")

    def _default_value(self, index: int) -> int:
        """`.member = {}` and `x = {}` are too like blocks."""
        return self._replace(index + 1, index + 2, b"0") if self._tokens[index + 1 : index + 3] == [b"{", b"}"] else 0


class _Macros(MacroRepair):
    """C's rules, kept off the statements that only C++ has."""

    def statement(self, index: int) -> int:
        token = self.tokens[index]
        if token in (b"try", b"catch"):
            end = self.draft.end_of_call(index)
            self.statement_starts.add(end + 1)
            return end + 1
        if token in _OPERAND_WORDS or token.startswith(LAMBDA_STAND_IN):
            return index
        if token in (b"class", b"struct", b"union", b"enum") and (onward := self._class(index)):
            return onward
        return self._variable(index) or super().statement(index)

    def _class(self, index: int) -> int:
        for position in range(index, min(index + _LONGEST_SPECIFIERS, self.draft.size)):
            if self.tokens[position] in (b";", b"=", b"("):
                break
            if self.tokens[position] == b"{":
                return self.draft.end_of(position) + 1
        return 0

    def _variable(self, index: int) -> int:
        """Drops the macros before the type of `const Type &name(...)`, and returns the index after the name."""
        tokens = self.tokens
        position = index
        while position < index + _LONGEST_SPECIFIERS and self._goes_on(index, position):
            position += 1
        words = tokens[index : position - 1]
        if tokens[position] == b"[" and b"auto" in tokens[index:position] and not is_name(tokens[position - 1]):
            return self.draft.end_of(position) + 1
        if not words or not is_name(tokens[position - 1]) or tokens[position] not in _AFTER_A_VARIABLE:
            return 0
        if looks_like_macro(tokens[position - 1]) and sum(map(is_name, words)) + (words[0] in BASIC_TYPES) > 1:
            return 0
        self._drop_all_but_the_type(range(index, position - 1))
        if tokens[position] == b"(" and tokens[position - 2] in (b"*", b"&", b"&&"):
            # The grammar lets only a plain name be initialized in parentheses.
            self.draft.insert_after(position - 1, b"= 0 +")
        return position

    def _drop_all_but_the_type(self, specifiers: range) -> None:
        tokens = self.tokens
        names = [at for at in specifiers if is_name(tokens[at])]
        if names and BASIC_TYPES.isdisjoint(tokens[at] for at in specifiers):
            names.remove(max(names, key=lambda at: (not looks_like_macro(tokens[at]), at)))
        for at in names:
            self.draft.replace(at, at)

    def _goes_on(self, first: int, position: int) -> bool:
        token = self.tokens[position]
        if position > first and self.draft.starts_line(position) and looks_like_macro(self.tokens[position - 1]):
            return False
        if token in (b"*", b"&", b"&&"):
            return position > first
        return token in DECLARATIVE or (is_name(token) and token not in self.macros)

    def token(self, index: int) -> int:
        token, following = self.tokens[index : index + 2]
        if token in _OPERAND_WORDS or following in _OPERAND_WORDS:
            return super().token(index) if token in (b"(", b"{", b";") else index + 1
        if token.startswith(b'"') and is_name(following) and not self.draft.gaps[index + 1] and following.islower():
            # A literal with a suffix of the user's may even be assigned to.
            self.draft.replace(index, index + 1, NAME_STAND_IN)
            return index + 2
        return super().token(index)
