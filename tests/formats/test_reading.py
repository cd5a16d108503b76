import gzip
import io
import os

import pytest

import lvm
from lvm.formats.reading import read_named
from tests.formats.samples import GML, GRAPHML, MATPOWER, MEF, SAMPLES, ends_of, fingerprint, works

SAVINGS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "latin-1": lambda text: text.encode("latin-1"),
    "declared": lambda text: text.replace("utf-8", "ISO-8859-1").encode("latin-1"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "blank lines": lambda text: f"\n\n{text}\n\n\x1a".encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("name", SAMPLES)
class TestEveryFormat:
    @pytest.mark.parametrize("saving", SAVINGS)
    def test_however_it_was_saved(self, save, name, saving):
        text, keywords = SAMPLES[name]
        clean = fingerprint(lvm.read(save(name, text), **keywords))
        assert fingerprint(lvm.read(save(name, SAVINGS[saving](text)), **keywords)) == clean

    def test_whatever_it_is_called(self, save, name):
        text, keywords = SAMPLES[name]
        clean = fingerprint(lvm.read(save(name, text), **keywords))
        for other in (name.upper(), "model", "model.txt", "model.dat"):
            assert fingerprint(lvm.read(str(save(other, text)), **keywords)) == clean

    @pytest.mark.parametrize(
        ("content", "cause"),
        [
            (b"", "empty"),
            (b"\xef\xbb\xbf \r\n", "empty"),
            (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a text file"),
            (gzip.compress(b"a & b", mtime=0), "compressed"),
            (b"\xff\xfea\x00b", "marked as utf-16"),
        ],
    )
    def test_no_text(self, save, name, content, cause):
        with pytest.raises(lvm.ModelError, match=f"{name}.*{cause}"):
            lvm.read(save(name, content))


@pytest.mark.parametrize("name", ["net.graphml", "net.gml", "five.m", "tree.xml"])
def test_a_truncated_file_is_refused(save, name):
    text, keywords = SAMPLES[name]
    for length in range(1, len(text.rstrip(";\n")), 3):
        with pytest.raises(lvm.ModelError, match=name):
            lvm.read(save(name, text[:length]), **keywords)


def test_graphml_may_be_called_xml(save):
    assert len(lvm.read_graph(save("net.xml", GRAPHML))) == 3


def test_a_declared_code_page_is_obeyed(save):
    text = GRAPHML.replace("utf-8", "windows-1251").replace("Zürich", "Киев")
    assert lvm.read_graph(save("net.graphml", text.encode("cp1251"))).nodes[0]["label"] == "Киев"
    with pytest.raises(lvm.ModelError, match="line 1: unknown encoding 'martian'"):
        lvm.read_graph(save("net.graphml", GRAPHML.replace("utf-8", "martian")))


def test_utf8_and_a_code_page_in_one_file(save):
    content = "süd | ".encode() + 'süd & "5 €"'.encode("cp1252")
    assert lvm.read(save("pumps.txt", content)).elements == ("süd", "5 €")


def test_paths_that_lead_to_no_file(save, tmp_path):
    save("pumps.txt", "a")
    for path, cause in [
        (tmp_path / "pump.txt", r"pump.txt: there is no such file \(did you mean 'pumps.txt'"),
        (tmp_path / "pumps.txt" / "a", "cannot be read"),
        (tmp_path, "a folder"),
        ("a\0b", "cannot be the path"),
        ([], "no file"),
        (7, "not a int"),
        (io.StringIO("a"), "not an open file"),
    ]:
        with pytest.raises(lvm.ModelError, match=cause):
            lvm.read(path)


def test_a_file_that_may_not_be_read(save):
    path = save("pumps.txt", "a")
    path.chmod(0)
    if os.access(path, os.R_OK):
        pytest.skip("this user can read any file")
    with pytest.raises(lvm.ModelError, match=r"pumps\.txt: the file cannot be read"):
        lvm.read(path)


def test_formula_files(save):
    system = lvm.read([save("pumps.txt", SAMPLES["pumps.txt"][0])])
    assert works(system, {"süd", "valve"})
    assert not works(system, {"süd", "nord"})
    with pytest.raises(lvm.ModelError, match=r"bad\.txt, line 2, column 9: .*write \|$"):
        lvm.read(save("bad.txt", "a = b\r\nc = pump+valve"))
    with pytest.raises(lvm.ModelError, match=r"taken for formula text.*MATPOWER"):
        lvm.read(save("links.dat", "1,2\n2,3\n"))


@pytest.mark.parametrize(
    ("name", "keyword"),
    [
        ("tree.xml", {"source": 0}),
        ("tree.xml", {"terminals": "all"}),
        ("tree.xml", {"failing": "nodes"}),
        ("pumps.txt", {"target": "valve"}),
        ("pumps.txt", {"require": "any"}),
        ("pumps.txt", {"top": "pumps"}),
        ("five.m", {"top": "g"}),
    ],
)
def test_keywords_of_another_kind_of_file(save, name, keyword):
    with pytest.raises(lvm.ModelError, match=f"{name}: {next(iter(keyword))} is for"):
        lvm.read(save(name, SAMPLES[name][0]), **keyword)


def test_files_of_the_wrong_kind(save):
    tree, net = save("tree.xml", MEF), save("net.gml", GML)
    with pytest.raises(lvm.ModelError, match="expected a network, but this file is Open-PSA"):
        lvm.read_graph(tree)
    with pytest.raises(lvm.ModelError, match=r"net\.gml: this is GML: only a fault tree"):
        lvm.read([tree, net])
    with pytest.raises(lvm.ModelError, match=r"net\.gml: say what must be connected"):
        lvm.read(net)


def test_nodes_by_name_text_or_label(save):
    path = save("net.gml", GML)
    for source in (0, "0", "Zürich", " zürich ", ["Zürich", 0], {"0"}):
        assert ends_of(lvm.read(path, source, 2)) == ([0], [2], 1)
    for source, cause in [
        ("None", "source 'None' is ambiguous.* 1, 2"),
        ("Zurich", "did you mean 'Zürich'"),
        ("77", "its nodes are 0, 1, 2"),
        (77, "source 77 is not a node"),
        ((0, 1), "as a list"),
    ]:
        with pytest.raises(lvm.ModelError, match=rf"net\.gml: .*{cause}"):
            lvm.read(path, source, 2)


def test_a_name_outranks_a_label(save):
    path = save("net.gml", GML.replace("Zürich", "2"))
    assert ends_of(lvm.read(path, "2", 1))[0] == [2]


def test_options_from_a_command_line(save):
    paths = [str(save("five.m", MATPOWER))]
    assert ends_of(read_named(paths, [], [], [], "all", "auto", None)) == ([1], [2, 3], 2)
    assert ends_of(read_named(paths, ["14"], ["1", "2"], None, "1")) == ([14], [1, 2], 1)
    assert ends_of(read_named(paths, terminals=["2", "14"]))[1] == [2, 14]
    for everything in ("all", ["all"]):
        assert ends_of(read_named(paths, terminals=everything))[1] == [1, 2, 3, 14]
    assert read_named([save("tree.xml", MEF)], [], [], [], top="both").elements == ("a", "b")


def test_reading_obeys_limits(save):
    nodes = "".join(f"node [ id {node} ]\n" for node in range(3000))
    with lvm.limits(seconds=0), pytest.raises(lvm.LimitError):
        lvm.read_graph(save("many.gml", f"graph [ {nodes} ]"))
