"""Graphs as DOT, Mermaid and JSON."""

import re
from collections.abc import Iterable, Sequence

from msgspec import Struct

from stresspoint.api.explain import Explanation
from stresspoint.api.graphs import DependencyGraph
from stresspoint.model.diagnostic import Diagnostic
from stresspoint.model.graph import FlowGraph
from stresspoint.output.documents import json_document
from stresspoint.output.terminal import joined
from stresspoint.output.text import printable

_LINES_IN_A_BLOCK = 6
_LINE_WIDTH = 60


class _Drawing(Struct, frozen=True):
    """Nodes have names and lines of text; an edge is two indices and whether it is dashed."""

    title: str
    names: Sequence[str]
    labels: Sequence[Sequence[str]]
    edges: Sequence[tuple[int, int, bool]]
    direction: str


def render_flow_graph(explanation: Explanation, graph: FlowGraph, style: str, diagnostics: Sequence[Diagnostic]) -> str:
    continues_at = {(source, target): after for source, target, after in graph.back_edges}
    edges = [(source, target) for source, targets in enumerate(graph.successors) for target in targets]
    if style == "json":
        return json_document(
            {
                "id": explanation.unit.id,
                "entry": graph.entry,
                "exit": graph.exit,
                "nodes": [{"id": block, "lines": sorted(set(lines))} for block, lines in enumerate(graph.lines)],
                "edges": [
                    {
                        "from": edge[0],
                        "to": edge[1],
                        "back": edge in continues_at,
                        "continues_at": continues_at.get(edge),
                    }
                    for edge in edges
                ],
                "diagnostics": diagnostics,
            }
        )
    source = {line.line: line.text.strip() for line in explanation.lines}
    labels = [_block_label(lines, source) for lines in graph.lines[:-1]]
    drawing = _Drawing(
        explanation.unit.id,
        [str(block) for block in range(len(graph.lines))],
        [*labels, ["exit"]],
        [(*edge, edge in continues_at) for edge in edges],
        "TB",
    )
    return _dot(drawing) if style == "dot" else _mermaid(drawing)


def render_dependencies(graph: DependencyGraph, title: str, style: str, diagnostics: Sequence[Diagnostic]) -> str:
    if style == "json":
        edges = [{"from": source, "to": target} for source, target in graph.edges]
        return json_document(
            {"nodes": [{"id": node} for node in graph.nodes], "edges": edges, "diagnostics": diagnostics}
        )
    # A picture is clearer without the nodes that touch nothing.
    touched = {node for edge in graph.edges for node in edge}
    nodes = [node for node in graph.nodes if node in touched]
    index = {node: position for position, node in enumerate(nodes)}
    drawing = _Drawing(
        title, nodes, [[node] for node in nodes], [(index[a], index[b], False) for a, b in graph.edges], "LR"
    )
    return _dot(drawing) if style == "dot" else _mermaid(drawing)


def _block_label(lines: Iterable[int], source: dict[int, str]) -> list[str]:
    texts = [f"{line}: {source[line]}" for line in dict.fromkeys(lines) if source.get(line)]
    if len(texts) > _LINES_IN_A_BLOCK:
        texts[_LINES_IN_A_BLOCK - 2 : -1] = ["..."]
    return [text if len(text) <= _LINE_WIDTH else f"{text[: _LINE_WIDTH - 3]}..." for text in texts]


def _dot(drawing: _Drawing) -> str:
    names = [f'"{_dot_text(name)}"' for name in drawing.names]
    lines = [f'digraph "{_dot_text(drawing.title)}" {{', f"  rankdir={drawing.direction};"]
    lines.append('  node [shape=box, fontname="monospace", fontsize=10];')
    for name, label in zip(names, drawing.labels, strict=True):
        # Graphviz reads entities in labels, but not in names.
        text = "".join(_dot_text(line).replace("&", "&amp;") + "\\l" for line in label)
        lines.append(f'  {name} [label="{text}"];' if label else f"  {name} [shape=point];")
    lines += [f"  {names[a]} -> {names[b]}{' [style=dashed]' if dashed else ''};" for a, b, dashed in drawing.edges]
    return joined([*lines, "}"])


def _dot_text(text: str) -> str:
    return printable(text.expandtabs(4)).replace("\\", "\\\\").replace('"', '\\"')


def _mermaid(drawing: _Drawing) -> str:
    lines = [f"flowchart {drawing.direction}"]
    lines += [f'  n{at}["{"<br>".join(map(_mermaid_text, label)) or " "}"]' for at, label in enumerate(drawing.labels)]
    lines += [f"  n{a} {'-.->' if dashed else '-->'} n{b}" for a, b, dashed in drawing.edges]
    return joined(lines)


def _mermaid_text(text: str) -> str:
    """Mermaid reads HTML, Markdown and directives in labels, so whatever could be markup becomes an entity."""
    return re.sub(
        r"""["#$%&*<>\\`|~\[\]{}]|(?<![^\W_])_|_(?![^\W_])""",
        lambda match: f"#{ord(match[0])};",
        printable(text.expandtabs(4)),
    )
