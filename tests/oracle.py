"""Answers by enumerating all states in exact fractions. Nothing here uses lvm."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from itertools import combinations
from math import comb, inf, nan, prod

import networkx as nx


def subsets(items):
    """All subsets of `items`, smallest first."""
    items = list(items)
    for size in range(len(items) + 1):
        yield from map(frozenset, combinations(items, size))


def minimal(sets):
    kept = []
    for candidate in sorted(sets, key=len):
        if not any(smaller <= candidate for smaller in kept):
            kept.append(candidate)
    return set(kept)


def ratio(top, bottom):
    """Division as IEEE 754 does it, with an exact result where there is one."""
    if bottom:
        return top / bottom
    return nan if not top else inf if top > 0 else -inf


class Oracle:
    """The truth table of `works`, a function of the frozenset of working elements.

    Probabilities are given as `p` or as `q`: one number, or a mapping of every element.
    """

    def __init__(self, elements, works):
        self.elements = frozenset(elements)
        self.table = {up: bool(works(up)) for up in subsets(self.elements)}
        self.working = [up for up, state in self.table.items() if state]

    def exact(self, p=None, q=None):
        """Each element's chance of working."""
        given = p if q is None else q
        if not isinstance(given, Mapping):
            given = dict.fromkeys(self.elements, given)
        return {e: Fraction(given[e]) if q is None else 1 - Fraction(given[e]) for e in given}

    def reliability(self, p=None, *, q=None):
        p = self.exact(p, q)
        # Numerators over one common denominator: far quicker than a Fraction a state.
        states, denominator = {frozenset(): 1}, 1
        for element in self.elements:
            works, whole = Fraction(p[element]).as_integer_ratio()
            down = {up: share * (whole - works) for up, share in states.items()}
            states = down | {up | {element}: share * works for up, share in states.items()}
            denominator *= whole
        return Fraction(sum(states[up] for up in self.working), denominator)

    def unreliability(self, p=None, *, q=None):
        return 1 - self.reliability(p, q=q)

    def minimal_paths(self):
        return minimal(self.working)

    def minimal_cuts(self):
        return minimal(self.elements - up for up, state in self.table.items() if not state)

    def is_monotone(self):
        return all(self.table[up | {e}] for up in self.working for e in self.elements)

    def uniform_polynomial(self):
        """The coefficients of R by power, without zeros."""
        coefficients = Counter()
        for size, states in Counter(map(len, self.working)).items():
            down = len(self.elements) - size
            for extra in range(down + 1):
                coefficients[size + extra] += states * comb(down, extra) * (-1) ** extra
        return {power: value for power, value in coefficients.items() if value}

    def weight(self, element):
        flips = sum(state != self.table[up ^ {element}] for up, state in self.table.items())
        return Fraction(flips, len(self.table))

    def importance(self, p=None, *, q=None):
        """Each default measure as a mapping by element; x / 0 is infinite and 0 / 0 is NaN."""
        p = self.exact(p, q)
        fails = self.unreliability(p)
        if_up = {e: self.unreliability(p | {e: 1}) for e in self.elements}
        if_down = {e: self.unreliability(p | {e: 0}) for e in self.elements}
        slope = {e: if_down[e] - if_up[e] for e in self.elements}
        total = sum(p[e] * slope[e] for e in self.elements)
        measures = {
            "weight": self.weight,
            "significance": slope.get,
            "contribution": lambda e: p[e] * slope[e],
            "specific_contribution": lambda e: ratio(p[e] * slope[e], total),
            "duplication_gain": lambda e: p[e] * (1 - p[e]) * slope[e],
            "criticality": lambda e: ratio((1 - p[e]) * slope[e], fails),
            "risk_achievement_worth": lambda e: ratio(if_down[e], fails),
            "risk_reduction_worth": lambda e: ratio(fails, if_up[e]),
        }
        return {name: {e: of(e) for e in self.elements} for name, of in measures.items()}


def chance_of_all(elements, chances):
    return prod((Fraction(chances[element]) for element in elements), start=Fraction(1))


def edges_of(G):
    """Each edge's networkx name, with its attributes."""
    rows = G.edges(keys=True, data=True) if G.is_multigraph() else G.edges(data=True)
    return {row[:-1]: row[-1] for row in rows}


def graph_function(G, sources=(), targets=(), *, terminals=None, require="all", failing="edges"):
    """The elements of a network and its structure function, by networkx's own search."""
    node_names = {node: data.get("element", node) for node, data in G.nodes(data=True)}
    edge_names = {edge: data.get("element", edge) for edge, data in edges_of(G).items()}
    nodes_fail, edges_fail = failing != "edges", failing != "nodes"
    elements = {*(node_names.values() if nodes_fail else ())}
    elements |= {*(edge_names.values() if edges_fail else ())}
    need = {"all": len(targets), "any": 1}.get(require, require)

    def works(up):
        left = nx.DiGraph() if G.is_directed() else nx.Graph()
        left.add_nodes_from(node for node in G if not nodes_fail or node_names[node] in up)
        for edge, name in edge_names.items():
            if (not edges_fail or name in up) and edge[0] in left and edge[1] in left:
                left.add_edge(*edge[:2])

        def reached(node):
            return {node, *nx.descendants(left, node)} if node in left else set()

        if terminals is not None:
            ends = set(G if terminals == "all" else terminals)
            return all(ends <= reached(node) for node in ends)
        return len(set().union(*map(reached, sources)) & set(targets)) >= need

    return elements, works
