"""The most important elements, as bars."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from lvm.importance.measures import measured, ranking
from lvm.model.checks import integer
from lvm.model.system import System
from lvm.report import text
from lvm.report.plots.canvas import BLUE, RED, axis, caption, heading

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def importance(
    system: System,
    p: Any = None,
    *,
    q: Any = None,
    time: Any = None,
    measure: str = "criticality",
    rows: int = 20,
    ax: Axes | None = None,
) -> Axes:
    """Draw a bar for each of the most important elements.

    Parameters
    ----------
    p, q, time
        As for `reliability`, but not arrays.
    measure
        A measure of `importance`. A negative bar is red, and an infinite one hatched.
    rows
        The most elements to show.
    ax
        The axis to draw on, which is returned.

    Examples
    --------
    >>> import lvm
    >>> ax = lvm.plot.importance(lvm.example("power-plant"), measure="significance")
    """
    rows = integer("rows", rows, 1)
    column = measured(system, measure, p, q, time)
    shown = column.iloc[ranking(np.asarray(column.abs(), float))[:rows]]
    values = np.asarray(shown, float)
    reach = 1.15 * (abs(values[np.isfinite(values)]).max(initial=0) or 1)
    lengths = np.nan_to_num(values, nan=0, posinf=reach, neginf=-reach)
    ax = axis(ax, (6.4, 1 + 0.28 * max(len(values), 3)))
    bars = ax.barh(range(len(values)), lengths, color=[RED if x < 0 else BLUE for x in values])
    for at in np.flatnonzero(np.isinf(values)):
        bars[at].set(hatch="//", facecolor="white", edgecolor=bars[at].get_facecolor())
    ax.bar_label(bars, [text.measure(x).replace("inf", "∞") for x in values], padding=3, size=8)
    names = [
        f"{caption(system.labels[name])} ({caption(name)})"
        if name in system.labels
        else caption(name)
        for name in shown.index
    ]
    ax.set_yticks(range(len(names)), names, size=9)
    ax.set_ylim(max(len(names), 1) - 0.4, -0.6)
    ax.margins(x=0.16)
    rest = f" (the {rows} largest of {len(column):,})" if len(column) > rows else ""
    ax.set_xlabel(heading(measure) + rest)
    return ax
