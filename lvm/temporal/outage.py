"""The time until the first outage of a repairable system, from the Markov chain of its states."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lvm.engine.probability import chances
from lvm.model.budget import Watch
from lvm.model.data import Exponential, Fixed, Floats
from lvm.model.errors import LimitError, ModelError
from lvm.model.probabilities import Probabilities, checked_times, models_of
from lvm.model.system import System, roster_of
from lvm.temporal.lifetime import plain
from lvm.temporal.repair import availability, memoryless, repair_data

_WORK = "solving the Markov chain"
_ADVICE = "ask first_outage(system, approximate=True)"
_MOST_TRANSITIONS = 2**20
_MOST_STEPS = 2**22
_STRIDE = 64
_DENSE = 256


@dataclass(frozen=True, eq=False, repr=False)
class FirstOutage:
    """The law of the time until a system that starts new first goes down.

    The chain moves at the ticks of a Poisson clock (uniformization). After some ticks it has
    forgotten its start, and each further tick brings an outage with the same chance. All sums
    have positive terms only, so a tiny chance of an outage keeps its digits.
    """

    _rate: float
    # The chances of no outage, and of one, within 0, 1, ... ticks.
    _alive: Floats
    _dead: Floats
    _loss: float

    def sf(self, time: Any, /) -> Any:
        """The chance of no outage until `time`."""
        return self._over(time, 0)

    def cdf(self, time: Any, /) -> Any:
        """The chance of at least one outage until `time`."""
        return self._over(time, 1)

    def mean(self) -> float:
        """The mean time to the first outage."""
        last = float(self._alive[-1])
        rest = last / self._loss if self._loss else math.inf if last else 0.0
        return (math.fsum(self._alive[:-1]) + rest) / self._rate

    def __repr__(self) -> str:
        return f"<time to the first outage, of mean {self.mean():.6g}>"

    def _over(self, time: Any, side: int) -> Any:
        ticks = self._rate * np.minimum(checked_times(time), 1e290 / max(self._rate, 1))
        values = [self._after(mean)[side] for mean in ticks.ravel().tolist()]
        return plain(np.minimum(values, 1.0).reshape(ticks.shape))

    def _after(self, mean: float) -> tuple[float, float]:
        """Both chances after a Poisson number of ticks of this mean."""
        from scipy.stats import poisson

        known, reach = len(self._alive) - 1, 40 * math.sqrt(mean) + 200
        decay = math.log1p(-self._loss)
        if mean - reach > known:
            exponent = -mean * self._loss - known * decay
            last = self._alive[-1]
            return last * math.exp(exponent), self._dead[-1] - last * math.expm1(exponent)
        counts = np.arange(max(0, int(mean - reach)), int(mean + reach))
        within = np.minimum(counts, known)
        exponents = (counts - within) * decay
        weights = poisson.pmf(counts, mean)
        weights /= weights.sum()
        alive, dead = self._alive[within], self._dead[within]
        return weights @ (alive * np.exp(exponents)), weights @ (dead - alive * np.expm1(exponents))


def first_outage(system: System, *, approximate: bool = False) -> FirstOutage | Exponential:
    """Return the law of the time until a repairable system first goes down.

    Elements start new, and are repaired while the system runs on.

    Parameters
    ----------
    approximate
        The exact law needs constant rates and lists the working states, so it serves up to about
        16 elements. The approximation is the exponential law of the mean up time. It serves any
        size, and is close when repairs are short beside both lives and the time asked about.

    Returns
    -------
    law
        ``sf(t)`` is the chance of no outage until `t`, ``cdf(t)`` that of one or more, and
        ``mean()`` the mean time to the first.

    Examples
    --------
    >>> import lvm
    >>> pair = lvm.parse("a | b").with_data(lvm.Repairable(mttf=1000, mttr=10))
    >>> law = lvm.first_outage(pair)
    >>> round(law.mean()), round(law.sf(8760), 4)
    (51500, 0.8437)
    """
    if approximate:
        if not (up_time := availability(system).mean_up_time):
            raise ModelError("the system is never up, so it has no first outage")
        return Exponential(1 / up_time)
    repair_data(system)
    return _uniformized(*_chain(system))


def _rates(system: System) -> tuple[int, list[tuple[int, float, float]]]:
    """The first state, as the bits of the failed elements; and each moving bit with its rates."""
    roster = roster_of(system)
    start, moving = 0, []
    for position, (name, model) in enumerate(models_of(roster, roster.names).items()):
        if isinstance(model, Fixed):
            start |= (model.p == 0) << position
        elif (unit := memoryless(name, model, "the exact first outage")).mttf < math.inf:
            moving.append((1 << position, 1 / unit.mttf, 1 / unit.mttr if unit.mttr else math.inf))
    return start, moving


def _works(system: System, states: list[int]) -> list[bool]:
    count = len(system.elements)
    size = count // 8 + 1
    packed = np.frombuffer(b"".join(state.to_bytes(size, "little") for state in states), np.uint8)
    down = np.unpackbits(packed.reshape(-1, size), axis=1, count=count, bitorder="little").T
    columns: Any = [([at], 1 - row, row) for at, row in enumerate(down)]
    data = Probabilities((len(states),), np.zeros((2, count)), columns)
    return list(chances(system, data)[0] > 0.5)


def _working_states(
    system: System, start: int, moving: list[tuple[int, float, float]]
) -> tuple[list[int], dict[int, bool]]:
    """The states that the system can stay in before an outage, and whether each neighbour works."""
    works = {start: _works(system, [start])[0]}
    if not works[start]:
        raise ModelError("the system is down when new, so it has no first outage")
    lasting = [bit for bit, _, mending in moving if mending < math.inf]
    states: set[int] = set()
    frontier = {start}
    while frontier:
        states |= frontier
        if len(states) * len(moving) > _MOST_TRANSITIONS:
            raise LimitError(f"the system has too many working states for a chain: {_ADVICE}.")
        fresh = list({state ^ bit for state in frontier for bit, _, _ in moving} - works.keys())
        works.update(zip(fresh, _works(system, fresh), strict=True))
        frontier = {state ^ bit for state in frontier for bit in lasting if works[state ^ bit]}
        frontier -= states
    return sorted(states), works


def _chain(system: System) -> tuple[Any, Floats]:
    """The rates between working states (a column a source), and from each into an outage."""
    from scipy.sparse import csr_array

    start, moving = _rates(system)
    states, works = _working_states(system, start, moving)
    numbers = {state: number for number, state in enumerate(states)}
    watch = Watch(_WORK, _ADVICE)
    exits = np.zeros(len(states))
    rates, sources, targets = [], [], []
    for state, number in numbers.items():
        watch(len(moving))
        for bit, failing, mending in moving:
            rate = mending if state & bit else failing
            if not works[state ^ bit]:
                exits[number] += rate
            elif mending < math.inf:  # a harmless failure that is mended at once is no move
                rates.append(rate)
                sources.append(number)
                targets.append(numbers[state ^ bit])
    return csr_array((rates, (targets, sources)), shape=(len(states),) * 2, dtype=float), exits


def _uniformized(moves: Any, exits: Floats) -> FirstOutage:
    leaving = moves.sum(0) + exits
    # A clock faster than any state's own rate keeps the chain from swinging between two.
    rate = 1.25 * float(leaving.max()) or 1.0
    stride = _strider(moves / rate, 1 - leaving / rate, exits / rate)
    watch = Watch(_WORK, _ADVICE, every=1)
    shares = np.zeros_like(exits)
    shares[0] = 1.0
    losses = []
    for _ in range(_MOST_STEPS // _STRIDE):
        watch()
        before, (shares, lost) = shares, stride(shares)
        losses.append(lost)
        if np.all(abs(shares - before) <= 1e-13 * before + 1e-250):
            logs = np.concatenate([[0.0], np.cumsum(np.log1p(-np.concatenate(losses)))])
            loss = float(exits @ shares) / rate
            return FirstOutage(rate, np.exp(logs), 0.0 - np.expm1(logs), loss)
    raise LimitError(f"the elements' rates are too far apart for the chain to settle: {_ADVICE}.")


def _strider(moves: Any, stays: Floats, exits: Floats) -> Callable[[Floats], tuple[Floats, Floats]]:
    """A function from the survivors' shares to those a stride later, and each tick's loss."""

    def walk(mass: Floats) -> tuple[Floats, Floats, Floats]:
        lost, alive = [], []
        for _ in range(_STRIDE):
            lost.append(exits @ mass)
            alive.append(mass.sum(0))
            mass = moves @ mass + (stays * mass.T).T
        return mass, np.array(lost), np.array(alive)

    # The walk is linear, so a small chain takes it once, from every state.
    matrices = walk(np.eye(len(exits))) if len(exits) <= _DENSE else None

    def stride(shares: Floats) -> tuple[Floats, Floats]:
        mass, lost, alive = [each @ shares for each in matrices] if matrices else walk(shares)
        return mass / mass.sum(), lost / alive

    return stride
