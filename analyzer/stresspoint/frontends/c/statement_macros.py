"""Which statement a macro stands for, as far as its definition in the same file or its name tells."""

import re
from collections.abc import Iterable, Mapping

from stresspoint.frontends.c.preprocessor import Macro
from stresspoint.frontends.c.tokens import bracket_partners, tokenize

# A macro's name, and the keyword that it acts as: `while` for any loop, `if`, `switch`, `case` or `break`.
# `;` stands for a macro that is a whole statement, or nothing.
StatementMacros = Mapping[bytes, bytes]
WHOLE = b";"

_MAY_BE_A_STATEMENT = re.compile(rb"\b(?:for|while|if|switch|case|break)\b")
_BRANCH_NAME = re.compile(rb"(?i)(?:^|_)(?:if|when|unless|catch|except)(?:_|$)")
_LOOP_NAME = re.compile(rb"(?i)for_?(?:each|all|ever)|(?:^|_)(?:each|for|loop|while|iterate|traverse)(?:_|$)")


def statement_macros(macros: Iterable[Macro], loop_names: Iterable[str] = ()) -> dict[bytes, bytes]:
    found: dict[bytes, bytes] = {}
    whole = set()
    for macro in macros:
        if macro.parameters is not None and macro.body[-1:] in (b";", b"}", b""):
            whole.add(macro.name)
        elif not macro.body.startswith(b"do") and _MAY_BE_A_STATEMENT.search(macro.body):
            keyword = _keyword(tokenize(macro.body))
            if keyword is not None:
                found.setdefault(macro.name, keyword)
    return dict.fromkeys(whole, WHOLE) | found | {name.encode(): b"while" for name in loop_names}


def has_loop_name(name: bytes) -> bool:
    return _LOOP_NAME.search(name) is not None


def has_branch_name(name: bytes) -> bool:
    return _BRANCH_NAME.search(name) is not None


def _keyword(tokens: list[bytes]) -> bytes | None:
    """What a body stands for if it ends in headers such as `for (...) if (...)`, which wait for a statement."""
    if tokens == [b"break"] or (tokens[0] == b"case" and tokens[-1] == b":"):
        return tokens[0]
    partners = bracket_partners(tokens)
    headers = []
    last = len(tokens) - 1
    while last > 0 and tokens[last] == b")" and partners.get(last):
        last = partners[last] - 2
        if tokens[last + 1] not in (b"for", b"while", b"if", b"switch"):
            break
        headers.append(tokens[last + 1])
    if not headers or (headers[-1] == b"while" and last >= 0):  # The latter is the end of `do ... while (0)`.
        return None
    return b"while" if b"for" in headers or b"while" in headers else headers[0]
