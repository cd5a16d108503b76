import math

import networkx as nx
import sympy
from hypothesis import given

import lvm
from tests.strategies import examples, systems
from tests.support import grid, relatively

R = sympy.Symbol("R")


@examples(150)
@given(systems())
def test_against_enumeration(case):
    terms = lvm.uniform_polynomial(case.system).as_dict()
    assert {power: value for (power,), value in terms.items()} == case.oracle.uniform_polynomial()


def test_it_is_a_polynomial_in_r_over_the_integers():
    assert lvm.uniform_polynomial(lvm.parse("a | b")) == sympy.Poly(2 * R - R**2, R, domain="ZZ")


def test_hundreds_of_elements_keep_exact_coefficients():
    bundle = nx.MultiGraph([(0, 1)] * 300)
    expected = 1 - sympy.Poly(1 - R) ** 300
    assert lvm.uniform_polynomial(lvm.from_graph(bundle, 0, 1)) == expected
    assert lvm.uniform_polynomial(lvm.from_cuts([range(300)])) == expected


def test_a_grid_starts_with_its_shortest_paths():
    system = grid(7)
    polynomial = lvm.uniform_polynomial(system)
    assert polynomial.terms()[-1] == ((12,), math.comb(12, 6))
    assert lvm.reliability(system, 0.75) == relatively(polynomial(sympy.Rational(3, 4)))
