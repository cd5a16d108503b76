"""The units that a heading may state, as factors to hours, kilometres and plain fractions."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from lvm.model.data import HOURS_PER_YEAR

_YEAR = Fraction(HOURS_PER_YEAR)


def _each(sizes: dict[str, Fraction | int]) -> dict[str, Fraction]:
    return {word: Fraction(size) for words, size in sizes.items() for word in words.split()}


_HOURS = _each(
    {
        "s sec secs second seconds с сек": Fraction(1, 3600),
        "min mins minute minutes мин": Fraction(1, 60),
        "h hr hrs hour hours hourly std stunden ч час часы часов часах": 1,
        "d day days daily tage сут суток дни дней": 24,
        "wk week weeks": 168,
        "mo month months monthly мес": _YEAR / 12,
        "a y yr yrs year years yearly annual annum jahr jahre г год года годы лет": _YEAR,
    }
)
_KILOMETRES = _each(
    {"km км": 1, "m м": Fraction(1, 1000), "mi mile miles": Fraction(1_609_344, 1_000_000)}
)
_SCALES = _each({"% percent pct": Fraction(1, 100), "million": 10**6, "thousand": 1000})
_ABBREVIATIONS = {"fit": "/ 1e9 h", "fits": "/ 1e9 h", "fpmh": "/ 1e6 h", "pu": ""}
_PER = ("/", "per", "pro", "в", "на")
_IDLE = "in x f fail failure failures fault faults outage outages occ event events times отк"
_IDLE_WORDS = frozenset((*_IDLE.split(), "fraction", "unit", "cent"))
_NUMBER = re.compile(r"(\d{1,12})(?:([e^])([+-]?\d{1,2}))?", re.A)


class Unit(NamedTuple):
    """`size` turns a cell into the base unit. `hours` is the unit of time, if one is stated."""

    size: Fraction = Fraction(1)
    hours: Fraction | None = None
    per_km: bool = False
    percent: bool = False


def is_unit_word(word: str) -> bool:
    return any(word in known for known in (_HOURS, _KILOMETRES, _SCALES, _ABBREVIATIONS, _PER))


def unit_of(words: Sequence[str], dimension: str) -> Unit | None:
    """The unit that `words` spell for a chance, time, rate or length; None if they spell none."""
    text = " ".join(_ABBREVIATIONS.get(word, word) for word in words).replace("per cent", "%")
    text = re.sub(r"(\S+) \^?-1\b", r"/ \1", text)
    size, below = Fraction(1), False
    times: list[tuple[Fraction, bool]] = []
    lengths: list[Fraction] = []
    for word in text.split():
        if word in _PER:
            below = dimension == "rate" or word not in ("в", "на")
        elif word in _HOURS:
            times.append((_HOURS[word], below))
        elif word in _KILOMETRES:
            lengths.append(_KILOMETRES[word])
        elif scale := _scale(word):
            # Whether "rate x 10^6" was multiplied or is to be, nobody can tell.
            if scale > 1 and not below:
                return None
            size *= 1 / scale if below else scale
        elif word not in _IDLE_WORDS:
            return None
    percent = any(_SCALES.get(word) == _SCALES["%"] for word in text.split())
    match dimension, times, lengths:
        case "rate", [(hours, _)], [] | [_]:
            return Unit(size / hours / math.prod(lengths), hours, bool(lengths), percent)
        case "time", [(hours, False)], []:
            return None if percent else Unit(size * hours, hours)
        case "length", [], [kilometres]:
            return Unit(size * kilometres, per_km=True)
        case _, [], []:
            return Unit(size, percent=percent) if dimension == "chance" or size == 1 else None
    return None


def _scale(word: str) -> Fraction | None:
    if not (number := _NUMBER.fullmatch(word)):
        return _SCALES.get(word)
    base, sign, power = Fraction(number[1]), number[2], int(number[3] or 0)
    return base and (base**power if sign == "^" else base * Fraction(10) ** power)
