"""GML. The reader of networkx refuses repeated labels and undeclared parallel links."""

import html
import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from lvm.formats.graphs import Attributes, Edge, Graph, multigraph, name_of, names_of, reading_watch
from lvm.formats.text import MOST_NESTING, TextFile, number

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"#]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_INTEGER = re.compile(r"[+-]?[0-9]{1,100}")
_ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#x[0-9a-fA-F]{1,6}|\w+);")
# How networkx tells a list of one value from that value.
_LIST_START = "_networkx_list_start"
# The blocks that make the graph, and where each belongs. All others are attributes.
_PARTS = {"graph": "", "node": "graph", "edge": "graph"}


@dataclass
class _Block:
    """A ``key [ ... ]``. A key that is repeated in it has several values."""

    key: str
    offset: int
    values: dict[str, list[Any]] = field(default_factory=dict)

    def attributes(self) -> Attributes:
        return {
            key: values[0] if len(values) == 1 else [v for v in values if v != _LIST_START]
            for key, values in self.values.items()
        }


def read_gml(file: TextFile) -> Graph:
    top = _parse(file)
    graphs = _take_blocks(file, top, "graph")
    if len(graphs) != 1:
        offset = graphs[1].offset if graphs else 0
        raise file.error_at(offset, f"expected one graph [ ... ] in the file, found {len(graphs)}")
    graph = graphs[0]
    declared: dict[str, Attributes] = {}
    for node in _take_blocks(file, graph, "node"):
        if (identifier := _take_name(file, node, "id")) in declared:
            raise file.error_at(node.offset, f"node {identifier!r} is defined twice")
        declared[identifier] = node.attributes()
    links = _take_blocks(file, graph, "edge")
    attributes = graph.attributes()
    attributes.pop("multigraph", None)
    if (directed := attributes.pop("directed", 0)) not in (0, 1):
        raise file.error_at(graph.offset, f"directed must be 0 or 1, not {directed!r}")
    names = _names(declared, zoo="Topology Zoo" in str(attributes.get("Creator")))
    edges = [_edge(file, link, names, bool(directed)) for link in links]
    nodes = {names[identifier]: data for identifier, data in declared.items()}
    return multigraph(nodes, edges, bool(directed), attributes)


def _names(nodes: dict[str, Attributes], zoo: bool) -> dict[str, Hashable]:
    """Name nodes by label, where networkx puts their names, or else by id.

    The labels of the Topology Zoo are cities, and its GraphML files name the nodes by id.
    """
    labels = [data.get("label") for data in nodes.values()]
    names = names_of(str(label) for label in labels if isinstance(label, str | int | float))
    cities = zoo and any(isinstance(name, str) for name in names.values())
    if cities or len(names) < len(nodes) or "" in names:
        return names_of(nodes)
    return {identifier: names[str(data.pop("label"))] for identifier, data in nodes.items()}


def _edge(file: TextFile, block: _Block, names: dict[str, Hashable], one_way: bool) -> Edge:
    tail, head = ends = _take_name(file, block, "source"), _take_name(file, block, "target")
    for end in ends:
        if end not in names:
            message = f"this edge ends at {end!r}, which is not the id of a node"
            raise file.error_at(block.offset, message)
    key = name_of(_take_name(file, block, "key")) if "key" in block.values else None
    data = block.attributes()
    if isinstance(data.get("element"), list):
        data["element"] = tuple(data["element"])
    return Edge(names[tail], names[head], key, one_way, data)


def _take_name(file: TextFile, block: _Block, key: str) -> str:
    values = block.values.pop(key, [])
    if len(values) != 1 or isinstance(values[0], dict):
        raise file.error_at(block.offset, f"this {block.key} must have exactly one {key}")
    return str(values[0])


def _take_blocks(file: TextFile, parent: _Block, key: str) -> list[_Block]:
    blocks = parent.values.pop(key, [])
    for block in blocks:
        if not isinstance(block, _Block):
            raise file.error_at(parent.offset, f"expected {key} [ ... ], found {key} {block!r}")
    return blocks


def _parse(file: TextFile) -> _Block:
    watch = reading_watch()
    stack = [_Block("", 0)]
    tokens = (token for token in _TOKEN.finditer(file.text) if token[0][0] != "#")
    for token in tokens:
        watch()
        key, offset = token[0], token.start()
        if key == "]" and len(stack) > 1:
            _close(file, stack)
        elif not _KEY.fullmatch(key):
            raise file.error_at(offset, f"expected a key of GML, found {key[:40]!r}")
        elif (value := next(tokens, None)) is None or value[0] == "]":
            raise file.error_at(offset, f"{key[:40]!r} has no value")
        elif value[0] == "[":
            if len(stack) > MOST_NESTING:
                line = file.text.count("\n", 0, offset) + 1
                raise file.too_large(f"the brackets are nested more than {MOST_NESTING} deep", line)
            stack.append(_Block(key.lower() if key.lower() in _PARTS else key, offset))
        else:
            stack[-1].values.setdefault(key, []).append(_value(file, key, value))
    if len(stack) > 1:
        raise file.error_at(stack[-1].offset, f"the file ends before this {stack[-1].key} [ does")
    return stack[0]


def _close(file: TextFile, stack: list[_Block]) -> None:
    block = stack.pop()
    structural = block.key in _PARTS
    if structural and stack[-1].key != _PARTS[block.key]:
        raise file.error_at(block.offset, f"this {block.key} is out of place: check the brackets")
    stack[-1].values.setdefault(block.key, []).append(block if structural else block.attributes())


def _value(file: TextFile, key: str, token: re.Match[str]) -> object:
    text = token[0]
    if text[0] == '"':
        if len(text) == 1 or text[-1] != '"':
            raise file.error_at(token.start(), "this quotation is never closed")
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text[1:-1])
    if _INTEGER.fullmatch(text):
        return int(text)
    if (value := number(text)) is not None:
        return value
    if key in ("id", "label", "source", "target"):
        return text
    message = f"{key} must be a number or a quoted string, not {text[:40]!r}"
    raise file.error_at(token.start(), message)
