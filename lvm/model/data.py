"""What is known about one element: a probability, a lifetime law, or failure and repair times."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple, Protocol, Self, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from lvm.model.checks import as_float, not_negative, probability
from lvm.model.errors import ModelError

Floats: TypeAlias = NDArray[np.float64]

HOURS_PER_YEAR = 8760.0
# How far p + q may be from 1: rounding, and nothing a person would type.
AGREEMENT = 1e-12


class Fixed(NamedTuple):
    """The chances of working and of failing. Both are kept, as ``1 - p`` loses a tiny `q`."""

    p: float
    q: float


@runtime_checkable
class Law(Protocol):
    """A lifetime, such as a frozen SciPy law: `sf` is the chance of no failure up to a time.

    A ``cdf`` keeps small chances of failure exact, and a ``pdf`` gives hazards.
    """

    def sf(self, time: Any, /) -> Any: ...


@runtime_checkable
class Alternating(Protocol):
    """Something that fails and is restored for ever, by its long-run mean times."""

    @property
    def mean_up_time(self) -> float: ...

    @property
    def mean_down_time(self) -> float: ...


@runtime_checkable
class Transient(Protocol):
    """Something that knows its chances of being up and of being down at a time, repairs and all."""

    def up_and_down(self, time: Floats, /) -> tuple[Floats, Floats]: ...


@runtime_checkable
class Estimated(Protocol):
    """Uncertain data. Every analysis but `uncertainty` sees only its `nominal` model."""

    @property
    def nominal(self) -> "Model": ...


@dataclass(frozen=True)
class Exponential:
    """The lifetime of an element that fails at a constant rate."""

    rate: float

    def sf(self, time: Any, /) -> Any:
        return np.exp(-self._exposure(time))

    def cdf(self, time: Any, /) -> Any:
        return -np.expm1(-self._exposure(time))

    def pdf(self, time: Any, /) -> Any:
        return self.rate * self.sf(time)

    def mean(self) -> float:
        return 1 / self.rate if self.rate else math.inf

    def _exposure(self, time: Any) -> Any:
        # An element of rate zero outlasts even an infinite time.
        with np.errstate(over="ignore"):
            return self.rate * np.where(self.rate == 0, 0.0, time)


@dataclass(frozen=True, kw_only=True)
class Repairable:
    """An element that fails and is repaired, by its mean times in one unit of your choice.

    For outages a year beside repair times in hours, use `Repairable.per_year`.

    Parameters
    ----------
    mttf
        Mean time to failure.
    mttr
        Mean time to repair, in the same unit.
    law
        In place of `mttf`, the law of the time to failure, if that is not exponential.
    in_hours
        Whether the unit is known to be the hour, so that results can be given by the year.

    Examples
    --------
    >>> import lvm
    >>> lvm.Repairable(mttf=990, mttr=10)
    Repairable(mttf=990.0, mttr=10.0)
    >>> lvm.Repairable.per_year(0.5, repair_hours=10)
    Repairable(mttf=17520.0, mttr=10.0, in_hours=True)
    """

    mttf: float = math.nan
    mttr: float
    law: Law | None = None
    in_hours: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "mttf", checked_mean_up_time("Repairable", self.mttf, self.law))
        object.__setattr__(self, "mttr", not_negative("Repairable: mttr", self.mttr))

    @classmethod
    def per_year(cls, outages: float, *, repair_hours: float) -> Self:
        """An element with `outages` a year in service (8,760 h). Its times are in hours."""
        rate = not_negative("Repairable: outages", outages)
        return cls(
            mttf=HOURS_PER_YEAR / rate if rate else math.inf,
            mttr=not_negative("Repairable: repair_hours", repair_hours),
            in_hours=True,
        )

    @property
    def mean_up_time(self) -> float:
        return self.mttf

    @property
    def mean_down_time(self) -> float:
        return self.mttr

    def __repr__(self) -> str:
        life = f"mttf={self.mttf}" if self.law is None else f"law={self.law}"
        return f"Repairable({life}, mttr={self.mttr}{', in_hours=True' * self.in_hours})"


Model: TypeAlias = Fixed | Law | Alternating | Transient | Estimated


def as_model(value: object, owner: str) -> Model:
    """Check a value given to `with_data`. `owner` says whose it is, for errors."""
    if isinstance(value, Real | Decimal):
        return fixed(owner, p=value)
    if isinstance(value, type):  # it has the members of a model, but not their values
        raise ModelError(f"{owner}: call {value.__name__}(...) with its parameters")
    if isinstance(value, Fixed | Repairable | Law | Alternating | Transient | Estimated):
        return value
    raise ModelError(
        f"{owner}: expected a probability, a Repairable, a frozen SciPy law or a block, "
        f"not {value!r}"
    )


def nominal(model: Model) -> Model:
    """The model itself, or for uncertain data the one at the parameters' means."""
    # Checks against a protocol are slow, and this one runs for every element.
    return getattr(model, "nominal", model)


def refuse_as_block(name: Hashable, model: Model, lacking: str) -> None:
    """If the model is a block, refuse in its terms: advice for plain data would mislead."""
    if advice := getattr(model, "_advice", None):
        kind = type(model).__name__
        raise ModelError(f"element {name!r}: this {kind} block gives no {lacking}; {advice}")


def fixed(owner: str, p: object = None, q: object = None) -> Fixed:
    """Check a `p`, a `q`, or both."""
    if q is None and type(p) is float and 0 <= p <= 1:  # the usual case, met once an element
        return Fixed(p, 1 - p)
    works = None if p is None else probability(f"{owner}: p", p)
    fails = complement(p) if q is None and works is not None else probability(f"{owner}: q", q)
    if works is None:
        return Fixed(complement(q), fails)
    if abs(works + fails - 1) > AGREEMENT:
        raise ModelError(f"{owner}: p = {p} and q = {q} disagree; they must add up to 1")
    return Fixed(works, fails)


def complement(chance: Any) -> float:
    """``1 - chance``, where an exact number is subtracted before it is rounded."""
    return float(1 - chance) if isinstance(chance, Fraction | Decimal) else 1 - float(chance)


def agreed_model(first: Model, second: Model) -> Model | None:
    """The sharper of two models that say the same up to rounding; None if they differ."""
    if isinstance(first, Fixed) and isinstance(second, Fixed):
        if all(map(math.isclose, first, second)) or _is_rounded(second, first):
            return first
        return second if _is_rounded(first, second) else None
    if isinstance(first, Repairable) and isinstance(second, Repairable):
        same = math.isclose(first.mttf, second.mttf) and math.isclose(first.mttr, second.mttr)
        if same and _identity(first.law) == _identity(second.law):
            return second if second.in_hours else first
        return None
    if isinstance(first, Exponential) and isinstance(second, Exponential):
        return first if math.isclose(first.rate, second.rate) else None
    return first if _identity(first) == _identity(second) else None


def _is_rounded(blunt: Fixed, sharp: Fixed) -> bool:
    """Whether `blunt` is `sharp` with its smaller chance recomputed from the larger one."""
    return blunt == ((sharp.p, 1 - sharp.p) if sharp.p > sharp.q else (1 - sharp.q, sharp.q))


def _identity(model: Any) -> object:
    # Frozen SciPy laws compare by identity, so compare what they were made from.
    if hasattr(model, "dist") and hasattr(model, "kwds"):
        return type(model.dist), {"loc": 0, "scale": 1} | frozen_with(model), float(model.median())
    return model


def frozen_with(law: Any) -> dict[str, Any]:
    """The parameters that a SciPy law was frozen with, by name and in the law's own order."""
    names = [*(law.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {**dict(zip(names, law.args, strict=False)), **law.kwds}
    return {name: given[name] for name in names if name in given}


def checked_mean_up_time(owner: str, mttf: object, law: Any) -> float:
    if law is None:
        if mttf is math.nan:
            raise ModelError(f"{owner}: mttf must be positive; give it, or a law")
        return checked_mean_life(owner, mttf)
    try:
        mean, early = float(law.mean()), 1 - float(law.sf(0.0))
    except (AttributeError, TypeError):
        raise ModelError(f"{owner}: law must be a frozen law with a mean, not {law!r}") from None
    if not 0 < mean < math.inf or early > AGREEMENT:
        raise ModelError(f"{owner}: the law must have a finite mean and only positive times")
    if mttf is not math.nan and not math.isclose(mean, checked_mean_life(owner, mttf)):
        raise ModelError(f"{owner}: mttf = {mttf} and the law's mean of {mean} disagree")
    return mean


def checked_mean_life(owner: str, value: object) -> float:
    number = as_float(f"{owner}: mttf", value)
    if not number > 0:
        raise ModelError(f"{owner}: mttf = {value} must be positive")
    return number
