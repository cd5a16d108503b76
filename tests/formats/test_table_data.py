"""Element data from a side table."""

import json

import networkx as nx
import pandas as pd
import pytest

import lvm
from lvm.cli import main
from tests.formats.samples import MEF, data_of
from tests.formats.test_tables import workbook
from tests.support import relatively

pytestmark = pytest.mark.filterwarnings("error")

LINKS = "from,to,p\n1,2,0.5\n1,2,0.5\n2,3,0.5\n"
NAMED = "line,from,to,p\n1,1,2,0.5\n2,1,2,0.5\n3,2,3,0.5\n"


@pytest.mark.parametrize(
    ("links", "data", "expected"),
    [
        (LINKS, "From Bus;To Bus;q\n3;2;20%", 0.75 * 0.8),
        (LINKS, "from,to,p\n2,1,0.9", 0.99 * 0.5),
        (LINKS, "from,to,p\n1,2,0.9\n1,2,0.8", 0.98 * 0.5),
        (LINKS, "from,to,circuit,p\n1,2,2,0.9", 0.95 * 0.5),
        (LINKS, 'element,p\n"(2, 1, 1)",0.9\n"(2,3)",1', 0.95),
        (LINKS, "Node,Availability\n2,0.9", 0.375 * 0.9),
        (LINKS, ",p\n2,0.9", 0.375 * 0.9),
        (LINKS, "from,to,p\n2,,0.9\n2,3,1", 0.75 * 0.9),
        (LINKS, "from,to,MTTF (h),MTTR (h)\n2,3,90,10", 0.75 * 0.9),
        (NAMED, "line,p\n3,0.9", 0.75 * 0.9),
        (NAMED, "bus,p\n3,0.9", 0.375 * 0.9),
        ("from,to,element\n1,2,duct\n2,3,duct", "from,to,p\n1,2,0.9", 0.9),
    ],
)
def test_data_for_a_network(save, links, data, expected):
    system = lvm.read(save("links.csv", links), 1, 3, data=save("data.csv", data))
    assert lvm.reliability(system) == relatively(expected)


@pytest.mark.parametrize(
    ("links", "data", "message"),
    [
        (LINKS, "from,to,p\n1,3,0.9", "line 2: there is no link from 1 to 3"),
        (LINKS, "from,to,circuit,p\n1,2,3,0.9", "line 2, column 3: there is no circuit 3"),
        (LINKS, "node,p\n9,0.9", "line 2, column 1: .*'9' is not a node"),
        (LINKS, "node,p\n1,0.9\n1,0.8", "line 3: .*other data, from line 2"),
        (LINKS, "node,cost\n1,3", "line 1: expected a header"),
        (LINKS, "what,p\nx,1", "line 1: no column says whose"),
        (NAMED, "name,p\n3,0.9", "line 2, column 1: 3 names a node and a link"),
    ],
)
def test_bad_data(save, links, data, message):
    with pytest.raises(lvm.ModelError, match=rf"data\.csv, {message}"):
        lvm.read(save("links.csv", links), 1, 3, data=save("data.csv", data))


def test_data_for_a_fault_tree(save):
    data = save("data.csv", "Basic event;Description;Failure probability\nb;Pump;1E-04")
    system = lvm.read(save("tree.xml", MEF), data=data)
    assert ([model.q for model in data_of(system).values()], system.labels["b"]) == (
        [0.1, 1e-4, 1e-30],
        "Pump",
    )
    with pytest.raises(lvm.ModelError, match=r"line 2, column 1: .*did you mean 'pump1'"):
        lvm.with_table(lvm.parse("pump1"), save("data.csv", "name,p\npmup1,1"))


def test_with_data_takes_a_path_or_a_data_frame(save):
    pumps, frame = lvm.parse("a | b"), pd.DataFrame({"Component": ["b", "a"], "q": [0.5, 1e-30]})
    path = save("data.csv", "name;q\na;1E-30\nb;50%")
    unnamed = frame.set_index("Component").rename_axis(None)
    for table in (path, str(path), frame, frame[::-1], frame.set_index("Component"), unnamed):
        assert lvm.unreliability(pumps.with_data(table)) == 5e-31
    bridge = lvm.example("bridge")
    links = lvm.from_graph(nx.path_graph(3), 0, 2)
    by_link = pd.DataFrame({"p": [0.5, 0.25]}, index=pd.MultiIndex.from_tuples([(0, 1), (2, 1)]))
    assert lvm.reliability(links.with_data(by_link)) == 0.125
    with pytest.raises(lvm.ModelError, match=r"the DataFrame.*no element 'b'"):
        bridge.with_data(frame)


def test_on_the_command_line(save, capsys):
    def reliability(*arguments):
        assert main(["analyze", *map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)["reliability"]

    sheets = {"Links": [["from", "to"], [7, 8]], "Nodes": [["node", "Prob."], [7, 0.25]]}
    book = save("grid.xlsx", workbook(**sheets))
    assert (
        reliability(book, "--source", 7, "--target", 8, "--data", book, "--column", "Prob.=q")
        == 0.75
    )
    data = save("data.csv", "name,p\nx1,1\nx2,1\nx3,0.5")
    assert reliability("--example", "series", "--data", data) == 0.5
