import networkx as nx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import lvm
from tests.formats.samples import GML, GRAPHML, data_of, ends_of, fingerprint, links_of
from tests.reference import data_path, reference

WRITERS = {"net.graphml": nx.write_graphml, "net.gml": nx.write_gml}


def described(G):
    """The nodes and links of a graph with their data, whatever its class and its order."""
    ends = tuple if G.is_directed() else frozenset
    rows = G.edges(keys=True, data=True) if G.is_multigraph() else G.edges(data=True)
    links = {(ends(row[:2]), row[2] if G.is_multigraph() else 0): row[-1] for row in rows}
    return G.is_directed(), list(G.nodes(data=True)), links


@st.composite
def graphs(draw):
    G = draw(st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]))()
    names = st.sampled_from([0, 1, 7, -3, "s", "007", 'Köln & "Bonn" <1>', "a#[b]", (0, 1)])
    data = st.fixed_dictionaries(
        {},
        optional={
            "p": st.sampled_from([1, 0.5]),
            "q": st.just(1e-9),
            "element": st.sampled_from(["duct", "шина", 4]),
        },
    )
    nodes = draw(st.lists(names, min_size=1, unique=True))
    G.add_nodes_from((node, draw(data)) for node in nodes)
    ends = st.sampled_from(nodes)
    for tail, head, attributes in draw(st.lists(st.tuples(ends, ends, data), max_size=8)):
        key = [draw(st.sampled_from([None, 5, "east"]))] if G.is_multigraph() else []
        G.add_edge(tail, head, *key, **attributes)
    return G


@pytest.mark.parametrize("name", WRITERS)
@settings(
    derandomize=True,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(G=graphs())
def test_what_networkx_writes_comes_back(tmp_path, name, G):
    WRITERS[name](G, tmp_path / name)
    assert described(lvm.read_graph(tmp_path / name)) == described(G)


def test_the_habits_of_the_zoo(save):
    paths = save("net.graphml", GRAPHML), save("net.gml", GML)
    for path in paths:
        graph = lvm.read_graph(path)
        assert dict(graph.nodes(data="label")) == {0: "Zürich", 1: "None", 2: "None"}
        links = [(0, 1, 0, 0.9), (0, 1, 1, 0.75), (1, 2, 0, 0.9), (2, 2, 0, 0.9)]
        assert list(graph.edges(keys=True, data="p")) == links
    assert fingerprint(lvm.read(paths[0], 0, 2)) == fingerprint(lvm.read(paths[1], 0, 2))


def test_gml_names_nodes_by_label_except_in_the_zoo(save):
    text = 'graph [ {} node [ id 0 label "{}" ] node [ id 1 label "{}" ] ]'
    zoo = 'Creator "Topology Zoo Toolset"'
    for fields, nodes in [
        (("", "Rome", "Pisa"), ["Rome", "Pisa"]),
        ((zoo, "Rome", "Pisa"), [0, 1]),
        ((zoo, "5", "0"), [5, 0]),  # a network of the Zoo, saved again by networkx
    ]:
        assert list(lvm.read_graph(save("net.gml", text.format(*fields)))) == nodes


def test_gml_attributes(save):
    deep = "a [ " * 90 + "]" * 90
    text = f"""Creator "yFiles" graph [ {deep}
        node [ id 0 graphics [ x -1.5E+2 ] tag 1 tag 2 note "A&amp;B &#252; R&D" ]
        edge [ source 0 target 0 p "0.5" q "" element 1 element 2 ] ]"""
    graph = lvm.read_graph(save("net.gml", text))
    assert graph.nodes[0] == {"graphics": {"x": -150}, "tag": [1, 2], "note": "A&B ü R&D"}
    assert graph.edges[0, 0, 0] == {"p": 0.5, "element": (1, 2)}


def test_two_way_links_among_one_way_links_are_one_element(save):
    text = GRAPHML.replace('source="1" target="2"', 'source="1" target="2" directed="true"')
    path = save("net.graphml", text)
    graph = lvm.read_graph(path)
    assert sorted(graph.edges()) == [(0, 1), (0, 1), (1, 0), (1, 0), (1, 2), (2, 2)]
    assert sorted(model.p for model in data_of(lvm.read(path, 0, 2)).values()) == [0.75, *[0.9] * 3]


def test_graphml_from_an_editor(save):
    text = """<graphml xmlns:y="http://www.yworks.com/xml/graphml">
        <key id="g" for="node" yfiles.type="nodegraphics"/> <key id="q"><default>.25</default></key>
        <graph><node id="n0"><graph><node id="n0::n0"/><edge source="n0::n0" target="n1"/></graph>
        </node><node id="n1"><data key="g"><y:Shape><y:NodeLabel>Pump</y:NodeLabel></y:Shape></data>
        </node></graph></graphml>"""
    system = lvm.read(save("net.graphml", text), "n0::n0", "Pump")
    assert ends_of(system) == (["n0::n0"], ["n1"], 1)
    assert [model.q for model in data_of(system).values()] == [0.25] * 4


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('target="2"><', 'target="9"><', "line 12: this edge ends at '9'"),
        ('<node id="2">', '<node id="1">', "line 9: node '1' is defined twice"),
        ('<node id="2">', "<node>", "line 9: <node> has no id"),
        ("0.75", "0,75", "line 11: p must be of type double, not '0,75'"),
        ('"d2">0.75', '"d9">0.75', "line 11: no <key> declares 'd9'"),
        ("0.75</data>", '0.75</data><data key="d2">1</data>', "line 11: 'p' is given twice"),
        ("undirected", "both", "line 6: edgedefault must be"),
        ("</graph>", "<hyperedge/></graph>", "line 14: <hyperedge> is not supported"),
        ("</graph>", "</graph><graph/>", "line 14: expected one <graph>"),
        ("</graph>", "", "line 15: the XML is not well formed: mismatched tag"),
        ("0.75", "1.5", r"element \(0, 1, 1\): p = 1.5"),
    ],
)
def test_bad_graphml(save, old, new, message):
    with pytest.raises(lvm.ModelError, match=rf"net\.graphml[,:] {message}"):
        lvm.read(save("net.graphml", GRAPHML.replace(old, new, 1)), 0, 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("target 2", "target 9", "line 8: this edge ends at '9'"),
        ("id 2", "id 1", "line 5: node '1' is defined twice"),
        ("id 2", "", "line 5: this node must have exactly one id"),
        ("0.75", "0,75", "line 7: p must be a number"),
        ("0.75", "", "line 7: 'p' has no value"),
        ("0.75 ]", "0.75", "line 8: this edge is out of place"),
        ("0.75 ]", "0.75 ] ]", "line 8: this edge is out of place"),
        ("0.75", '"0.75', "line 7: this quotation is never closed"),
        ("graph [", "graph [ directed 2", "line 2: directed must be 0 or 1"),
        ("graph [", "graph [ ] graph [", "line 2: expected one graph"),
    ],
)
def test_bad_gml(save, old, new, message):
    with pytest.raises(lvm.ModelError, match=rf"net\.gml, {message}"):
        lvm.read_graph(save("net.gml", GML.replace(old, new, 1)))


@pytest.mark.parametrize("name", ["Abilene", "Geant2012", "Interoute"])
def test_twins_of_the_zoo_are_one_system(name):
    paths = [data_path("topology-zoo", f"{name}.{kind}") for kind in ("gml", "graphml")]
    first, second = (fingerprint(lvm.read(path, terminals="all")) for path in paths)
    assert first == second


@pytest.mark.parametrize("name", ["Abilene", "Cogentco", "Geant2012", "Interoute", "Kdl"])
def test_links_of_the_zoo(name):
    graph = lvm.read_graph(data_path("topology-zoo", f"{name}.graphml"))
    case = next(c for c in reference("networks")["cases"] if c["name"] == f"{name.lower()}_all")
    assert links_of(edge for edge in graph.edges if edge[0] != edge[1]) == links_of(case["edges"])
