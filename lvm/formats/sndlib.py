"""Networks in the native format of SNDlib. Demands, costs and capacities play no part."""

import re
from collections.abc import Hashable, Iterator

from lvm.formats.graphs import Attributes, Edge, Graph, multigraph, name_of, reading_watch
from lvm.formats.text import TextFile, number

_SECTIONS = ("META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS")
_OPENING = re.compile(r"(\w+)\s*\((\s*\))?")
_NAME = r"([^\s()]++)"
_PAIR = rf"\s*+\(\s*+{_NAME}\s++{_NAME}\s*+\)"
_NODE = re.compile(rf"{_NAME}(?:{_PAIR})?")
_LINK = re.compile(rf"{_NAME}{_PAIR}[^()]*+(?:\([^()]*+\))?")


def read_sndlib(file: TextFile) -> Graph:
    kind = re.match(r"\s*\?SNDlib[^\n]*?type:\s*(\w+)", file.text)
    if kind and kind[1] != "network":
        raise file.error(f"this is an SNDlib {kind[1]}, not a network", 1)
    nodes: dict[Hashable, Attributes] = {}
    links: dict[Hashable, tuple[int, Hashable, Hashable]] = {}
    for section, line, text in _entries(file):
        entry = (_NODE if section == "NODES" else _LINK).fullmatch(text)
        if entry is None:
            form = "name ( longitude latitude )" if section == "NODES" else "name ( from to ) ..."
            raise file.error(f"expected {form}, found {text[:60]!r}", line)
        name = name_of(entry[1])
        if name in (nodes if section == "NODES" else links):
            raise file.error(f"{section.lower()[:-1]} {name!r} is defined twice", line)
        if section == "LINKS":
            links[name] = line, name_of(entry[2]), name_of(entry[3])
        else:
            x, y = (number(part or "") for part in entry.group(2, 3))
            nodes[name] = {} if x is None or y is None else {"x": x, "y": y}
    if not links:
        raise file.error("there are no LINKS; a matrix of demands is not a network")
    # Parts with one name fail together, and link 1 is not node 1.
    clash = any(name in nodes for name in links)
    edges = []
    for name, (line, tail, head) in links.items():
        for end in (end for end in (tail, head) if end not in nodes):
            raise file.error(f"node {end!r} is not defined", line)
        edges.append(Edge(tail, head, None, False, {"element": f"link {name}" if clash else name}))
    return multigraph(nodes, edges, False, {})


def _entries(file: TextFile) -> Iterator[tuple[str, int, str]]:
    """The lines of the sections NODES and LINKS."""
    section, depth, opened = "", 0, 0
    watch = reading_watch()
    for line, whole in enumerate(file.text.split("\n"), 1):
        watch()
        text = whole.partition("#")[0].strip()
        if not text or (not depth and text.startswith("?")):
            continue
        if not depth:
            opening = _OPENING.fullmatch(text)
            if opening is None or opening[1] not in _SECTIONS:
                raise file.error(f"expected a section such as NODES (, found {text[:60]!r}", line)
            section, opened = opening[1], line
        elif section in ("NODES", "LINKS") and text != ")":
            yield section, line, text
        depth = max(0, depth + text.count("(") - text.count(")"))
    if depth:
        raise file.error(f"the section {section} is never closed", opened)
