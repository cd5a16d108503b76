"""What all pictures share: their axis, their colours, and users' names as plain text."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

from lvm.report import text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
INK, GREY = "#222222", "#b4b4b4"


def axis(ax: Axes | None, size: tuple[float, float] = (6.4, 4.2)) -> Axes:
    """The caller's axis, or a new one in a figure of `size` inches."""
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=size, layout="constrained")
        ax.spines[["top", "right"]].set_visible(False)
    return ax


def caption(name: Hashable, longest: int = 40) -> str:
    r"""A name as Matplotlib will show it, and not take for mathematics.

    >>> print(caption("$5 pump"), caption("a long name", 7))
    \$5 pump a long…
    """
    shown = text.name(name)
    return (shown if len(shown) <= longest else f"{shown[: longest - 1]}…").replace("$", r"\$")


def heading(column: str) -> str:
    """The name of a table's column, in words."""
    words = {"fussell_vesely": "Fussell-Vesely"}.get(column, column.replace("_", " "))
    return caption(words[:1].upper() + words[1:], 60)
