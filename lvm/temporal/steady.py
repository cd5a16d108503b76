"""Each element's long-run figures under repair, as arrays."""

import math
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from lvm.model.budget import Watch
from lvm.model.data import Alternating, Floats, nominal
from lvm.model.probabilities import probabilities
from lvm.model.roster import Roster, is_mapping
from lvm.model.schedule import Calendar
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
    # If there is one, the arrays hold means that may not be multiplied: go through `moments`.
    calendar: Calendar | None = None


def steady_state(system: System, p: Any = None, q: Any = None) -> SteadyState:
    """The long-run figures of every element; `p` and `q` override data as in `reliability`."""
    roster = roster_of(system)
    data = probabilities(system, p, q, averaged=True)
    up, down = data.single("the steady state")
    frequency = np.where((up == 0) | (down == 0), 0.0, math.nan)
    overridden = _overridden(roster, p) | _overridden(roster, q)
    in_hours = False
    for position, name in enumerate(roster.names):
        if name not in overridden and isinstance(model := nominal(roster.data[name]), Alternating):
            frequency[position] = 1 / (model.mean_up_time + model.mean_down_time)
            in_hours |= getattr(model, "in_hours", False)
    return SteadyState(up, down, frequency, in_hours, data.calendar)


def moments(system: System, state: SteadyState) -> Iterator[tuple[float, Floats, Floats, Floats]]:
    """The moments at which elements are independent, and whose sum is the long run.

    Each has its share of the time, the elements' `p` and `q`, and its part of their frequencies.
    """
    if state.calendar is None:
        yield 1.0, state.availability, state.unavailability, state.frequency
        return
    weights, tested = state.calendar.with_outages()
    positions = [roster_of(system).positions[name] for name in tested]
    watch = Watch("averaging over the tests", "let the tests repeat sooner", every=8)
    for point, weight in enumerate(weights.tolist()):
        watch()
        rows = np.array([state.availability, state.unavailability, weight * state.frequency])
        rows[:, positions] = np.transpose([own[:, point] for own in tested.values()])
        yield weight, rows[0], rows[1], rows[2]


def _overridden(roster: Roster, value: Any) -> set[Hashable]:
    if value is None:
        return set()
    return set(roster.by_element(value) if is_mapping(value) else roster.names)
