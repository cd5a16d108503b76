"""Exact structural reliability of networks, power systems and fault trees."""

from lvm import laws
from lvm.engine.family import SetFamily, minimal_cuts, minimal_paths
from lvm.engine.probability import reliability, unreliability
from lvm.engine.uniform import uniform_polynomial
from lvm.formats.examples import example
from lvm.formats.reading import read, read_graph
from lvm.formats.tables.data import with_table
from lvm.formats.writing import write
from lvm.importance.measures import importance
from lvm.model.budget import limits
from lvm.model.data import Repairable
from lvm.model.errors import LimitError, LvmError, ModelError
from lvm.model.formula import parse
from lvm.model.network import from_graph
from lvm.model.sets import from_cuts, from_paths
from lvm.model.system import System, atleast
from lvm.temporal.lifetime import conditional_reliability, gamma_percent_life, hazard, mttf
from lvm.temporal.outage import first_outage
from lvm.temporal.repair import availability, operational_availability
from lvm.temporal.uncertain import Uncertain, uncertainty

__all__ = [
    "LimitError",
    "LvmError",
    "ModelError",
    "Repairable",
    "SetFamily",
    "System",
    "Uncertain",
    "atleast",
    "availability",
    "conditional_reliability",
    "example",
    "first_outage",
    "from_cuts",
    "from_graph",
    "from_paths",
    "gamma_percent_life",
    "hazard",
    "importance",
    "laws",
    "limits",
    "minimal_cuts",
    "minimal_paths",
    "mttf",
    "operational_availability",
    "parse",
    "read",
    "read_graph",
    "reliability",
    "uncertainty",
    "uniform_polynomial",
    "unreliability",
    "with_table",
    "write",
]
