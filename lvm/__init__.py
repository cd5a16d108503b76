"""Exact structural reliability of networks, power systems and fault trees."""

from lvm.approximate.enclosure import Enclosure, enclose
from lvm.approximate.simulation import Simulation, simulate
from lvm.engine.family import SetFamily, minimal_cuts, minimal_paths
from lvm.engine.probability import reliability, unreliability
from lvm.engine.uniform import uniform_polynomial
from lvm.formats.examples import example
from lvm.formats.reading import read, read_graph
from lvm.importance.measures import importance
from lvm.model.budget import limits
from lvm.model.data import Repairable
from lvm.model.errors import LimitError, LvmError, ModelError
from lvm.model.formula import parse
from lvm.model.network import from_graph
from lvm.model.sets import from_cuts, from_paths
from lvm.model.system import System, atleast
from lvm.parallel.batches import map_systems
from lvm.parallel.parts import solve_in_parts

__all__ = [
    "Enclosure",
    "LimitError",
    "LvmError",
    "ModelError",
    "Repairable",
    "SetFamily",
    "Simulation",
    "System",
    "atleast",
    "enclose",
    "example",
    "from_cuts",
    "from_graph",
    "from_paths",
    "importance",
    "limits",
    "map_systems",
    "minimal_cuts",
    "minimal_paths",
    "parse",
    "read",
    "read_graph",
    "reliability",
    "simulate",
    "solve_in_parts",
    "uniform_polynomial",
    "unreliability",
]
