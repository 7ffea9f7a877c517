"""A block as it is being read: its names, and what it does with them."""

from typing import Literal

from msgspec import Struct

from stresspoint.flow import FlowBuilder
from stresspoint.model.facts import Call, RealTimeStatement, Variable

# What HAL/S provides without a declaration; those of the first set take no arguments.
BUILT_IN_VALUES = frozenset({"CLOCKTIME", "DATE", "ERRGRP", "ERRNUM", "PRIO", "RANDOM", "RANDOMG", "RUNTIME"})
BUILT_IN_FUNCTIONS = frozenset({
    "ABS", "ABVAL", "ARCCOS", "ARCCOSH", "ARCSIN", "ARCSINH", "ARCTAN", "ARCTAN2", "ARCTANH", "CEILING", "COS", "COSH",
    "DET", "DIV", "EXP", "FLOOR", "INDEX", "INVERSE", "LENGTH", "LJUST", "LOG", "MAX", "MIDVAL", "MIN", "MOD",
    "NEXTIME", "ODD", "PROD", "REMAINDER", "RJUST", "ROUND", "SHL", "SHR", "SIGN", "SIGNUM", "SIN", "SINH", "SIZE",
    "SQRT", "SUM", "TAN", "TANH", "TRACE", "TRANSPOSE", "TRIM", "TRUNCATE", "UNIT", "XOR",
})  # fmt: skip
# The unit of whatever an included member holds outside any block.
FRAGMENT = "<module>"
# A block of the file that includes this one. Another includer would supply another, so no call is linked to it.
HOST_TARGET = "host"


class Symbol(Struct, frozen=True, gc=False):
    """A `routine` is a procedure, program or task. `target` is how `HalsScope` finds a function's or routine's code."""

    kind: Literal["variable", "constant", "function", "routine"]
    target: str = ""


VARIABLE = Symbol("variable")
CONSTANT = Symbol("constant")


class Application(Struct, gc=False):
    """A name before a parenthesis, or after CALL or SCHEDULE."""

    name: str
    line: int
    arguments: int
    in_expression: bool


class Block:
    """Names are only noted here, since a block may call another that is defined further down."""

    def __init__(self, name: str, kind: str, outer: "Block | None", line: int) -> None:
        self.name = name
        self.kind = kind
        self.outer = outer
        self.symbols: dict[str, Symbol] = {}
        self.flow = FlowBuilder(line)
        # Its tokens' indices, and those of the blocks and templates in it.
        self.span = range(0)
        self.holes: list[range] = []
        self.statements: list[int] = []
        self.parameters: dict[str, Variable] = {}
        self.locals: list[Variable] = []
        self.mentions: list[tuple[str, int]] = []
        self.writes: dict[str, int] = {}
        self.applications: list[Application] = []
        self.percent_macros: list[Call] = []
        self.data_references: list[int] = []
        self.io_statements: list[int] = []
        self.real_time: list[RealTimeStatement] = []
        self.result_line: int | None = None
        # Multiplications that have no sign.
        self.juxtapositions = 0

    def look_up(self, name: str) -> Symbol | None:
        block: Block | None = self
        while block is not None:
            if name in block.symbols:
                return block.symbols[name]
            block = block.outer
        return None


def own_target(index: int) -> str:
    return f"own {index}"


def member_target(member: str, name: str) -> str:
    return f"member {member} {name}"


def external_target(name: str) -> str:
    return f"external {name}"
