"""Textbook systems, and truth tables worked out without the Boolean layer."""

import networkx as nx

import lvm
from lvm.model.expression import And, Constant, Element, Not, Or, walk
from lvm.model.system import structure_of

BRIDGE = "x1 & x3 | x2 & x4 | x1 & x5 & x4 | x2 & x5 & x3"
POWER_PLANT = "x7 & (x1 & x3 & (x5 | x8 & x4 & x6) | x2 & x4 & (x6 | x8 & x3 & x5))"


def grid(rows, columns):
    return lvm.from_graph(nx.grid_2d_graph(rows, columns), (0, 0), (rows - 1, columns - 1))


def true_states(system, states):
    """The states, each a set of working elements, in which a formula of & | ~ is true."""
    true = {}
    for part in walk(structure_of(system)):
        inner = [true[operand] for operand in part.operands]
        if isinstance(part, Element):
            true[part] = {up for up in states if part.name in up}
        elif isinstance(part, Constant):
            true[part] = set(states) if part.value else set()
        elif isinstance(part, Not):
            true[part] = set(states) - inner[0]
        else:
            true[part] = {And: set.intersection, Or: set.union}[type(part)](*inner)
    return true[part]


def in_powers(expression):
    """The coefficients of a polynomial by power, when all its symbols are equal."""
    powers = {}
    for monomial, coefficient in expression.as_coefficients_dict().items():
        degree = len(monomial.free_symbols)
        powers[degree] = powers.get(degree, 0) + coefficient
    return {degree: value for degree, value in powers.items() if value}
