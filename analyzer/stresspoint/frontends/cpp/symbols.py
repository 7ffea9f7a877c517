"""What the scope rules need to know of one file, and how a call's target is written for them.

A *type* is a class's name as written, without template arguments, after one mark for each thing that wraps it:
`std::vector<Job *>` is `[*Job`. It is empty, or only marks, when no class can be meant.

A *route* says how to reach a value, as steps: it starts from a TYPE, a NAME, a CALL or THIS, and goes on by MEMBER,
METHOD, DEREFERENCE, ADDRESS, INDEX or ELEMENT. A call's target is the scope that it stands in and then a route.
"""

from enum import IntEnum

from msgspec import Struct, msgpack

POINTER, SMART_POINTER, SEQUENCE, MAP, PAIR = MARKS = "*^[{("
TYPE, NAME, CALL, THIS, MEMBER, METHOD, DEREFERENCE, ADDRESS, INDEX, ELEMENT = "tnfs.m*&[e"
STEP_SEPARATOR = "\t"
# Between a name that a unit reads or writes and the scope that it does so in.
USED_IN = " in "
CONSTRUCTOR = "()"
ANY_NUMBER = 255

Route = tuple[str, ...]


class Kind(IntEnum):
    NAMESPACE = 0
    CLASS = 1
    ALIAS = 2
    VARIABLE = 3
    CONSTANT = 4
    FUNCTION = 5
    # `using a::b;` and `using namespace a;`
    IMPORT = 6
    DIRECTIVE = 7


class Symbol(Struct, array_like=True, gc=False):
    """`type` is a variable's, a function's result, or what an alias or `using` names."""

    kind: Kind
    scope: str
    name: str
    type: str = ""
    # Seen only by its own file and those that include it.
    internal: bool = False
    bases: tuple[str, ...] = ()
    # The fewest and most arguments of a function, and text that differs between its overloads.
    fewest: int = 0
    most: int = 0
    overload: str = ""
    is_template: bool = False
    # Defined under a qualified name, and so declared elsewhere too.
    is_redeclaration: bool = False
    # The index of the unit that defines it.
    unit: int | None = None


class Symbols(Struct, array_like=True, gc=False):
    declared: list[Symbol] = []
    # Each macro with the names that calling it calls in turn.
    macros: dict[str, list[str]] = {}


encode_symbols = msgpack.Encoder().encode
decode_symbols = msgpack.Decoder(Symbols).decode


def qualified(scope: str, name: str) -> str:
    return f"{scope}::{name}" if scope and name else scope or name


def call_step(step: str, name: str, arguments: int | None) -> str:
    """`arguments` is None when a pack hides their number."""
    return f"{step}{name}/{'' if arguments is None else arguments}"
