"""What one file tells the others about its names, and the notation for it.

A *reference* says how to reach a value: a head, then steps, each after a dot.

    heads   @3        the file's unit 3            steps   name   an attribute
            #2        its class 2                          ()     the result of a call; of a class, an instance
            a.b:      a module; `..a:` is relative         ^      what `super()` gives in a method of that class
            *         whatever it star-imports             [] <>  what a subscript gives, and what a loop does
                                                           + ++   a collection, and a mapping, of the value so far

So `db:.Pool.().acquire` is the method `acquire` of an instance of `Pool` from the module `db`. The empty reference is
a value that cannot be known. `|` separates alternatives, such as the definitions in the arms of an `if`.
"""

from msgspec import Struct

CALL = "()"
SUPER = "^"
ELEMENT = "[]"
ITEM = "<>"
COLLECTION = "+"
MAPPING = "++"
# As a method's result: the object that it was called on.
RECEIVER = "~"
# Leads the reference that a name is bound to if the name is a variable.
VARIABLE = "="


class ClassSymbols(Struct, array_like=True, gc=False):
    """`members` include the attributes that its methods assign to `self`."""

    bases: list[str]
    members: dict[str, str]


class Symbols(Struct, array_like=True, gc=False):
    """`exported` is `__all__`, if it is a plain list. `results` has what calling a unit gives, where that is known."""

    names: dict[str, str] = {}
    star_imports: list[str] = []
    exported: list[str] | None = None
    classes: list[ClassSymbols] = []
    results: dict[int, str] = {}
