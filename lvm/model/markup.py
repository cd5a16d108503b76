"""Users' text, made safe to show in a terminal, in HTML and in LaTeX."""

import html
import re
import unicodedata
from collections.abc import Hashable

# Controls, format marks (which can reverse a line), lone surrogates, line and paragraph breaks.
_UNSEEN = frozenset({"Cc", "Cf", "Cs", "Zl", "Zp"})
_JOINERS = "\u200c\u200d"  # format marks that Persian and Indic words are spelt with
_INDEXED = re.compile(r"([A-Za-z])([0-9]*)")
# MathJax does not read escapes inside \text, so these stand between the runs of text.
_LATEX_SYMBOLS = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\backslash{}",
    "^": r"\hat{\ }",
    "~": r"{\sim}",
    "<": r"{<}",
    ">": r"{>}",
    "|": r"{\vert}",
    "`": r"\grave{\ }",
}
_LATEX_SPECIAL = re.compile(f"([{re.escape(''.join(_LATEX_SYMBOLS))}])")


def plain_text(text: object) -> str:
    r"""Return the text with its control characters spelt out.

    Examples
    --------
    >>> print(plain_text("pump\n\x1b[2J"))
    pump\n\x1b[2J
    """
    spelling = str(text)
    return spelling if spelling.isprintable() else "".join(map(_visible, spelling))


def html_text(text: object) -> str:
    """Return the text as it may stand in an HTML element or a quoted attribute.

    Examples
    --------
    >>> html_text("<b> & 'c'")
    '&lt;b&gt; &amp; &#x27;c&#x27;'
    """
    return html.escape(plain_text(text))


def latex_name(name: Hashable) -> str:
    r"""Return a name for math mode: a letter with its index, and anything else as text.

    Examples
    --------
    >>> print(latex_name("x8"), latex_name("pump 1"), latex_name("a_b"))
    x_{8} \text{pump 1} {\text{a}\_\text{b}}
    """
    text = plain_text(name)
    if match := _INDEXED.fullmatch(text):
        return f"{match[1]}_{{{match[2]}}}" if match[2] else text
    runs = [
        _LATEX_SYMBOLS.get(run) or rf"\text{{{run}}}" for run in _LATEX_SPECIAL.split(text) if run
    ]
    return runs[0] if len(runs) == 1 and text not in _LATEX_SYMBOLS else f"{{{''.join(runs)}}}"


def _visible(character: str) -> str:
    if unicodedata.category(character) in _UNSEEN and character not in _JOINERS:
        return character.encode("unicode_escape").decode("ascii")
    return character
