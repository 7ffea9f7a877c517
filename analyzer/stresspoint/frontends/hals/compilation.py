"""Takes one text from cards to blocks."""

from bisect import bisect_left
from collections.abc import Mapping
from functools import lru_cache

from msgspec import Struct

from stresspoint.frontends.hals.blocks import (
    FRAGMENT,
    HOST_TARGET,
    Block,
    Symbol,
    external_target,
    member_target,
    own_target,
)
from stresspoint.frontends.hals.declarations import declare, declare_parameters, declare_structure
from stresspoint.frontends.hals.gathering import host_key, includes_in, key_of
from stresspoint.frontends.hals.inclusion import Environment, Includer, lex_source
from stresspoint.frontends.hals.macros import Expander, Macro
from stresspoint.frontends.hals.parser import parse_tokens
from stresspoint.frontends.hals.statements import Statements, TooDeepError
from stresspoint.frontends.hals.syntax import Node, Problem, Token, as_node, first_token, last_token
from stresspoint.frontends.interface import MAX_NESTING


class _Exports(Struct, frozen=True):
    """What including a compilation unit's template makes known."""

    macros: Mapping[str, Macro]
    symbols: Mapping[str, Symbol]
    structures: set[str]


class Compilation:
    """`blocks` are the file's units, in source order. What stands outside all of them is the `fragment`'s."""

    def __init__(self, text: str, environment: Environment, host_depth: int = 0) -> None:
        self._environment = environment
        self.lexed = lex_source(text, environment.card_types, environment.sequence_numbers)
        self.problems = list(self.lexed.problems)
        self.structures: set[str] = set()
        self.imported = Block("", "", None, 1)
        includer = Includer(text, environment, self.problems)
        expander = Expander(self._import_template, self.problems)
        if (before := environment.included.get(host_key(host_depth))) is not None:
            expander.macros |= self._import_host(Compilation(before, environment, host_depth + 1))
        self.tokens = expander.expand(includer.splice(self.lexed))
        self.includes = includer.includes
        self.macros = expander.macros
        self.tree = parse_tokens(self.tokens, self.problems)
        self.jumped_to = {self.tokens[token.index + 2].text for token in self.tokens[:-2] if token.kind == "GO"}
        self._own = [token.index for token in self.tokens if not token.member]
        self.blocks: list[Block] = []
        self.depth = 0
        # The statements of templates that are written out, until the block that they serve takes them.
        self._template_statements = 0
        self.fragment = Block(FRAGMENT, "module", self.imported, self.tokens[0].line if self.tokens else 1)

    def read_blocks(self) -> None:
        self.fragment.span = range(len(self.tokens))
        # Text between blocks that could not be parsed does not make a unit.
        readable = (item for item in self.tree.children if item.kind not in ("block", "skipped", "empty"))
        if not all(self.is_included(as_node(item)) for item in readable):
            self.blocks.append(self.fragment)
        self._read_body(self.fragment, self.tree, self.tree.children)

    def exports(self) -> _Exports:
        """Those of the last block: the ones before it are templates that it needs itself."""
        for block in self.tree.nodes("block")[-1:]:
            self._read_template(block)
        return _Exports(self.macros, self.imported.symbols, self.structures)

    def is_included(self, item: Node) -> bool:
        """Whether all of it comes from other files, where it is measured."""
        first = first_token(item)
        if not first.member:
            return False
        return bisect_left(self._own, first.index) == bisect_left(self._own, last_token(item).index + 1)

    def read_block(self, node: Node, outer: Block) -> None:
        header = as_node(node.children[0])
        name, kind = _name_and_kind(header)
        span = range(name.index, last_token(node).index + 1)
        outer.holes.append(span)
        if header.has("EXTERNAL"):
            self._read_template(node)
            self._template_statements += sum(not first_token(item).member for item in node.children)
        elif self.is_included(node):
            outer.symbols[name.text] = _symbol(kind, member_target(name.member, name.text))
            if kind == "compool":
                self._read_template(node)
        else:
            outer.symbols[name.text] = _symbol(kind, own_target(len(self.blocks)))
            prefix = "" if outer is self.fragment else f"{outer.name}."
            block = Block(prefix + name.text, kind, outer, name.line)
            block.span = span
            block.statements += [name.line] * (1 + self._template_statements)
            self._template_statements = 0
            self.blocks.append(block)
            declare_parameters(header, block)
            self._read_body(block, node, node.children[1:-1]).finish(node.children[-1])
            if kind == "compool":
                self.imported.symbols.update(block.symbols)

    def _read_body(self, block: Block, node: Node, items: list[Node | Token]) -> Statements:
        statements, depth = Statements(block, self), self.depth
        try:
            statements.read(items)
        except TooDeepError:
            self.depth = depth
            message = f"it nests deeper than {MAX_NESTING:,} levels, and is measured only up to there"
            self.problems.append(Problem(first_token(node).line, message))
        return statements

    def _read_template(self, node: Node) -> None:
        """A COMPOOL makes its data known to the whole compilation, and any other block only its name."""
        header = as_node(node.children[0])
        if header.children[0].kind != "label":
            return
        name, kind = _name_and_kind(header)
        self.imported.symbols[name.text] = _symbol(kind, external_target(name.text))
        for item in node.children[1:-1]:
            if item.kind == "structure":
                declare_structure(as_node(item), self.structures)
            elif item.kind == "declare" and kind == "compool":
                declare(as_node(item), self.imported, self.structures)

    def _import_host(self, host: "Compilation") -> Mapping[str, Macro]:
        """The host is cut off where it includes this file, so the blocks around that place end with its last token."""
        host.read_blocks()
        around = [block for block in host.blocks if block.span.stop == len(host.tokens)]
        for block in (host.imported, host.fragment, *around):
            # The targets of its own blocks mean nothing in this file.
            self.imported.symbols |= {
                name: Symbol(symbol.kind, HOST_TARGET) if symbol.target.startswith("own ") else symbol
                for name, symbol in block.symbols.items()
            }
        self.structures |= host.structures
        return host.macros

    def _import_template(self, directive: Token) -> Mapping[str, Macro]:
        environment = self._environment
        text = environment.included.get(directive.text)
        if text is None:
            return {}
        exports = _exports(text, environment.card_types, environment.sequence_numbers, _members(text, environment))
        self.imported.symbols.update(exports.symbols)
        self.structures |= exports.structures
        return exports.macros


def _name_and_kind(header: Node) -> tuple[Token, str]:
    return first_token(header), header.children[2 if header.has("EXTERNAL") else 1].kind.lower()


def _symbol(kind: str, target: str) -> Symbol:
    return Symbol("function" if kind == "function" else "routine", target)


def _members(text: str, environment: Environment) -> tuple[tuple[str, str], ...]:
    """The members that a template needs. As in the compiler, the templates that it includes are not passed on."""
    members: dict[str, str] = {}
    pending = [text]
    while pending:
        for directive, _ in includes_in(pending.pop(), environment.card_types):
            key = key_of(directive)
            if directive.kind == "include" and key not in members and key in environment.included:
                members[key] = environment.included[key]
                pending.append(members[key])
    return tuple(members.items())


@lru_cache(maxsize=512)
def _exports(
    text: str, card_types: str, sequence_numbers: bool | None, members: tuple[tuple[str, str], ...]
) -> _Exports:
    """A COMPOOL is read once in a process, however many files include it. Its problems are reported in its own file."""
    return Compilation(text, Environment(card_types, sequence_numbers, dict(members))).exports()
