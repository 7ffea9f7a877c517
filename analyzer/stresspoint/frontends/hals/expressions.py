"""Notes what expressions read, write and call."""

from collections.abc import Callable, Iterable

from stresspoint.frontends.hals.blocks import Application, Block
from stresspoint.frontends.hals.syntax import Node, Syntax, Token, as_node, first_token, last_token


class Expressions:
    """`structures` are the names that have members. `read_inline` is given each inline function."""

    def __init__(self, block: Block, structures: set[str], read_inline: Callable[[Node], None]) -> None:
        self._block = block
        self._structures = structures
        self._read_inline = read_inline

    def read(self, parts: Iterable[Syntax]) -> None:
        block = self._block
        pending = list(parts)
        pending.reverse()
        while pending:
            syntax = pending.pop()
            if isinstance(syntax, Node):
                inner = self._open(syntax) if syntax.kind in _SPECIAL else syntax.children
                pending += inner[::-1]
            elif syntax.kind == "IDENTIFIER":
                block.mentions.append((syntax.text, syntax.line))

    def write(self, target: Syntax) -> None:
        """Writing a part of a variable writes the variable, and reads only the subscripts."""
        while isinstance(target, Node) and target.kind in ("name_of", "subbit"):
            self.read(target.children[:-2])
            target = target.children[-2]
        name = first_token(target)
        mentions = self._block.mentions
        known = len(mentions)
        self.read([target])
        if name.kind == "IDENTIFIER":
            self._block.writes.setdefault(name.text, name.line)
            del mentions[known : known + 1]

    def invoke(self, callee: Syntax, arguments: int) -> None:
        """A CALL or SCHEDULE. Through a NAME variable in an array or structure, it reads that."""
        name = first_token(callee)
        if isinstance(callee, Node):
            self.read([callee])
        self._block.applications.append(Application(name.text, name.line, arguments, False))

    def _open(self, node: Node) -> list[Syntax]:
        """Notes what the node itself does, and returns the children that are still to be read."""
        block, kind, children = self._block, node.kind, node.children
        if kind == "subscripted":
            if _selects(as_node(children[1])):
                block.data_references.append(first_token(node).line)
        elif kind == "product":
            block.juxtapositions += len(children) - 2 * len(node.tokens("*")) - 1
        elif kind == "application":
            name = first_token(node)
            block.applications.append(Application(name.text, name.line, count_items(as_node(children[1])), True))
            return children[1:]
        elif kind == "dotted":
            return self._without_members(children)
        else:
            self._read_inline(node)
            return []
        return children

    def _without_members(self, children: list[Syntax]) -> list[Syntax]:
        rest = [children[0]]
        in_unknown = False
        for left, dot, right in zip(children[::2], children[1::2], children[2::2], strict=False):
            owner, name = last_token(left), first_token(right)
            # Without its declaration, only the spacing says what a dot means.
            is_root = rest[-1] is left
            in_unknown = self._block.look_up(owner.text) is None if is_root else in_unknown
            is_tight = name.column <= first_token(dot).column + 1
            has_members = owner.kind == "IDENTIFIER" and (owner.text in self._structures or (in_unknown and is_tight))
            if has_members and right.kind in ("IDENTIFIER", "subscripted", "application"):
                self._block.data_references.append(name.line)
                rest.append(self._member(right))
            else:
                rest.append(right)
        return rest

    def _member(self, member: Syntax) -> Node:
        """The member without its name, which is no variable."""
        if isinstance(member, Token):
            return Node("member", [])
        if member.kind == "application":
            self._block.juxtapositions += 1
        elif _selects(as_node(member.children[1])):
            self._block.data_references.append(first_token(member).line)
        return Node("member", member.children[1:])


_SPECIAL = frozenset({"subscripted", "product", "application", "dotted", "inline_function"})


def count_items(items: Node) -> int:
    return 1 + len(items.tokens(","))


def _selects(subscript: Node) -> bool:
    """`$(@DOUBLE)` only changes the precision."""
    return not (len(subscript.children) == 4 and subscript.children[2].kind == "qualifier")
