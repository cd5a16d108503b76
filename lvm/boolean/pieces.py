"""The mathematics that steps are made of: labels, conditions and terms."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from lvm.boolean.alphabet import Alphabet
from lvm.boolean.formula import Formula, all_of, junction, parts
from lvm.boolean.notation import Notation, Shown
from lvm.boolean.sums import Product
from lvm.boolean.terms import opposite
from lvm.graph.reach import members
from lvm.model.system import System

# Shared parts can make a formula far longer on paper than in memory.
MOST_LETTERS = 500
MOST_TERMS = 64


@dataclass(frozen=True, repr=False)
class Label(Shown):
    """A name that the working gives to something, such as K3."""

    letter: str
    index: object = ""
    negated: bool = False

    def spelt(self, notation: Notation) -> str:
        text = notation.indexed(self.letter, str(self.index))
        return notation.negated(text) if self.negated else text


@dataclass(frozen=True, repr=False)
class Abbreviation(Shown):
    short: Hashable
    element: Hashable

    def spelt(self, notation: Notation) -> str:
        return f"{notation.name(self.short)} = {notation.name(self.element)}"


@dataclass(frozen=True, repr=False)
class Joined(Shown, Sequence[Shown]):
    """Pieces in a list, an OR or a product."""

    pieces: tuple[Shown, ...]
    by: str = "comma"

    def __len__(self) -> int:
        return len(self.pieces)

    def __getitem__(self, index: int) -> Shown:  # type: ignore[override]
        return self.pieces[index]

    def spelt(self, notation: Notation) -> str:
        glue = {"comma": notation.words(", "), "or": notation.either, "and": notation.times}
        texts = [piece.spelt(notation) for piece in self.pieces[:MOST_TERMS]]
        texts += [notation.ellipsis + " "] * (len(self) > MOST_TERMS)
        return glue[self.by].join(texts).rstrip() or "0"


def literal(at: int, alphabet: Alphabet, notation: Notation) -> str:
    name = notation.name(alphabet.shown[at >> 1])
    return notation.negated(name) if at & 1 else name


def _literals(mask: int, alphabet: Alphabet, notation: Notation) -> list[str]:
    return [literal(at, alphabet, notation) for at in members(mask)]


def too_long(notation: Notation) -> str:
    return notation.words(f"[a formula of more than {MOST_LETTERS} letters]")


def written(formula: Formula, alphabet: Alphabet, notation: Notation) -> str:
    if formula.length > MOST_LETTERS:
        return too_long(notation)
    texts: dict[Formula, str] = {}
    for part in parts(formula):
        own = _literals(part.literals, alphabet, notation)
        inner = [texts[operand] for operand in part.operands]
        if part.is_and:
            texts[part] = notation.product([*own, *map(notation.bracketed, inner)])
        else:
            texts[part] = notation.either.join(own + inner) or "0"
    return texts[formula]


@dataclass(frozen=True, repr=False)
class Condition(Shown):
    """A Boolean function that the working met."""

    _formula: Formula
    _alphabet: Alphabet

    @property
    def system(self) -> System:
        """The system that works while this is true, with all the elements of the original."""
        return self._alphabet.system(self._formula)

    def spelt(self, notation: Notation) -> str:
        return written(self._formula, self._alphabet, notation)


@dataclass(frozen=True, repr=False)
class Term(Shown):
    """One term of a decomposition: a product of independent factors.

    Attributes
    ----------
    working, failed
        The elements that are factors of the term, plain or negated. A term of an orthogonal DNF
        or of a table has no others; the other methods also leave factors in brackets.
    coefficient
        How many times its probability counts: 1, except in the tabular method.
    system
        The whole term, as the system that works while it is true.
    """

    _product: Product
    _alphabet: Alphabet

    @property
    def working(self) -> frozenset[Hashable]:
        return self._alphabet.elements(self._literals)

    @property
    def failed(self) -> frozenset[Hashable]:
        return self._alphabet.elements(self._literals, working=False)

    @property
    def coefficient(self) -> int:
        return self._product.coefficient

    @property
    def system(self) -> System:
        return self._alphabet.system(as_formula(self._product))

    @property
    def _literals(self) -> int:
        factor = self._product.factor
        return self._product.literals | (factor.literals if factor.is_and else 0)

    def spelt(self, notation: Notation) -> str:
        product, alphabet = self._product, self._alphabet
        factors = _literals(self._literals, alphabet, notation)
        for group in product.inverted:
            inner = notation.product(_literals(group, alphabet, notation))
            factors.append(notation.negated(notation.bracketed(inner)))
        brackets = product.factor.operands if product.factor.is_and else (product.factor,)
        texts = [written(inner, alphabet, notation) for inner in brackets]
        factors += map(notation.bracketed, texts) if factors or len(texts) > 1 else texts
        return notation.signed_sum([(product.coefficient, notation.product(factors))])


def as_formula(product: Product) -> Formula:
    groups = (junction(False, literals=opposite(group)) for group in product.inverted)
    return all_of([product.factor, *groups], product.literals)
