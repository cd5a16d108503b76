import pickle

import networkx as nx
import pytest

import lvm

GRID = nx.grid_2d_graph(2, 2)
NETWORKS = [
    lvm.from_graph(nx.cycle_graph(3), 0, 1),
    lvm.from_graph(nx.MultiGraph([(0, 1), (0, 1), (1, 2)]), 0, 2, failing="both"),
    lvm.from_graph(GRID, (0, 0), (1, 1), failing="both"),
]


@pytest.mark.parametrize("system", NETWORKS)
def test_loc_finds_every_element(system):
    table = lvm.importance(system, 0.9)
    for each in table, table.sort_values("weight").round(20), pickle.loads(pickle.dumps(table)):
        for element, value in zip(table.index, table["significance"], strict=True):
            assert each.loc[element, "significance"] == pytest.approx(value)
            assert each.loc[element]["significance"] == pytest.approx(value)
            assert each["significance"].loc[element] == pytest.approx(value)
            assert each.loc[element, ["significance"]].tolist() == pytest.approx([value])
            assert each.loc[[element], "significance"].tolist() == pytest.approx([value])
    assert table.loc[table["weight"] >= 0, "weight"].equals(table["weight"])


def test_the_other_tables_too():
    ring = NETWORKS[0].with_data(lvm.Repairable(mttf=9, mttr=1))
    assert lvm.joint_significance(ring).loc[(0, 2), (1, 2)] == pytest.approx(0.1)
    assert lvm.improvements(ring).loc[(0, 1), "gain"] == pytest.approx(0.09 * 0.19)
    assert lvm.availability(ring).by_element.loc[(0, 1), "share"] == pytest.approx(0.19 / 0.37)
    points = lvm.load_points(GRID, 0.5, sources=(0, 0))
    assert points.loc[(1, 1), "unavailability"] == pytest.approx(0.75**2)
    assert lvm.route_loads(nx.path_graph(3), 0, 2, 0.5).paths.loc[0, 1, 2] == 0.25
