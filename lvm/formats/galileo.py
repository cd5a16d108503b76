"""Fault trees in the Galileo format, as far as their gates are static."""

import re
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from lvm.formats.graphs import reading_watch
from lvm.formats.text import TextFile, number
from lvm.model.attributes import from_parameters
from lvm.model.data import Model
from lvm.model.errors import listing, suggestion
from lvm.model.expression import Element, Expression, Title, at_least, element_names, entitle
from lvm.model.roster import Roster
from lvm.model.system import System

_TOKEN = re.compile(r'//[^\n]*|/\*.*?(?:\*/|\Z)|"[^"\n]*"?|[;=\n]|(?:[^\s;="/]|/(?![/*]))++', re.S)
_VOTE = re.compile(r"(\d{1,9})(?:of|/)(\d{1,9})|vot(\d{1,9})", re.A)
_DYNAMIC = ("pand", "por", "seq", "wsp", "csp", "hsp", "spare", "fdep", "pdep", "mutex", "rdep")
# Values at which these attributes change nothing. Dormancy matters only under a spare gate.
_NEUTRAL = {"cov": 1, "res": 0, "repl": 1, "phases": 1, "repair": 0}


class _Statement(NamedTuple):
    line: int
    name: str
    words: list[str]


def read_galileo(files: Sequence[TextFile], top: str | None) -> System:
    """The system that fails when the top event occurs."""
    file = files[0]
    if len(files) > 1:
        raise files[1].error("a Galileo tree is one file")
    events, toplevel = _events(file)
    gates = {name: event for name, event in events.items() if _is_gate(file, event)}
    structures = _structures(file, events, gates)
    if top is None and toplevel is None:
        raise file.error("there is no toplevel statement")
    name = toplevel.name if top is None and toplevel else str(top)
    if name not in events:
        line = toplevel.line if top is None and toplevel else None
        raise file.error(f"the top event {name!r} is not defined{suggestion(name, events)}", line)
    data = {e.name: _data(file, e) for e in events.values() if e.name not in gates and e.words}
    below = set(element_names(structures[name]))
    names = tuple(event for event in events if event in below)
    return System(structures[name], Roster(names, {n: data[n] for n in names if n in data}))


def _statements(file: TextFile) -> Iterator[tuple[int, list[str]]]:
    words: list[str] = []
    line = start = 1
    watch = reading_watch()
    for match in _TOKEN.finditer(file.text):
        watch()
        token = match[0]
        if token.startswith("/*") and not token[2:].endswith("*/"):
            raise file.error("this comment is never closed", line)
        if token.startswith('"') and not token[1:].endswith('"'):
            raise file.error("this quote is never closed", line)
        if token == ";" and words:
            yield start, words
            words = []
        elif token not in ";\n" and not token.startswith(("//", "/*")):
            start = start if words else line
            words.append(token)
        line += token.count("\n")
    if words:
        raise file.error("this statement has no semicolon at its end", start)


def _events(file: TextFile) -> tuple[dict[str, _Statement], _Statement | None]:
    events: dict[str, _Statement] = {}
    toplevel = None
    for line, (first, *words) in _statements(file):
        name = first.strip('"')
        if first.lower() == "toplevel":
            if toplevel or len(words) != 1:
                raise file.error("there must be one toplevel, with one name", line)
            toplevel = _Statement(line, words[0].strip('"'), [])
        elif first == "param":
            raise file.error("parameters are not supported: write out their values", line)
        elif name in events:
            raise file.error(f"{name!r} is already defined at line {events[name].line}", line)
        else:
            events[name] = _Statement(line, name, words)
    return events, toplevel


def _is_gate(file: TextFile, event: _Statement) -> bool:
    kind = event.words[0].lower() if event.words else ""
    if kind.startswith(_DYNAMIC):
        message = f"dynamic gates are not supported: {event.name!r} is a {kind} gate"
        raise file.error(message, event.line)
    return bool(kind) and event.words[1:2] != ["="]


def _structures(
    file: TextFile, events: dict[str, _Statement], gates: dict[str, _Statement]
) -> dict[str, Expression]:
    """For each event, the expression that is true while it has not occurred."""
    inputs = {name: [word.strip('"') for word in gate.words[1:]] for name, gate in gates.items()}
    needs = {name: _failures_needed(file, gate) for name, gate in gates.items()}
    for name, used in inputs.items():
        for missing in (child for child in used if child not in events):
            message = f"gate {name!r}: {missing!r} is not defined{suggestion(missing, events)}"
            raise file.error(message, gates[name].line)
    result: dict[str, Expression] = {name: Element(name) for name in events if name not in gates}
    try:
        order = [name for name in TopologicalSorter(inputs).static_order() if name in gates]
    except CycleError as error:
        cycle = error.args[1][:0:-1]
        raise file.error(f"there is a cycle of {listing(cycle)}", gates[cycle[0]].line) from None
    for name in order:
        operands = [result[child] for child in inputs[name]]
        result[name] = entitle(at_least(len(operands) - needs[name] + 1, operands), Title(name))
    return result


def _failures_needed(file: TextFile, gate: _Statement) -> int:
    kind, count = gate.words[0].lower(), len(gate.words) - 1
    vote = _VOTE.fullmatch(kind)
    if vote is None and kind not in ("and", "or"):
        message = f"gate {gate.name!r}: expected and, or, KofN or votK, found {gate.words[0]!r}"
        raise file.error(message, gate.line)
    need = int(vote[1] or vote[3]) if vote else count if kind == "and" else 1
    if not 0 < need <= count or (vote and vote[2] and int(vote[2]) != count):
        raise file.error(f"gate {gate.name!r} is {kind}, but has {count} inputs", gate.line)
    return need


def _data(file: TextFile, event: _Statement) -> Model:
    owner, words = f"{file.place(event.line)}: event {event.name!r}", event.words
    values: dict[str, float] = {}
    for at in range(0, len(words), 3):
        key, sign, text = [*words[at : at + 3], "", ""][:3]
        if sign != "=" or (value := number(text)) is None or key.lower() in values:
            found = "".join(words[at : at + 3])
            raise file.error(
                f"expected each attribute once, as key=number, not {found!r}", event.line
            )
        values[key.lower()] = value
    values = {k: v for k, v in values.items() if k != "dorm" and _NEUTRAL.get(k) != v}
    if values.keys() >= {"prob", "lambda"} and 0 in (values["prob"], values["lambda"]):
        del values["lambda" if values["prob"] else "prob"]
    match sorted(values):
        case ["prob"]:
            return from_parameters(owner, {"q": values["prob"]})
        case ["lambda"]:
            return from_parameters(owner, {"failure_rate": values["lambda"]})
        case ["lambda", "repair"]:
            given = {"failure_rate": values["lambda"], "mttr": 1 / values["repair"]}
            return from_parameters(owner, given)
    raise file.error(
        f"event {event.name!r} has {' and '.join(values) or 'no rate'}: what is supported is "
        "prob, or lambda with or without repair",
        event.line,
    )
