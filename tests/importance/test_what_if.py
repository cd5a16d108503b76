from fractions import Fraction
from itertools import combinations, permutations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lvm
from tests.strategies import chances, examples, systems
from tests.support import relatively

SERIES = {"x1": 0.7, "x2": 0.8, "x3": 0.9}


def test_the_textbook_series():
    system = lvm.example("series")
    assert lvm.increment(system, 0.5, new_p=SERIES).total == relatively(0.379)
    assert lvm.increment(system, SERIES, duplicate="x1").total == relatively(0.1512)
    both = lvm.increment(system, SERIES, duplicate=["x1", "x2"])
    assert [both.total, both.first_order, both.rest] == pytest.approx([0.28224, 0.252, 0])


@examples(40)
@given(systems(), st.data())
def test_increments_by_order(case, data):
    p, offered = (data.draw(chances(case.elements)) for _ in range(2))
    names = case.system.elements
    new, twins = {name: offered[name] for name in names[:3]}, list(names[2:4])
    after = p | new | {name: 1 - (1 - (p | new)[name]) ** 2 for name in twins}

    def gain(*changed):
        then = case.oracle.reliability(p | {name: after[name] for name in changed})
        return then - case.oracle.reliability(p)

    alone = {name: gain(name) for name in names[:4]}
    pairs = sum(gain(a, b) - alone[a] - alone[b] for a, b in combinations(alone, 2))
    total, first = gain(*alone), sum(alone.values())
    found = lvm.increment(case.system, p, new_p=new, duplicate=twins)
    expected = [total, first, pairs, total - first - pairs, case.oracle.reliability(after)]
    assert [found.total, found.first_order, found.pairs, found.rest, found.reliability] == (
        pytest.approx(list(map(float, expected)), abs=1e-14)
    )
    table = lvm.improvements(case.system, p, new_p={name: after[name] for name in alone})
    assert table["gain"].to_dict() == pytest.approx({n: float(alone[n]) for n in alone}, abs=1e-14)
    assert table["gain"].round(9).is_monotonic_decreasing


def test_a_gain_far_below_the_unreliability():
    q = Fraction(1, 10**9)
    found = lvm.increment(lvm.parse("a & (b | c | d)"), q=q, duplicate=["b", "c", "d"])
    assert found.total == relatively((1 - q) * (q**3 - q**6))


def test_improvements_for_their_cost():
    system = lvm.example("series").with_data(SERIES)
    assert list(lvm.improvements(system).index) == ["x1", "x2", "x3"]
    table = lvm.improvements(system, new_q=0, cost={"x1": 100, "x2": 10, "x3": 1})
    assert list(table.index) == ["x3", "x2", "x1"]
    assert table.loc["x3"].tolist() == pytest.approx([0.056, 0.44, 0.056])


@examples(25)
@given(systems(), st.data())
def test_no_order_of_repair_is_better(case, data):
    p, failed = data.draw(chances(case.elements)), list(case.system.elements[:4])
    known = {}

    def steps(order):
        downs = [frozenset(order[at + 1 :]) for at in range(len(order))]
        for down in set(downs) - set(known):
            known[down] = float(case.oracle.reliability(p | dict.fromkeys(down, 0)))
        return [known[down] for down in downs]

    table = lvm.repair_order(case.system, failed, p)
    assert table["reliability"].tolist() == pytest.approx(steps(list(table.index)))
    best = max(sum(steps(order)) for order in permutations(failed))
    assert table["reliability"].sum() == pytest.approx(best)
    assert table["gain"].tolist()[1:] == pytest.approx(table["reliability"].diff().tolist()[1:])


def test_many_repairs_start_with_the_shortest_way_back():
    system = lvm.from_graph(nx.cycle_graph(30), 0, 26)
    table = lvm.repair_order(system, list(system.elements), 0.9)
    assert set(table.index[:4]) == {(26, 27), (27, 28), (28, 29), (0, 29)}
    assert table["reliability"].iloc[-1] == relatively(lvm.reliability(system, 0.9))


@examples(60)
@given(systems())
def test_contingencies(case):
    if not case.oracle.table[case.elements]:
        with pytest.raises(lvm.ModelError, match="down with every element working"):
            lvm.contingencies(case.system)
        return
    found = lvm.contingencies(case.system)
    listed = [frozenset([name]) for name in found.single] + list(map(frozenset, found.double))
    assert len(set(listed)) == len(listed)
    assert set(listed) == {cut for cut in case.oracle.minimal_cuts() if len(cut) <= 2}


@pytest.mark.parametrize(
    ("ask", "keywords", "message"),
    [
        (lvm.increment, {}, "needs a change"),
        (lvm.increment, {"new_p": {"x1": 1.5}}, "'x1'.*between 0 and 1"),
        (lvm.increment, {"duplicate": ["x9"]}, "no element 'x9'"),
        (lvm.increment, {"new_q": [0.1, 0.2]}, "not arrays"),
        (lvm.improvements, {"cost": {"x1": 1}}, "no cost for 'x2'"),
        (lvm.improvements, {"new_p": {"x1": 1}, "cost": {"x1": 0}}, "'x1': a cost"),
        (lvm.repair_order, {"failed": 7}, "failed must be a list"),
    ],
)
def test_bad_input(ask, keywords, message):
    with pytest.raises(lvm.ModelError, match=message):
        ask(lvm.example("series"), **keywords)
