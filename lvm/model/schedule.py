"""Elements that are tested by one calendar, and so are independent only at each moment.

Their long run is a mean over the calendar's period. A system of elements at their own mean
chances would be wrong: a pair tested together is down a third more often than that says.
"""

import math
from collections.abc import Callable, Hashable, Mapping
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from lvm.model.data import Floats
from lvm.model.errors import LimitError, ModelError, listing

_NODES = 16
_MOST_TESTS = 20_000
_MOST_NUMBERS = 2**24
# Moments closer than this share of the period are one, and differ only by rounding.
_SAME_MOMENT = 1e-13
_UNRELATED = (
    "If the tests are unrelated in time, give each element "
    "Repairable(mttf=block.mean_up_time, mttr=block.mean_down_time)."
)


class Schedule(NamedTuple):
    """What a model tested by the calendar holds as its ``_schedule``."""

    interval: float
    offset: float
    test_time: float
    failure_rate: float
    # No chance changes faster than at this rate between tests.
    pace: float
    # The long-run chances of being up and down, by the time since a test ended.
    chances: Callable[[Floats], tuple[Floats, Floats]]


def on_calendar(models: Mapping[Hashable, object]) -> list[Hashable]:
    """The elements tested by the calendar, or that stand for a subsystem with such elements."""
    return [
        name
        for name, model in models.items()
        if hasattr(model, "_schedule") or getattr(model, "_holds_schedule", False)
    ]


def require_independent(models: Mapping[Hashable, object]) -> None:
    if len(names := on_calendar(models)) > 1:
        raise ModelError(
            f"{listing(names)} are inspected by one calendar, so they are not independent on "
            "average, as this analysis needs. reliability, unreliability, availability and "
            f"importance allow for it. {_UNRELATED}"
        )


@cache
def gauss_rule(count: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def graded_rule(length: float, pace: float) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, length] for decays of any rate up to `pace`: panels double."""
    halvings = math.ceil(math.log2(min(max(length * pace / 4, 1), 1e300)))
    edges = np.append(0.0, length * 0.5 ** np.arange(halvings, -1, -1))
    nodes, weights = gauss_rule(_NODES)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()


class Calendar:
    """One period of several schedules, cut into stretches in which no test starts or ends."""

    def __init__(self, models: Mapping[Hashable, object]) -> None:
        if nested := [name for name, model in models.items() if not hasattr(model, "_schedule")]:
            raise ModelError(
                f"{listing(nested)} stands for a subsystem with inspected elements, which depend "
                "on the system's other inspected elements: compose the systems with & and |"
            )
        self.schedules: dict[Hashable, Schedule] = {
            name: getattr(model, "_schedule")
            for name, model in models.items()  # noqa: B009
        }
        self._distinct = set(self.schedules.values())
        self.period = _period(self.schedules)
        self._starts = self._moments()
        self.lengths = np.diff(self._starts, append=self._starts[0] + self.period)

    def rule(self) -> tuple[Floats, Floats, Floats]:
        """The points of a mean over the period: each one's stretch, time into it, and weight."""
        pace = sum(schedule.pace for schedule in self.schedules.values())
        rules = [graded_rule(length, pace) for length in self.lengths.tolist()]
        sizes = [len(nodes) for nodes, _ in rules]
        self.require_room(sum(sizes) * len(self._distinct))
        into, weights = np.concatenate(rules, axis=1)
        return np.repeat(np.arange(len(rules)), sizes), into, weights / weights.sum()

    def chances(self, stretches: Floats, into: Floats) -> dict[Hashable, tuple[Floats, Floats]]:
        """Each element's chances of being up and down at these points."""
        known = {}
        for each in self._distinct:
            # A stretch's middle tells safely on which side of a test it lies.
            half = self.lengths[stretches.astype(int)] / 2
            middle = (self._starts[stretches.astype(int)] + half - each.offset) % each.interval
            up, down = each.chances(np.maximum(middle - each.test_time - half, 0) + into)
            testing = middle < each.test_time
            known[each] = np.where(testing, 0.0, up), np.where(testing, 1.0, down)
        return {name: known[schedule] for name, schedule in self.schedules.items()}

    def require_room(self, numbers: int) -> None:
        if numbers > _MOST_NUMBERS:
            raise _too_long(self.schedules)

    def _moments(self) -> Floats:
        moments = [
            each.offset % each.interval + shift + each.interval * np.arange(count)
            for each in self._distinct
            for count in [round(self.period / each.interval)]
            for shift in (0.0, each.test_time)
        ]
        ordered = np.unique(np.concatenate(moments) % self.period)
        gaps = np.diff(ordered, append=ordered[0] + self.period)
        return np.asarray(ordered[gaps > _SAME_MOMENT * self.period])


def _period(schedules: Mapping[Hashable, Schedule]) -> float:
    """The least common multiple of the intervals."""
    intervals = {schedule.interval for schedule in schedules.values()}
    longest, turns = max(intervals), 1
    for interval in intervals:
        ratio = Fraction(longest / interval).limit_denominator(_MOST_TESTS)
        turns = math.lcm(turns, ratio.denominator)
        if turns > _MOST_TESTS or not math.isclose(ratio, longest / interval, rel_tol=1e-14):
            raise _too_long(schedules)
    if sum(turns * longest / interval for interval in intervals) > _MOST_TESTS:
        raise _too_long(schedules)
    return turns * longest


def _too_long(schedules: Mapping[Hashable, Schedule]) -> LimitError:
    return LimitError(
        f"the tests of {listing(list(schedules))} repeat only after too many of them to average "
        f"over: round the intervals to multiples of each other. {_UNRELATED}"
    )
