"""A structure as equations. What is shared, or long, gets a name, so no line is deep."""

import unicodedata
from collections import Counter
from collections.abc import Collection, Hashable
from itertools import count

from lvm.model.budget import Watch
from lvm.model.errors import ModelError
from lvm.model.expression import (
    And,
    AtLeast,
    Constant,
    Element,
    Expression,
    Network,
    Not,
    Or,
    Xor,
    walk,
)
from lvm.model.formula import spelling
from lvm.model.threshold import Threshold

_OPERATORS: dict[type, str] = {And: " &", Or: " |", Xor: " ^"}
_LINE = 88


class FormulaWriter:
    """`keys` are the elements that formulas name, and `tables` the networks and thresholds."""

    def __init__(self, root: Expression, elements: Collection[Hashable]) -> None:
        self.keys: dict[Hashable, str] = {}
        self.tables: dict[Expression, str] = {}
        self.equations: list[str] = []
        self._taken = {name for name in elements if isinstance(name, str)}
        self._counters: dict[str, count[int]] = {}
        self._texts: dict[Expression, str] = {}
        self._bracketed: set[Expression] = set()
        parts = list(walk(root))
        uses = Counter(operand for part in parts for operand in part.operands)
        watch = Watch("writing the model file", "use a smaller model")
        for part in parts:
            watch()
            if isinstance(part, Network | Threshold):
                stem = "network" if isinstance(part, Network) else "threshold"
                self._texts[part] = self.tables[part] = self._fresh(stem)
            elif not isinstance(part, Element | Constant):
                self._add_gate(part, uses[part])

    def text(self, part: Expression) -> str:
        if isinstance(part, Element):
            return spelling(self.key(part.name))
        return str(part.value).lower() if isinstance(part, Constant) else self._texts[part]

    def key(self, name: Hashable) -> str:
        """The name itself, if a formula can hold it."""
        if name not in self.keys:
            fits = isinstance(name, str) and _fits_formula(name)
            self.keys[name] = str.__str__(name) if fits else self._fresh("x")
        return self.keys[name]

    def _fresh(self, stem: str) -> str:
        numbers = self._counters.setdefault(stem, count(1))
        return next(name for number in numbers if (name := f"{stem}{number}") not in self._taken)

    def _add_gate(self, part: Expression, uses: int) -> None:
        text = self._gate(part)
        if uses and (len(text) > _LINE or (uses > 1 and not isinstance(part, Not))):
            self._texts[part] = name = self._fresh("gate")
            self.equations.append(f"{name} = {text}")
        else:
            self._texts[part] = text
            if type(part) in _OPERATORS:
                self._bracketed.add(part)

    def _gate(self, part: Expression) -> str:
        if isinstance(part, AtLeast):
            return f"atleast({_joined([str(part.k), *map(self.text, part.operands)], ',')})"
        texts = [
            f"({self.text(x)})" if x in self._bracketed else self.text(x) for x in part.operands
        ]
        if isinstance(part, Not):
            return f"~{texts[0]}"
        if type(part) not in _OPERATORS:
            raise ModelError(f"a model file cannot hold a gate of the kind {type(part).__name__}")
        return _joined(texts, _OPERATORS[type(part)])


def _fits_formula(name: str) -> bool:
    # The parser takes all spellings of an accented letter for one.
    plain = name.isprintable() and unicodedata.is_normalized("NFC", name)
    return plain and name not in ("", "system") and "'''" not in name


def _joined(texts: list[str], separator: str) -> str:
    """Lines break after a separator, where the parser reads on."""
    lines = [texts[0]]
    for text in texts[1:]:
        if len(lines[-1]) + len(text) > _LINE:
            lines[-1] += separator
            lines.append(f"    {text}")
        else:
            lines[-1] += f"{separator} {text}"
    return "\n".join(lines)
