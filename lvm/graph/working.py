"""The steps by which the graph methods reach the paths and cuts, as text or as LaTeX."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple

from lvm.graph import display
from lvm.graph.cuts import CUT_METHODS, find_cuts
from lvm.graph.determinant import cramer_matrix, determinant
from lvm.graph.matrix import BooleanMatrix, connectivity_matrix, sole_network
from lvm.graph.paths import find_paths
from lvm.graph.powers import Row
from lvm.graph.reach import mask_of
from lvm.graph.substitution import FREE, eliminate, node_equations
from lvm.graph.sums import ONE, Algebra, Sum
from lvm.model.markup import latex_name, plain_text
from lvm.model.system import System, networks_of


class Step(NamedTuple):
    """A title in plain text, and the formulas under it."""

    title: str
    formulas: list[str]


def working(system: System, method: str, latex: bool = False) -> Iterator[Step]:
    """Yield the steps of a method of `find_paths` or `find_cuts`, and last the sets."""
    writer = _Writer(system, latex)
    if method in CUT_METHODS:
        cuts = find_cuts(system, method)
        if method == "dualization":
            yield writer.sets("Minimal paths, each of which a cut must meet", find_paths(system))
        yield writer.sets("Minimal cuts", cuts)
        return
    paths = find_paths(system, method)
    if method == "matrix":
        yield from writer.powers()
    elif method != "search" and networks_of(system):
        yield from writer.equations(by_determinant=method == "determinant")
    yield writer.sets("Minimal paths", paths)


class _Writer:
    def __init__(self, system: System, latex: bool) -> None:
        self.system, self.latex = system, latex
        self.notation = display.LATEX if latex else display.TEXT
        self.algebra = Algebra(len(system.elements), "writing the steps", "use the engine")
        self.nodes: tuple[Hashable, ...] = ()

    def sets(self, title: str, sets: list[frozenset[Hashable]]) -> Step:
        position = {name: index for index, name in enumerate(self.system.elements)}
        listed = self.notation._replace(conjunction=", ")
        form = r"\{{{}\}}" if self.latex else "{{{}}}"
        lines = []
        for names in sets:
            self.algebra.watch(32)
            mask = mask_of(map(position.__getitem__, names))
            lines.append(form.format(listed.write([mask], self.system.elements) if mask else ""))
        return Step(f"{title}: {len(sets):,}", lines)

    def powers(self) -> Iterator[Step]:
        first = power = connectivity_matrix(self.system)
        yield Step("Connectivity matrix C", [self._matrix(first)])
        exponent = 1
        while (following := power @ first) != power:
            power, exponent = following, exponent + 1
            yield Step(f"Power {exponent} of C", [self._matrix(power)])
        yield Step(f"Power {exponent + 1} of C is the same, and so are all higher ones", [])

    def equations(self, by_determinant: bool) -> Iterator[Step]:
        topology, works = sole_network(self.system, self.algebra)
        self.nodes = topology.nodes
        sides = node_equations(topology, works, self.algebra)
        yield Step("Equations, where f says that a node is fed", self._equations(sides))
        if by_determinant:
            yield from self._determinants(sides, topology.targets)
            return
        for node, changed in eliminate(sides, topology.targets, self.algebra):
            if changed:
                title = f"Substitute the equation of node {plain_text(self.nodes[node])}"
                yield Step(title, self._equations(changed))

    def _determinants(self, sides: Mapping[int, Row], targets: Iterable[int]) -> Iterator[Step]:
        for node in targets:
            rows = cramer_matrix(sides, node)
            value = {node: {FREE: determinant(rows, node, self.algebra)}}
            matrix = self._matrix(BooleanMatrix(rows, self.nodes, self.system.elements))
            title = f"Determinant with the free terms in column {plain_text(self.nodes[node])}"
            yield Step(title, [matrix, *self._equations(value)])

    def _matrix(self, matrix: BooleanMatrix) -> str:
        return matrix.latex() if self.latex else matrix.text()

    def _equations(self, sides: Mapping[int, Row]) -> list[str]:
        lines = []
        for node, side in sides.items():
            terms = [
                self._term(side[unknown], unknown) for unknown in sorted(side) if side[unknown]
            ]
            lines.append(f"{self._unknown(node)} = {self.notation.disjunction.join(terms) or 0}")
        return lines

    def _term(self, coefficient: Sum, unknown: int) -> str:
        self.algebra.watch(32 * len(coefficient))
        factor = self.notation.write(coefficient, self.system.elements)
        if unknown == FREE:
            return factor
        if tuple(coefficient) == ONE:
            return self._unknown(unknown)
        factor = f"({factor})" if len(coefficient) > 1 else factor
        return factor + self.notation.conjunction + self._unknown(unknown)

    def _unknown(self, node: int) -> str:
        name = self.nodes[node]
        return f"f_{{{latex_name(name)}}}" if self.latex else f"f[{plain_text(name)}]"
