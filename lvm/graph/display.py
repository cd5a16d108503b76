"""Sums of products and Boolean matrices, written as text, LaTeX and HTML."""

import json
import re
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from lvm.graph.reach import members
from lvm.graph.sums import Sum
from lvm.model.markup import html_text, latex_name, plain_text

Table = Sequence[Sequence[str]]


class Notation(NamedTuple):
    name: Callable[[Hashable], str]
    negation: str
    conjunction: str
    disjunction: str
    omission: str

    def write(self, total: Sum, names: Sequence[Hashable], most: int | None = None) -> str:
        """Spell out a sum, or its first `most` terms."""
        terms = sorted(map(list, map(members, total)), key=lambda term: (len(term), term))
        words = [self._term(term, names) for term in terms[:most]]
        if len(words) < len(terms):
            words.append(self.omission.format(len(terms) - len(words)))
        return self.disjunction.join(words) or "0"

    def _term(self, literals: list[int], names: Sequence[Hashable]) -> str:
        count = len(names)
        words = (
            self.name(names[i]) if i < count else self.negation.format(self.name(names[i - count]))
            for i in literals
        )
        return self.conjunction.join(words) or "1"


def _spelt(name: Hashable) -> str:
    """Quoted unless a word or a tuple, so that element 1 does not read as the constant."""
    text = str(name)
    bare = text.isidentifier() or isinstance(name, tuple)
    return plain_text(text if bare else json.dumps(text, ensure_ascii=False))


def _html_name(name: Hashable) -> str:
    if match := re.fullmatch(r"([A-Za-z])([0-9]+)", str(name)):
        return f"<i>{match[1]}</i><sub>{match[2]}</sub>"
    return html_text(_spelt(name))


def _latex_name(name: Hashable) -> str:
    return latex_name(_spelt(name) if str(name).isdigit() else name)


TEXT = Notation(_spelt, "~{}", " & ", " | ", "... {} more")
HTML = Notation(_html_name, "¬{}", "·", " ∨ ", "… {} more")
LATEX = Notation(_latex_name, r"\overline{{{}}}", r"\,", r" \lor ", r"\cdots\text{{ {} more}}")


def text_table(labels: Sequence[Hashable], cells: Table) -> str:
    """A matrix between bars, its rows and columns labelled. An entry has a line a term."""
    heads = [plain_text(label) for label in labels]
    stacks = [[cell.split("\n") for cell in row] for row in cells]
    margin = max(map(len, heads))
    widths = [
        max(len(head), *(len(line) for row in stacks for line in row[column]))
        for column, head in enumerate(heads)
    ]

    def spaced(words: Sequence[str]) -> str:
        return "   ".join(word.ljust(width) for word, width in zip(words, widths, strict=True))

    lines = [f"{'':{margin}}   {spaced(heads)}".rstrip()]
    for head, row in zip(heads, stacks, strict=True):
        for depth in range(max(map(len, row))):
            words = [stack[depth] if depth < len(stack) else "" for stack in row]
            lines.append(f"{'' if depth else head:>{margin}} [ {spaced(words)} ]")
    return "\n".join(lines)


def latex_table(labels: Sequence[Hashable], cells: Table) -> str:
    heads = [latex_name(label) for label in labels]
    rows = [" & ".join([head, *row]) for head, row in zip(heads, cells, strict=True)]
    top = rf"\begin{{array}}{{c|{'c' * len(heads)}}}" + "\n" + " & ".join(["", *heads])
    return top + " \\\\ \\hline\n" + " \\\\\n".join(rows) + "\n\\end{array}"


def html_table(labels: Sequence[Hashable], cells: Table) -> str:
    heads = [f"<th>{html_text(label)}</th>" for label in labels]
    rows = [
        f"<tr>{head}{''.join(f'<td>{cell}</td>' for cell in row)}</tr>"
        for head, row in zip(heads, cells, strict=True)
    ]
    # The classes keep a notebook from typesetting dollar signs in names.
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<thead><tr><th></th>{''.join(heads)}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
    )


# For matrix entries in text: side by side, the terms of a row would not fit a screen.
STACKED = TEXT._replace(disjunction=" |\n")
