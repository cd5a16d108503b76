"""Small inputs that other tools get wrong."""

import math

import networkx as nx
import pytest

import lvm
from tests.reference import data_path
from tests.support import relatively, sets, shuffled

BRIDGE = [(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)]


def events(names):
    return "".join(f'<basic-event name="{name}"/>' for name in names)


@pytest.fixture
def tree(tmp_path):
    """Reads an Open-PSA tree, given its top gate's XML and the events' probabilities."""

    def read(top, **q):
        data = "".join(
            f'<define-basic-event name="{name}"><float value="{q[name]}"/></define-basic-event>'
            for name in q
        )
        path = tmp_path / "tree.xml"
        path.write_text(
            f'<opsa-mef><define-fault-tree name="tree"><define-gate name="top">{top}</define-gate>'
            f"</define-fault-tree><model-data>{data}</model-data></opsa-mef>"
        )
        return lvm.read(path)

    return read


def test_parallel_links():
    system = lvm.from_graph(nx.MultiGraph([(1, 2), (1, 2)]), 1, 2)
    assert lvm.reliability(system, 0.9) == relatively(0.99)
    assert lvm.minimal_paths(system) == sets([(1, 2, 0)], [(1, 2, 1)])


def test_all_terminal_path():
    system = lvm.from_graph(nx.path_graph([1, 2, 3]), terminals="all")
    assert lvm.reliability(system, 0.9) == relatively(0.81)


def test_integer_probabilities():
    G = nx.Graph([(1, 2, {"p": 1}), (2, 3, {"p": 0.5}), (1, 3, {"p": 0})])
    assert lvm.reliability(lvm.from_graph(G, 1, 3)) == 0.5


@pytest.mark.parametrize("data", [{"p": 1.5}, {"p": -0.1}, {"p": math.nan}, {"p": 0.9, "q": 0.2}])
def test_impossible_probabilities_name_the_element(data):
    with pytest.raises(lvm.ModelError, match=r"\(1, 2\)"):
        lvm.from_graph(nx.Graph([(1, 2, data)]), 1, 2)
    with pytest.raises(lvm.ModelError, match="'pump'"):
        lvm.reliability(lvm.parse("pump"), **{key: {"pump": data[key]} for key in data})


def test_a_link_without_data_and_data_without_a_link():
    G = nx.Graph(BRIDGE)
    nx.set_edge_attributes(G, dict.fromkeys(BRIDGE[:4], 0.9), "p")
    system = lvm.from_graph(G, 1, 4)
    with pytest.raises(lvm.ModelError, match=r"no data for element \(3, 4\)"):
        lvm.reliability(system)
    with pytest.raises(lvm.ModelError, match=r"no element \(1, 4\)"):
        lvm.reliability(system, {(3, 4): 0.9, (1, 4): 0.9})


def test_data_keyed_from_the_far_end():
    system = lvm.from_graph(nx.Graph([(1, 2)]), 1, 2)
    assert lvm.reliability(system, {(2, 1): 0.25}) == 0.25
    assert lvm.reliability(system.with_data({(2, 1): 0.25})) == 0.25


def test_nodes_of_mixed_types():
    system = lvm.from_graph(nx.cycle_graph(["a", 1, (2, 3), 4.5]), "a", (2, 3), failing="both")
    assert lvm.reliability(system, 0.5) == relatively(0.25 * (1 - (7 / 8) ** 2))
    assert len(list(lvm.minimal_cuts(system))) == 11
    assert len(lvm.importance(system, 0.5)) == 8


def test_only_inner_nodes_failing():
    G = nx.path_graph("abcde")
    nx.set_node_attributes(G, dict.fromkeys("bcd", 0.9), "p")
    assert lvm.minimal_cuts(lvm.from_graph(G, "a", "e")) == sets("b", "c", "d")


def test_a_reliable_bridge():
    system = lvm.from_graph(nx.Graph(BRIDGE), 1, 4)
    assert lvm.unreliability(system, q=1e-9) == relatively(2.000000002e-18)


@pytest.mark.parametrize("seed", range(3))
def test_a_shuffled_grid_stays_small(seed):
    G, alias = shuffled(nx.grid_2d_graph(8, 8).edges, seed)
    with lvm.limits(memory_mb=200):
        result = lvm.reliability(lvm.from_graph(G, alias[0, 0], alias[7, 7]), 0.9)
    assert result == relatively(0.975661264482072)


@pytest.mark.parametrize("suffix", ["gml", "graphml"])
def test_interoute(suffix):
    system = lvm.read(data_path("topology-zoo", f"Interoute.{suffix}"), terminals="all")
    assert lvm.reliability(system, 0.9) == relatively(0.1809119017006967, 1e-10)


def test_a_negated_event(tree):
    system = tree(f"<and>{events('a')}<not>{events('b')}</not></and>", a=0.1, b=0.2)
    assert lvm.unreliability(system) == relatively(0.08)
    table = lvm.importance(system)
    assert table["significance"].to_dict() == pytest.approx({"a": 0.8, "b": -0.1})
    assert table.loc["a", "risk_achievement_worth"] == relatively(10)


def test_a_negated_event_beside_rare_ones(tree):
    system = tree(f"<and>{events('ab')}<not>{events('c')}</not></and>", a=1e-9, b=1e-9, c=0.5)
    assert lvm.unreliability(system) == relatively(5e-19)


def test_an_event_in_every_cut(tree):
    system = tree(f"<and>{events('a')}<or>{events('bc')}</or></and>", a=0.1, b=0.2, c=0.3)
    assert lvm.importance(system).loc["a", "risk_reduction_worth"] == math.inf


def test_criticality_is_not_fussell_vesely(tree):
    system = tree(f"<or><and>{events('ab')}</and>{events('c')}</or>", a=0.1, b=0.2, c=0.3)
    assert lvm.importance(system).loc["a", "criticality"] == relatively(0.044586, 1e-5)


def test_a_repeated_event_is_one_event(tree):
    top = f"<and><or>{events('abc')}</or><or>{events('c')}<and>{events('ab')}</and></or></and>"
    assert lvm.minimal_cuts(tree(top, a=0.1, b=0.2, c=0.3)) == sets("c", "ab")


@pytest.mark.parametrize(("k", "expected"), [(3, 3.99997e-15), (4, 1e-20)])
def test_voting_on_rare_events(tree, k, expected):
    system = tree(f'<atleast min="{k}">{events("abcd")}</atleast>', **dict.fromkeys("abcd", 1e-5))
    assert lvm.unreliability(system) == relatively(expected)


def test_no_hidden_limit_on_order(tree):
    names = [f"e{i}" for i in range(21)]
    system = tree(f"<and>{events(names)}</and>", **dict.fromkeys(names, 0.1))
    assert lvm.minimal_cuts(system) == sets(names)


def test_an_input_given_twice(tree):
    system = tree(f"<or>{events('aab')}</or>", a=0.1, b=0.2)
    assert lvm.unreliability(system) == relatively(0.28)
    assert lvm.minimal_cuts(system) == sets("a", "b")


def test_a_probability_lists_no_cuts():
    system = lvm.read(data_path("aralia", "das9209.xml"))
    with lvm.limits(memory_mb=100):
        assert lvm.unreliability(system) == relatively(1.0580018854739494e-13, 1e-10)
