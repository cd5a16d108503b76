"""How the mathematics of the working is spelt in plain text, in LaTeX and in HTML."""

import re
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable

from lvm.model.markup import html_text, latex_name, plain_text


class Notation:
    """Plain text: ``x1 x3' | x2``."""

    times, dot, either, minus, ellipsis = " ", "·", " | ", " - ", "..."

    def words(self, text: str) -> str:
        return text

    def name(self, name: Hashable) -> str:
        text = plain_text(name)
        clear = isinstance(name, tuple) or re.fullmatch(r"(?![0-9]+$)[\w.-]+", text)
        return text if clear else f'"{text}"'

    def indexed(self, letter: str, index: str) -> str:
        return letter + index

    def chance(self, letter: str, name: Hashable) -> str:
        return letter + (self.name(name) if isinstance(name, tuple) else f"({plain_text(name)})")

    def negated(self, operand: str) -> str:
        return operand + "'"

    def bracketed(self, inner: str) -> str:
        return f"({inner})"

    def power(self, base: str, exponent: str) -> str:
        return f"{base}^{self.bracketed(exponent) if ' ' in exponent else exponent}"

    def product(self, factors: Iterable[str]) -> str:
        return self.times.join(factors) or "1"

    def complement(self, inner: str) -> str:
        return f"1{self.minus}{inner}"

    def signed_sum(self, terms: Iterable[tuple[int, str]]) -> str:
        """Join products, each with its coefficient."""
        text = ""
        for coefficient, product in terms:
            size = [str(abs(coefficient))] * (abs(coefficient) != 1)
            sign = self.minus if coefficient < 0 else " + " if text else ""
            text += sign + self.product(size + [product] * (product != "1"))
        return text.strip() or "0"


class _Latex(Notation):
    dot, either, ellipsis = r"\cdot", r" \vee ", r"\dots"

    def words(self, text: str) -> str:
        # Only the project's own wording comes here: names go through `name`.
        if text.startswith("  "):
            return r"\quad " + self.words(text[2:])
        pieces = re.split(r"( = |^\+ )", text)
        return "".join(p if i % 2 else rf"\text{{{p}}}" for i, p in enumerate(pieces) if p)

    def name(self, name: Hashable) -> str:
        text = latex_name(name)
        return rf"\,{text}" if "\\" in text else text  # or words would run together

    def indexed(self, letter: str, index: str) -> str:
        return f"{letter}_{{{index}}}" if index else letter

    def chance(self, letter: str, name: Hashable) -> str:
        return self.indexed(letter, latex_name(name))

    def power(self, base: str, exponent: str) -> str:
        return f"{base}^{{{exponent}}}"


class _Html(Notation):
    times, either, minus, ellipsis = " ", " ∨ ", " − ", "…"

    def words(self, text: str) -> str:
        return html_text(text)

    def name(self, name: Hashable) -> str:
        if match := re.fullmatch(r"([A-Za-z])([0-9]*)", str(name)):
            return self.indexed(match[1], match[2])
        return html_text(super().name(name))

    def indexed(self, letter: str, index: str) -> str:
        return f"<i>{letter}</i>" + (f"<sub>{index}</sub>" if index else "")

    def chance(self, letter: str, name: Hashable) -> str:
        return self.indexed(letter, html_text(name))

    def negated(self, operand: str) -> str:
        return operand + "′"

    def power(self, base: str, exponent: str) -> str:
        return f"{base}<sup>{exponent}</sup>"


TEXT, LATEX, HTML = Notation(), _Latex(), _Html()


class Shown(ABC):
    """A piece of the working that can be written in each notation."""

    __slots__ = ()

    @abstractmethod
    def spelt(self, notation: Notation) -> str: ...

    def __repr__(self) -> str:
        return self.spelt(TEXT)

    def _repr_latex_(self) -> str:
        return f"${self.spelt(LATEX)}$"
