"""Decides when a formula's diagram has cost so much that a contraction should take over."""

import math

from lvm.engine import _kernel
from lvm.engine.circuit import AT_LEAST
from lvm.engine.compiler import diagram_program, layout, program
from lvm.engine.contraction import Contraction
from lvm.engine.factors import Factors
from lvm.model.system import System, derived

# After so many steps of the race, a search for a contraction gets so much effort.
_SEARCHES = ((4e6, 2e6), (3e7, 8e7))
# Costs are in multiplications. No longer search brings the first within reach, and the second
# takes about an hour.
_HOPELESS, _DEAREST = 2.0**52, 2.0**44
# A contraction may take some eight times as long as the race has: a diagram answers more questions.
_COST_A_STEP = 1e4
# Counting gates are spelt out in ANDs, which must not swamp the rest.
_MOST_COUNTS = 100_000


class _Overtaken(Exception):
    def __init__(self, contraction: Contraction) -> None:
        self.contraction = contraction


class _Rival:
    """It remembers the furthest race, so that a second question does not run that again."""

    def __init__(self, system: System) -> None:
        self._parts = layout(system)
        self._steps = 0.0
        self._searches = list(_SEARCHES)
        self._best: Contraction | None = None

    def watch(self, steps: float, points: int) -> None:
        self._steps = max(self._steps, steps)
        while self._searches and self._steps >= self._searches[0][0]:
            self._search(self._searches[0][1])
            del self._searches[:1]
        if self._best and self._best.cost * points <= min(_COST_A_STEP * self._steps, _DEAREST):
            raise _Overtaken(self._best)

    def _search(self, effort: float) -> None:
        circuit = self._parts.circuit
        counts = sum(
            k * (len(circuit.operands[gate]) - k + 1)
            for gate, k in circuit.thresholds.items()
            if circuit.kinds[gate] == AT_LEAST
        )
        if counts > _MOST_COUNTS or (self._best and self._best.cost > _HOPELESS):
            return
        found = Contraction(Factors(circuit, self._parts.output), effort)
        if found.cost < (self._best.cost if self._best else math.inf):
            self._best = found


def solver(system: System, points: int) -> _kernel.Program | Contraction:
    """The system's program, unless a contraction gives so many probabilities much sooner."""
    if layout(system).circuit.nets:
        return program(system)
    try:
        return diagram_program(system, lambda steps: derived(system, _Rival).watch(steps, points))
    except _Overtaken as overtaken:
        return overtaken.contraction
