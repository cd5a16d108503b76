"""The steps of the working, and a page of them as plain text, LaTeX or HTML."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from string import Formatter
from typing import Any

from lvm.boolean.notation import HTML, LATEX, TEXT, Notation, Shown

# These are drawn under the line of their step.
_FIGURES = ("scheme", "table")


@dataclass(frozen=True, repr=False)
class Step(Shown):
    """One line of the working.

    Attributes
    ----------
    kind
        What was done, such as ``"cut"``, ``"negation"`` or ``"table"``.
    depth
        A step belongs to the last one before it of a lower depth.
    data
        The conditions, terms, counts and figures of the step, by name.
    """

    kind: str
    depth: int
    _wording: str
    data: Mapping[str, Any]

    def spelt(self, notation: Notation) -> str:
        pieces, words = [], ""
        for text, field, _, _ in Formatter().parse(self._wording):
            value = self.data[field] if field else ""
            words += text
            if isinstance(value, Shown):
                pieces += [notation.words(words), value.spelt(notation)]
                words = ""
            else:
                words += str(value)
        return "".join([*pieces, notation.words(words)])


def _figures(step: Step, notation: Notation) -> list[str]:
    return [step.data[name].spelt(notation) for name in _FIGURES if name in step.data]


def _last_of_their_kin(steps: Sequence[Step]) -> list[bool]:
    later: list[int] = []  # the depths at which a step is still to come
    flags = []
    for step in reversed(steps):
        while later and later[-1] > step.depth:
            later.pop()
        flags.append(not later or later[-1] != step.depth)
        if flags[-1]:
            later.append(step.depth)
    return flags[::-1]


def _text_lines(steps: Sequence[Step]) -> Iterator[str]:
    guides: list[str] = []
    for index, (step, last) in enumerate(zip(steps, _last_of_their_kin(steps), strict=True)):
        del guides[max(0, step.depth - 1) :]
        branch = "" if not step.depth else "└─ " if last else "├─ "
        yield "".join(guides) + branch + step.spelt(TEXT)
        if step.depth:
            guides.append("   " if last else "│  ")
        has_children = index + 1 < len(steps) and steps[index + 1].depth > step.depth
        margin = "".join(guides) + ("│  " if has_children else "   ")
        for figure in _figures(step, TEXT):
            yield from (margin + line for line in figure.split("\n"))


def as_text(sections: Sequence[Sequence[Step]]) -> str:
    return "\n\n".join("\n".join(_text_lines(steps)) for steps in sections if steps)


def as_latex(sections: Sequence[Sequence[Step]]) -> str:
    blocks = []
    for steps in filter(None, sections):
        rows = []
        for step in steps:
            rows.append(r"\quad " * step.depth + step.spelt(LATEX))
            rows += [r"\quad " * (step.depth + 1) + figure for figure in _figures(step, LATEX)]
        blocks.append(" \\\\\n".join(rows))
    return "\\begin{array}{l}\n" + " \\\\[1ex]\n".join(blocks) + "\n\\end{array}"


def as_html(sections: Sequence[Sequence[Step]]) -> str:
    # The classes keep MathJax off names that hold a dollar sign.
    page = ['<div class="lvm-working tex2jax_ignore mathjax_ignore" style="overflow-x:auto">']
    branch = '<div style="margin-left:.4em;padding-left:1em;border-left:1px solid #8888">'
    for steps in filter(None, sections):
        page.append('<div style="margin-bottom:.8em;line-height:1.6">')
        depth = 0
        for step in steps:
            page.append(branch * (step.depth - depth) + "</div>" * (depth - step.depth))
            line = f"<b>{step.spelt(HTML)}</b>" if step.kind == "title" else step.spelt(HTML)
            page.append(f"<div>{line}{''.join(_figures(step, HTML))}</div>")
            depth = step.depth
        page.append("</div>" * (depth + 1))
    return "".join(page) + "</div>"
