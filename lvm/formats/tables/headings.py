"""What a heading means, however it is spelled."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from lvm.formats.tables.units import Unit, is_unit_word, unit_of
from lvm.model.errors import suggestion

# The columns that hold numbers, and what kind of unit each takes.
DIMENSIONS = {
    "p": "chance",
    "q": "chance",
    "probability": "chance",
    "failure_rate": "rate",
    "rate_per_km": "rate",
    "repair_rate": "rate",
    "mttf": "time",
    "mttr": "time",
    "length": "length",
}
DATA = ("p", "q", "probability", "failure_rate", "rate_per_km", "repair_rate", "mttf", "mttr")

_SYNONYMS = {
    "from": "from, source, src, start, origin, tail, sending, fbus, u, i, node 1, node a, bus 1, "
    "bus a, bus 0, end 1, end a, a end, site a, site 1, city a, city 1, vertex 1, von, "
    "от, из, откуда, начало, узел 1",
    "to": "to, target, dst, dest, destination, end, head, sink, receiving, tbus, v, j, node 2, "
    "node b, bus 2, bus b, end 2, end b, b end, z end, site b, site z, site 2, city b, city 2, "
    "vertex 2, nach, до, в, куда, конец, узел 2",
    "element": "element, элемент",
    "name": "name, id, uid, tag, component, event, basic event, equipment, item, asset, part, "
    "имя, название, наименование, обозначение",
    "link": "link, line, edge, branch, arc, cable, линия, ветвь, связь",
    "node": "node, bus, vertex, knoten, узел, шина",
    "circuit": "circuit, ckt, цепь",
    "kind": "kind, type",
    "customers": "customers, number of customers",
    "directed": "directed, one way, unidirectional",
    "label": "label, description, описание",
    "ignore": "ignore, note, notes, comment, comments, remark, remarks, no, nr, row, index, "
    "примечание",
    "p": "p, р, reliability, availability, avail, probability of working, working probability, "
    "success probability, probability of success, survival probability, p up, p work, p success, "
    "zuverlässigkeit, verfügbarkeit, надежность, надёжность, вбр, вероятность безотказной работы",
    "q": "q, unreliability, unavailability, failure probability, probability of failure, "
    "failure prob, prob of failure, prob failure, fail prob, p fail, p failure, pf, pfd, p down, "
    "outage probability, ausfallwahrscheinlichkeit, вероятность отказа",
    "probability": "probability, prob, wahrscheinlichkeit, вероятность",
    "failure_rate": "failure rate, fail rate, fault rate, hazard rate, outage rate, lambda, λ, "
    "failure frequency, outage frequency, failures, outages, faults, ausfallrate, "
    "интенсивность отказов, частота отказов, параметр потока отказов",
    "repair_rate": "repair rate, mu, μ, интенсивность восстановления",
    "mttf": "mttf, mtbf, mean time to failure, mean time between failures, mean life, "
    "mean up time, наработка на отказ, наработка до отказа",
    "mttr": "mttr, mean time to repair, time to repair, repair time, repair duration, repair, "
    "restoration time, outage duration, outage time, mean down time, mdt, reparaturzeit, "
    "время восстановления",
    "length": "length, len, distance, länge, длина",
}
MEANINGS = tuple(meaning for meaning in _SYNONYMS if meaning != "probability")
_SPELLED = {name: meaning for meaning, names in _SYNONYMS.items() for name in names.split(", ")}
_JOINED = {name.replace(" ", ""): meaning for name, meaning in _SPELLED.items()}
# Words that add nothing: "Link reliability", "From bus no."
_BEFORE = {
    "link",
    "line",
    "edge",
    "branch",
    "element",
    "component",
    "node",
    "mean",
    "average",
    "avg",
}
_AFTER = {
    "node",
    "bus",
    "vertex",
    "site",
    "city",
    "station",
    "end",
    "id",
    "name",
    "no",
    "nr",
    "number",
}
_SHARED_RISK = re.compile(r"\b(shared|common (cause|mode)|duct|conduit|trench|tower|srl?g|ccf)s?\b")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_WORD = re.compile(r"[^\W\d_]+|\d+(?:[e^][+-]?\d+|\.\d+)?|\^?-\d+\b|[%/‰]")


class Heading(NamedTuple):
    """`unit` is None if the heading has one that is not understood."""

    meaning: str
    unit: Unit | None = Unit()


def words_of(text: str) -> list[str]:
    text = re.sub("[⁰¹²³⁴-⁹⁻]+", lambda raised: "^" + raised[0].translate(_RAISED), text)
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return _WORD.findall(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold())


@lru_cache(maxsize=4096)
def heading_of(text: str) -> Heading | None:
    if len(text) > 200:
        return None
    words = words_of(text)
    if words[:1] in (["%"], ["annual"], ["yearly"], ["hourly"]):
        words = [*words[1:], words[0]]
    bracketed = bool(re.search(r"[(\[,]", text))
    while words:
        if heading := _starting(words, text, bracketed):
            return heading
        if words[0] not in _BEFORE:
            break
        words = words[1:]
    return Heading("ignore") if text in ("#", "№") else None


def _starting(words: list[str], text: str, bracketed: bool) -> Heading | None:
    """The longest known name that the words start with, if the rest can be its unit."""
    for count in range(min(len(words), 6), 0, -1):
        name, rest = "".join(words[:count]), words[count:]
        meaning = _JOINED.get(name) or _JOINED.get(name.replace("-", ""))
        if meaning in DIMENSIONS:
            # A symbol may follow the name: "Failure rate λ".
            rest = [w for w in rest if _JOINED.get(w) != meaning]
            unit = unit_of(rest, DIMENSIONS[meaning])
            if name in ("failures", "outages", "faults", "repair") and not (unit and unit.hours):
                return None  # a count, or anything else
            if unit or bracketed or any(map(is_unit_word, rest)):
                return Heading(meaning, unit)
        elif meaning and _is_idle(rest, text, meaning):
            return Heading(meaning)
    return None


def _is_idle(rest: list[str], text: str, meaning: str) -> bool:
    aside = re.search(r"[(\[].*", text) if meaning in ("from", "to") else None
    return _AFTER.issuperset(rest[: len(rest) - len(words_of(aside[0]))] if aside else rest)


def names_shared_risk(text: str) -> bool:
    """Whether a heading speaks of what makes several parts fail together."""
    return bool(_SHARED_RISK.search(" ".join(words_of(text[:200]))))


def close_to_data(text: str) -> str:
    """A suggestion, if the heading is nearly that of a column of data."""
    known = [name for name, meaning in _SPELLED.items() if meaning in DATA and len(name) > 3]
    return suggestion(re.split(r"[(\[,]", text[:200])[0].strip(), known)
