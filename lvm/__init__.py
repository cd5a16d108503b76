"""Exact structural reliability of networks, power systems and fault trees."""

from lvm.engine.family import SetFamily, minimal_cuts, minimal_paths
from lvm.engine.probability import reliability, unreliability
from lvm.engine.uniform import uniform_polynomial
from lvm.formats.examples import example
from lvm.formats.outages import with_outages
from lvm.formats.pandapower import from_pandapower
from lvm.formats.reading import read, read_graph
from lvm.importance.measures import importance
from lvm.model.budget import limits
from lvm.model.data import Repairable
from lvm.model.errors import LimitError, LvmError, ModelError
from lvm.model.formula import parse
from lvm.model.network import from_graph
from lvm.model.sets import from_cuts, from_paths
from lvm.model.system import System, atleast
from lvm.power.adequacy import generation_adequacy
from lvm.power.points import energy_importance, load_points, supply_indices
from lvm.power.served import served_distribution
from lvm.report import plots as plot

__all__ = [
    "LimitError",
    "LvmError",
    "ModelError",
    "Repairable",
    "SetFamily",
    "System",
    "atleast",
    "energy_importance",
    "example",
    "from_cuts",
    "from_graph",
    "from_pandapower",
    "from_paths",
    "generation_adequacy",
    "importance",
    "limits",
    "load_points",
    "minimal_cuts",
    "minimal_paths",
    "parse",
    "plot",
    "read",
    "read_graph",
    "reliability",
    "served_distribution",
    "supply_indices",
    "uniform_polynomial",
    "unreliability",
    "with_outages",
]
