"""Decides when a formula's diagram has cost so much that a contraction should take over."""

import math
from typing import NamedTuple

from lvm.engine import _kernel
from lvm.engine.circuit import AT_LEAST
from lvm.engine.compiler import diagram_program, layout, program
from lvm.engine.contraction import Contraction
from lvm.engine.factors import Factors
from lvm.model.system import System, derived


class _Search(NamedTuple):
    """Costs are in multiplications, and a step of the race takes as long as some 1,400."""

    after_steps: float
    effort: float
    # Past this cost so far, it is not worth making.
    hopeless: float
    # What a contraction may then cost, for each step that the race has taken.
    cost_a_step: float


# A diagram answers more questions, so it gives way early only to a very cheap contraction.
_SEARCHES = (
    _Search(4e6, 2e5, math.inf, 400),
    _Search(3e7, 2e6, math.inf, 2e4),
    _Search(3e7, 8e7, 2.0**52, 2e4),
)
# About an hour.
_DEAREST = 2.0**44
# Counting gates are spelt out in ANDs, which must not swamp the rest.
_MOST_COUNTS = 100_000


class _Overtaken(Exception):
    def __init__(self, contraction: Contraction) -> None:
        self.contraction = contraction


class _Rival:
    """It remembers the furthest race, so that a second question does not run that again."""

    def __init__(self, system: System) -> None:
        self._parts = layout(system)
        self._steps = self._cost_a_step = 0.0
        self._searches = list(_SEARCHES)
        self._best: Contraction | None = None

    def watch(self, steps: float, points: int) -> None:
        self._steps = max(self._steps, steps)
        while self._searches and self._steps >= self._searches[0].after_steps:
            self._search(self._searches[0])
            self._cost_a_step = self._searches[0].cost_a_step
            del self._searches[:1]
        if self._best and self._best.cost * points <= min(
            self._cost_a_step * self._steps, _DEAREST
        ):
            raise _Overtaken(self._best)

    def _search(self, search: _Search) -> None:
        circuit = self._parts.circuit
        counts = sum(
            k * (len(circuit.operands[gate]) - k + 1)
            for gate, k in circuit.thresholds.items()
            if circuit.kinds[gate] == AT_LEAST
        )
        cost = self._best.cost if self._best else math.inf
        if counts <= _MOST_COUNTS and cost <= search.hopeless:
            found = Contraction(Factors(circuit, self._parts.output), search.effort)
            if found.cost < cost:
                self._best = found


def solver(system: System, points: int) -> _kernel.Program | Contraction:
    """The system's program, unless a contraction gives so many probabilities much sooner."""
    if layout(system).circuit.nets:
        return program(system)
    try:
        return diagram_program(system, lambda steps: derived(system, _Rival).watch(steps, points))
    except _Overtaken as overtaken:
        return overtaken.contraction
