"""A module as the kernel takes it when the whole function is out of reach."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from lvm.engine import _kernel
from lvm.engine.circuit import Circuit
from lvm.engine.ordering import orders

# The kernel's ways to grow a sweep from the source.
GROWTHS = (1, 0, 2)


class Arrangement(NamedTuple):
    """A module under one order of its variables, top first."""

    variables: list[int]
    logic: _kernel.Logic


def stands_alone(circuit: Circuit, gates: Sequence[int]) -> bool:
    """Whether a module is one gate whose operands are independent."""
    operands = circuit.operands[gates[-1]]
    return len(gates) == 1 and len({literal >> 1 for literal in operands}) == len(operands)


def arrangements(circuit: Circuit, gates: Sequence[int]) -> Iterator[Arrangement]:
    """Yield the module under different orders. No network is searched for a decomposition."""
    seen: list[list[int]] = []
    for growth in GROWTHS if any(gate in circuit.nets for gate in gates) else GROWTHS[:1]:
        for variables in orders(_swept_inward(circuit, gates, growth), gates):
            if variables not in seen:
                seen.append(variables)
                yield Arrangement(variables, _logic(circuit, gates, variables))


def _swept_inward(circuit: Circuit, gates: Sequence[int], growth: int) -> Circuit:
    """With what lies near the source at the bottom, where all vertices' diagrams share it."""
    result = copy(circuit)
    result.nets = {gate: replace(circuit.nets[gate]) for gate in gates if gate in circuit.nets}
    for net in result.nets.values():
        if isinstance(net.graph, _kernel.Graph):
            net.swept_inputs = _kernel.outward_inputs(net.graph, growth)[::-1]
    return result


def _logic(circuit: Circuit, gates: Sequence[int], variables: list[int]) -> _kernel.Logic:
    number = {signal: 2 * index for index, signal in enumerate([*variables, *gates])}
    rows = []
    graphs: list[_kernel.Graph | _kernel.Threshold] = []
    for gate in gates:
        operands = [number[literal >> 1] | literal & 1 for literal in circuit.operands[gate]]
        rows.append((circuit.kinds[gate], circuit.thresholds.get(gate, len(graphs)), operands))
        if gate in circuit.nets:
            graphs.append(circuit.nets[gate].graph)
    return _kernel.Logic(len(variables), rows, graphs)
