"""The one network of a model file as a graph, for the analyses that take graphs."""

from collections.abc import Hashable, Mapping
from typing import Any

from lvm.formats.graphs import Graph
from lvm.model.data import Fixed
from lvm.model.errors import ModelError
from lvm.model.expression import TRUE, Element, Expression, Network
from lvm.model.roster import Roster


def graph_of(network: Network, roster: Roster, amounts: Mapping[Hashable, Any]) -> Graph:
    """A graph in which `from_graph` finds the same failing parts. `amounts` are by node."""
    import networkx as nx

    def attributes(condition: Expression) -> dict[str, Any]:
        if condition is TRUE:
            return {}
        if not isinstance(condition, Element):
            raise ModelError("a graph cannot hold a part whose state is given by works")
        found: dict[str, Any] = {"element": condition.name}
        if (model := roster.data.get(condition.name)) is not None:
            found |= model._asdict() if isinstance(model, Fixed) else {"law": model}
        if condition.name in roster.labels:
            found["label"] = roster.labels[condition.name]
        return found

    topology = network.topology
    directed = not all(link.two_way for link in topology.links)
    graph: Graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    for node, condition in zip(topology.nodes, network.node_conditions, strict=True):
        graph.add_nodes_from([(node, attributes(condition) | amounts.get(node, {}))])
    for link, condition in zip(topology.links, network.link_conditions, strict=True):
        ends = topology.nodes[link.tail], topology.nodes[link.head]
        for tail, head in [ends, ends[::-1]] if directed and link.two_way else [ends]:
            graph.add_edge(tail, head, **attributes(condition))
    if not topology.joins_terminals:
        for at in topology.sources:
            graph.nodes[topology.nodes[at]]["source"] = True
    _check_failing(network, roster)
    return graph


def _check_failing(network: Network, roster: Roster) -> None:
    """In a graph the nodes with data fail, and every link does unless only nodes have data."""
    nodes, links = (
        [part.name for part in parts if isinstance(part, Element)]
        for parts in (network.node_conditions, network.link_conditions)
    )
    if bare := [name for name in nodes if name not in roster.data]:
        raise ModelError(f"in a graph a node fails only if it has data, and {bare[0]!r} has none")
    all_fail = not nodes or any(name in roster.data for name in links)
    if len(links) != all_fail * len(network.link_conditions):
        raise ModelError("a graph cannot tell which of these links fail: give each link its data")
