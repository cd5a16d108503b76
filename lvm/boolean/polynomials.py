"""`polynomial`: the reliability as a SymPy expression, from the engine or by a classical method."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from lvm.boolean.decomposition import decompose
from lvm.boolean.sums import Arithmetic
from lvm.boolean.symbolic import Factored, in_symbols
from lvm.model.budget import Watch
from lvm.model.errors import ModelError
from lvm.model.system import System, checked

if TYPE_CHECKING:
    from lvm.engine.diagram import Diagram

_TRUE, _FALSE = 0, 1  # as references in a diagram
# A nested form past these is hard on SymPy, which recurses and does not see shared parts.
_MOST_LETTERS, _DEEPEST = 2000, 100
_MOST_PRODUCTS_IN_HALVING = 2_000_000

# The chance of getting from one reference to another over some levels of a diagram.
Transfer = dict[int, dict[int, Any]]


def polynomial(system: System, method: str = "auto", **options: Any) -> Any:
    """Return the reliability as a polynomial in the probabilities of the elements.

    Parameters
    ----------
    system
        Any system.
    method
        ``"auto"`` takes the polynomial from the compiled engine. Any method of `decompose`
        gives the same polynomial.
    **options
        The options of that method.

    Returns
    -------
    sympy.Expr
        ``Symbol(str(element))`` stands for the element's `p`. The polynomial is multiplied out
        if it has up to 10,000 monomials, and is otherwise left in factored form.

    Examples
    --------
    >>> import lvm
    >>> lvm.polynomial(lvm.parse("a & (b | c)"))
    -a*b*c + a*b + a*c
    >>> lvm.polynomial(lvm.parse("a & ~b"), "tabular")
    -a*b + a
    """
    if method != "auto":
        return decompose(system, method, **options).polynomial()
    if options:
        raise ModelError(f"{next(iter(options))}= is for a classical method: name one")
    from lvm.engine.diagram import decision_diagrams

    diagrams = decision_diagrams(checked(system))

    def compute(arithmetic: Arithmetic) -> Any:
        sources = [arithmetic.works(number) for number in range(len(system.elements))]
        for diagram in diagrams:
            sources.append(_module(diagram, [sources[at] for at in diagram.inputs], arithmetic))
        return sources[-1]

    watch = Watch("writing out the polynomial", "call reliability or uniform_polynomial")
    return in_symbols(system.elements, compute, watch)


def _module(diagram: Diagram, chances: Sequence[Any], arithmetic: Arithmetic) -> Any:
    nested = _nested(diagram, chances, arithmetic)
    if not isinstance(nested, Factored) or (
        nested.size <= _MOST_LETTERS and nested.depth <= _DEEPEST
    ):
        return nested
    transfers = _transfers(diagram, chances, arithmetic)
    if not transfers:
        return nested
    halved = _halved(transfers, arithmetic)[diagram.root][_TRUE]
    return min(nested, halved, key=lambda form: (form.depth > _DEEPEST, form.size))


def _nested(diagram: Diagram, chances: Sequence[Any], arithmetic: Arithmetic) -> Any:
    """Expand on each node's variable. A chain in series or in parallel stays one product."""
    values: list[Any] = [1]

    def of(reference: int) -> Any:
        return 1 - values[reference >> 1] if reference & 1 else values[reference >> 1]

    for level, high, low in diagram.nodes:
        p = chances[level]
        if high == _TRUE:
            values.append(1 - arithmetic.multiply([1 - p, of(low ^ 1)]))
        elif low == _TRUE:
            values.append(1 - arithmetic.multiply([p, of(high ^ 1)]))
        else:
            branches = [p, of(high)], [1 - p, of(low)]
            values.append(arithmetic.add(map(arithmetic.multiply, branches)))
    return of(diagram.root)


def _transfers(diagram: Diagram, chances: Sequence[Any], arithmetic: Arithmetic) -> list[Transfer]:
    """A matrix for each level, or none if the diagram is too wide to multiply them."""
    transfers, live, cost = [], [diagram.root], 0
    for level, p in enumerate(chances):
        arithmetic.watch(len(live))
        cost += len(live) ** 3
        if cost > _MOST_PRODUCTS_IN_HALVING:
            return []
        transfer: Transfer = {reference: {reference: 1} for reference in live}
        for reference in live:
            if reference != _TRUE and (node := diagram.nodes[(reference >> 1) - 1])[0] == level:
                branches = {node[1] ^ reference & 1: p, node[2] ^ reference & 1: 1 - p}
                transfer[reference] = {to: x for to, x in branches.items() if to != _FALSE}
        transfers.append(transfer)
        live = list(dict.fromkeys(to for row in transfer.values() for to in row))
    return transfers


def _halved(transfers: list[Transfer], arithmetic: Arithmetic) -> Transfer:
    """Multiply the matrices by halves: a long, narrow system then gets a short, shallow form."""
    if len(transfers) == 1:
        return transfers[0]
    middle = len(transfers) // 2
    upper, lower = _halved(transfers[:middle], arithmetic), _halved(transfers[middle:], arithmetic)
    result = {}
    for start, row in upper.items():
        routes = defaultdict(list)
        for via, first in row.items():
            for end, second in lower[via].items():
                routes[end].append(arithmetic.multiply([first, second]))
        result[start] = {end: arithmetic.add(products) for end, products in routes.items()}
    return result
