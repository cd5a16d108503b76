"""Exact structural reliability of networks, power systems and fault trees."""

from lvm import blocks, laws, plot
from lvm.approximate.enclosure import enclose
from lvm.approximate.simulation import simulate
from lvm.boolean.decomposition import Decomposition, decompose
from lvm.boolean.exchange import from_pyeda, from_sympy, to_pyeda, to_sympy
from lvm.boolean.polynomials import polynomial
from lvm.comparison import compare
from lvm.design.links import choose_links
from lvm.design.redundancy import allocate_redundancy
from lvm.design.requirements import allocate_requirement
from lvm.design.sizing import best_gain, critical_reliability, size_group
from lvm.engine.family import SetFamily, minimal_cuts, minimal_paths
from lvm.engine.probability import reliability, unreliability
from lvm.engine.uniform import uniform_polynomial
from lvm.formats.examples import example
from lvm.formats.outages import with_outages
from lvm.formats.pandapower import from_pandapower
from lvm.formats.reading import read, read_graph
from lvm.formats.tables.data import with_table
from lvm.formats.writing import write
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
from lvm.parallel.batches import map_systems
from lvm.parallel.parts import solve_in_parts
from lvm.power.adequacy import generation_adequacy
from lvm.power.points import energy_importance, load_points, supply_indices
from lvm.power.served import served_distribution
from lvm.report.page import write_report
from lvm.routing.forwarding import from_routing
from lvm.routing.loads import route_loads
from lvm.routing.priorities import best_priorities
from lvm.routing.summary import served_summary
from lvm.temporal.common_cause import with_common_cause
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
    "allocate_redundancy",
    "allocate_requirement",
    "approximations",
    "atleast",
    "availability",
    "best_gain",
    "best_priorities",
    "blocks",
    "boolean_difference",
    "bounds",
    "choose_links",
    "compare",
    "conditional_reliability",
    "connectivity_matrix",
    "contingencies",
    "critical_reliability",
    "decompose",
    "enclose",
    "energy_importance",
    "example",
    "find_cuts",
    "find_paths",
    "first_outage",
    "from_cuts",
    "from_graph",
    "from_pandapower",
    "from_paths",
    "from_pyeda",
    "from_routing",
    "from_sympy",
    "gamma_percent_life",
    "generation_adequacy",
    "group_importance",
    "hazard",
    "importance",
    "improvements",
    "increment",
    "joint_significance",
    "laws",
    "limits",
    "load_points",
    "map_systems",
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
    "route_loads",
    "served_distribution",
    "served_summary",
    "simulate",
    "size_group",
    "solve_in_parts",
    "supply_indices",
    "to_pyeda",
    "to_sympy",
    "uncertainty",
    "uniform_polynomial",
    "unreliability",
    "unreliability_scheme",
    "with_common_cause",
    "with_outages",
    "with_table",
    "working_states",
    "write",
    "write_report",
]
