"""`read` and `read_graph`, and the table of formats behind them."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from lvm.formats.demand import demand
from lvm.formats.formula import read_formula
from lvm.formats.generators import GENERATORS, place_generators
from lvm.formats.gml import read_gml
from lvm.formats.graphml import read_graphml
from lvm.formats.matpower import read_matpower
from lvm.formats.mef import read_mef
from lvm.formats.rts_gmlc import RTS_GMLC, branch_file, one_system, read_rts_gmlc
from lvm.formats.text import FilePath, TextFile, load
from lvm.formats.xmlfile import opening
from lvm.model.errors import ModelError
from lvm.model.network import from_graph
from lvm.model.system import System

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True)
class Format:
    """A kind of file. It has one of the three readers, which settles the keywords it takes."""

    name: str
    extensions: tuple[str, ...]
    # A pattern for the start of the text. It outranks the extension, so it must leave no doubt.
    signature: str | None = None
    network: Callable[[TextFile], nx.MultiGraph[Any]] | None = None
    tree: Callable[[Sequence[TextFile], str | None], System] | None = None
    system: Callable[[TextFile], System] | None = None


_FORMULA = Format("formula text", (".txt", ".lvm"), system=read_formula)
_GML = r'(?>\s+|#.*|\w+[ \t]+(?:"[^"]*"|[\d.]+))*+graph\s*\['
_MATPOWER = r"(?:.*+\n)*?[ \t]*(?:\w+\.)?bus[ \t]*=[ \t]*\["
FORMATS = (
    Format("Open-PSA MEF", (".xml", ".opsa", ".mef"), opening("opsa-mef"), tree=read_mef),
    Format("GraphML", (".graphml",), opening("graphml"), network=read_graphml),
    Format("GML", (".gml",), _GML, network=read_gml),
    Format("MATPOWER", (".m",), _MATPOWER, network=read_matpower),
    Format("RTS-GMLC", (), RTS_GMLC, network=read_rts_gmlc),
    _FORMULA,
)


def read(
    path_or_paths: FilePath | Iterable[FilePath],
    source: Any = None,
    target: Any = None,
    *,
    terminals: Any = None,
    require: str | int = "all",
    failing: str = "auto",
    top: str | None = None,
) -> System:
    """Return the system in a file: a network, a power case, a fault tree or a formula.

    Parameters
    ----------
    path_or_paths
        A file of GraphML, GML, MATPOWER, Open-PSA MEF or formula text. A fault tree may be
        spread over a list of files.
    source, target, terminals, require, failing
        For networks, as in `from_graph`. A node may also be given as text, or by a label that
        only it has. In a power case `source` defaults to the buses that generate, and `target`
        to those with load.
    top
        For fault trees: the gate to analyse. Needed if there are several top gates.

    Examples
    --------
    >>> import lvm, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pumps.txt")
    ...     _ = path.write_text("valve & (pump1 | pump2)")
    ...     lvm.read(path).elements
    ('valve', 'pump1', 'pump2')
    """
    files = _load_all(path_or_paths)
    file, kind = files[0], _common_format(files)
    keywords = {
        "source": source is not None,
        "target": target is not None,
        "terminals": terminals is not None,
        "require": require != "all",
        "failing": failing != "auto",
        "top": top is not None,
    }
    _check_keywords(file, kind, [keyword for keyword, given in keywords.items() if given])
    if kind.tree:
        return kind.tree(files, top)
    if kind.system:
        return _system(file, kind.system)
    graph = _graph(file, kind)
    with file.named_in_errors():
        nodes = demand(graph, source, target, terminals)
        return from_graph(graph, **nodes, require=require, failing=failing)


def read_graph(path: FilePath, *, generators: bool = False) -> nx.MultiGraph[Any]:
    """Return the network in a GraphML, GML, MATPOWER or RTS-GMLC file, as a networkx multigraph.

    It is a ``MultiDiGraph`` if the file has one-way links. The nodes of a power case are its
    bus numbers; each has its ``load`` in MW, and those that generate have ``source=True``.
    With `generators`, each generator is instead a source of its own, whose link to its bus can
    fail. RTS-GMLC is given as its folder, or as any of its three files.

    Examples
    --------
    >>> import lvm, networkx as nx, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "twin.graphml")
    ...     nx.write_graphml(nx.MultiGraph([("a", "b"), ("a", "b")]), path)
    ...     list(lvm.read_graph(path).edges)
    [('a', 'b', 0), ('a', 'b', 1)]
    """
    file = load(branch_file(path))
    return _graph(file, _format_of(file), generators)


def read_named(
    paths: FilePath | Iterable[FilePath],
    source: Sequence[str] | None = None,
    target: Sequence[str] | None = None,
    terminals: Sequence[str] | None = None,
    require: str | int | None = None,
    failing: str | None = None,
    top: str | None = None,
) -> System:
    """`read` for a command line: all is text, and an option that was not given may be empty."""
    if isinstance(require, str) and re.fullmatch(r"[0-9]{1,18}", require):
        require = int(require)
    return read(
        paths,
        source or None,
        target or None,
        terminals="all" if list(terminals or ()) == ["all"] else terminals or None,
        require="all" if require is None else require,
        failing=failing or "auto",
        top=top,
    )


def _load_all(paths: FilePath | Iterable[FilePath]) -> list[TextFile]:
    if hasattr(paths, "read"):
        raise ModelError("expected the path of a file, not an open file")
    if isinstance(paths, str | bytes | os.PathLike) or not isinstance(paths, Iterable):
        return [load(branch_file(paths))]
    if files := [load(branch_file(path)) for path in paths]:
        return files[:1] if one_system(files) else files
    raise ModelError("there is no file to read: the list of paths is empty")


def _format_of(file: TextFile) -> Format:
    for kind in FORMATS:
        if kind.signature and re.match(kind.signature, file.text):
            return kind
    return _by_extension(file) or _FORMULA


def _by_extension(file: TextFile) -> Format | None:
    return next((kind for kind in FORMATS if file.name.lower().endswith(kind.extensions)), None)


def _common_format(files: list[TextFile]) -> Format:
    kinds = [_format_of(file) for file in files]
    for file, kind in zip(files, kinds, strict=True):
        if len(files) > 1 and not (kind.tree and kind is kinds[0]):
            raise file.error(f"this is {kind.name}: only a fault tree can span several files")
    return kinds[0]


def _check_keywords(file: TextFile, kind: Format, given: list[str]) -> None:
    for keyword in given:
        if not (kind.tree if keyword == "top" else kind.network):
            purpose = "fault trees" if keyword == "top" else "networks"
            raise file.error(f"{keyword} is for {purpose}, and {_verdict(file, kind)}")


def _system(file: TextFile, reader: Callable[[TextFile], System]) -> System:
    try:
        return reader(file)
    except ModelError as error:
        if _by_extension(file):
            raise
        raise ModelError(f"{error}; {_verdict(file, _format_of(file))}") from None


def _graph(file: TextFile, kind: Format, generators: bool = False) -> nx.MultiGraph[Any]:
    if kind.network is None:
        raise file.error(f"expected a network, but {_verdict(file, kind)}")
    graph = kind.network(file)
    if not graph:
        raise file.error("the network has no nodes")
    units = graph.graph.pop(GENERATORS, None)
    if generators and units is None:
        raise file.error(f"generators is for power cases, and {_verdict(file, kind)}")
    with file.named_in_errors():
        place_generators(graph, units or (), apart=generators)
    return graph


def _verdict(file: TextFile, kind: Format) -> str:
    """Say what the file is, and own up if that was a last resort."""
    if kind is not _FORMULA or _by_extension(file):
        return f"this file is {kind.name}"
    others = ", ".join(other.name for other in FORMATS if other is not kind)
    return f"this file was taken for {kind.name}, as it is none of {others}"
