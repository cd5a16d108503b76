"""The expressions that give a basic event its probability."""

import math
import operator
from collections.abc import Callable
from enum import Enum
from functools import reduce
from typing import TypeAlias
from xml.etree.ElementTree import Element

from lvm.formats.mef.definitions import Definition, check_count, truth
from lvm.formats.text import number
from lvm.model.data import Exponential, Fixed, Model


class _Time(Enum):
    """The mission time, which is known only when a question gives its ``time``."""

    MISSION = "mission"


Value: TypeAlias = float | _Time | Exponential
Operation: TypeAlias = Callable[[Element, list[Value]], Value]

_ONLY_IN_EXPONENTIAL = (
    "the mission time is supported only as the time of an <exponential> that is itself "
    "the probability of a basic event"
)


def as_data(event: Definition, value: Value) -> Model:
    """The data of the element whose failure `event` is."""
    if isinstance(value, _Time):
        raise event.error(_ONLY_IN_EXPONENTIAL, event.body)
    if isinstance(value, Exponential):
        return value
    if not 0 <= value <= 1:
        raise event.error(f"{value} is not a probability between 0 and 1", event.body)
    return Fixed(1 - value, value)


def _numbers(operands: list[Value]) -> list[float]:
    numbers = [operand for operand in operands if isinstance(operand, float)]
    if len(numbers) < len(operands):
        raise ValueError(_ONLY_IN_EXPONENTIAL)
    return numbers


def _function(function: Callable[..., float], count: int | None) -> Operation:
    def operation(_: Element, operands: list[Value]) -> Value:
        check_count(operands, count)
        result = float(function(*_numbers(operands)))
        if not math.isfinite(result):
            raise ValueError("the result is too large")
        return result

    return operation


def _chain(step: Callable[[float, float], float]) -> Operation:
    return _function(lambda *numbers: reduce(step, numbers), None)


def _literal(element: Element, operands: list[Value]) -> Value:
    check_count(operands, 0)
    if element.tag == "bool":
        return float(truth(element))
    text = element.get("value", "")
    value = number(text)
    if value is None or not math.isfinite(value):
        raise ValueError(f"the value must be a number such as 0.01 or 1e-6, not {text!r}")
    if element.tag == "int" and not value.is_integer():
        raise ValueError(f"the value must be whole, not {text!r}")
    return value


def _exponential(_: Element, operands: list[Value]) -> Value:
    check_count(operands, 2)
    timed = operands[1] is _Time.MISSION
    numbers = _numbers(operands[:1] if timed else operands)
    if min(numbers) < 0:
        raise ValueError("neither the rate nor the time can be negative")
    return Exponential(numbers[0]) if timed else -math.expm1(-numbers[0] * numbers[1])


_OF_ONE = "acos asin atan ceil cos cosh exp floor log log10 sin sinh sqrt tan tanh"
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}

OPERATIONS: dict[str, Operation] = {
    **dict.fromkeys(["float", "int", "bool"], _literal),
    **{name: _function(getattr(math, name), 1) for name in _OF_ONE.split()},
    **{tag: _function(getattr(operator, name), 2) for tag, name in _COMPARISONS.items()},
    "pi": _function(lambda: math.pi, 0),
    "neg": _function(operator.neg, 1),
    "abs": _function(abs, 1),
    "pow": _function(math.pow, 2),
    "mod": _function(lambda a, b: math.fmod(int(a), int(b)), 2),
    "add": _chain(operator.add),
    "sub": _chain(operator.sub),
    "mul": _chain(operator.mul),
    "div": _chain(operator.truediv),
    "min": _chain(min),
    "max": _chain(max),
    "mean": _function(lambda *numbers: math.fsum(numbers) / len(numbers), None),
    "not": _function(operator.not_, 1),
    "and": _function(lambda *numbers: all(numbers), None),
    "or": _function(lambda *numbers: any(numbers), None),
    "ite": _function(lambda condition, then, otherwise: then if condition else otherwise, 3),
    "system-mission-time": lambda *_: _Time.MISSION,
    "exponential": _exponential,
}
