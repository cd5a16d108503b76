"""Weights such as megawatts, as whole multiples of one unit, so that their sums are exact."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real

from lvm.model.errors import ModelError

# Sums must fit the kernel's 64-bit integers.
_LARGEST_TOTAL = 2**61
# A float this close to a simple fraction is that fraction, spoilt by rounding.
ROUNDING = Fraction(1, 10**14)


def checked_weight(what: str, value: object) -> Fraction:
    """A weight as the number that was meant: 0.1 + 0.2 is 3/10."""
    if not isinstance(value, Real | Decimal) or not 0 <= float(value) < math.inf:
        raise ModelError(f"{what} must be a finite number, zero or more, not {value!r}")
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    # By its digits, which for a 32-bit float are fewer than those of its value as a double.
    exact = Fraction(str(value))
    simple = exact.limit_denominator(10**6)
    return simple if abs(simple - exact) <= ROUNDING * exact else exact


def in_whole_units(weights: Sequence[Fraction]) -> tuple[list[int], Fraction]:
    """Each weight as a multiple of a unit, and that unit.

    Weights that have no common unit are rounded, past the last digit of their total as a float.
    """
    total = sum(weights, Fraction(0))
    if not total:
        return [0] * len(weights), Fraction(1)
    scale = math.lcm(*(weight.denominator for weight in weights))
    unit = Fraction(math.gcd(*(int(weight * scale) for weight in weights)), scale)
    unit = max(unit, total / _LARGEST_TOTAL)
    return [round(weight / unit) for weight in weights], unit
