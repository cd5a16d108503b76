"""The worked examples of the literature."""

import networkx as nx
import pytest

import lvm
from lvm.boolean.methods import METHODS
from tests.boolean.helpers import BRIDGE, POWER_PLANT, grid, in_powers
from tests.reference import cases

PLANT_PATHS = [(1, 3, 5, 7), (2, 4, 6, 7), (1, 3, 4, 6, 7, 8), (2, 3, 4, 5, 7, 8)]


@pytest.fixture(params=["formula", "paths"])
def plant(request):
    if request.param == "formula":
        return lvm.parse(POWER_PLANT)
    return lvm.from_paths([f"x{number}" for number in path] for path in PLANT_PATHS)


@pytest.mark.parametrize("method", METHODS)
def test_power_plant_polynomial(plant, method):
    assert in_powers(lvm.polynomial(plant, method)) == {4: 2, 6: 2, 7: -5, 8: 2}


def test_power_plant_has_six_orthogonal_terms(plant):
    assert len(lvm.decompose(plant, "orthogonalization").terms) == 6


def test_power_plant_cut_on_the_tie_and_the_boards(plant):
    result = lvm.decompose(plant, "cutting", variables=["x8", "x3", "x4"])
    assert result.size == (4, 3, 3)
    assert list(map(str, result.terms)) == [
        "x3 x4 x7 x8 (x1 | x2) (x5 | x6)",
        "x1 x3 x4' x5 x7 x8",
        "x2 x3' x4 x6 x7 x8",
        "x7 x8' (x1 x3 x5 | x2 x4 x6)",
    ]


def test_power_plant_group_of_cables(plant):
    result = lvm.decompose(plant, "scheme-logical", group={"x5", "x6"})
    assert result.size == (3, 1, 1)
    assert [term.failed for term in result.terms] == [set(), {"x6"}, {"x5"}]


def test_one_cut_is_enough_for_the_bridge():
    assert lvm.decompose(lvm.parse(BRIDGE), "cutting").size == (2, 1, 1)


def test_a_group_is_inverted_as_a_whole():
    terms = lvm.decompose(lvm.parse(POWER_PLANT), "disjoint-products").terms
    assert len(terms) == 4
    assert str(terms[1]) == "x2 x4 x6 x7 (x1 x3 x5)'"


def test_hypotheses_take_a_block_as_one():
    system = lvm.parse(BRIDGE.replace("x5", "x5 & x6 & x7").replace("x1", "(x1 | x8)"))
    result = lvm.decompose(system, "hypotheses", hypotheses=["x5 & x6 & x7", "~(x5 & x6 & x7)"])
    assert result.size == (2, 1, 1)
    own = lvm.decompose(lvm.parse("a & b & c | a & b & d & e | c & d"), "hypotheses")
    assert [
        str(step.data["hypothesis"])
        for step in own.steps
        if step.depth == 1 and step.kind == "branch"
    ] == ["a b", "a' | b'"]


def test_espresso_shortens_a_function_that_is_not_monotone():
    system = lvm.parse("a & b | ~a & c | b & c | a & ~b & c")
    assert list(map(str, lvm.decompose(system, "orthogonalization").terms)) == ["c", "a b c'"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", cases("textbook", "structures"))
def test_reference_polynomials(case, method):
    system = lvm.parse("\n".join(case.get("equations", [case["formula"]])))
    result = lvm.decompose(system, method)
    expected = {int(power): value for power, value in case["uniform_polynomial"].items()}
    assert in_powers(result.polynomial()) == expected
    if method == "tabular":
        paths = {step.data["term"].working for step in result.steps if step.kind == "term"}
        assert paths == set(map(frozenset, case["minimal_paths"]))
    for data in case["data"]:
        p = {name: data["p"][name] for name in system.elements}
        assert result.reliability(p) == pytest.approx(data["reliability"], rel=1e-11)


@pytest.mark.parametrize(
    "case", cases("networks", keep=lambda c: c["name"] in ("grid4_2t", "ieee30_2t"))
)
def test_reference_networks(case):
    system = lvm.from_graph(nx.MultiGraph(case["edges"]), *case["terminals"])
    result = lvm.decompose(system, "disjoint-products")
    assert result.unreliability(case["p"]) == pytest.approx(case["unreliability"], rel=1e-12)


def test_methods_agree_past_the_sizes_that_can_be_enumerated_quickly():
    system = grid(3, 4)
    p = {name: 0.5 + number / 50 for number, name in enumerate(system.elements)}
    first, *others = (lvm.decompose(system, method).reliability(p) for method in METHODS)
    assert others == pytest.approx([first] * len(others), rel=1e-12)
