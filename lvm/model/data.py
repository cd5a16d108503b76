"""What is known about one element: a probability, a lifetime law, or failure and repair times."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import astuple, dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from lvm.model.errors import ModelError

Floats: TypeAlias = NDArray[np.float64]

DATA_ATTRIBUTES = ("p", "q", "failure_rate", "mttf", "mttr", "law")
# How far p + q may be from 1: rounding, and nothing a person would type.
AGREEMENT = 1e-12


class Fixed(NamedTuple):
    """The chances of working and of failing. Both are kept, as ``1 - p`` loses a tiny `q`."""

    p: float
    q: float


@runtime_checkable
class Law(Protocol):
    """A lifetime distribution, such as a frozen SciPy one."""

    def sf(self, time: Any, /) -> Any: ...

    def cdf(self, time: Any, /) -> Any: ...


@dataclass(frozen=True)
class Exponential:
    """The lifetime of an element that fails at a constant rate."""

    rate: float

    def sf(self, time: Floats, /) -> Floats:
        return np.exp(-self._exposure(time))

    def cdf(self, time: Floats, /) -> Floats:
        return -np.expm1(-self._exposure(time))

    def _exposure(self, time: Floats) -> Floats:
        return self.rate * time if self.rate else np.zeros_like(time)


@dataclass(frozen=True, kw_only=True)
class Repairable:
    """An element that fails and is repaired, by its mean times in one unit of your choice.

    Parameters
    ----------
    mttf
        Mean time to failure.
    mttr
        Mean time to repair.
    """

    mttf: float
    mttr: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "mttf", _mean_life("Repairable", self.mttf))
        object.__setattr__(self, "mttr", _finite("Repairable", "mttr", self.mttr))


Model: TypeAlias = Fixed | Law | Repairable


def as_model(value: object, owner: str) -> Model:
    """Check a value given to `with_data`. `owner` says whose it is, for errors."""
    if isinstance(value, Real | Decimal):
        return fixed(owner, p=value)
    if isinstance(value, Fixed | Repairable | Law):
        return value
    raise ModelError(
        f"{owner}: expected a probability, a Repairable or a frozen SciPy law, not {value!r}"
    )


def fixed(owner: str, p: object = None, q: object = None) -> Fixed:
    """Check a `p`, a `q`, or both."""
    if q is None and type(p) is float and 0 <= p <= 1:  # the usual case, met once an element
        return Fixed(p, 1 - p)
    works = None if p is None else _probability(owner, "p", p)
    fails = complement(p) if q is None and works is not None else _probability(owner, "q", q)
    if works is None:
        return Fixed(complement(q), fails)
    if abs(works + fails - 1) > AGREEMENT:
        raise ModelError(f"{owner}: p = {p} and q = {q} disagree; they must add up to 1")
    return Fixed(works, fails)


def complement(chance: Any) -> float:
    """``1 - chance``, where an exact number is subtracted before it is rounded."""
    return float(1 - chance) if isinstance(chance, Fraction | Decimal) else 1 - float(chance)


def from_attributes(attributes: Mapping[str, object], element: Hashable) -> Model | None:
    """The model in the attributes of a node or an edge, if they hold one."""
    given = {key: attributes[key] for key in DATA_ATTRIBUTES if attributes.get(key) is not None}
    if not given:
        return None
    owner = f"element {element!r}"
    if given.keys() <= {"p", "q"}:
        return fixed(owner, **given)
    if given.keys() == {"law"}:
        if not isinstance(given["law"], Law):
            raise ModelError(f"{owner}: law must be a frozen SciPy law, not {given['law']!r}")
        return given["law"]
    if given.keys() == {"mttr"}:
        raise ModelError(f"{owner}: mttr needs an mttf or a failure_rate beside it")
    if not given.keys() <= {"failure_rate", "mttf", "mttr"}:
        raise ModelError(f"{owner} has {' and '.join(given)}: keep one kind of data")
    rate, mttf = _rate_and_mean_life(owner, given)
    if "mttr" in given:
        return Repairable(mttf=mttf, mttr=_finite(owner, "mttr", given["mttr"]))
    return Exponential(rate)


def agreed_model(first: Model, second: Model) -> Model | None:
    """The sharper of two models that say the same up to rounding; None if they differ."""
    if isinstance(first, Fixed) and isinstance(second, Fixed):
        if all(map(math.isclose, first, second)) or _is_rounded(second, first):
            return first
        return second if _is_rounded(first, second) else None
    if isinstance(first, Exponential | Repairable) and isinstance(second, type(first)):
        same = all(map(math.isclose, astuple(first), astuple(second)))
    else:
        same = _identity(first) == _identity(second)
    return first if same else None


def _is_rounded(blunt: Fixed, sharp: Fixed) -> bool:
    """Whether `blunt` is `sharp` with its smaller chance recomputed from the larger one."""
    return blunt == ((sharp.p, 1 - sharp.p) if sharp.p > sharp.q else (1 - sharp.q, sharp.q))


def _identity(model: Any) -> object:
    # Frozen SciPy laws compare by identity, so compare what they were made from.
    if hasattr(model, "dist") and hasattr(model, "kwds"):
        return type(model.dist), model.args, model.kwds, float(model.median())
    return model


def _rate_and_mean_life(owner: str, given: Mapping[str, object]) -> tuple[float, float]:
    if "failure_rate" not in given:
        mttf = _mean_life(owner, given["mttf"])
        return 1 / mttf, mttf
    rate = _finite(owner, "failure_rate", given["failure_rate"])
    if "mttf" in given and not math.isclose(rate, 1 / _mean_life(owner, given["mttf"])):
        raise ModelError(f"{owner}: failure_rate = {rate} and mttf = {given['mttf']} disagree")
    return rate, 1 / rate if rate else math.inf


def _number(owner: str, key: str, value: object) -> float:
    if not isinstance(value, float | Real | Decimal):
        raise ModelError(f"{owner}: {key} must be a number, not {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise ModelError(f"{owner}: {key} is too large") from None


def _probability(owner: str, key: str, value: object) -> float:
    number = _number(owner, key, value)
    if not 0 <= number <= 1:
        raise ModelError(f"{owner}: {key} = {value} is not a probability between 0 and 1")
    return number


def _finite(owner: str, key: str, value: object) -> float:
    number = _number(owner, key, value)
    if not 0 <= number < math.inf:
        raise ModelError(f"{owner}: {key} = {value} must be finite and not negative")
    return number


def _mean_life(owner: str, value: object) -> float:
    number = _number(owner, "mttf", value)
    if not number > 0:
        raise ModelError(f"{owner}: mttf = {value} must be positive")
    return number
