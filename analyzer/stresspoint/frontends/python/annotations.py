"""What a type annotation says about a value: its class, and how many containers deep it is."""

import re
from functools import lru_cache

from stresspoint.frontends.python.drafts import words
from stresspoint.frontends.python.symbols import CALL, COLLECTION, MAPPING, RECEIVER

_LONGEST = 400
_TOKEN = re.compile(r"[\w.]+|[\[\],|]")
_TRANSPARENT = frozenset(
    {"Annotated", "ClassVar", "Final", "InitVar", "Mapped", "NotRequired", "ReadOnly", "Required", "Awaitable"}
)
_COLLECTIONS = words(
    "list set frozenset deque tuple sequence mutablesequence abstractset mutableset collection iterable iterator "
    "generator asynciterable asynciterator asyncgenerator"
)
_MAPPINGS = words("dict defaultdict ordereddict mapping mutablemapping counter chainmap")
_BUILT_IN = words("str int float bool bytes object Any Callable Literal")

Meaning = tuple[str, int]


@lru_cache(maxsize=4096)
def read_annotation(text: str) -> Meaning:
    """The chain of a value of this type, and its container levels: `list[Pool] | None` gives `Pool.().+` and 1."""
    if len(text) > _LONGEST:
        return "", 0
    return _union(_TOKEN.findall(text)[::-1])


@lru_cache(maxsize=4096)
def is_container(name: str) -> bool:
    lowered = name.rpartition(".")[2].lower()
    return lowered in _COLLECTIONS or lowered in _MAPPINGS


def _union(tokens: list[str]) -> Meaning:
    members = [_member(tokens)]
    while tokens and tokens[-1] == "|":
        tokens.pop()
        members.append(_member(tokens))
    return _either(members)


def _either(members: list[Meaning]) -> Meaning:
    chains = {chain for chain, _ in members} - {f"None.{CALL}"}
    return chains.pop() if len(chains) == 1 else "", max([levels for _, levels in members], default=0)


def _member(tokens: list[str]) -> Meaning:
    name = tokens.pop() if tokens and tokens[-1] not in "[],|" else ""
    arguments = []
    if tokens and tokens[-1] == "[":
        while tokens and tokens.pop() != "]":
            arguments.append(_union(tokens))
    return _apply(name, arguments)


def _apply(name: str, arguments: list[Meaning]) -> Meaning:
    last = name.rpartition(".")[2]
    if last in ("Optional", "Union"):
        return _either(arguments)
    if last in _TRANSPARENT:
        return arguments[0] if arguments else ("", 0)
    if last in ("type", "Type"):
        return arguments[0][0].removesuffix(f".{CALL}") if arguments else "", 0
    if last == "Self":
        return RECEIVER, 0
    if is_container(last) and (arguments or last.islower()):
        return _container(last.lower(), arguments)
    return f"{name}.{CALL}" if last and last not in _BUILT_IN else "", 0


def _container(name: str, arguments: list[Meaning]) -> Meaning:
    levels = 1 + max([levels for _, levels in arguments], default=0)
    if name in _MAPPINGS:
        element, step = arguments[1][0] if len(arguments) == 2 else "", MAPPING
    elif name == "tuple" and len(arguments) != 2:
        element, step = _either(arguments)[0], COLLECTION
    else:
        mixed = name == "tuple" and arguments[1][0] not in ("", arguments[0][0])
        element, step = arguments[0][0] if arguments and not mixed else "", COLLECTION
    return f"{element}.{step}" if element else "", levels
