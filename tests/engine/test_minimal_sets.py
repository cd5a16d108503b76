import math
from collections import Counter
from collections.abc import Set
from itertools import islice

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lvm
from tests.oracle import chance_of_all, subsets
from tests.strategies import chances, examples, systems
from tests.support import relatively, sets

both_kinds = pytest.mark.parametrize("kind", ["minimal_paths", "minimal_cuts"])


def check(family, expected):
    listed = list(family)
    assert set(listed) == expected
    assert all(type(member) is frozenset for member in listed)
    assert list(map(len, listed)) == sorted(map(len, expected))
    assert family.count() == len(family) == len(expected)
    assert type(family.count()) is int
    assert family.count_by_order() == Counter(map(len, expected))
    assert bool(family) == bool(expected)


@both_kinds
@examples(150)
@given(case=systems())
def test_against_enumeration(kind, case):
    check(getattr(lvm, kind)(case.system), getattr(case.oracle, kind)())


@both_kinds
@examples(50)
@given(case=systems(), max_order=st.integers(0, 4))
def test_max_order_containing_and_membership(kind, case, max_order):
    whole = getattr(case.oracle, kind)()
    short = {member for member in whole if len(member) <= max_order}
    for order, expected in (max_order, short), (None, whole):
        family = getattr(lvm, kind)(case.system, max_order=order)
        check(family, expected)
        assert {member for member in subsets(case.elements) if member in family} == expected
        for element in case.system.elements[:3]:
            expected = {member for member in expected if element in member}
            family = family.containing(element)
            check(family, expected)


@both_kinds
@examples(60)
@given(case=systems(), k=st.integers(0, 12), data=st.data())
def test_most_probable(kind, case, k, data):
    p = data.draw(chances(case.elements) | chances(case.elements, [0, 0.5, 1]))
    weights = p if kind == "minimal_paths" else {element: 1 - p[element] for element in p}
    order = data.draw(st.sampled_from([None, None, 2, 3]))
    expected = {
        member: chance_of_all(member, weights)
        for member in getattr(case.oracle, kind)()
        if order is None or len(member) <= order
    }
    ranked = getattr(lvm, kind)(case.system, order).most_probable(k, p)
    assert len(dict(ranked)) == len(ranked)
    best = sorted(expected.values(), reverse=True)[:k]
    assert [chance for _, chance in ranked] == list(map(relatively, best))
    assert all(chance == relatively(expected[member]) for member, chance in ranked)


def test_a_family_is_a_set():
    cuts = lvm.minimal_cuts(lvm.parse("a & (b | c)"))
    assert isinstance(cuts, Set)
    assert cuts == sets("a", "bc") == cuts
    assert cuts == lvm.minimal_cuts(lvm.parse("c & a | b & a"))
    assert cuts != sets("a")
    assert sets("a") < cuts <= cuts
    assert cuts & sets("a", "z") == sets("a")
    assert cuts | sets("z") == sets("a", "bc", "z")
    assert cuts - sets("a") == sets("bc")
    assert cuts ^ sets("a", "z") == sets("bc", "z")
    assert cuts.isdisjoint(sets("b"))
    assert {"b", "c"} in cuts
    assert {"a", "unknown"} not in cuts
    assert 5 not in cuts


def test_a_link_may_be_spelt_from_either_end():
    paths = lvm.minimal_paths(lvm.from_graph(nx.path_graph(3), 0, 2))
    assert {(1, 0), (2, 1)} in paths
    assert paths.containing((1, 0)).count() == 1


def test_a_huge_family_is_never_listed():
    system = lvm.parse(" & ".join(f"(a{i} | b{i})" for i in range(100)))
    paths = lvm.minimal_paths(system)
    assert paths
    assert paths.count() == 2**100
    assert paths.count_by_order() == {100: 2**100}
    assert paths.containing("a7").count() == 2**99
    assert len(set(islice(paths, 5))) == 5
    assert len(repr(paths)) < 5000
    best = {f"b{i}" for i in range(100)}
    assert best in paths
    p = dict.fromkeys(system.elements, 0.5) | dict.fromkeys(best, 0.9)
    assert paths.most_probable(1, p) == [(best, relatively(0.9**100))]
    assert len(paths.most_probable(3, 0.9)) == 3


def test_a_voting_gate_is_not_expanded():
    system = lvm.atleast(90, (lvm.parse(f"x{i}") for i in range(110)))
    assert lvm.minimal_paths(system).count() == math.comb(110, 90)
    assert lvm.minimal_cuts(system).count_by_order() == {21: math.comb(110, 21)}


def test_the_most_probable_cuts_keep_a_tiny_q_and_take_a_time():
    G = nx.MultiGraph([(0, 1, {"failure_rate": 1e-20})] * 2 + [(1, 2, {"q": 1e-50})])
    ranked = lvm.minimal_cuts(lvm.from_graph(G, 0, 2)).most_probable(5, time=2)
    assert [chance for _, chance in ranked] == [relatively(4e-40), relatively(1e-50)]


@pytest.mark.parametrize(
    "ask",
    [
        lambda system: lvm.minimal_cuts(system, max_order=-1),
        lambda system: lvm.minimal_cuts(system, max_order=1.5),
        lambda system: lvm.minimal_cuts(system).containing("unknown"),
        lambda system: lvm.minimal_cuts(system).most_probable(-1, 0.9),
        lambda system: lvm.minimal_cuts(system).most_probable(1),
        lambda system: lvm.minimal_cuts(system).most_probable(1, [0.5, 0.6]),
    ],
)
def test_refusals(ask):
    with pytest.raises(lvm.ModelError):
        ask(lvm.parse("a | b"))
