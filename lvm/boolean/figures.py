"""The two figures of the working: the contact scheme and the table of crosses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lvm.boolean.alphabet import Alphabet
from lvm.boolean.formula import Formula
from lvm.boolean.notation import HTML, LATEX, TEXT, Notation, Shown
from lvm.boolean.pieces import Term, literal
from lvm.boolean.terms import union
from lvm.graph.reach import members
from lvm.model.markup import html_text

# A larger scheme is no help to the eye. This also bounds the recursion that draws it.
MOST_CONTACTS = 120


def _width(text: str) -> int:
    from rich.cells import cell_len

    return cell_len(text)


class _Picture(NamedTuple):
    """Rows of equal width, entered and left along the row `axis`."""

    rows: list[str]
    axis: int


def _in_series(pictures: list[_Picture]) -> _Picture:
    axis = max(picture.axis for picture in pictures)
    rows = [""] * (axis + max(len(picture.rows) - picture.axis for picture in pictures))
    for picture in pictures:
        own = dict(enumerate(picture.rows, axis - picture.axis))
        blank = " " * _width(picture.rows[0])
        rows = [row + own.get(number, blank) for number, row in enumerate(rows)]
    return _Picture(rows, axis)


def _in_parallel(pictures: list[_Picture]) -> _Picture:
    width = max(_width(picture.rows[0]) for picture in pictures)
    rows: list[str] = []
    wires = []
    for picture in pictures:
        wires.append(len(rows) + picture.axis)
        for number, row in enumerate(picture.rows):
            rows.append(row + ("─" if number == picture.axis else " ") * (width - _width(row)))
    rails = dict.fromkeys(range(wires[0], wires[-1]), " ││ ") | dict.fromkeys(wires, " ├┤ ")
    rails |= {wires[0]: "─┬┬─", wires[-1]: " └┘ "}
    sides = [rails.get(number, "    ") for number in range(len(rows))]
    return _Picture([s[:2] + row + s[2:] for s, row in zip(sides, rows, strict=True)], wires[0])


@dataclass(frozen=True, repr=False)
class Scheme(Shown):
    """A formula as contacts: an AND is a chain in series, an OR is chains in parallel."""

    _formula: Formula
    _alphabet: Alphabet

    def spelt(self, notation: Notation) -> str:
        if notation is LATEX:
            return rf"\circ{self._latex(self._formula)}\circ"
        ends = _Picture(["o"], 0)
        rows = _in_series([ends, self._picture(self._formula), ends]).rows
        rows = [row.rstrip() for row in rows]
        if notation is HTML:
            text = "\n".join(map(html_text, rows))
            # Jupyter sets a pre in its proportional font, in which the wires would not meet.
            style = "font-family:monospace;line-height:1.15;margin:.3em 0;white-space:pre"
            return f'<pre style="{style}">{text}</pre>'
        return "\n".join(rows)

    def _picture(self, formula: Formula) -> _Picture:
        names = [literal(at, self._alphabet, TEXT) for at in members(formula.literals)]
        pictures = [_Picture([f"─[{name}]─"], 0) for name in names]
        pictures += map(self._picture, formula.operands)
        return _in_series(pictures) if formula.is_and else _in_parallel(pictures)

    def _latex(self, formula: Formula) -> str:
        names = [literal(at, self._alphabet, LATEX) for at in members(formula.literals)]
        pieces = [rf"{{-}}\boxed{{{name}}}{{-}}" for name in names]
        pieces += map(self._latex, formula.operands)
        if formula.is_and:
            return "".join(pieces)
        return r"{-}\left|\begin{array}{c}" + r" \\ ".join(pieces) + r"\end{array}\right|{-}"


class Column(NamedTuple):
    """A column of the table: the numbers of the terms it joins, their union, and its fate."""

    joins: tuple[int, ...]
    term: Term
    cancelled: bool


@dataclass(frozen=True, repr=False)
class Table(Shown):
    """The table of crosses: a row a literal, a column a union of terms with its sign."""

    columns: Sequence[Column]
    _masks: Sequence[int]
    _alphabet: Alphabet

    def spelt(self, notation: Notation) -> str:
        rows = self._cells(notation)
        if notation is LATEX:
            lines = [" & ".join(row) for row in rows]
            body = r" \\ ".join([lines[0], r"\hline " + lines[1], *lines[2:]])
            return rf"\begin{{array}}{{l|{'c' * len(self.columns)}}}{body}\end{{array}}"
        if notation is HTML:
            return f"<table>{''.join(map(self._html_row, rows))}</table>"
        widths = [max(map(_width, cells)) for cells in zip(*rows, strict=True)]
        padded = (
            [cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
            for row in rows
        )
        return "\n".join(" ".join(row).rstrip() for row in padded)

    def _cells(self, notation: Notation) -> list[list[str]]:
        cross, blank = (r"\times", "") if notation is LATEX else ("×", "·")
        signs = [f"{column.term.coefficient:+}" for column in self.columns]
        rows = [[notation.words("sign"), *(s[0] if s[1:] == "1" else s for s in signs)]]
        for at in members(union(self._masks)):
            crosses = (cross if mask >> at & 1 else blank for mask in self._masks)
            rows.append([literal(at, self._alphabet, notation), *crosses])
        if any(column.joins for column in self.columns):
            joins = ("".join(map(str, column.joins)) for column in self.columns)
            rows.insert(0, [notation.words("terms"), *joins])
        if any(column.cancelled for column in self.columns):
            marks = ("*" * column.cancelled for column in self.columns)
            rows.append([notation.words("cancelled"), *marks])
        return rows

    def _html_row(self, row: list[str]) -> str:
        styles = (";opacity:.4;text-decoration:line-through" * c.cancelled for c in self.columns)
        cells = (
            f'<td style="text-align:center{style}">{cell}</td>'
            for style, cell in zip(styles, row[1:], strict=True)
        )
        return f"<tr><th>{row[0]}</th>{''.join(cells)}</tr>"
