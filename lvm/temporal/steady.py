"""Each element's long-run figures under repair, as arrays."""

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from lvm.model.data import Alternating, Floats, nominal
from lvm.model.probabilities import probabilities
from lvm.model.roster import Roster, is_mapping
from lvm.model.system import System, roster_of


class SteadyState(NamedTuple):
    """Arrays in the order of ``system.elements``."""

    availability: Floats
    unavailability: Floats
    # Failures a unit of calendar time. A bare probability does not say how often its element
    # fails, so it gives NaN, unless it is 0 or 1.
    frequency: Floats
    # Whether some element states that the unit of time is the hour.
    in_hours: bool


def steady_state(system: System, p: Any = None, q: Any = None) -> SteadyState:
    """The long-run figures of every element; `p` and `q` override data as in `reliability`."""
    roster = roster_of(system)
    up, down = probabilities(system, p, q).single("the steady state")
    frequency = np.where((up == 0) | (down == 0), 0.0, math.nan)
    overridden = _overridden(roster, p) | _overridden(roster, q)
    in_hours = False
    for position, name in enumerate(roster.names):
        if name not in overridden and isinstance(model := nominal(roster.data[name]), Alternating):
            frequency[position] = 1 / (model.mean_up_time + model.mean_down_time)
            in_hours |= getattr(model, "in_hours", False)
    return SteadyState(up, down, frequency, in_hours)


def _overridden(roster: Roster, value: Any) -> set[Hashable]:
    if value is None:
        return set()
    return set(roster.by_element(value) if is_mapping(value) else roster.names)
