"""What one file declares, and the notation for a name that it uses. All names are in lower case.

A name is a list of *steps*: `Pool.Items (3).Close` is `["pool", "items", [["", ["#integer"]]], "close"]`. A step is an
identifier, an attribute such as `'class`, or a list of arguments. An argument is its formal's name, if it is given, and
the steps of its value: none if that is no name, or one such as `#string` for a literal.
"""

from typing import Any, Literal

from msgspec import Struct, json, msgpack

Kind = Literal["package", "procedure", "function", "literal", "variable", "constant", "type", "subtype"]
# How a type is defined. Empty for a private or derived one; `formal` stands for whatever an instance is given.
Form = Literal["", "numeric", "enumeration", "array", "record", "access", "interface", "formal"]

Steps = list[Any]
Arguments = list[tuple[str, Steps]]

OVERLOADABLE = ("procedure", "function", "literal")
OBJECTS = ("variable", "constant")
TYPES = ("type", "subtype")


class Parameter(Struct, array_like=True, gc=False):
    name: str
    type: str
    optional: bool


class Declaration(Struct, array_like=True, gc=False):
    kind: Kind
    name: str
    # How many declarations of the file come before it.
    order: int = 0
    # Of an object or result; a subtype's or derived type's parent; what an array holds or an access type designates.
    type: str = ""
    form: Form = ""
    parameters: list[Parameter] = []
    # What it renames or is an instance of. For a loop parameter, the value that it takes.
    alias: Steps = []
    is_instance: bool = False
    # Indexes of its body among the file's units, and of the region that it opens.
    unit: int | None = None
    region: int | None = None
    # The link name of an imported or exported subprogram.
    imported: str = ""
    exported: str = ""


class Region(Struct, array_like=True, gc=False):
    """A declarative region. The first of a file holds its context clauses and library units."""

    parent: int | None
    # In full, such as `pkg.child.proc`. Empty for a block, a loop or a record.
    name: str = ""
    is_body: bool = False
    is_subunit: bool = False
    names: dict[str, list[Declaration]] = {}
    uses: list[str] = []


class Symbols(Struct, array_like=True, gc=False):
    """`data` has the names that units read or write, with the region that first does; None for a known variable."""

    regions: list[Region] = []
    withs: list[str] = []
    data: dict[str, int | None] = {}


class Target(Struct, array_like=True, gc=False):
    """A call: where it stands, after how many of the file's declarations, and what it names."""

    region: int
    order: int
    is_statement: bool
    steps: Steps


def encode_target(target: Target) -> str:
    return json.encode(target).decode()


decode_target = json.Decoder(Target).decode
encode_symbols = msgpack.Encoder().encode
decode_symbols = msgpack.Decoder(Symbols).decode


def with_ancestors(name: str) -> list[str]:
    """`a`, `a.b` and `a.b.c` for `a.b.c`. No real name has as many parts as are kept."""
    parts = name.split(".")[:32]
    return [".".join(parts[:count]) for count in range(1, len(parts) + 1)]


def dotted_name(steps: Steps) -> str:
    return ".".join(step for step in steps if isinstance(step, str))
