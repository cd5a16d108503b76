"""Compiles a system: lower it to a circuit, split that into modules, and solve each."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from lvm.engine import _kernel
from lvm.engine.circuit import AND, HARMS, HELPS, NEGATED, XOR, Circuit, Net
from lvm.engine.foresight import affordable
from lvm.engine.guard import SIMPLIFY, guarded
from lvm.engine.lowering import lower
from lvm.engine.modules import find_modules
from lvm.engine.race import Onlooker, race
from lvm.model.budget import Watch
from lvm.model.collector import collector_paused
from lvm.model.system import System, derived

_WORK = "compiling the system"
_WIDEST_ROUTES = 16


@dataclass
class Layout:
    """A circuit in modules. Module `i` becomes signal ``elements + i`` of a program."""

    circuit: Circuit
    output: int
    # The gates of each module, its top last.
    modules: list[list[int]]

    @property
    def inputs(self) -> int:
        return self.circuit.elements

    @cached_property
    def signals(self) -> dict[int, int]:
        return {gates[-1]: self.circuit.elements + at for at, gates in enumerate(self.modules)}

    def renumbered(self, literal: int) -> int:
        return 2 * self.signals.get(literal >> 1, literal >> 1) | literal & 1

    @cached_property
    def monotone(self) -> bool:
        """Whether no element stands under an odd number of negations."""
        signs = self._signs(HARMS if self.output & 1 else HELPS, within_modules=False)
        return not any(sign & HARMS for sign in signs[: self.circuit.elements])

    @cached_property
    def binate(self) -> list[int]:
        """The program's signals that stand in their module both negated and not."""
        signs = self._signs(HELPS, within_modules=True)
        inputs = [*range(self.circuit.elements), *self.signals]
        return [at for at, signal in enumerate(inputs) if signs[signal] == HELPS | HARMS]

    def _signs(self, of_output: int, within_modules: bool) -> list[int]:
        signs = [0] * len(self.circuit.kinds)
        signs[self.output >> 1] = of_output
        for gates in reversed(self.modules):
            for gate in reversed(gates):
                sign = HELPS if within_modules and gate == gates[-1] else signs[gate]
                if self.circuit.kinds[gate] == XOR:
                    sign = HELPS | HARMS
                for literal in self.circuit.operands[gate]:
                    signs[literal >> 1] |= NEGATED[sign] if literal & 1 else sign
        return signs


def layout(system: System) -> Layout:
    return derived(system, _layout)


def program(system: System) -> _kernel.Program:
    """The fastest compiled form: networks are tables wherever their elements are their own."""
    return derived(system, _with_tables) if layout(system).circuit.nets else diagram_program(system)


def diagram_program(system: System, onlooker: Onlooker | None = None) -> _kernel.Program:
    """The compiled form in which every module is a decision diagram."""
    return derived(system, _without_tables, onlooker)


def path_program(system: System) -> _kernel.Program:
    """A compiled form that serves only for minimal paths, where those are a network's routes."""
    parts = layout(system)
    if parts.monotone and any(net.two_terminal for net in parts.circuit.nets.values()):
        return _assemble(parts, "routes")
    return diagram_program(system)


@collector_paused()
def _layout(system: System) -> Layout:
    with guarded(_WORK):
        circuit, output = lower(system, Watch(_WORK, SIMPLIFY))
        if output < 0:
            output = circuit.add(AND, []) | output & 1
        tops = find_modules(circuit, output >> 1) if output >> 1 >= circuit.elements else []
        leaves = set(tops)
        return Layout(circuit, output, [circuit.gates_below(top, leaves) for top in tops])


def part_program(parts: Layout) -> _kernel.Program:
    return _assemble(parts, "tables")


def _with_tables(system: System) -> _kernel.Program:
    return part_program(layout(system))


def _without_tables(system: System, onlooker: Onlooker | None) -> _kernel.Program:
    return _assemble(layout(system), "diagrams", onlooker)


@collector_paused()
def _assemble(
    parts: Layout,
    networks: Literal["tables", "diagrams", "routes"],
    onlooker: Onlooker | None = None,
) -> _kernel.Program:
    circuit = parts.circuit
    result = _kernel.Program(parts.inputs)
    watch = Watch(_WORK, SIMPLIFY)
    with guarded(_WORK):
        for gates in parts.modules:
            top, operands = gates[-1], circuit.operands[gates[-1]]
            alone = circuit.stands_alone(gates)
            if alone and circuit.kinds[top] == AND:
                result.add_conjunction([parts.renumbered(literal) for literal in operands])
            elif alone and top in circuit.nets and (plan := _plan(circuit.nets[top], networks)):
                inputs = [parts.renumbered(literal) for literal in operands]
                result.add_network(inputs, plan, networks == "routes")
            else:
                variables, builder = race(circuit, gates, onlooker)
                result.add_diagram([parts.renumbered(2 * signal) for signal in variables], builder)
            watch()
    result.output = parts.renumbered(parts.output)
    return result


def _plan(net: Net, networks: str) -> _kernel.Plan | None:
    """How to run a network that is a module by itself; None if it must be a diagram."""
    if networks == "tables":
        return affordable(net, net.graph.plan(False))
    if networks == "routes" and net.two_terminal and 0 < net.sweep.width <= _WIDEST_ROUTES:
        return net.sweep
    return None
