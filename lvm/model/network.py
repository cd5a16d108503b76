"""Systems given by a graph."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from typing import TYPE_CHECKING, Any

from lvm.model.attributes import DATA_ATTRIBUTES, from_attributes
from lvm.model.checks import check_graph
from lvm.model.collector import collector_paused
from lvm.model.data import Model
from lvm.model.errors import ModelError, suggestion
from lvm.model.expression import TRUE, Element, Expression, Link, Network, Topology, all_of
from lvm.model.roster import Roster, check_name, record
from lvm.model.system import System

if TYPE_CHECKING:
    import networkx as nx

FAILING = ("auto", "edges", "nodes", "both")


@collector_paused()
def from_graph(
    G: nx.Graph[Any],
    source: Any = None,
    target: Any = None,
    *,
    terminals: Any = None,
    require: str | int = "all",
    failing: str = "auto",
) -> System:
    """Return the system that works while a network connects what it must.

    Parameters
    ----------
    G
        Any networkx graph. The edges of a directed graph are one-way links. The system is a
        snapshot: later changes to the graph do not reach it.
    source, target
        Each a node, or a list or set of nodes. A target is fed when a path of working links
        and nodes, its two ends included, leads to it from any source.
    terminals
        In place of `source` and `target`: a list of nodes, or ``"all"``, that must each reach
        every other.
    require
        How many targets must be fed: ``"all"``, ``"any"`` or a number.
    failing
        ``"edges"``, ``"nodes"``, ``"both"`` or ``"auto"``. With auto, the nodes that carry data
        fail, and edges fail unless only nodes carry data.

    Notes
    -----
    An element is named by its ``element`` attribute, else by its node, or by its edge as
    networkx names it. Parts with the same ``element`` fail together. Data come from the
    attributes ``p``, ``q``, ``failure_rate``, ``mttf``, ``mttr`` and ``law``, or
    ``outages_per_year`` with ``repair_hours``, and a
    description from ``label``.

    Examples
    --------
    >>> import lvm, networkx as nx
    >>> bridge = nx.Graph([(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)])
    >>> round(lvm.reliability(lvm.from_graph(bridge, 1, 4), 0.9), 10)
    0.97848
    >>> round(lvm.reliability(lvm.from_graph(bridge, terminals="all"), 0.9), 10)
    0.97686
    """
    check_graph(G)
    if failing not in FAILING:
        raise ModelError(f"failing must be 'auto', 'edges', 'nodes' or 'both', not {failing!r}")
    sources, targets, need = _demand(G, source, target, terminals, require)
    edges = _edges(G)
    position = {node: index for index, node in enumerate(G)}
    two_way = not G.is_directed()
    topology = Topology(
        nodes=tuple(position),
        links=tuple(Link(position[edge[0]], position[edge[1]], two_way) for edge in edges),
        sources=tuple(position[node] for node in sources),
        targets=tuple(position[node] for node in targets),
        need=need,
    )
    conditions, roster = _elements(G, edges, failing)
    structure: Expression = Network(topology, conditions)
    if terminals is not None and not two_way:
        # All terminals reach each other when one reaches the rest and the rest reach it.
        back = tuple(Link(link.head, link.tail, False) for link in topology.links)
        structure = all_of([structure, Network(replace(topology, links=back), conditions)])
    return System(structure, roster)


Edges = dict[tuple[Hashable, ...], Mapping[str, Any]]


def marked_sources(G: nx.Graph[Any]) -> list[Hashable]:
    """The nodes with ``source=True``, as a power grid marks its generators."""
    return [node for node, data in G.nodes(data=True) if data.get("source") == 1]


def listed_nodes(given: Any) -> list[Any]:
    """One node or several, as a list. A text or a tuple is one."""
    single = isinstance(given, str | bytes | tuple) or not isinstance(given, Iterable)
    return [given] if single else list(given)


def _edges(G: Any) -> Edges:
    rows = G.edges(keys=True, data=True) if G.is_multigraph() else G.edges(data=True)
    return {row[:-1]: row[-1] for row in rows}


def _demand(
    G: nx.Graph[Any], source: Any, target: Any, terminals: Any, require: str | int
) -> tuple[list[Hashable], list[Hashable], int]:
    """The sources, the targets, and how many of those must be fed."""
    if terminals is not None:
        if source is not None or target is not None:
            raise ModelError("give either terminals, or source and target, but not both")
        if require != "all":
            raise ModelError("require counts targets: give source and target, not terminals")
        if isinstance(terminals, tuple):
            terminals = list(terminals)
        everything = isinstance(terminals, str) and terminals == "all"
        if not everything and terminals in G:
            raise ModelError(f"terminals must be a list of nodes or 'all', not {terminals!r}")
        nodes = _nodes(G, list(G) if everything else terminals, "terminal")
        return nodes[:1], nodes, len(nodes)
    if source is None or target is None:
        raise ModelError("say what must be connected: a source and a target, or terminals")
    sources, targets = _nodes(G, source, "source"), _nodes(G, target, "target")
    if require in ("all", "any"):
        return sources, targets, len(targets) if require == "all" else 1
    whole = isinstance(require, Integral) and not isinstance(require, bool)
    if not whole or not 0 <= int(require) <= len(targets):
        raise ModelError(
            f"require must be 'all', 'any' or a number up to the {len(targets)} targets, "
            f"not {require!r}"
        )
    return sources, targets, int(require)


def _nodes(G: nx.Graph[Any], given: Any, role: str) -> list[Hashable]:
    nodes = [given] if given in G else listed_nodes(given)
    if not nodes:
        raise ModelError(f"there must be at least one {role}")
    for node in nodes:
        if node not in G:
            several = isinstance(node, tuple) and node and all(part in G for part in node)
            hint = " (give several nodes as a list)" if several else suggestion(node, G)
            raise ModelError(f"{role} {node!r} is not a node of the graph{hint}")
    return list(dict.fromkeys(nodes))


def _carries_data(attributes: Mapping[str, Any]) -> bool:
    return bool(attributes) and any(attributes.get(key) is not None for key in DATA_ATTRIBUTES)


def _elements(G: nx.Graph[Any], edges: Edges, failing: str) -> tuple[list[Expression], Roster]:
    """The condition of each node and then of each edge, and the elements they name."""
    leaves: dict[Hashable, Element] = {}
    data: dict[Hashable, Model] = {}
    labels: dict[Hashable, str] = {}

    def condition(part: Hashable, attributes: Mapping[str, Any]) -> Element:
        name = attributes.get("element")
        if name is None:
            name = part
        else:
            check_name(name, f"the element attribute of {part!r}")
        if (model := from_attributes(attributes, name)) is not None:
            record(data, name, model)
        if attributes.get("label") is not None:
            labels.setdefault(name, str(attributes["label"]))
        return leaves.setdefault(name, Element(name))

    if failing == "auto":
        nodes = {node for node, attributes in G.nodes(data=True) if _carries_data(attributes)}
        edges_fail = not nodes or any(map(_carries_data, edges.values()))
    else:
        nodes = set(G) if failing != "edges" else set()
        edges_fail = failing != "nodes"
    conditions: list[Expression] = [
        condition(node, attributes) if node in nodes else TRUE
        for node, attributes in G.nodes(data=True)
    ]
    conditions += [condition(*edge) if edges_fail else TRUE for edge in edges.items()]
    unnamed = [edge for edge in edges if edges_fail and edges[edge].get("element") is None]
    for edge in unnamed:
        if edge in nodes and G.nodes[edge].get("element") is None:
            raise ModelError(f"{edge!r} names a node and an edge: give one an 'element' attribute")
    return conditions, Roster(tuple(leaves), data, labels, _aliases(G, unnamed))


def _aliases(G: nx.Graph[Any], edges: list[tuple[Hashable, ...]]) -> dict[Hashable, Hashable]:
    """Other spellings of each edge: from its far end, and without the key where it has no twin."""
    aliases: dict[Hashable, Hashable] = {}
    two_way = not G.is_directed()
    for edge in edges:
        tail, head, *key = edge
        if two_way:
            aliases[head, tail, *key] = edge
        if key and G.number_of_edges(tail, head) == 1:
            aliases[tail, head] = edge
            if two_way:
                aliases[head, tail] = edge
    return aliases
