"""Published and independently computed values, on textbook systems and on real ones."""

import networkx as nx
import pytest

import lvm
from tests.reference import cases, data_path, reference
from tests.support import relatively, sets, shuffled


def forms_of(case):
    """Each way to state one textbook structure."""
    yield lvm.parse(case["formula"])
    yield lvm.from_paths(case["minimal_paths"])
    yield lvm.from_cuts(case["minimal_cuts"])
    if "equations" in case:
        yield lvm.parse("\n".join(case["equations"]))
    if "edges" in case:
        G = nx.Graph([(*ends, {"element": name}) for name, ends in case["edges"].items()])
        yield lvm.from_graph(G, case["source"], case["target"])


@pytest.mark.parametrize("case", cases("textbook", "structures"))
def test_textbook(case):
    for system in lvm.example(case["name"]), *forms_of(case):
        assert lvm.minimal_paths(system) == sets(*case["minimal_paths"])
        assert lvm.minimal_cuts(system) == sets(*case["minimal_cuts"])
        terms = lvm.uniform_polynomial(system).as_dict()
        assert {str(power): terms[power,] for (power,) in terms} == case["uniform_polynomial"]
        assert lvm.reliability(system, 0.5) * 2 ** len(system.elements) == case["working_states"]
        for data in case["data"]:
            assert lvm.reliability(system, data["p"]) == relatively(data["reliability"], 1e-10)
            table = lvm.importance(system, data["p"])
            assert table["weight"].to_dict() == pytest.approx(case["weight"], rel=1e-10)
            for measure in data.keys() - {"p", "reliability"}:
                assert table[measure].to_dict() == pytest.approx(data[measure], rel=1e-10)


def test_banded_networks():
    for reach, values in reference("textbook")["banded_network"]["reliability"].items():
        G = nx.DiGraph([(i, j) for i in range(1, 6) for j in range(1, i) if i - j <= int(reach)])
        for p, value in values.items():
            assert lvm.reliability(lvm.from_graph(G, 5, 1), float(p)) == relatively(value, 1e-10)


@pytest.mark.parametrize("case", cases("network-variants"))
def test_network_variants(case):
    G = nx.MultiDiGraph() if case["directed"] else nx.MultiGraph()
    G.add_edges_from((tail, head, {"p": p}) for tail, head, p in case["edges"])
    G.add_nodes_from((node, {"p": p}) for node, p in case["nodes"])
    system = lvm.from_graph(G, case["sources"], case["targets"], require=case["require"])
    assert lvm.reliability(system) == relatively(case["reliability"], 1e-10)
    assert lvm.unreliability(system) == relatively(case["unreliability"], 1e-10)


@pytest.mark.parametrize("case", cases("networks"))
def test_shuffled_networks(case):
    G, alias = shuffled(case["edges"])
    terminals = "all" if case["terminals"] == "all" else [alias[n] for n in case["terminals"]]
    system = lvm.from_graph(G, terminals=terminals)
    with lvm.limits(memory_mb=4096):
        assert lvm.reliability(system, case["p"]) == relatively(case["reliability"], 1e-10)
        if "unreliability" in case:
            assert lvm.unreliability(system, case["p"]) == relatively(case["unreliability"], 1e-10)
        if "minimal_paths" in case:
            assert lvm.minimal_paths(system).count() == case["minimal_paths"]
            assert lvm.minimal_cuts(system).count() == case["minimal_cuts"]


@pytest.mark.parametrize("case", cases("aralia", keep=lambda case: "unreliability" in case))
def test_aralia(case):
    system = lvm.read(data_path("aralia", f"{case['name']}.xml"))
    expected = relatively(case["unreliability"], case["relative_tolerance"])
    assert lvm.unreliability(system) == expected
    if "minimal_cuts" in case:
        assert lvm.minimal_cuts(system).count() == case["minimal_cuts"]
