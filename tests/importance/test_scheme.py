import math
from functools import cache
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lvm
from tests.oracle import subsets
from tests.reference import reference
from tests.strategies import chances, examples, systems
from tests.support import grid, relatively

PLANT = lvm.example("power-plant")
LINKS = ["x7", "x1 | x2 & x4", "x3 | x2 & x4 & x6", "x5 | x4 & x6", "x1 | x6 | x8", "x2 | x5 | x8"]
REPAIRED = lvm.Repairable(mttf=10_000, mttr=100)


@examples(40)
@given(systems(monotone=True), st.data())
def test_the_links_are_the_system_and_the_bounds_are_in_order(case, data):
    scheme = lvm.unreliability_scheme(case.system)
    for up, works in case.oracle.table.items():
        assert works == all(any(up.issuperset(chain) for chain in link) for link in scheme.links)
    for link in scheme.links:
        assert len(set().union(*link)) == sum(map(len, link))
    p = data.draw(chances(case.elements))
    outer = lvm.bounds(case.system, p)
    values = [outer.lower, scheme.reliability(p), float(case.oracle.reliability(p)), outer.upper]
    assert np.diff(values).min() > -1e-14
    assert scheme.unreliability(p) == pytest.approx(1 - values[1])
    assert lvm.unreliability_scheme(case.system, scheme.links).links == scheme.links


def tightest(cuts, p):
    """The best product over all ways to split cuts of two elements into links."""
    sides = [side for side in subsets(set().union(*cuts)) if side]
    links = {}
    for left, right in product(sides, repeat=2):
        if all(frozenset(pair) in cuts for pair in product(left, right)):
            held = frozenset(map(frozenset, product(left, right)))
            links[held] = 1 - (1 - p ** len(left)) * (1 - p ** len(right))

    @cache
    def best(rest):
        first = next(iter(rest), None)
        fitting = [held for held in links if first in held and held <= rest]
        return max((links[held] * best(rest - held) for held in fitting), default=1)

    return best(frozenset(cuts))


@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_the_tightest_links_of_small_systems(seed):
    cuts = set(map(frozenset, nx.gnm_random_graph(7, 8 + seed, seed).edges))
    assert lvm.unreliability_scheme(lvm.from_cuts(cuts)).reliability(0.9) == relatively(
        tightest(cuts, 0.9)
    )


def test_the_power_plant_is_as_tight_as_it_can_be():
    pairs = {cut for cut in lvm.minimal_cuts(PLANT) if len(cut) == 2}
    found = lvm.unreliability_scheme(PLANT).reliability()
    assert found == relatively(0.9 * tightest(pairs, 0.9) * 0.999**2)
    assert found == relatively(lvm.unreliability_scheme(PLANT, LINKS).reliability())
    assert round(found, 3) == 0.841


def test_the_textbook_bound():
    expected = reference("textbook")["bounds"]
    scheme = lvm.unreliability_scheme(PLANT, expected["links"])
    assert scheme.reliability() == relatively(expected["scheme_bound"])


@pytest.mark.parametrize("model", ["steady", "overlap-sum"])
def test_the_textbook_repair(model):
    entry = reference("textbook")["repair"]
    expected = entry[f"scheme_{model.replace('-', '_')}"]
    found = lvm.unreliability_scheme(PLANT.with_data(REPAIRED), LINKS).with_repair(model)
    links = found.links.sort_index()
    assert links["failure_rate"].tolist() == list(map(relatively, expected["link_failure_rates"]))
    assert links["mttr"].tolist() == list(map(relatively, expected["link_repair_times"]))
    assert found.reliability(1050) == relatively(expected["reliability_at_1050"])
    assert found.availability == relatively(expected["availability"])


def test_the_textbook_exact_repair_figures_follow_from_significance():
    entry, up = reference("textbook")["repair"], 10_000 / 10_100
    frequency = lvm.importance(PLANT, up)["contribution"].sum() / 10_000
    assert frequency == relatively(entry["failure_frequency"])
    assert lvm.reliability(PLANT, up) / frequency == relatively(entry["mean_up_time"])
    assert lvm.unreliability(PLANT, up) / frequency == relatively(entry["mean_down_time"])


def repaired(formula, **times):
    data = {name: lvm.Repairable(mttf=up, mttr=down) for name, (up, down) in times.items()}
    return lvm.unreliability_scheme(lvm.parse(formula).with_data(data), [formula])


TIMES = {"a": (100, 5), "b": (300, 40), "c": (50, 1)}


def test_the_chain_models_against_the_states_of_a_chain():
    def weight(down):
        return math.prod(TIMES[name][1] / TIMES[name][0] for name in down)

    def leaving(down):
        return weight(down) * sum(1 / times[name in down] for name, times in TIMES.items())

    levels = [[down for down in subsets(TIMES) if len(down) == s] for s in (1, 2, 3)]
    expected = {
        "steady": sum(weight(down) for level in levels for down in level) / leaving(()),
        "no-overlap": sum(map(weight, levels[0])) / leaving(()),
        "overlap-sum": sum(sum(map(weight, of)) / sum(map(leaving, of)) for of in levels),
    }
    for model, mttr in expected.items():
        chain = repaired("a & b & c", **TIMES).with_repair(model).chains.loc[0, 0]
        assert (chain["mttr"], chain["failure_rate"]) == (relatively(mttr), relatively(leaving(())))


def test_one_steady_link_is_exact():
    up = {name: mttf / (mttf + mttr) for name, (mttf, mttr) in TIMES.items()}
    system, found = lvm.parse("a & b | c"), repaired("a & b | c", **TIMES).with_repair()
    table = lvm.importance(system, up)["contribution"]
    frequency = sum(table[name] / TIMES[name][0] for name in TIMES)
    assert found.unavailability == relatively(lvm.unreliability(system, up))
    assert found.failure_rate * found.availability == relatively(frequency)


@pytest.mark.parametrize("model", ["steady", "no-overlap", "overlap-sum"])
def test_instant_repair_and_no_failure(model):
    instant = repaired("a | b", a=(100, 0), b=(90, 10)).with_repair(model)
    assert (instant.failure_rate, instant.availability) == (relatively(0.001), 1)
    perfect = repaired("a | b", a=(math.inf, 5), b=(90, 10)).with_repair(model)
    assert (perfect.failure_rate, perfect.reliability(1e9)) == (0, 1)
    chain = repaired("a & b", a=(math.inf, 5), b=(90, 10)).with_repair(model)
    assert chain.availability == relatively(0.9)


def test_weak_spots():
    scheme = lvm.unreliability_scheme(PLANT, LINKS)
    table = scheme.weak_spots()
    assert list(table.index) == [0, 2, 1, 3, 4, 5]
    assert table.loc[2].tolist() == [LINKS[2], relatively(0.0271), relatively(0.0271 / 0.1671)]
    assert scheme.unreliability(q={"x7": 0} | {f"x{at}": 1e-10 for at in range(1, 7)}) == (
        relatively(7e-20 + 0.2e-20, 1e-9)
    )


def test_a_scheme_of_the_small_cuts_says_that_it_is_no_bound():
    scheme = lvm.unreliability_scheme(PLANT, max_order=2)
    weak = dict.fromkeys(["x1", "x6", "x8"], 0.1)
    assert scheme.reliability(weak) > lvm.reliability(PLANT, weak)
    assert not scheme.guaranteed
    assert "not a guaranteed bound" in repr(scheme)
    assert lvm.unreliability_scheme(PLANT, max_order=3).guaranteed


def test_too_many_cuts():
    with pytest.raises(lvm.LimitError, match="max_order"):
        lvm.unreliability_scheme(lvm.from_paths([[(r, at) for at in range(10)] for r in range(9)]))
    with pytest.raises(lvm.LimitError), lvm.limits(seconds=0):
        lvm.unreliability_scheme(grid(4))


def test_links_of_a_network_and_of_odd_names():
    system = lvm.from_graph(nx.cycle_graph(3), 0, 2)
    scheme = lvm.unreliability_scheme(system, [[(2, 0), [(0, 1), (1, 2)]]])
    assert str(scheme.links[0]) == "(0, 2) | (0, 1) & (1, 2)"
    odd = lvm.from_cuts([["main pump", "or", "12", 'a"b\\']])
    assert lvm.parse(str(lvm.unreliability_scheme(odd).links[0])).elements == odd.elements


@pytest.mark.parametrize(
    ("links", "message"),
    [
        (LINKS[:-1], "miss a cut: with 'x2', 'x5', 'x8' down"),
        ([*LINKS, "x1 | x8"], r"links\[6\] \(x1 \| x8\) fails with 'x1', 'x8' down"),
        (["x1 & x2 | x1 & x3"], r"links\[0\].*repeats 'x1'"),
        (["x1 & (x2 | x3)"], "series chains in parallel"),
        (["x1 | x99"], "no element 'x99'"),
        ([[[]]], "at least one element"),
        ([5], "a formula or a list"),
        ("x7", "links must be a list"),
    ],
)
def test_wrong_links(links, message):
    with pytest.raises(lvm.ModelError, match=message):
        lvm.unreliability_scheme(PLANT, links)


def test_repair_needs_data_and_a_known_model():
    with pytest.raises(lvm.ModelError, match="no repair data for 'x7'"):
        lvm.unreliability_scheme(PLANT).with_repair()
    with pytest.raises(lvm.ModelError, match="no chain_model 'exact': choose from"):
        repaired("a", a=(9, 1)).with_repair("exact")
