"""Exact structural reliability of networks, power systems and fault trees."""

from lvm import blocks, laws
from lvm.boolean.decomposition import Decomposition, decompose
from lvm.boolean.exchange import from_pyeda, from_sympy, to_pyeda, to_sympy
from lvm.boolean.polynomials import polynomial
from lvm.comparison import compare
from lvm.engine.family import SetFamily, minimal_cuts, minimal_paths
from lvm.engine.probability import reliability, unreliability
from lvm.engine.uniform import uniform_polynomial
from lvm.formats.examples import example
from lvm.formats.reading import read, read_graph
from lvm.graph.cuts import find_cuts
from lvm.graph.matrix import connectivity_matrix
from lvm.graph.paths import find_paths
from lvm.importance.bounds import approximations, bounds, reliability_interval
from lvm.importance.counting import boolean_difference, working_states
from lvm.importance.increments import improvements, increment
from lvm.importance.joint import group_importance, joint_significance
from lvm.importance.measures import importance
from lvm.importance.outages import contingencies, repair_order
from lvm.importance.scheme import unreliability_scheme
from lvm.model.budget import limits
from lvm.model.data import Repairable
from lvm.model.errors import LimitError, LvmError, ModelError
from lvm.model.formula import parse
from lvm.model.network import from_graph
from lvm.model.sets import from_cuts, from_paths
from lvm.model.system import System, atleast
from lvm.report import plots as plot
from lvm.temporal.lifetime import conditional_reliability, gamma_percent_life, hazard, mttf
from lvm.temporal.outage import first_outage
from lvm.temporal.repair import availability, operational_availability
from lvm.temporal.uncertain import Uncertain, uncertainty

__all__ = [
    "Decomposition",
    "LimitError",
    "LvmError",
    "ModelError",
    "Repairable",
    "SetFamily",
    "System",
    "Uncertain",
    "approximations",
    "atleast",
    "availability",
    "blocks",
    "boolean_difference",
    "bounds",
    "compare",
    "conditional_reliability",
    "connectivity_matrix",
    "contingencies",
    "decompose",
    "example",
    "find_cuts",
    "find_paths",
    "first_outage",
    "from_cuts",
    "from_graph",
    "from_paths",
    "from_pyeda",
    "from_sympy",
    "gamma_percent_life",
    "group_importance",
    "hazard",
    "importance",
    "improvements",
    "increment",
    "joint_significance",
    "laws",
    "limits",
    "minimal_cuts",
    "minimal_paths",
    "mttf",
    "operational_availability",
    "parse",
    "plot",
    "polynomial",
    "read",
    "read_graph",
    "reliability",
    "reliability_interval",
    "repair_order",
    "to_pyeda",
    "to_sympy",
    "uncertainty",
    "uniform_polynomial",
    "unreliability",
    "unreliability_scheme",
    "working_states",
]
