"""A network as a table, which says no more than its reader needs."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

from lvm.formats.model_file.notation import (
    LinkName,
    link_aliases,
    list_lines,
    pair_lines,
    stored_name,
    value_text,
)
from lvm.model.errors import ModelError
from lvm.model.expression import TRUE, Constant, Element, Expression, Network, Topology
from lvm.model.roster import Roster

Table = dict[str, Any]
# A network, and a position among its operands.
Part = tuple[Network, int]


def self_named(
    networks: Iterable[Network], roster: Roster
) -> tuple[set[Part], dict[LinkName, bool]]:
    """The parts that need no `element`, as the reader names them alike; and the links in those."""
    nodes: set[Part] = set()
    parts: set[Part] = set()
    links: dict[LinkName, bool] = {}
    for network in networks:
        topology, taken = network.topology, set()
        for at, (node, leaf) in enumerate(zip(topology.nodes, network.operands, strict=False)):
            if isinstance(leaf, Element) and leaf.name == node:
                nodes.add((network, at))
                taken.add(node)
        for at, (tail, head, two_way) in enumerate(topology.links, len(topology.nodes)):
            name, ends = getattr(network.operands[at], "name", None), (tail, head)
            if not isinstance(name, tuple) or len(name) > 3 or name in taken:
                continue
            if name[:2] == tuple(topology.nodes[end] for end in ends):
                parts.add((network, at))
                taken.add(name)
                links[name] = two_way or links.get(name, False)
    # Such links bring aliases with them, which must be the system's own.
    aliases = link_aliases(links)
    agree = aliases.items() <= roster.aliases.items() and roster.positions.keys().isdisjoint(
        aliases
    )
    if agree and not any(_has_reverse(name, links) for name in links):
        return nodes | parts, links
    return nodes, {}


def _has_reverse(name: LinkName, links: Mapping[LinkName, bool]) -> bool:
    return links[name] and name[0] != name[1] and (name[1], name[0], *name[2:]) in links


class NetworkWriter:
    """`describe` gives an element's data and label, and `formula` the text of a condition."""

    def __init__(
        self,
        own: set[Part],
        describe: Callable[[Hashable], Table],
        formula: Callable[[Expression], str],
    ) -> None:
        self._own, self._describe, self._formula = own, describe, formula

    def lines(self, network: Network) -> list[str]:
        topology = network.topology
        names = list(map(_node_name, topology.nodes))
        nodes_fail = _mostly(condition is not TRUE for condition in network.node_conditions)
        links_fail = not nodes_fail or any(c is not TRUE for c in network.link_conditions)
        directed = _mostly(not link.two_way for link in topology.links)
        head = _demand(topology, names)
        if directed:
            head["directed"] = True
        if nodes_fail:
            head["failing"] = "both" if links_fail else "nodes"
        nodes = [self._node(network, at, name, nodes_fail) for at, name in enumerate(names)]
        links: list[Any] = []
        for at, (tail, to, two_way) in enumerate(topology.links, len(names)):
            rest: Table = {}
            name: Any = getattr(network.operands[at], "name", None)
            if (network, at) in self._own and len(name) > 2:
                rest["key"] = stored_name(name[2])
            if two_way == directed:
                rest["directed"] = not two_way
            rest |= self._part(network, at, links_fail)
            ends = {"from": names[tail], "to": names[to]}
            links.append(ends | rest if rest else list(ends.values()))
        listed = list_lines("nodes", nodes) if nodes != names or not _implied(topology) else []
        return [*pair_lines(head), *listed, *list_lines("links", links)]

    def _node(self, network: Network, at: int, name: Any, fails: bool) -> Any:
        rest = self._part(network, at, fails)
        return {"node": name} | rest if rest or isinstance(name, dict) else name

    def _part(self, network: Network, at: int, fails: bool) -> Table:
        condition = network.operands[at]
        if isinstance(condition, Constant):
            return {} if condition.value and not fails else {"works": condition.value}
        if not isinstance(condition, Element):
            return {"works": self._formula(condition)}
        table = self._describe(condition.name)
        has_data = bool(table.keys() - {"label", "aliases"})
        if (network, at) in self._own and (fails or has_data):
            return table
        return {"element": stored_name(condition.name)} | table


def _node_name(node: Hashable) -> Any:
    try:
        value_text(name := stored_name(node))
    except ModelError as error:
        raise ModelError(f"node {node!r}: {error}") from None
    return name


def _mostly(truths: Iterable[bool]) -> bool:
    return sum(1 if truth else -1 for truth in truths) > 0


def _implied(topology: Topology) -> bool:
    """Whether the links alone give the nodes, in order and beyond doubt."""
    met = dict.fromkeys(end for link in topology.links for end in link[:2])
    count = len(topology.nodes)
    return list(met) == list(range(count)) and len(set(map(str, topology.nodes))) == count


def _demand(topology: Topology, names: list[Any]) -> Table:
    sources, targets = ([names[at] for at in side] for side in (topology.sources, topology.targets))
    every = topology.need == len(targets)
    two_way = all(link.two_way for link in topology.links)
    if every and two_way and topology.sources == topology.targets[:1]:
        return {"terminals": "all" if topology.targets == tuple(range(len(names))) else targets}
    table = {
        key: nodes[0] if len(nodes) == 1 and not isinstance(nodes[0], list) else nodes
        for key, nodes in (("source", sources), ("target", targets))
    }
    return table if every else table | {"require": topology.need}
