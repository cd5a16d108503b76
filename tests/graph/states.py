"""Minimal paths and cuts from the table of all states."""

from itertools import combinations


def meets_demand(topology, working):
    fed = set(topology.sources) & working
    for _ in topology.nodes:
        for position, (tail, head, two_way) in enumerate(topology.links, len(topology.nodes)):
            if {position, tail, head} <= working and (tail in fed or (two_way and head in fed)):
                fed |= {tail, head}
    return len(fed & set(topology.targets)) >= topology.need


def minimal_sets(names, function):
    """The minimal paths and cuts of a monotone function of the set of working names."""
    everything = frozenset(names)
    sets = [frozenset(c) for size in range(len(names) + 1) for c in combinations(names, size)]
    up = {state for state in sets if function(state)}
    paths = {state for state in up if not any(state - {name} in up for name in state)}
    cuts = {
        everything - state
        for state in sets
        if state not in up and all(state | {name} in up for name in everything - state)
    }
    return paths, cuts
