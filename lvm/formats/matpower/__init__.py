"""MATPOWER case files, as the graph of their buses and of the branches in service."""

from collections.abc import Hashable

from lvm.formats.generators import GENERATORS, Generator
from lvm.formats.graphs import Attributes, Edge, Graph, multigraph
from lvm.formats.matpower.tables import Case, Row
from lvm.formats.text import TextFile

_ISOLATED = 4


def read_matpower(file: TextFile) -> Graph:
    case = Case(file)
    buses, isolated = _buses(case)

    def bus(row: Row, column: str) -> int:
        number = _bus_number(file, row, column)
        if number not in buses:
            raise file.error(f"bus {number} is not in the bus table", row.line)
        return number

    units = []
    for row, unit in enumerate(case.table("gen"), 1):
        at = bus(unit, "GEN_BUS")
        if unit.values["GEN_STATUS"] > 0 and unit.values["PMAX"] > 0:
            units.append(Generator(f"gen {row}", at, unit.values["PMAX"], {}))
    edges = []
    for row, branch in enumerate(case.table("branch"), 1):
        ends = bus(branch, "F_BUS"), bus(branch, "T_BUS")
        if branch.values["BR_STATUS"] not in (0, 1):
            status = branch.values["BR_STATUS"]
            raise file.error(f"the status of a branch is 1 or 0, not {status:g}", branch.line)
        if branch.values["BR_STATUS"] and isolated.isdisjoint(ends):
            kind = "transformer" if branch.values["TAP"] else "line"
            edges.append(Edge(*ends, None, False, {"kind": kind, "branch": row}))
    # As in MATPOWER, an isolated bus is out of service with all that is attached to it.
    nodes = {number: data for number, data in buses.items() if number not in isolated}
    name = {"name": case.name} if case.name else {}
    return multigraph(nodes, edges, False, {**name, GENERATORS: units})


def _buses(case: Case) -> tuple[dict[Hashable, Attributes], set[int]]:
    """The attributes of every bus, and the numbers of the isolated ones."""
    buses: dict[Hashable, Attributes] = {}
    isolated = set()
    for row in case.table("bus"):
        number, kind = _bus_number(case.file, row, "BUS_I"), row.values["BUS_TYPE"]
        if number in buses:
            raise case.file.error(f"bus {number} is defined twice", row.line)
        if kind not in (1, 2, 3, _ISOLATED):
            raise case.file.error(f"the type of a bus is 1, 2, 3 or 4, not {kind:g}", row.line)
        buses[number] = {"load": row.values["PD"]}
        if kind == _ISOLATED:
            isolated.add(number)
    if len(case.bus_names) == len(buses):
        for data, name in zip(buses.values(), case.bus_names, strict=True):
            data["label"] = name
    return buses, isolated


def _bus_number(file: TextFile, row: Row, column: str) -> int:
    if not row.values[column].is_integer():
        raise file.error(f"a bus number must be whole, not {row.values[column]:g}", row.line)
    return int(row.values[column])
