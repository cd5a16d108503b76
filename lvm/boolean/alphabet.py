"""The variables of a system, and its structure function as a formula over them."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from itertools import count

from lvm.boolean.formula import FALSE, TRUE, Formula, all_of, any_of, from_terms, junction, parts
from lvm.boolean.recursion import Call, each, unwind
from lvm.boolean.terms import absorb, union
from lvm.graph.reach import members
from lvm.graph.search import network_paths
from lvm.graph.separation import network_cuts
from lvm.model import expression
from lvm.model.budget import Watch
from lvm.model.errors import ModelError
from lvm.model.expression import Expression
from lvm.model.system import System, roster_of
from lvm.model.threshold import without_thresholds


class Alphabet:
    """Numbers the elements as a reader would sort them, x2 before x10."""

    def __init__(self, system: System) -> None:
        self.roster = roster_of(system)
        self.names = sorted(self.roster.names, key=_natural)
        self.numbers = {name: number for number, name in enumerate(self.names)}
        self.shown = self.names  # how the working writes them

    def lettered(self) -> Alphabet:
        """The same, showing x1, x2, ... for names such as (1, 2), which read badly in a formula."""
        taken = {name for name in self.names if isinstance(name, str)}
        numbered = all(type(name) is int and name >= 0 for name in self.names)
        numbers = self.names if numbered else count(1)
        letters = (letter for number in numbers if (letter := f"x{number}") not in taken)
        other = copy(self)
        other.shown = [name if name in taken else next(letters) for name in self.names]
        vars(other).pop("subscripted", None)
        return other

    @cached_property
    def subscripted(self) -> bool:
        """Whether the names are x1, x2, ..., so that their probabilities can be p1, p2, ..."""
        return all(re.fullmatch(r"x[0-9]+", str(name)) for name in self.shown)

    def variable(self, name: Hashable) -> int:
        """The variable of an element, which text may spell as ``str`` does."""
        if isinstance(name, str) and self.roster.find(name) is None:
            spelt = [other for other in (*self.names, *self.roster.aliases) if str(other) == name]
            name = spelt[0] if len(spelt) == 1 else name
        return 1 << 2 * self.numbers[self.roster.resolve(name)]

    def elements(self, term: int, working: bool = True) -> frozenset[Hashable]:
        return frozenset(self.names[at >> 1] for at in members(term) if at & 1 != working)

    def formula(self, structure: Expression, watch: Watch, true: bool = True) -> Formula:
        """The condition for `structure` to be true, or to be false."""
        return unwind(_Translation(self, watch).of(without_thresholds(structure, watch), true))

    def system(self, formula: Formula) -> System:
        """A formula as a system with all the elements of the original, and their data."""
        made: dict[Formula, Expression] = {}
        for part in parts(formula):
            join = expression.all_of if part.is_and else expression.any_of
            made[part] = join([*self._leaves(part.literals), *(made[o] for o in part.operands)])
        return System(made[formula], self.roster)

    def _leaves(self, literals: int) -> Iterator[Expression]:
        for at in members(literals):
            leaf = expression.Element(self.names[at >> 1])
            yield expression.negation(leaf) if at & 1 else leaf


def _natural(name: Hashable) -> list[str | tuple[int, str]]:
    pieces = re.split(r"([0-9]+)", str(name))
    return [(len(piece), piece) if index % 2 else piece for index, piece in enumerate(pieces)]


def spellings(names: Sequence[Hashable]) -> dict[Hashable, str]:
    """The ``str`` of each name, for libraries whose variables are named by text."""
    owners: dict[str, Hashable] = {}
    for name in names:
        if (other := owners.setdefault(str(name), name)) is not name:
            raise ModelError(
                f"elements {other!r} and {name!r} would both be the symbol {name}: rename one"
            )
    return {name: spelling for spelling, name in owners.items()}


class _Translation:
    """Pushes negations down to the elements, and writes every gate with AND and OR."""

    def __init__(self, alphabet: Alphabet, watch: Watch) -> None:
        self._alphabet = alphabet
        self._watch = watch
        self._done: dict[tuple[Expression, bool], Formula] = {}

    def of(self, part: Expression, true: bool) -> Call[Formula]:
        if (part, true) not in self._done:
            self._done[part, true] = formula = yield self._translated(part, true)
            self._watch(1 + len(formula.operands))
        return self._done[part, true]

    def _translated(self, part: Expression, true: bool) -> Call[Formula]:
        if isinstance(part, expression.Constant):
            return TRUE if part.value == true else FALSE
        if isinstance(part, expression.Element):
            return all_of(literals=self._alphabet.variable(part.name) << (not true))
        if isinstance(part, expression.Not):
            return (yield from self.of(part.operands[0], not true))
        operands = yield each(self.of(operand, true) for operand in part.operands)
        if isinstance(part, expression.Xor):
            negated = yield each(self.of(operand, not true) for operand in part.operands)
            works, fails = (operands, negated) if true else (negated, operands)
            return self._parity(works, fails)[true]
        if isinstance(part, expression.AtLeast):
            return self._at_least(part.k if true else len(operands) - part.k + 1, operands)
        if isinstance(part, expression.Network):
            return self._network(part, operands, true)
        return junction(isinstance(part, expression.And) == true, operands)

    def _parity(self, works: list[Formula], fails: list[Formula]) -> Mapping[bool, Formula]:
        even, odd = TRUE, FALSE
        for yes, no in zip(works, fails, strict=True):
            self._watch(8)
            even, odd = (
                any_of([all_of([no, even]), all_of([yes, odd])]),
                any_of([all_of([no, odd]), all_of([yes, even])]),
            )
        return {False: even, True: odd}

    def _at_least(self, k: int, operands: list[Formula]) -> Formula:
        """Shared parts keep this at about ``k (n - k)`` gates."""
        reached = [TRUE] + [FALSE] * k  # at least 0, 1, ... of the operands met so far
        for left, operand in reversed(list(enumerate(operands))):
            for need in range(k, max(0, k - left - 1), -1):
                self._watch(4)
                reached[need] = any_of([all_of([operand, reached[need - 1]]), reached[need]])
        return reached[k]

    def _network(self, network: expression.Network, operands: list[Formula], true: bool) -> Formula:
        """The OR of the paths, or of the cuts, whose operands are then already negated."""
        failing = [operand is not expression.TRUE for operand in network.operands]
        sets = network_paths(network.topology) if true else network_cuts(network.topology, failing)
        terms, others = [], []
        for chosen in sets:
            self._watch(len(chosen))
            factors = [operands[member] for member in chosen]
            if all(factor.is_and and not factor.operands for factor in factors):
                terms.append(union(factor.literals for factor in factors))
            else:
                others.append(all_of(factors))
        return any_of([from_terms(absorb(terms, self._watch)), *others])
