import os

import networkx as nx
import pytest
from scipy import stats

import lvm
from tests.formats.scram import needs_scram, scram
from tests.formats.test_mef_models import EXPRESSIONS, GROUPS, events, group
from tests.support import relatively

BRIDGE = nx.Graph([(1, 2), (1, 3), (2, 3), (2, 4), (3, 4)])
SYSTEMS = {
    "one": lvm.parse("a"),
    "negations": lvm.parse("(a & ~b) | ~(c | a)"),
    "parity": lvm.parse("(a ^ b ^ c) | (a ^ d) & (a ^ b ^ c ^ d ^ e)"),
    "repeats": lvm.parse("atleast(3, a, a, b, c, d) & (b | b) & (a ^ a ^ d)"),
    "always": lvm.parse("a | b").given({"a": True}),
    "never": lvm.parse("a & b").given({"a": False}),
    "names": lvm.from_cuts(
        [[1, "1"], ["e1", "top"], ["<a b>", "a.b", "a-b"], ["gate1", "Насос\x07"]]
    ),
    "bridge": lvm.from_graph(BRIDGE, 1, 4, failing="both"),
    "one-way": lvm.from_graph(nx.DiGraph(BRIDGE), terminals=[1, 3, 4]) & ~lvm.parse("x"),
}
DATA = {
    "rate": lvm.laws.exponential(1e-3),
    "expon": stats.expon(scale=500),
    "weibull": lvm.laws.weibull(shape=2, scale=300),
    "repair": lvm.Repairable(mttf=900, mttr=50),
    "uniform": lvm.Uncertain(p=stats.uniform(0.8, 0.1)),
    "lognormal": lvm.Uncertain(failure_rate=stats.lognorm(0.5, scale=1e-3)),
    "gamma": lvm.Uncertain(outages_per_year=stats.gamma(4, scale=2), repair_hours=20),
}


def distinct(system):
    return system.with_data(q={name: 1 / (3 + i) for i, name in enumerate(system.elements)})


@pytest.mark.parametrize("name", SYSTEMS)
def test_a_written_tree_reads_back(tmp_path, name):
    lvm.write(system := distinct(SYSTEMS[name]), tmp_path / "tree.XML")
    found = lvm.unreliability(lvm.read(tmp_path / "tree.XML"))
    assert found == relatively(lvm.unreliability(system))


@needs_scram
@pytest.mark.parametrize("name", SYSTEMS)
def test_scram_agrees_on_structures(tmp_path, name):
    lvm.write(system := distinct(SYSTEMS[name]), tmp_path / "tree.xml")
    assert [lvm.unreliability(system)] == list(scram(tmp_path / "tree.xml").values())


@needs_scram
@pytest.mark.parametrize("name", DATA)
def test_scram_agrees_on_data(tmp_path, name):
    lvm.write(system := lvm.parse("a | b").with_data(DATA[name]), path := tmp_path / "tree.xml")
    expected = lvm.availability(system, time=100).unavailability
    assert expected == scram(path, time=100)["top"]
    assert lvm.unreliability(lvm.read(path), time=100) == relatively(expected)


@needs_scram
def test_what_was_read_can_be_written(save):
    for text in [*map(events, EXPRESSIONS), group(*GROUPS["alpha"], EXPRESSIONS[1])]:
        system = lvm.read(path := save("tree.xml", text))
        lvm.write(system, path)
        assert lvm.unreliability(system, time=230) == scram(path, time=230)["top"]


def test_a_name_that_had_to_change_is_kept_in_the_label(tmp_path):
    lvm.write(SYSTEMS["names"], tmp_path / "tree.xml")
    system = lvm.read(tmp_path / "tree.xml")
    assert len(system.elements) == len(SYSTEMS["names"].elements)
    assert {"e1", "top", "a-b"} <= set(system.elements) - set(system.labels)
    assert {"<a b>", "a.b", "1"} <= set(system.labels.values())


def test_a_failure_leaves_the_old_file_and_nothing_else(save, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = save("tree.xml", "old")
    with pytest.raises(lvm.ModelError, match=r"tree\.xml: element 'a': Open-PSA has no"):
        lvm.write(lvm.parse("a").with_data(lvm.laws.dn(100, 0.5)), path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(lvm.ModelError, match="cannot be written: No space"):
        lvm.write(lvm.parse("a"), path)
    assert (list(path.parent.iterdir()), path.read_text()) == ([path], "old")


def test_a_link_and_a_mode_are_kept(save, tmp_path):
    (path := save("tree.xml", "old")).chmod(0o640)
    (link := tmp_path / "link.xml").symlink_to(path)
    lvm.write(lvm.parse("a"), link)
    assert link.is_symlink()
    assert (lvm.read(path).elements, path.stat().st_mode & 0o777) == (("a",), 0o640)


def test_bad_destinations(tmp_path):
    (tmp_path / "folder.xml").mkdir()
    for name, cause in {
        "a.doc": r"format: .*\.xml",
        "no/a.xml": "written",
        "folder.xml": "a folder",
    }.items():
        with pytest.raises(lvm.ModelError, match=cause):
            lvm.write(lvm.parse("a"), tmp_path / name)


def test_a_weighted_threshold_is_written_in_plain_gates(tmp_path):
    enough = lvm.atleast(500, map(lvm.parse, "abc"), weights=[400, 150, 100]).with_data(q=0.1)
    lvm.write(enough, tmp_path / "tree.xml")
    assert lvm.reliability(lvm.read(tmp_path / "tree.xml")) == relatively(0.9 * 0.99)
