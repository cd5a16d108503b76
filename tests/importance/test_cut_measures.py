"""Fussell-Vesely, and the measures of structure, pairs and groups."""

import math
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lvm
from tests.oracle import Oracle, ratio
from tests.reference import cases
from tests.strategies import chances, examples, formulas, systems
from tests.support import grid, relatively


def fussell_vesely(system, *arguments, **keywords):
    table = lvm.importance(system, *arguments, **keywords, measures="fussell_vesely")
    return table["fussell_vesely"].to_dict()


def by_definition(oracle, **arguments):
    cuts, fails, result = oracle.minimal_cuts(), oracle.unreliability(**arguments), {}
    for element in oracle.elements:
        own = [cut for cut in cuts if element in cut]
        covered = Oracle(oracle.elements, lambda up, own=own: any(not c & up for c in own))
        result[element] = float(ratio(covered.reliability(**arguments), fails))
    return result


@examples(60)
@given(systems(), st.data(), st.sampled_from([None, [0, 1, 2**-20, 2**-40, 0.5]]))
def test_fussell_vesely_by_its_definition(case, data, values):
    q = data.draw(chances(case.elements, values))
    expected = pytest.approx(by_definition(case.oracle, q=q), rel=1e-12, abs=0, nan_ok=True)
    assert fussell_vesely(case.system, q=q) == expected


def test_fussell_vesely_is_not_criticality():
    system, q = lvm.parse("(a | b) & c"), {"a": 0.1, "b": 0.2, "c": 0.3}
    row = lvm.importance(system, q=q, measures=["fussell_vesely", "criticality"]).loc["a"]
    assert row.tolist() == pytest.approx([0.063694, 0.044586], abs=1e-6)


def test_fussell_vesely_at_several_points():
    system = lvm.example("ring-of-three")
    together = fussell_vesely(system, [0.5, 0.99])
    for point, p in enumerate([0.5, 0.99]):
        for element, value in fussell_vesely(system, p).items():
            assert together[element, point] == relatively(value)


def test_fussell_vesely_lists_no_cut():
    system = lvm.from_paths([[(row, at) for at in range(10)] for row in range(30)])
    assert lvm.minimal_cuts(system).count() == 10**30
    assert fussell_vesely(system, q=0.1)[7, 3] == relatively(0.1 / (1 - 0.9**10))


def test_fussell_vesely_of_a_vote():
    system = lvm.atleast(40, [lvm.parse(f"x{at}") for at in range(60)])

    def tail(least, n):
        return sum(math.comb(n, k) * 0.1**k * 0.9 ** (n - k) for k in range(least, n + 1))

    expected = dict.fromkeys(system.elements, 0.1 * tail(20, 59) / tail(21, 60))
    assert fussell_vesely(system, q=0.1) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("case", cases("textbook", "structures"))
def test_the_textbook(case):
    system = lvm.parse(case["formula"])
    assert lvm.working_states(system) == case["working_states"]
    for data in case["data"]:
        p = {name: data["p"][name] for name in system.elements}
        table = lvm.importance(system, p)
        expected = {"weight": case["weight"]} | data
        for measure in set(expected) - {"p", "reliability"}:
            found = dict.fromkeys(expected[measure], 0) | table[measure].to_dict()
            assert found == pytest.approx(expected[measure], rel=1e-9), measure


@examples(40)
@given(systems())
def test_working_states_and_boolean_differences(case):
    assert lvm.working_states(case.system) == len(case.oracle.working)
    for element in case.system.elements[:2]:
        decides = lvm.boolean_difference(case.system, element)
        assert set(decides.elements) == case.elements - {element}
        assert 2 * lvm.working_states(decides) == case.oracle.weight(element) * len(
            case.oracle.table
        )


def test_counts_beyond_floating_point():
    assert lvm.working_states(lvm.from_cuts([range(1200)])) == 2**1200 - 1
    assert lvm.working_states(lvm.from_graph(nx.cycle_graph(300), terminals="all")) == 301
    assert lvm.working_states(grid(6)) == relatively(lvm.reliability(grid(6), 0.5) * 2**60)


@examples(25)
@given(systems(), st.data())
def test_joint_significance_by_its_definition(case, data):
    p = data.draw(chances(case.elements))
    chosen = list(case.system.elements[:4])
    table = lvm.joint_significance(case.system, p, elements=chosen).to_numpy()
    assert (table == table.T).all()
    assert not table.diagonal().any()
    for (i, a), (j, b) in combinations(enumerate(chosen), 2):
        corners = [
            (-1) ** (x + y) * case.oracle.reliability(p | {a: x, b: y})
            for x in (0, 1)
            for y in (0, 1)
        ]
        assert table[i, j] == pytest.approx(float(sum(corners)), abs=1e-14)


def test_joint_significance_of_reliable_elements():
    table = lvm.joint_significance(lvm.parse("a & (b | c)"), q=1e-15)
    assert table.loc["a", "b"] == relatively(1e-15)


@examples(25)
@given(formulas(), st.data())
def test_groups_of_one_are_elements(case, data):
    p = data.draw(chances(case.elements))
    groups = lvm.group_importance(case.system, {name: [name] for name in case.system.elements}, p)
    single = lvm.importance(case.system, p)[groups.columns]
    assert groups.to_numpy() == pytest.approx(single.to_numpy(), rel=1e-9, abs=1e-14, nan_ok=True)


def test_a_group_that_hardly_matters_keeps_its_precision():
    q = Fraction(1, 10**8)
    row = lvm.group_importance(lvm.parse("a & (b | c | d | e)"), {"g": ["b", "c"]}, q=q).loc["g"]
    fails = 1 - (1 - q) * (1 - q**4)
    assert row["significance"] == relatively((1 - q) * q**2)
    assert row["criticality"] == relatively((1 - q) * q**4 / fails)
    assert row["duplication_gain"] == relatively((1 - q) * (q**4 - q**6))


def test_a_group_that_holds_every_cut_has_infinite_worth():
    table = lvm.group_importance(lvm.parse("a & (b | c)"), {"g": {"a", "b"}}, 0.9)
    assert table.loc["g", "risk_reduction_worth"] == math.inf


@pytest.mark.parametrize(
    ("groups", "message"),
    [(["a"], "groups must map"), ({"g": ["z"]}, "no element 'z'"), ({"g": 3}, "group 'g' must")],
)
def test_bad_groups(groups, message):
    with pytest.raises(lvm.ModelError, match=message):
        lvm.group_importance(lvm.parse("a | b"), groups, 0.9)
