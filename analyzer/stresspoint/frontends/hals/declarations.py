"""Enters declarations in a block."""

from stresspoint.frontends.hals.blocks import CONSTANT, VARIABLE, Block, Symbol, external_target
from stresspoint.frontends.hals.syntax import Node, first_token
from stresspoint.model.facts import Variable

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
    factored = [part for attributes in statement.nodes("attributes") for part in attributes.children]
    for declarator in statement.nodes("declarator"):
        name = first_token(declarator)
        own = [part for attributes in declarator.nodes("attributes") for part in attributes.children]
        parts = [part for part in (*factored, *own) if isinstance(part, Node)]
        words = {first_token(part).kind for part in parts}
        is_pointer = declarator.has("NAME")
        if "IDENTIFIER" in words:
            structures.add(name.text)
        if not is_pointer and any(part.kind == "routine" for part in parts):
            # Either its definition follows and replaces this, or it is written in another language.
            symbol = Symbol("function" if "FUNCTION" in words else "routine", external_target(name.text))
            block.symbols.setdefault(name.text, symbol)
            continue
        block.symbols[name.text] = CONSTANT if "CONSTANT" in words else VARIABLE
        variable = Variable(name.text, name.line, is_pointer + sum(map(_levels, parts)))
        if name.text in block.parameters:
            block.parameters[name.text].levels = variable.levels
        elif not name.member:
            block.locals.append(variable)


def declare_structure(statement: Node, structures: set[str]) -> None:
    """Notes the members that have members themselves, after which a dot selects rather than multiplies."""
    members = statement.nodes("member")
    levels = [first_token(member).text.zfill(2) for member in members]
    for member, level, next_level in zip(members, levels, [*levels[1:], ""], strict=True):
        declarator = member.nodes("declarator")[0]
        types = [part for attributes in declarator.nodes("attributes") for part in attributes.nodes("type")]
        if next_level > level or any(part.has("STRUCTURE") for part in types):
            structures.add(first_token(declarator).text)


def _levels(part: Node) -> int:
    if part.kind == "array":
        return 1 + len(part.tokens(","))
    if part.kind != "type":
        return 0
    if part.has("STRUCTURE"):
        return 1 + part.has("(")
    return _DIMENSIONS.get(part.children[0].kind, 0)
