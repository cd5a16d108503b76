"""Refuses a hopeless network from its plan, before any table is built."""

import math

from lvm.engine import _kernel
from lvm.engine.circuit import Net
from lvm.model.budget import current_budget

_BYTES_A_ROW = 4
_LEAST_SECONDS_A_ROW = 2e-8
# A plan's cost may overstate the rows of a plain network by up to this factor.
_DOUBT = 100


class Hopeless(Exception):
    """The message says why. The guard turns it into a `LimitError`."""


def affordable(net: Net, plan: _kernel.Plan) -> _kernel.Plan:
    """Return `plan`, unless it cannot possibly fit the time or the memory."""
    if plan.cost == math.inf:
        raise Hopeless("the network is too wide for its tables to fit any memory limit")
    # Other networks can have far fewer rows than estimated, but hardly under 1.5 a vertex.
    rows = plan.cost / _DOUBT if net.plain else min(plan.cost / _DOUBT, 1.5**plan.width)
    if rows > 1e6:
        budget = current_budget()
        why = f"its tables are {plan.width} nodes wide, with an estimated {plan.cost:.0e} rows"
        if rows * _BYTES_A_ROW > budget.bytes_left():
            raise Hopeless(f"{why}, far past the memory limit")
        if rows * _LEAST_SECONDS_A_ROW > budget.seconds_left():
            raise Hopeless(f"{why}, far past the time limit of {budget.seconds:g} s")
    return plan
