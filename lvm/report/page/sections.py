"""The sections of the report, each within a budget."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property
from importlib import import_module
from itertools import accumulate
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from lvm.engine.effects import HARMS, effects
from lvm.importance.measures import importance, ranking
from lvm.importance.scheme import unreliability_scheme
from lvm.model.budget import limits
from lvm.model.errors import LimitError, ModelError
from lvm.model.expression import Network
from lvm.model.probabilities import probabilities
from lvm.model.system import System, roster_of, structure_of
from lvm.report import plots, text
from lvm.report.page.assumptions import counted, data_words, demand, names, own_data
from lvm.report.page.blocks import Block, Picture, Section, Table, Words, svg_of
from lvm.report.page.fault_tree import FaultTree
from lvm.report.page.load_points import load_point_blocks
from lvm.report.page.tree_drawing import TreeDrawing
from lvm.report.summary import MEMORY_MB, Summary
from lvm.report.terminal import PARTS, headline_facts

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

T = TypeVar("T")

# What each part may take before it is skipped.
SECONDS = 5.0
ROWS = 20
_DATA_ROWS = 100
_SCHEME_CUTS = 2000
_NETWORKS = 4
# Matplotlib obeys no budget, so size stands in for time. An arrow costs as much as ten links.
_DRAWN_PARTS, _ARROW = 8000, 10
_WIDTH = 7.2
_MEASURES = {
    "criticality": "Criticality",
    "significance": "Significance",
    "risk_achievement_worth": "RAW",
    "risk_reduction_worth": "RRW",
}


class Sections:
    """Makes the sections. `skipped` names the parts that overran their budgets."""

    def __init__(self, summary: Summary, graph: nx.Graph[Any] | None) -> None:
        self._summary, self._graph = summary, graph
        self._system, self._chances = summary.system, summary.timing.chances
        self._skipped: list[str] = []
        self._pictures = 0
        # Slow to load, and no part of the work to be budgeted.
        for module in "pandas", "matplotlib.figure", "scipy.sparse.csgraph":
            import_module(module)

    @property
    def skipped(self) -> list[str]:
        # The summary's short table of importance is not on the page.
        parts = [PARTS[part] for part in self._summary.skipped if part != "importance"]
        return parts + self._skipped

    def result(self) -> list[tuple[str, str]]:
        facts, timing = list(headline_facts(self._summary)), self._summary.timing
        if timing.ageing or timing.repaired:
            when = " in the long run" if timing.time is None else f" at time {timing.time:g}"
            facts[:2] = [(what + when, value.removesuffix(when)) for what, value in facts[:2]]
        return facts

    def all(self) -> list[Section]:
        sections = [
            Section("Structure", list(self._structure())),
            Section("Importance", self._part("importance", self._importance)),
            Section("Leading cuts", self._part("the cuts by order", self._cuts)),
            Section("Unreliability scheme", self._part("the scheme", self._scheme)),
            Section("Over time", list(self._curves())),
            Section("Load points", self._part("load points", self._load_points)),
            Section("Element data", list(self._data())),
        ]
        return [section for section in sections if section.blocks]

    def _attempt(self, part: str, work: Callable[[], T], weight: float = 1) -> T | None:
        if self._summary.patient:
            return work()
        try:
            with limits(seconds=weight * SECONDS, memory_mb=MEMORY_MB):
                return work()
        except LimitError:
            if part not in self._skipped:
                self._skipped.append(part)
            return None

    def _part(
        self, part: str, blocks: Callable[[], Iterator[Block]], weight: float = 1
    ) -> list[Block]:
        """The blocks that were ready in time, and then a note if there were to be more."""
        ready: list[Block] = []
        if self._attempt(part, lambda: [ready.append(block) for block in blocks()], weight) is None:
            ready.append(Words(f"Too costly, so skipped: {part}.", warning=True))
        return ready

    def _picture(self, draw: Callable[[Any], object], height: float, caption: str) -> Picture:
        self._pictures += 1
        return Picture(svg_of(draw, (_WIDTH, height), f"p{self._pictures}"), caption)

    @cached_property
    def _q(self) -> dict[Hashable, float]:
        _, q = probabilities(self._system, **self._chances).single("a report")
        return dict(zip(self._system.elements, q.tolist(), strict=True))

    @cached_property
    def _measures(self) -> pd.DataFrame | None:
        return self._attempt(
            "importance", lambda: importance(self._system, **self._chances, measures=_MEASURES)
        )

    @cached_property
    def _criticality(self) -> dict[Hashable, float]:
        if self._measures is None:
            return {}
        values = zip(self._system.elements, self._measures["criticality"].tolist(), strict=True)
        return {name: value for name, value in values if np.isfinite(value)}

    def _structure(self) -> Iterator[Block]:
        structure = structure_of(self._system)
        if isinstance(structure, Network):
            yield from self._drawn_network(structure, "The network.")
            return
        weight = {name: abs(value) for name, value in self._criticality.items()}
        top = max(weight.values(), default=0) or 1
        tree = FaultTree(structure, weight)
        shade = {name: value / top for name, value in weight.items()}
        drawing = TreeDrawing(tree, self._q, self._system.labels, shade)
        yield Words(
            "A circle is the failure of an element: the redder, the more critical. "
            "A triangle is drawn elsewhere."
            + " The tree is too large to draw whole, so a diamond stands for what is left out."
            * (not tree.whole)
        )
        for number, sheet in enumerate(tree.sheets, 1):
            caption = f"Fault tree, sheet {number} of {len(tree.sheets)}.{drawing.weights(sheet)}"
            yield Picture(drawing.svg(sheet), caption)
        for network, number in list(tree.networks.items())[:_NETWORKS]:
            assert isinstance(network, Network)
            yield from self._drawn_network(
                network, f"Network {number}. {demand(network.topology, 'It')}"
            )
        if len(tree.networks) > _NETWORKS:
            yield Words(f"The first {_NETWORKS} of {len(tree.networks):,} networks are drawn.")

    def _drawn_network(self, network: Network, title: str) -> list[Block]:
        import pandas as pd

        topology, values = network.topology, self._criticality
        index = pd.Index(list(values), dtype=object, tupleize_cols=False)
        color = pd.Series(list(values.values()), index, name="criticality") if values else None
        alone = System(network, roster_of(self._system))

        def blocks() -> Iterator[Block]:
            cost = len(topology.nodes) + sum(1 if x.two_way else _ARROW for x in topology.links)
            if cost > _DRAWN_PARTS and not self._summary.patient:
                raise LimitError
            yield self._picture(
                lambda ax: plots.network(alone, color=color, ax=ax),  # type: ignore[arg-type]
                3.8 if len(topology.nodes) < 20 else 5.6,
                title + " Colours show criticality." * bool(values),
            )

        return self._part("the drawing of the network", blocks, weight=4)

    def _importance(self) -> Iterator[Block]:
        if (table := self._measures) is None:
            raise LimitError
        key = "criticality" if self._summary.unreliability else "significance"
        order = [at for at in ranking(table[key].abs().to_numpy()) if table.iat[at, 1]][:ROWS]
        if not order:
            yield Words("No single element changes the result.")
            return
        yield Words(
            "Criticality is the share of the risk that goes if the element never fails. "
            "Significance (Birnbaum) is the chance that the element decides the system's state. "
            "The risk grows by the factor RAW if it has failed, and falls by RRW if it never fails."
        )
        bars = min(len(order), 12)
        yield self._picture(
            lambda ax: plots.importance(
                self._system, **self._chances, measure=key, rows=bars, ax=ax
            ),
            0.8 + 0.22 * max(bars, 3),
            "The most important elements.",
        )
        rows = []
        for at in order:
            name = self._system.elements[at]
            figures = map(text.measure, [self._q[name], *table.iloc[at]])
            rows.append([text.name(name), self._label(name), *figures])
        headings = ["Element", "Label", "q", *_MEASURES.values()]
        yield Table("llrrrrr", headings, rows, _first(len(rows), len(table), "elements"))

    def _label(self, name: Hashable) -> str:
        return text.name(self._system.labels.get(name, ""))

    def _cuts(self) -> Iterator[Block]:
        cuts, risk = self._summary.most_probable_cuts, self._summary.unreliability
        if not cuts:
            skipped = Words("Too costly, so skipped: most probable cuts.", warning=True)
            yield skipped if cuts is None else Words("The system has no cut: it never fails.")
            return
        yield Words(
            "A minimal cut is a least set of elements whose failure fails the system. Its share "
            "is its probability over the system's; cuts overlap, so shares may add up to over 100%."
        )
        if not self._monotone:
            yield Words(
                "This system is not monotone: a cut fails it while all other elements work, and "
                "further failures may restore it.",
                warning=True,
            )
        rows = []
        for members, chance in cuts:
            labels = [self._label(name) or text.name(name) for name in members[:12]]
            rows.append(
                [
                    names(members, 12) or "(none: it fails with every element working)",
                    "; ".join(labels) if any(map(self._label, members[:12])) else "",
                    text.measure(chance),
                    f"{100 * chance / risk:.3g}%" if risk and self._monotone else "",
                ]
            )
        caption = _first(len(rows), self._summary.minimal_cuts or 0, "cuts")
        yield Table("llrr", ["Failed elements", "Labels", "Probability", "Share"], rows, caption)
        orders = list(self._orders.items())
        listed = "; ".join(f"{text.count(count)} of order {size}" for size, count in orders[:6])
        rest = f"; the largest is of order {orders[-1][0]:,}" * (len(orders) > 6)
        yield Words(f"Minimal cuts by size: {listed}{rest}.")

    @cached_property
    def _monotone(self) -> bool:
        return not any(effect & HARMS for effect in effects(self._system))

    @cached_property
    def _orders(self) -> dict[int, int]:
        return self._summary.cuts.count_by_order()

    def _scheme(self) -> Iterator[Block]:
        if self._summary.minimal_cuts is None:
            raise LimitError
        if not self._monotone:
            yield Words("Only a monotone system has a scheme, and this one is not monotone.")
            return
        if not self._orders or 0 in self._orders:
            return
        totals = zip(self._orders, accumulate(self._orders.values()), strict=True)
        order = max((size for size, total in totals if total <= _SCHEME_CUTS), default=None)
        if order is None and not self._summary.patient:
            raise LimitError
        order = order or min(self._orders)
        whole = order == max(self._orders)
        scheme = unreliability_scheme(self._system, max_order=None if whole else order)
        verdict = "an upper bound"
        if not whole:
            verdict = (
                f"from the cuts of up to {counted(order, 'element')}: an estimate, not a bound"
            )
        yield Words(
            "The system as links in series, each of chains in parallel. Taken as independent, "
            f"the links fail with probability {scheme.unreliability(**self._chances):.6g} "
            f"({verdict}), beside the exact {self._summary.unreliability:.6g}."
        )
        yield self._picture(lambda ax: _to_scale(plots.scheme(scheme, ax=ax)), 4, "The scheme.")
        spots = scheme.weak_spots(**self._chances).head(ROWS // 2)
        rows = [
            [str(link), _short(formula), text.measure(fails), f"{100 * share:.3g}%" * (fails > 0)]
            for link, formula, fails, share in spots.itertuples()
        ]
        caption = _first(len(rows), len(scheme.links), "links")
        yield Table("llrr", ["Link", "Works while", "Fails with", "Share"], rows, caption)

    def _curves(self) -> Iterator[Block]:
        timing = self._summary.timing
        if timing.ageing:
            span = timing.time if 0 < timing.time < np.inf else None
            yield from self._curve("unreliability", span, "The chance of being in a failed state")
            # A system that a failure can restore has no lifetime.
            if self._attempt("the lifetime curves", lambda: self._monotone):
                yield from self._curve("hazard", span, "The failure rate, while it still works")
                yield from self._curve("reliability", None, "The chance of survival, in full")
        elif timing.repaired:
            yield from self._curve("unavailability", None, "The chance of being down, from new")
            yield from self._curve("no_outage", None, "The chance of no outage so far")

    def _curve(self, curve: str, span: float | None, caption: str) -> list[Block]:
        def blocks() -> Iterator[Block]:
            try:
                yield self._picture(
                    lambda ax: plots.over_time(self._system, span, curve=curve, ax=ax),
                    2.5,
                    f"{caption}.",
                )
            except ModelError:
                return  # the data do not allow this curve

        return self._part(f"the curve of {curve.replace('_', ' ')}", blocks)

    def _load_points(self) -> Iterator[Block]:
        return load_point_blocks(self._summary, self._graph)

    def _data(self) -> Iterator[Block]:
        elements = self._system.elements
        if len(elements) > _DATA_ROWS:
            sizes = np.array([abs(self._criticality.get(name, 0.0)) for name in elements])
            elements = tuple(elements[at] for at in sorted(ranking(sizes)[:_DATA_ROWS]))
        models = own_data(self._summary)
        rows = [
            [text.name(x), self._label(x), data_words(models.get(x)), f"{self._q[x]:.6g}"]
            for x in elements
        ]
        if len(set(self._q.values())) == 1 and not any(row[1] or row[2] for row in rows):
            yield Words(f"Every element fails with probability {rows[0][3]}.")
        elif rows:
            which = "most critical" if self._criticality else "first"
            caption = f"The {_DATA_ROWS} {which} of {len(self._q):,} elements."
            headings = ["Element", "Label", "Data", "q, as used"]
            yield Table("lllr", headings, rows, caption * (len(rows) < len(self._q)))


def _first(shown: int, total: int, what: str) -> str:
    return f"The leading {shown} of {text.count(total)} {what}." * (shown < total)


def _short(formula: str) -> str:
    return text.printable(formula if len(formula) <= 200 else f"{formula[:199]}…")


def _to_scale(ax: Any) -> None:
    """Size the figure so that a block of a scheme is as large in every report."""
    width, height = (0.3 * float(np.ptp(ends)) for ends in (ax.get_xlim(), ax.get_ylim()))
    ax.figure.set_size_inches(max(width, 4), height + 0.2 + 0.4 * bool(ax.get_title()))
