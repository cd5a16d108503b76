"""Minimal sets of low order, from diagrams that are right only that near the state of rest."""

from functools import partial
from time import monotonic

from lvm.engine import _kernel
from lvm.engine.attempt import within
from lvm.engine.circuit import AND
from lvm.engine.compiler import Layout, diagram_program, layout, path_program
from lvm.engine.guard import guarded
from lvm.engine.logic import arrangements
from lvm.model.budget import Watch, current_budget
from lvm.model.system import System

_FIRST_SECONDS, _GROWTH = 0.2, 3
# The kernel's calls nest as deep as the order, and so high an order saves nothing.
_HIGHEST_ORDER = 200


def program_to_order(
    system: System, cuts: bool, order: int, work: str, advice: str
) -> _kernel.Program:
    """A program with the system's minimal sets up to `order`, whole or truncated.

    Neither is always the faster, and both give the same sets, so they take turns.
    """
    complete = diagram_program if cuts else path_program
    with guarded(work, advice):
        parts = layout(system)
        if order >= min(parts.circuit.elements, _HIGHEST_ORDER):
            return complete(system)
    truncation = Truncation(parts, cuts, order, Watch(work, advice))
    seconds = _FIRST_SECONDS
    while True:
        share = min(seconds, current_budget().seconds_left() / 4)
        if whole := within(share, partial(complete, system)):
            return whole
        start = monotonic()
        if truncated := within(2 * seconds, truncation.advance):
            return truncated
        if monotonic() - start < 2 * seconds:
            break  # the caller's limits stopped it, not the end of its turn
        seconds *= _GROWTH
    del truncation
    with guarded(work, advice):
        return complete(system)


class Truncation:
    """Builds a program that is right while at most `order` elements differ from `rest`."""

    def __init__(self, parts: Layout, rest: bool, order: int, watch: Watch) -> None:
        self._parts, self._order, self._watch = parts, order, watch
        self._program = _kernel.Program(parts.circuit.elements)
        self._program.output = parts.renumbered(parts.output)
        # By the program's signals. A module leaves its rest only if an element of it does.
        self._at_rest = [rest] * parts.circuit.elements
        self._under_way: tuple[_kernel.Ball, list[int], _kernel.Logic] | None = None

    def advance(self) -> _kernel.Program:
        """Finish the program. If it is interrupted, the next call goes on from there."""
        parts = self._parts
        for gates in parts.modules[len(self._at_rest) - parts.circuit.elements :]:
            self._at_rest.append(self._add(gates))
            self._watch()
        return self._program

    def _add(self, gates: list[int]) -> bool:
        circuit, renumbered = self._parts.circuit, self._parts.renumbered
        if circuit.kinds[gates[-1]] == AND and circuit.stands_alone(gates):
            inputs = [renumbered(literal) for literal in circuit.operands[gates[-1]]]
            self._program.add_conjunction(inputs)
            return all(self._at_rest[literal >> 1] ^ literal & 1 for literal in inputs)
        if self._under_way is None:
            variables, logic = next(arrangements(circuit, gates))
            inputs = [renumbered(2 * signal) for signal in variables]
            rest = [self._at_rest[literal >> 1] for literal in inputs]
            self._under_way = _kernel.Ball(rest, self._order), inputs, logic
        ball, inputs, logic = self._under_way
        at_rest = ball.add_to(self._program, inputs, logic)
        self._under_way = None
        return at_rest
