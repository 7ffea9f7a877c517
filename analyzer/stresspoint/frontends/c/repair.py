"""Rewrites the macros of a function's body into plain C with the same calls, data references and flow.

Nothing is expanded: each rule goes by where a name stands. Every token that stays keeps its line, and Halstead's
counts and the digest are taken from the text before repair.
"""

from itertools import islice, takewhile
from typing import Literal

from stresspoint.frontends.c.declarators import read_declarator
from stresspoint.frontends.c.editing import Draft
from stresspoint.frontends.c.extensions import rewrite_extensions
from stresspoint.frontends.c.statement_macros import WHOLE, StatementMacros, has_branch_name, has_loop_name
from stresspoint.frontends.c.tokens import (
    BASIC_TYPES,
    DECLARATIVE,
    STATEMENT_WORDS,
    TAG_WORDS,
    is_name,
    is_word,
    looks_like_macro,
    word_set,
)

_HEADERS = word_set("if while for switch __except")
_LEAD_INS = word_set("else do __try __finally")
_AFTER_A_DECLARED_NAME = word_set("= ; , [")
_DECLARATOR_ENDS = word_set("= ; , ) } :")
_CANNOT_START = word_set(". -> / % < > <= >= == != ^ | || && << >> = += -= *= /= %= &= |= ^= <<= >>= ? : [")
_CANNOT_END = _CANNOT_START | DECLARATIVE | word_set("* & + - ! ~")
_NO_LOOP_BODY = DECLARATIVE | word_set("else case default")
_JUMPS = word_set("return goto break continue")
_TYPE_WORDS = BASIC_TYPES | TAG_WORDS
_LITERAL_STARTS = word_set('" 0 1 2 3 4 5 6 7 8 9')
_LONGEST_DECLARATOR = 64


def repair(body: bytes, macros: StatementMacros) -> bytes:
    return MacroRepair(rewrite_extensions(body), macros).run()


class MacroRepair:
    """One pass from left to right that knows where statements start. Each rule returns the index to go on from."""

    def __init__(self, code: bytes, macros: StatementMacros) -> None:
        self.draft = Draft(code)
        self.tokens = self.draft.tokens
        self.macros = macros
        self.statement_starts = {0}
        # Where each argument that was replaced as a whole starts, and where to go on.
        self._replaced: dict[int, int] = {}
        self._statement_arguments: dict[int, int] = {}
        # The ends of the open stretches that hold statements, and of those that hold expressions.
        self._open: list[tuple[int, Literal["statements", "expression"]]] = []

    def run(self) -> bytes:
        index = 0
        while index < self.draft.size:
            while self._open and self._open[-1][0] < index:
                self._open.pop()
            if index in self._statement_arguments:
                self._open.append((self._statement_arguments[index], "statements"))
            onward = self.statement(index) if index in self.statement_starts else self._replaced.get(index, index)
            index = onward if onward > index else self.token(index)
        return self.draft.text()

    def token(self, index: int) -> int:
        token = self.tokens[index]
        if token == b"(":
            return self.parenthesis(index)
        if token == b"{":
            self._brace(index)
        elif token == b";" and (not self._open or self._open[-1][1] == "statements"):
            self.statement_starts.add(index + 1)
        elif token.startswith(b'"') or is_name(token):
            self._join_pieces(index)
        return index + 1

    def _brace(self, index: int) -> None:
        end = self.draft.end_of(index)
        is_block = index in self.statement_starts
        if is_block:
            self.statement_starts.add(end + 1)
        if is_block or self.tokens[index - 1] == b"(" or self.tokens[end - 1] == b";":
            self.statement_starts.add(index + 1)
            self._open.append((end, "statements"))
        else:
            self._open.append((end, "expression"))

    # Statements

    def statement(self, index: int) -> int:
        tokens = self.tokens
        token = tokens[index]
        if token in _HEADERS:
            self._header(index)
        elif token in _LEAD_INS:
            if token == b"do":
                self._close_do(index)
            self.statement_starts.add(index + 1)
            return index + 1
        elif token in (b"case", b"default") or (is_name(token) and tokens[index + 1] == b":"):
            self._label(index)
        elif token in DECLARATIVE:
            return self.declaration(index)
        elif is_name(token):
            return self.named_statement(index)
        return index

    def _header(self, index: int) -> None:
        if is_name(self.tokens[index + 1]) and self.tokens[index + 2] == b"(":  # `if EQUALS(a, b)`
            index += 1
            self.draft.insert_before(index, b"(")
            self.draft.insert_after(self.draft.end_of_call(index), b")")
        self.statement_starts.add(self.draft.end_of_call(index) + 1)
        if self.tokens[index] == b"for":
            self.statement_starts.add(index + 2)

    def _close_do(self, index: int) -> None:
        """`do { ... } while_each_thread(leader, task);`"""
        after = self.draft.end_of(index + 1) + 1
        if self.tokens[index + 1] == b"{" and is_name(self.tokens[after]):
            self.draft.insert_before(after, b"while (")
            self.draft.insert_after(self.draft.end_of_call(after), b")")

    def _label(self, index: int) -> None:
        for colon in islice(self.draft.outermost(index), _LONGEST_DECLARATOR):
            if self.tokens[colon] == b":":
                self.statement_starts.add(colon + 1)
                return

    def named_statement(self, index: int) -> int:
        """A statement that starts with `name` or `name(...)`, which may be a macro that takes no semicolon."""
        draft = self.draft
        end = draft.end_of_call(index)
        keyword = self.macros.get(self.tokens[index]) or self._implied_keyword(index, end)
        keyword = None if keyword == WHOLE else keyword
        if keyword is None and self._starts_declaration(index, end):
            return self.declaration(index)
        if keyword == b"break":
            draft.replace(index, end, b"break" if self.tokens[end + 1] == b";" else b"break;")
        elif keyword == b"case":
            draft.replace(index, end, b"case 0:")
        elif keyword is not None:
            draft.insert_before(index, keyword + b" (")
            draft.insert_after(end, b")")
        elif is_word(self.tokens[end + 1]) or self.tokens[end + 1] in (b"{", b"}"):
            draft.insert_after(end, b";")
        else:
            return index
        self.statement_starts.add(end + 1)
        return end + 1 if keyword in (b"break", b"case") else index + 1

    def _implied_keyword(self, index: int, end: int) -> bytes | None:
        """What a macro from another file is, by its name and by the statement that follows it."""
        if self.tokens[end + 1] == b"{":
            return self._keyword_before_block(index, end)
        return b"while" if end > index and self._heads_bare_statement(index, end) else None

    def _keyword_before_block(self, index: int, end: int) -> bytes | None:
        tokens = self.tokens
        if tokens[end + 2] in (b"case", b"default") or self.macros.get(tokens[end + 2]) == b"case":
            return b"switch"
        if tokens[self.draft.end_of(end + 1) + 1] == b"else" and tokens[index - 1] != b")":
            return b"if"
        if has_loop_name(tokens[index]):
            return b"while"
        if has_branch_name(tokens[index]):
            return b"if"
        return b"while" if end > index else None

    def _heads_bare_statement(self, index: int, end: int) -> bool:
        draft = self.draft
        following = self.tokens[end + 1]
        if following in _NO_LOOP_BODY or (is_name(following) and is_name(self.tokens[end + 2])):
            return False
        named_as_loop = has_loop_name(self.tokens[index])
        if not draft.starts_line(end + 1):
            return named_as_loop and is_word(following)
        is_indented = draft.starts_line(index) and draft.indentation(end + 1) > draft.indentation(index)
        return is_indented and (is_word(following) or (named_as_loop and following in (b"*", b"++", b"--", b"(")))

    def _starts_declaration(self, index: int, end: int) -> bool:
        following, after = self.tokens[end + 1 : end + 3]
        if following == b"=":  # `DECLARE_BITMAP(map, 8) = { 0 };`
            return end > index and after == b"{"
        if following == b"(":  # `handler_t (*next)(int);`
            return end > index and self.tokens[index + 2] == b"*"
        if following == b"*":
            return self._is_pointer_declarator(end + 1)
        if self.draft.starts_line(end + 1):
            could_be_macro = end > index or looks_like_macro(self.tokens[index])
            return not could_be_macro and after in _AFTER_A_DECLARED_NAME
        return following in DECLARATIVE or (is_name(following) and self._may_follow_declared_name(end + 2))

    def _is_pointer_declarator(self, index: int) -> bool:
        while self.tokens[index] == b"*":
            index += 1
        return is_word(self.tokens[index]) and self._may_follow_declared_name(index + 1)

    def _may_follow_declared_name(self, index: int) -> bool:
        token = self.tokens[index]
        return token in _AFTER_A_DECLARED_NAME or token == b"*" or is_word(token)

    def declaration(self, index: int) -> int:
        """Drops the macros around the type and the first name that is declared."""
        draft, tokens = self.draft, self.tokens
        outer: list[int] = []
        for position in islice(draft.outermost(index), _LONGEST_DECLARATOR):
            if tokens[position] == b"{":
                self._drop_macro_before_declarator(draft.end_of(position) + 1)
                return position
            if tokens[position] in _DECLARATOR_ENDS or tokens[position] in STATEMENT_WORDS:
                self._simplify_declaration(outer, position)
                return position
            outer.append(position)
        return index

    def _simplify_declaration(self, outer: list[int], end: int) -> None:
        """`outer` are its tokens that stand in no brackets."""
        draft, tokens = self.draft, self.tokens
        if not outer:
            return
        name = read_declarator(tokens[outer[0] : end]).name
        self._drop_surplus_names(outer, name)
        for each in outer:
            if draft.edited[each] == b"(":
                self._simplify_declarator_group(each, name)
        if tokens[end] == b",":
            self._drop_macro_before_declarator(end + 1)

    def _drop_surplus_names(self, outer: list[int], name: bytes) -> None:
        """Leaves the declared `name`, and one name for its type unless keywords give that."""
        draft, tokens = self.draft, self.tokens
        names = [each for each in outer if is_name(tokens[each]) and tokens[each - 1] not in TAG_WORDS]
        own = max([each for each in names if tokens[each] == name], default=draft.size)
        surplus = [each for each in names if each != own]
        if surplus and _TYPE_WORDS.isdisjoint(map(tokens.__getitem__, outer)):
            kept = min(surplus, key=lambda each: (each > own, looks_like_macro(tokens[each])))
            surplus.remove(kept)
            self._reduce_to_type(kept, is_all=not name)
        for each in surplus:
            last = each if self._precedes_declarator(each) else draft.end_of_call(each)
            wraps_name = own == draft.size and name in tokens[each + 1 : last]
            draft.replace(each, last, name if wraps_name else b"")

    def _reduce_to_type(self, index: int, *, is_all: bool) -> None:
        """`STACK_OF(X509)` is a type. `static DEFINE_MUTEX(lock)` is all of a declaration, of its first argument."""
        last = self.draft.end_of_call(index)
        if is_all and last > index:
            first_argument = self.tokens[index + 2]
            self.draft.replace(index, last, b"int " + (first_argument if is_name(first_argument) else b"_"))
        elif self._precedes_declarator(index):
            self.draft.replace(index, index, b"int")
        else:
            self.draft.replace(index, last, self.tokens[index])

    def _drop_macro_before_declarator(self, index: int) -> None:
        token, following = self.tokens[index : index + 2]
        if is_name(token) and looks_like_macro(token) and (following == b"*" or is_name(following)):
            self.draft.replace(index, index)
            self._replaced[index] = index + 1

    def _precedes_declarator(self, index: int) -> bool:
        end = self.draft.end_of_call(index)
        return end > index and (self.tokens[index + 2] == b"*" or self.tokens[end + 1] == b"(")

    def _simplify_declarator_group(self, opening: int, name: bytes) -> None:
        """Empties a parameter list, and takes the calling convention out of `(CALL *name)`."""
        end = self.draft.end_of(opening)
        if name not in self.tokens[opening:end] or self.tokens[opening - 1] == b")":
            self.draft.replace(opening, end, b"()")
        elif is_name(self.tokens[opening + 1]) and self.tokens[opening + 2] == b"*":
            self.draft.replace(opening + 1, opening + 1)

    # Expressions

    def _join_pieces(self, index: int) -> None:
        """Puts an operator between the pieces of `"a" STRING(b) SUFFIX`, or macros that expand to list items."""
        tokens = self.tokens
        end = self.draft.end_of_call(index) if is_name(tokens[index]) else index
        following = tokens[end + 1]
        if end + 1 in self.statement_starts or not (following[:1] in _LITERAL_STARTS or is_name(following)):
            return
        if following.startswith(b'"') and end == index and not self.draft.gaps[end + 1]:  # `L"wide"`
            return
        pieces = (tokens[index], following)
        if end > index or any(piece.startswith(b'"') or looks_like_macro(piece) for piece in pieces):
            self.draft.insert_after(end, b"+")

    def parenthesis(self, opening: int) -> int:
        draft, tokens = self.draft, self.tokens
        end = draft.end_of(opening)
        if end == opening:
            return opening + 1
        self._open.append((end, "expression"))
        before = tokens[opening - 1]
        if is_name(before):
            self._arguments(opening, end)
        elif before not in _HEADERS and before != b"_Generic" and self._is_type(opening + 1, end - 1):
            if self._has_macro_in_type(opening, end):
                draft.replace(opening + 1, end - 1, b"int")
            return end + 1
        return opening + 1

    def _has_macro_in_type(self, opening: int, end: int) -> bool:
        words = self.tokens[opening + 1 : end]
        return b"(" in words or sum(map(is_name, words)) + (not BASIC_TYPES.isdisjoint(words)) > 1

    def _is_type(self, first: int, last: int) -> bool:
        tokens = self.tokens
        if first > last or not is_word(tokens[first]):
            return False
        if tokens[first] in DECLARATIVE or tokens[last] == b"*" or tokens[last] in DECLARATIVE:
            return True
        if tokens[first + 1 : first + 4] == [b"(", b"*", b")"] or tokens[first + 1 : first + 3] == [b"*", b"["]:
            return True
        second = tokens[first + 1]
        return is_name(tokens[first]) and (is_name(second) or second[:1].isdigit()) and not tokens[first].isupper()

    def _arguments(self, opening: int, end: int) -> None:
        first = opening + 1
        holds_statements = False
        for index in self.draft.outermost(first) if end > first else ():
            token = self.tokens[index]
            holds_statements |= token == b";" or (token == b"=" and index + 1 < end and self._is_type(first, index - 1))
            if index >= end or token == b",":
                self._argument(first, min(index, end) - 1, holds_statements)
                first, holds_statements = index + 1, False
            if index >= end:
                return

    def _always_jumps(self, first: int, last: int) -> bool:
        tokens = self.tokens
        outer = takewhile(lambda index: index <= last, self.draft.outermost(first))
        return any(tokens[index] in _JUMPS and (index == first or tokens[index - 1] in (b";", b"}")) for index in outer)

    def _argument(self, first: int, last: int, holds_statements: bool) -> None:
        """A macro's argument may be statements, a type, an operator or nothing."""
        draft, tokens = self.draft, self.tokens
        if first > last:
            draft.insert_after(last, b"0")
        elif first == last and tokens[first] in STATEMENT_WORDS - _JUMPS:
            draft.replace(first, last, b"0")
        elif holds_statements or tokens[first] in STATEMENT_WORDS:
            # A macro that is handed a jump takes it only sometimes, or nothing would be written after it.
            draft.insert_after(first - 1, b"{ if (0) {" if self._always_jumps(first, last) else b"{{")
            draft.insert_before(last + 1, b";}}")
            self._statement_arguments[first] = last
            self.statement_starts.add(first)
        elif tokens[first] == b"{" and tokens[last - 1] not in (b";", b"}", b"{"):
            draft.insert_after(first - 1, b"(int[])")
        elif tokens[first] in _CANNOT_START or tokens[last] in _CANNOT_END or self._is_type(first, last):
            draft.replace(first, last, b"0")
            self._replaced[first] = last + 1
