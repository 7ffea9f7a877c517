"""Enters declarations in a block."""

from stresspoint.frontends.hals.blocks import CONSTANT, VARIABLE, Block, Symbol, external_target
from stresspoint.frontends.hals.syntax import Node, Token, as_node, first_token
from stresspoint.model.facts import Variable

_ROUTINES = frozenset({"FUNCTION", "PROCEDURE", "PROGRAM", "TASK"})
_DIMENSIONS = {"VECTOR": 1, "MATRIX": 2}


def declare_parameters(header: Node, block: Block) -> None:
    lists = header.nodes("parameters")
    if assigned := header.find("assign_parameters"):
        lists += assigned.nodes("parameters")
    for names in lists:
        for name in names.tokens("IDENTIFIER"):
            block.symbols[name.text] = VARIABLE
            block.parameters[name.text] = Variable(name.text, name.line)


def declare(statement: Node, block: Block, structures: set[str]) -> None:
    """A DECLARE or TEMPORARY. What a member declares is known here, but counts in the member's own file."""
    factored = _attributes(statement)
    for declarator in statement.nodes("declarator"):
        name = first_token(declarator)
        parts = factored + _attributes(declarator)
        words = {first_token(part).kind for part in parts}
        is_pointer = declarator.has("NAME")
        if "IDENTIFIER" in words:
            structures.add(name.text)
        if not is_pointer and not words.isdisjoint(_ROUTINES):
            # Either its definition follows and replaces this, or it is written in another language.
            symbol = Symbol("function" if "FUNCTION" in words else "routine", external_target(name.text))
            block.symbols.setdefault(name.text, symbol)
        else:
            block.symbols[name.text] = CONSTANT if "CONSTANT" in words else VARIABLE
            _add_variable(block, name, is_pointer + sum(map(_levels, parts)))


def _attributes(owner: Node) -> list[Node]:
    attributes = owner.find("attributes")
    return list(map(as_node, attributes.children)) if attributes else []


def _add_variable(block: Block, name: Token, levels: int) -> None:
    if name.text in block.parameters:
        block.parameters[name.text].levels = levels
    elif not name.member:
        block.locals.append(Variable(name.text, name.line, levels))


def declare_structure(statement: Node, structures: set[str]) -> None:
    """Notes the members that have members themselves, after which a dot selects rather than multiplies."""
    members = statement.nodes("member")
    levels = [first_token(member).text.zfill(2) for member in members]
    for member, level, next_level in zip(members, levels, [*levels[1:], ""], strict=True):
        declarator = member.nodes("declarator")[0]
        if next_level > level or any(part.has("STRUCTURE") for part in _attributes(declarator)):
            structures.add(first_token(declarator).text)


def _levels(part: Node) -> int:
    if part.kind == "array":
        return 1 + len(part.tokens(","))
    if part.kind != "type":
        return 0
    if part.has("STRUCTURE"):
        return 1 + part.has("(")
    return _DIMENSIONS.get(part.children[0].kind, 0)
