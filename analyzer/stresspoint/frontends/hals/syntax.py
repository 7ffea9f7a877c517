"""Tokens, the syntax tree, and what can be wrong with them."""

from msgspec import Struct


class Token(Struct, gc=False):
    """`kind` is the grammar's name for it: a keyword or sign itself, or a class such as IDENTIFIER.

    A token that a macro or an INCLUDE brought stands where that was written. `member` names the other file that it
    came from, if any. `index` is its place among the tokens that were parsed.
    """

    kind: str
    text: str
    line: int
    column: int
    member: str = ""
    index: int = 0


class Node(Struct, gc=False):
    """`kind` is the rule's name, in lower case, so it is never a token's."""

    kind: str
    children: "list[Node | Token]"

    def find(self, kind: str) -> "Node | None":
        for child in self.children:
            if child.kind == kind and isinstance(child, Node):
                return child
        return None

    def nodes(self, kind: str) -> "list[Node]":
        return [child for child in self.children if child.kind == kind and isinstance(child, Node)]

    def tokens(self, kind: str) -> list[Token]:
        return [child for child in self.children if child.kind == kind and isinstance(child, Token)]

    def has(self, kind: str) -> bool:
        return any(child.kind == kind for child in self.children)


Syntax = Node | Token


class Problem(Struct, frozen=True):
    """`damages` says that code at this line was lost or misread."""

    line: int
    message: str
    damages: bool = True


def first_token(syntax: Syntax) -> Token:
    while isinstance(syntax, Node):
        syntax = syntax.children[0]
    return syntax


def last_token(syntax: Syntax) -> Token:
    while isinstance(syntax, Node):
        syntax = syntax.children[-1]
    return syntax


def as_node(syntax: Syntax) -> Node:
    """For a child that the grammar says is a node."""
    assert isinstance(syntax, Node)
    return syntax
