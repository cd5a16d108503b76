"""GraphML. The reader of networkx merges links that share a key and ignores key defaults."""

import re
from collections.abc import Hashable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from lvm.formats.graphs import Attributes, Edge, Graph, multigraph, name_of, names_of, reading_watch
from lvm.formats.text import TextFile, number
from lvm.formats.xmlfile import XmlFile

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_DIRECTIONS = {"directed": True, "undirected": False}
_INTEGER = re.compile(r"[+-]?[0-9]{1,100}")
_YED = "{http://www.yworks.com/xml/graphml}"


class _Key(NamedTuple):
    name: str
    type: str


def read_graphml(file: TextFile) -> Graph:
    xml = XmlFile(file, "graphml")
    graphs = xml.root.findall("graph")
    if len(graphs) != 1:
        place = graphs[1] if graphs else xml.root
        raise xml.error(place, f"expected one <graph> in the file, found {len(graphs)}")
    data = _Data(xml)
    links = list(_edges(xml, graphs[0]))
    declared: dict[str, Attributes] = {}
    for node in graphs[0].iter("node"):
        if (identifier := xml.attribute(node, "id")) in declared:
            raise xml.error(node, f"node {identifier!r} is defined twice")
        declared[identifier] = data.of(node)
    names = names_of(declared)
    edges = [_edge(xml, edge, one_way, names, data.of(edge)) for edge, one_way in links]
    nodes = {names[identifier]: attributes for identifier, attributes in declared.items()}
    return multigraph(nodes, edges, _is_directed(xml, graphs[0]), data.of(graphs[0]))


def _edges(xml: XmlFile, top: Element) -> Iterator[tuple[Element, bool]]:
    """Each edge, with the default direction of its graph. Editors nest graphs to group nodes."""
    for graph in top.iter("graph"):
        directed = _is_directed(xml, graph)
        for part in graph:
            if part.tag == "edge":
                yield part, directed
            elif part.tag not in ("node", "data", "desc"):
                raise xml.error(part, f"<{part.tag}> is not supported in a graph")


def _is_directed(xml: XmlFile, graph: Element) -> bool:
    default = graph.get("edgedefault", "undirected")
    if (directed := _DIRECTIONS.get(default.strip().lower())) is None:
        raise xml.error(graph, f"edgedefault must be directed or undirected, not {default!r}")
    return directed


def _edge(
    xml: XmlFile, edge: Element, one_way: bool, names: dict[str, Hashable], data: Attributes
) -> Edge:
    tail, head = ends = xml.attribute(edge, "source"), xml.attribute(edge, "target")
    for end in ends:
        if end not in names:
            raise xml.error(edge, f"this edge ends at {end!r}, which is not a node of the file")
    if (directed := edge.get("directed")) is not None:
        if directed.strip().lower() not in _BOOLEANS:
            raise xml.error(edge, f"directed must be true or false, not {directed!r}")
        one_way = _BOOLEANS[directed.strip().lower()]
    key = data.pop("key", None)
    if identifier := edge.get("id"):
        key = name_of(identifier)
    return Edge(names[tail], names[head], key, one_way, data)


class _Data:
    """The keys of a file, and the attributes that they give to its nodes, edges and graph."""

    def __init__(self, xml: XmlFile) -> None:
        self._xml = xml
        self._watch = reading_watch()
        self._keys: dict[tuple[str, str], _Key] = {}
        self._defaults: dict[str, Attributes] = {"node": {}, "edge": {}, "graph": {}}
        for element in xml.root.findall("key"):
            self._declare(element)

    def of(self, owner: Element) -> Attributes:
        self._watch()
        given: Attributes = {}
        for data in owner.findall("data"):
            identifier = data.get("key", "").strip()
            key = self._keys.get((owner.tag, identifier)) or self._keys.get(("", identifier))
            if key is None:
                raise self._xml.error(data, f"no <key> declares {identifier!r}")
            if len(data):
                if label := _drawn_label(data):
                    given.setdefault("label", label)
            elif (value := self._value(data, key)) is not None:
                if key.name in given and key.name != "label" and given[key.name] != value:
                    raise self._xml.error(data, f"{key.name!r} is given twice")
                given[key.name] = value
        return self._defaults[owner.tag] | given

    def _declare(self, element: Element) -> None:
        identifier, domain = self._xml.attribute(element, "id"), element.get("for", "all").strip()
        name, kind = element.get("attr.name", identifier), element.get("attr.type", "string")
        key = _Key(name.strip(), kind.strip().lower())
        # Some writers number the keys of nodes and of edges apart, so that ids repeat.
        if self._keys.setdefault((domain, identifier), key) != key:
            raise self._xml.error(element, f"key {identifier!r} is declared twice")
        self._keys.setdefault(("", identifier), key)
        default = element.find("default")
        if default is not None and (value := self._value(default, key)) is not None:
            for owner, defaults in self._defaults.items():
                if domain in (owner, "all"):
                    defaults[key.name] = value

    def _value(self, element: Element, key: _Key) -> object:
        text = (element.text or "").strip()
        if not text or key.type not in ("boolean", "int", "integer", "long", "float", "double"):
            return text or None
        if key.type == "boolean":
            value: float | None = _BOOLEANS.get(text.lower())
        elif key.type not in ("float", "double") and _INTEGER.fullmatch(text):
            value = int(text)
        else:
            value = number(text)
        if value is None:
            raise self._xml.error(element, f"{key.name} must be of type {key.type}, not {text!r}")
        return value


def _drawn_label(data: Element) -> str:
    """yEd keeps a label inside the drawing of its node or edge."""
    labels = (part for part in data.iter() if part.tag in (f"{_YED}NodeLabel", f"{_YED}EdgeLabel"))
    return next(((label.text or "").strip() for label in labels), "")
