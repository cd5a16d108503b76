"""A pandapower net as the graph of its buses. Only its tables are read, so nothing is imported."""

from __future__ import annotations

import json
import math
from collections.abc import Hashable, Iterator
from contextlib import suppress
from itertools import combinations
from typing import TYPE_CHECKING, Any

from lvm.formats.generators import Generator, place_generators
from lvm.formats.graphs import Attributes, Edge, multigraph, reading_watch
from lvm.model.errors import ModelError

if TYPE_CHECKING:
    import networkx as nx

_ENDS = ("from_bus", "to_bus")
# For each table of branches: their kind, their ends, and the type of the switches on them.
_BRANCHES = {
    "line": ("line", _ENDS, "l"),
    "trafo": ("transformer", ("hv_bus", "lv_bus"), "t"),
    "trafo3w": ("transformer", ("hv_bus", "mv_bus", "lv_bus"), "t3"),
    "impedance": ("line", _ENDS, None),
    "tcsc": ("line", _ENDS, None),
    "dcline": ("line", _ENDS, None),
}
_LOADS = {
    "load": ("p_mw",),
    "asymmetric_load": ("p_a_mw", "p_b_mw", "p_c_mw"),
    "ward": ("ps_mw", "pz_mw"),
    "xward": ("ps_mw", "pz_mw"),
}


def from_pandapower(
    net: Any, *, generators: bool = False, islanding: bool = False
) -> nx.MultiGraph[Any]:
    """Return a pandapower net as a networkx multigraph, for `load_points` or `from_graph`.

    The nodes are the indices of the buses in service, each with its ``load`` in MW. The edges are
    the branches in service whose switches are closed, and the closed bus-bus switches. An element
    is named by its table and index, as in ``"line 7"``. Add data with `with_outages`.

    Parameters
    ----------
    net
        A ``pandapowerNet``. It is not changed.
    generators
        Make each external grid and generator a node of its own, whose link to its bus can fail.
        Otherwise their buses are marked ``source=True``.
    islanding
        Let every generator feed an island. Otherwise, as in pandapower, only external grids and
        slack generators are sources. Static generators never are.

    Examples
    --------
    >>> import lvm, pandapower.networks  # doctest: +SKIP
    >>> G = lvm.from_pandapower(pandapower.networks.mv_oberrhein())  # doctest: +SKIP
    >>> lvm.load_points(G, q=1e-4)  # doctest: +SKIP
    """
    if not isinstance(net, dict) or not hasattr(net.get("bus"), "columns"):
        raise ModelError(f"expected a pandapower net, not a {type(net).__name__}")
    tables = _Tables(net)
    buses: dict[Hashable, Attributes] = {int(index): _bus(row) for index, row in tables.rows("bus")}
    for bus, load in _loads(tables):
        if bus in buses:
            buses[bus]["load"] += load
    edges = [edge for edge in _edges(tables) if edge.tail in buses and edge.head in buses]
    name = {"name": net["name"]} if net.get("name") else {}
    graph = multigraph(buses, edges, False, name)
    place_generators(graph, _generators(tables, islanding), generators)
    return graph


Row = dict[Hashable, Any]


class _Tables:
    def __init__(self, net: Any) -> None:
        self._net = net
        self._buses = set(net["bus"].index)
        self._watch = reading_watch()

    def rows(self, table: str, *bus_columns: str) -> Iterator[tuple[int, Row]]:
        """The rows in service, without their empty cells. Older nets lack some tables."""
        frame = self._net.get(table)
        if frame is None or frame.empty:
            return
        if not frame.index.is_unique:
            twice = frame.index[frame.index.duplicated()][0]
            raise ModelError(f"net.{table} has the index {twice} twice")
        filled = frame.notna().to_numpy().tolist()
        for index, cells, known in zip(frame.index, frame.to_dict("records"), filled, strict=True):
            self._watch()
            row = {key: cells[key] for key, there in zip(cells, known, strict=True) if there}
            for flag in ("in_service", "closed"):
                if flag in cells and row.get(flag) not in (True, False):
                    raise ModelError(f"{table} {index}: {flag} is {cells[flag]!r}, not a Boolean")
            if row.get("in_service", True):
                row |= {column: self.bus(f"{table} {index}", row, column) for column in bus_columns}
                yield index, row

    def bus(self, owner: str, row: Row, column: str) -> int:
        if row.get(column) not in self._buses:
            raise ModelError(f"{owner}: its {column} {row.get(column)} is not in net.bus")
        return int(row[column])


def _bus(row: Row) -> Attributes:
    data = {"load": 0.0, **_label(row)}
    # A place is only for drawing, so one that cannot be read is left out.
    with suppress(KeyError, TypeError, ValueError):
        x, y = json.loads(row["geo"])["coordinates"][:2]
        data |= {"x": float(x), "y": float(y)}
    return data


def _label(row: Row) -> Attributes:
    return {"label": str(row["name"])} if row.get("name", "") != "" else {}


def _loads(tables: _Tables) -> Iterator[tuple[int, float]]:
    for table, columns in _LOADS.items():
        for index, row in tables.rows(table, "bus"):
            power = sum(_number(f"{table} {index}", row, column) for column in columns)
            yield row["bus"], power * row.get("scaling", 1.0)
    for index, row in tables.rows("motor", "bus"):
        keys = ("pn_mech_mw", "loading_percent", "efficiency_percent")
        shaft, loading, efficiency = (_number(f"motor {index}", row, key) for key in keys)
        if efficiency <= 0:
            raise ModelError(f"motor {index}: efficiency_percent must be positive")
        yield row["bus"], shaft * loading / efficiency * row.get("scaling", 1.0)


def _number(owner: str, row: Row, column: str) -> float:
    if not isinstance(value := row.get(column), int | float) or not math.isfinite(value):
        raise ModelError(f"{owner}: {column} must be a number, not {value!r}")
    return value


def _edges(tables: _Tables) -> Iterator[Edge]:
    opened = set()
    for index, row in tables.rows("switch", "bus"):
        if not row["closed"]:
            # A switch parts a branch at its own end, which only matters if there are three.
            opened.add((row["et"], row["element"], row["bus"] if row["et"] == "t3" else None))
        elif row["et"] == "b":
            name = f"switch {index}"
            data = {"element": name, "kind": "switch", "p": 1.0, **_label(row)}
            yield Edge(row["bus"], tables.bus(name, row, "element"), None, False, data)
    for table, (kind, columns, switch) in _BRANCHES.items():
        for index, row in tables.rows(table, *columns):
            if (switch, index, None) in opened:
                continue
            ends = [row[column] for column in columns if (switch, index, row[column]) not in opened]
            data = {"kind": kind, **_label(row)}
            if "length_km" in row:
                data["length_km"] = row["length_km"]
            for name in _circuits(f"{table} {index}", row):
                for tail, head in combinations(ends, 2):
                    yield Edge(tail, head, None, False, {"element": name, **data})


def _circuits(name: str, row: Row) -> list[str]:
    """The parallel circuits of one row each fail on their own."""
    count = row.get("parallel", 1)
    if count not in range(1, 1001):
        raise ModelError(f"{name}: parallel must be a whole number from 1 to 1000, not {count!r}")
    return [name] if count == 1 else [f"{name}/{at}" for at in range(1, int(count) + 1)]


def _generators(tables: _Tables, islanding: bool) -> Iterator[Generator]:
    for table in ("ext_grid", "gen", "vsc"):
        for index, row in tables.rows(table, "bus"):
            if table == "vsc" and row.get("control_mode_ac") != "slack":
                continue
            capacity = row.get("max_p_mw", row.get("p_mw"))
            if capacity is not None and not 0 <= capacity < math.inf:
                capacity = 0.0 if capacity < 0 else None
            # A synchronous condenser has no power to give.
            feeds = table != "gen" or bool(row.get("slack")) or (islanding and capacity != 0)
            yield Generator(f"{table} {index}", row["bus"], capacity, {}, feeds)
