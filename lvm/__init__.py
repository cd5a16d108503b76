"""Exact structural reliability of networks, power systems and fault trees."""

from lvm.approximate.enclosure import Enclosure, enclose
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
from lvm.importance.measures import importance
from lvm.model.budget import limits
from lvm.model.data import Repairable
from lvm.model.errors import LimitError, LvmError, ModelError
from lvm.model.formula import parse
from lvm.model.network import from_graph
from lvm.model.sets import from_cuts, from_paths
from lvm.model.system import System, atleast

__all__ = [
    "Decomposition",
    "Enclosure",
    "LimitError",
    "LvmError",
    "ModelError",
    "Repairable",
    "SetFamily",
    "System",
    "atleast",
    "compare",
    "connectivity_matrix",
    "decompose",
    "enclose",
    "example",
    "find_cuts",
    "find_paths",
    "from_cuts",
    "from_graph",
    "from_paths",
    "from_pyeda",
    "from_sympy",
    "importance",
    "limits",
    "minimal_cuts",
    "minimal_paths",
    "parse",
    "polynomial",
    "read",
    "read_graph",
    "reliability",
    "to_pyeda",
    "to_sympy",
    "uniform_polynomial",
    "unreliability",
]
