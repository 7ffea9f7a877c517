"""What the walk over a file gathers, before names are resolved. Positions are offsets into the outline.

A *chain* is an expression as far as it can be followed: a name and steps as in a reference, such as
`self.pool.acquire.()`. It is empty for any other expression.
"""

from typing import Literal

from msgspec import Struct

from stresspoint.flow import FlowBuilder

# The chain of `None`, which says nothing about what else a variable holds.
NO_VALUE = "None"


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


class Binding(Struct):
    """All that binds one name in one namespace. Chains come with the namespace in which they were written."""

    position: int
    # The first few references that `def`, `class` and `import` may have given it.
    definitions: tuple[str, ...] = ()
    values: list[tuple["Namespace", str]] = []
    annotation: tuple["Namespace", str] | None = None
    levels: int = 0
    is_parameter: bool = False
    # Of the first parameter of a method: the reference to the instance or class.
    receiver: str = ""
    is_property: bool = False
    # The reference that it comes to, once that has been worked out.
    settled: str | None = None


class Namespace(Struct, eq=False):
    """`reads` and `writes` hold dotted names, each with its first position. `inline` is a lambda or comprehension."""

    kind: Literal["module", "class", "function", "inline"]
    parent: "Namespace | None"
    # What the names of the units inside it start with.
    prefix: str
    bindings: dict[str, Binding] = {}
    # Names declared `global` or `nonlocal`, with the namespace that owns them.
    borrowed: dict[str, "Namespace"] = {}
    reads: dict[str, int] = {}
    writes: dict[str, int] = {}
    # Of a class, and of a function the class that it is written in.
    class_index: int = -1
    open_loops: int = 0


class ClassDraft(Struct):
    """`attributes` are those that its methods assign to `self`."""

    namespace: Namespace
    bases: list[str]
    attributes: dict[str, Binding] = {}


class CallSite(Struct, gc=False):
    namespace: Namespace
    chain: str
    position: int
    arguments: int
    result_used: bool


class UnitDraft(Struct):
    name: str
    kind: str
    start: int
    end: int
    flow: FlowBuilder
    # Its own comes first, then those of the classes, lambdas and comprehensions in it.
    namespaces: list[Namespace]
    nested: list[tuple[int, int]] = []
    statements: list[int] = []
    soft_keywords: list[bytes] = []
    calls: list[CallSite] = []
    data_references: list[int] = []
    result_position: int | None = None
    # The chains that it returns, and the one that its annotation promises.
    returned: list[str] = []
    promised: str = ""
    # What tells apart code that differs only in indentation, parentheses or commas.
    shape: list[int] = []
