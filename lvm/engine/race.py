"""Builds the decision diagram of a module by racing variable orders."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from lvm.engine import _kernel
from lvm.engine.circuit import Circuit, numbering
from lvm.engine.foresight import affordable
from lvm.engine.guard import cores
from lvm.engine.ordering import orders

# In diagram steps, an order costs about this much to find and set up, for each operand.
_SETUP_STEPS = 30
# A sweep that follows the variable order converts for free, which is worth this much.
_WORTH_OF_ORDER = 30


# Is told the steps spent so far, or infinity when memory has run out. It may end the race.
Onlooker = Callable[[float], None]


class Entrant(NamedTuple):
    variables: list[int]
    builder: _kernel.Builder


def race(circuit: Circuit, gates: Sequence[int], onlooker: Onlooker | None = None) -> Entrant:
    """Advance each order in turn, by growing instalments, until one is complete."""
    steps = 20_000 + _SETUP_STEPS * sum(len(circuit.operands[gate]) for gate in gates)
    steps += sum(4 * _sweep_cost(circuit, gate) for gate in gates if gate in circuit.nets)
    entrants: list[Entrant] = []
    for variables in orders(circuit, gates):
        if all(variables != entrant.variables for entrant in entrants):
            entrants.append(Entrant(variables, builder_for(circuit, gates, variables)))
            if entrants[-1].builder.advance(steps):
                return entrants[-1]
    spent = 0
    while entrants:
        # Whoever is furthest is the best guess, but any order can stall at its last gate.
        entrants.sort(key=lambda entrant: -entrant.builder.progress)
        shares = [steps] + [steps // (2 + 2 * rank) for rank in range(1, len(entrants))]
        builders = [entrant.builder for entrant in entrants]
        winner, starved = _kernel.advance_all(builders, shares, cores() > 1)
        if winner >= 0:
            return entrants[winner]
        del builders
        entrants = [entrant for place, entrant in enumerate(entrants) if place not in starved]
        steps += steps // 4
        spent += sum(shares)
        if onlooker:
            onlooker(spent if entrants else math.inf)
    raise MemoryError


def builder_for(circuit: Circuit, gates: Sequence[int], variables: list[int]) -> _kernel.Builder:
    number = numbering(variables, gates)
    sweeps = []
    for gate in gates:
        if gate in circuit.nets:
            plan = _sweep(circuit, gate, number, 2 * len(variables))
            sweeps.append(_kernel.Tables(affordable(circuit.nets[gate], plan)))
    return _kernel.Builder(len(variables), circuit.rows(gates, number), sweeps)


def _sweep_cost(circuit: Circuit, gate: int) -> int:
    net = circuit.nets[gate]
    return int(min(affordable(net, net.sweep).cost, 2**40))


def _sweep(circuit: Circuit, gate: int, number: dict[int, int], first_gate: int) -> _kernel.Plan:
    """A network's own best sweep, or the one along the variable order if that is near it."""
    net, operands = circuit.nets[gate], circuit.operands[gate]

    def level(signal: int) -> int:
        while number[signal] >= first_gate and circuit.operands[signal]:
            signal = circuit.operands[signal][0] >> 1
        return number[signal]

    levels: dict[int, int] = {}
    latest = 0
    for link in net.sweep.link_order:
        inputs = net.link_inputs[link]
        levels[link] = latest = max([level(operands[at] >> 1) for at in inputs], default=latest)
    along = net.graph.sweep(sorted(levels, key=levels.__getitem__))
    shared = len({literal >> 1 for literal in operands}) < len(operands)
    return along if along.cost <= net.sweep.cost * (1 if shared else _WORTH_OF_ORDER) else net.sweep
