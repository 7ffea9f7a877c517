"""The flow graph of a unit, and the call and include graphs of a build."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from msgspec import Struct

from stresspoint.model.build import Build

if TYPE_CHECKING:
    import networkx


class DependencyGraph(Struct, frozen=True):
    """Nodes are unit ids or paths. An edge leads from the caller, or from the file that includes."""

    nodes: Sequence[str]
    edges: Sequence[tuple[str, str]]

    def around(self, centre: str, depth: int) -> "DependencyGraph":
        """The part within `depth` edges of `centre`, following edges forward and, separately, backward."""
        import networkx

        graph = self.to_networkx()
        near = set(networkx.ego_graph(graph, centre, depth)) | set(networkx.ego_graph(graph.reverse(), centre, depth))
        return DependencyGraph(
            [node for node in self.nodes if node in near], [edge for edge in self.edges if near.issuperset(edge)]
        )

    def to_networkx(self) -> "networkx.DiGraph[str]":
        import networkx

        graph: networkx.DiGraph[str] = networkx.DiGraph()
        graph.add_nodes_from(self.nodes)
        graph.add_edges_from(self.edges)
        return graph


def call_graph(build: Build) -> DependencyGraph:
    """As in the fan metrics, a unit's calls to itself are no edge."""
    edges = [(unit.id, callee) for unit in build.units for callee in unit.callees]
    return _with_targets([unit.id for unit in build.units], edges)


def include_graph(build: Build) -> DependencyGraph:
    edges = [(file.path, included) for file in build.files for included in file.includes]
    return _with_targets([file.path for file in build.files], edges)


def _with_targets(nodes: list[str], edges: list[tuple[str, str]]) -> DependencyGraph:
    """A file that was named alone can have edges to the rest of the project."""
    return DependencyGraph(list(dict.fromkeys([*nodes, *(target for _, target in edges)])), edges)
