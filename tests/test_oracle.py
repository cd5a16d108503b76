"""The oracle against values worked out on paper, and the reach of the random systems."""

import random
from fractions import Fraction

import networkx as nx
import pytest

from tests import strategies
from tests.oracle import Oracle, graph_function

BRIDGE = nx.Graph([(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)])


def test_bridge():
    oracle = Oracle(*graph_function(BRIDGE, [1], [4]))
    assert oracle.reliability(Fraction(9, 10)) == Fraction("0.97848")
    assert oracle.uniform_polynomial() == {2: 2, 3: 2, 4: -5, 5: 2}
    assert sorted(map(len, oracle.minimal_cuts())) == [2, 2, 3, 3]
    assert frozenset({(1, 2), (2, 3), (3, 4)}) in oracle.minimal_paths()
    assert oracle.weight((2, 3)) == Fraction(1, 8)
    assert oracle.is_monotone()


def test_importance_of_a_system_that_is_not_monotone():
    oracle = Oracle("ab", lambda up: "a" in up or "b" not in up)
    measures = oracle.importance(q={"a": Fraction(1, 10), "b": Fraction(1, 5)})
    assert measures["significance"] == {"a": Fraction(4, 5), "b": Fraction(-1, 10)}
    assert measures["risk_achievement_worth"]["a"] == 10
    assert not oracle.is_monotone()


@pytest.mark.parametrize(
    "make", [strategies.random_formula, strategies.random_network, strategies.random_composition]
)
def test_most_random_systems_are_not_trivial(make):
    oracles = [make(random.Random(seed)).oracle for seed in range(40)]
    assert sum(0 < len(oracle.working) < len(oracle.table) for oracle in oracles) > 20
