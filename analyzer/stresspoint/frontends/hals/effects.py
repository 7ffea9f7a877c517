"""What simple statements read, write and call, and which of them are I/O or real-time statements."""

from collections.abc import Callable, Sequence
from typing import cast

from stresspoint.frontends.hals.blocks import Block
from stresspoint.frontends.hals.expressions import Expressions, count_items
from stresspoint.frontends.hals.syntax import Node, Syntax, first_token
from stresspoint.model.facts import Call, RealTimeKind, RealTimeStatement

_TARGETS = frozenset({"IDENTIFIER", "subscripted", "dotted", "name_of", "subbit"})


def note_effects(node: Node, block: Block, expressions: Expressions) -> None:
    if node.kind in _EFFECTS:
        _EFFECTS[node.kind](node, block, expressions)
    elif node.kind not in ("go_to", "exit", "repeat"):
        expressions.read(node.children)


def _assignment(node: Node, block: Block, expressions: Expressions) -> None:
    for target in node.children[:-3:2]:
        expressions.write(target)
    expressions.read(node.children[-2:-1])


def _call(node: Node, block: Block, expressions: Expressions) -> None:
    arguments, assigned = node.find("arguments"), node.find("assigned")
    expressions.invoke(node.children[1], sum(count_items(items) for items in (arguments, assigned) if items))
    expressions.read([arguments] if arguments else [])
    for target in assigned.children[2::2] if assigned else ():
        expressions.write(target)


def _schedule(node: Node, block: Block, expressions: Expressions) -> None:
    expressions.invoke(node.children[1], 0)
    expressions.read(node.children[2:])


def _percent_macro(node: Node, block: Block, expressions: Expressions) -> None:
    name, arguments = first_token(node), node.find("arguments")
    block.percent_macros.append(Call(name.text, "", name.line, count_items(arguments) if arguments else 0, False))
    if arguments and name.text in ("%COPY", "%NAMECOPY", "%NAMEADD", "%NAMEBIAS"):
        expressions.write(arguments.children[1])
        expressions.read(arguments.children[2:])
    else:
        expressions.read(node.children)


def _input(node: Node, block: Block, expressions: Expressions) -> None:
    block.io_statements.append(first_token(node).line)
    channel = 0 if node.has("record") else 4
    expressions.read(node.children[:channel])
    for item in node.children[channel:]:
        if item.kind in _TARGETS:
            expressions.write(item)
        else:
            expressions.read([item])


def _output(node: Node, block: Block, expressions: Expressions) -> None:
    block.io_statements.append(first_token(node).line)
    expressions.read(node.children)


def _change_events(node: Node, block: Block, expressions: Expressions) -> None:
    for change in node.nodes("event_change"):
        _note_real_time(block, change, change.children[1::2])
        for event in change.children[1::2]:
            expressions.write(event)


def _stop(node: Node, block: Block, expressions: Expressions) -> None:
    processes = node.children[1:-1:2]
    _note_real_time(block, node, processes)
    expressions.read(node.children)


def _note_real_time(block: Block, node: Node, arguments: Sequence[Syntax]) -> None:
    keyword = first_token(node)
    kind = cast(RealTimeKind, keyword.kind.lower())
    block.real_time.append(RealTimeStatement(kind, keyword.line, len(arguments)))


_EFFECTS: dict[str, Callable[[Node, Block, Expressions], None]] = {
    "assignment": _assignment,
    "call": _call,
    "schedule": _schedule,
    "percent_macro": _percent_macro,
    "read": _input,
    "write": _output,
    "signal": _change_events,
    "error_action": _change_events,
    "stop": _stop,
}
