from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given

import lvm
from lvm.graph.cuts import CUT_METHODS, find_cuts
from lvm.graph.paths import PATH_METHODS, find_paths
from tests.reference import cases
from tests.strategies import compositions, examples, formulas, graphs

FINDERS = [(find_paths, m) for m in PATH_METHODS] + [(find_cuts, m) for m in CUT_METHODS]
RING = """
    f4 = x4 & (x1 | x5 & f6 | x9 & f8)
    f6 = x6 & (x2 | x5 & f4 | x7 & f8)
    f8 = x8 & (x3 | x9 & f4 | x7 & f6)
    system = (x10 & f4 | x11 & f6) & (x12 & f4 | x13 & f8) & (x14 & f6 | x15 & f8)
"""


def assert_lists(found, expected):
    assert set(found) == set(map(frozenset, expected))
    assert len(found) == len(expected)
    assert list(map(len, found)) == sorted(map(len, found))


@examples(150)
@given(graphs())
def test_every_method_on_any_network(case):
    for method in PATH_METHODS:
        assert_lists(find_paths(case.system, method), case.oracle.minimal_paths())
    for method in CUT_METHODS:
        assert_lists(find_cuts(case.system, method), case.oracle.minimal_cuts())


@examples(60)
@given(graphs())
def test_networks_with_elements_known_to_work_or_to_have_failed(case):
    known = dict(zip(case.system.elements[::2], [False, True], strict=False))
    up, down = ({e for e in known if known[e] == state} for state in (True, False))
    oracle = type(case.oracle)(case.elements - up - down, lambda rest: case.works(rest | up))
    for find, method in FINDERS:
        expected = oracle.minimal_paths() if find is find_paths else oracle.minimal_cuts()
        assert_lists(find(case.system.given(known), method), expected)


@examples(80)
@given(formulas() | compositions())
def test_systems_that_need_not_be_monotone(case):
    assert_lists(find_paths(case.system), case.oracle.minimal_paths())
    assert_lists(find_paths(case.system, "substitution"), case.oracle.minimal_paths())
    assert_lists(find_cuts(case.system), case.oracle.minimal_cuts())


@examples(60)
@given(formulas(monotone=True) | compositions(monotone=True))
def test_dualization_of_formulas_and_compositions(case):
    assert_lists(find_cuts(case.system, "dualization"), case.oracle.minimal_cuts())


@pytest.mark.parametrize("case", cases("textbook", "structures"))
def test_textbook_structures(case):
    system = lvm.parse("\n".join(case.get("equations", [case["formula"]])))
    assert_lists(find_paths(system), case["minimal_paths"])
    for method in ("auto", "dualization"):
        assert_lists(find_cuts(system, method), case["minimal_cuts"])


@pytest.mark.parametrize("method", PATH_METHODS)
def test_the_ring_of_three_as_equations_and_as_a_graph(method):
    ring = nx.DiGraph()
    ring.add_nodes_from((board, {"element": f"x{board}", "p": 0.9}) for board in (4, 6, 8))
    ties = {5: (4, 6), 7: (6, 8), 9: (4, 8)}
    feeders = [("s", 4), ("s", 6), ("s", 8), (4, "a"), (6, "a"), (4, "b"), (8, "b"), (6, "c")]
    links = [*zip([1, 2, 3, *range(10, 16)], [*feeders, (8, "c")], strict=True)]
    for number, ends in [*links, *ties.items(), *((n, ends[::-1]) for n, ends in ties.items())]:
        ring.add_edge(*ends, element=f"x{number}", p=0.9)
    paths = find_paths(lvm.parse(RING), "substitution")
    assert len(paths) == 92
    assert_lists(find_paths(lvm.from_graph(ring, "s", ["a", "b", "c"]), method), paths)


def test_a_grid_against_networkx():
    grid = nx.grid_2d_graph(4, 4)
    system = lvm.from_graph(grid, (0, 0), (3, 3))
    walks = nx.all_simple_edge_paths(grid, (0, 0), (3, 3))
    expected = [{tuple(sorted(edge)) for edge in walk} for walk in walks]
    for method in PATH_METHODS:
        assert_lists(find_paths(system, method), expected)
    assert find_cuts(system, "separation") == find_cuts(system, "dualization")


@pytest.mark.parametrize("failing", ["edges", "nodes", "both"])
@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("demand", [(0, 7, "all"), ([0, 1], [5, 6, 7], 2)])
def test_agreement_with_the_engine_beyond_enumeration(failing, kind, demand):
    directed = kind is nx.MultiDiGraph
    graph = kind(nx.gnm_random_graph(8, 20 if directed else 12, seed=3, directed=directed))
    graph.add_edges_from(list(graph.edges())[:2])
    system = lvm.from_graph(graph, *demand[:2], require=demand[2], failing=failing)
    paths, cuts = list(lvm.minimal_paths(system)), list(lvm.minimal_cuts(system))
    assert paths
    for find, method in FINDERS:
        assert_lists(find(system, method), paths if find is find_paths else cuts)


def test_k_out_of_n():
    system = lvm.atleast(4, map(lvm.parse, "abcdefghij"))
    assert_lists(find_paths(system), list(combinations("abcdefghij", 4)))
    assert_lists(find_cuts(system, "dualization"), list(combinations("abcdefghij", 7)))


def test_a_deep_formula_does_not_recurse():
    system = lvm.parse("x")
    for number in range(1500):
        system &= lvm.parse(f"x{number}")
    assert len(find_paths(system)[0]) == 1501


@pytest.mark.parametrize(
    ("find", "text", "method", "message"),
    [
        (find_paths, "a | b", "matrix", "needs a network"),
        (find_cuts, "a | b", "separation", "needs a network"),
        (find_cuts, "a & ~b", "dualization", "'b' is negated"),
        (find_cuts, "a", "dualisation", "did you mean 'dualization'"),
        (find_paths, "a", ["search"], "choose from auto, search"),
    ],
)
def test_refusals(find, text, method, message):
    with pytest.raises(lvm.ModelError, match=message):
        find(lvm.parse(text), method)


@pytest.mark.parametrize(("find", "method"), FINDERS)
def test_limits_name_the_engine(find, method):
    system = lvm.from_graph(nx.grid_2d_graph(9, 9), (0, 0), (8, 8))
    with lvm.limits(seconds=0.1), pytest.raises(lvm.LimitError, match="engine"):
        find(system, method)
