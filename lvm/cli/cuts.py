"""Count a system's minimal cuts and list them, the most probable first."""

import argparse
import sys
from collections.abc import Hashable, Iterable
from itertools import islice

from lvm.cli import inputs, outputs
from lvm.engine.family import SetFamily, minimal_cuts
from lvm.model.errors import LimitError
from lvm.model.formula import spelling
from lvm.model.system import System, roster_of
from lvm.report import text

# A model of a few lines can have billions of cuts, which nobody means to print unasked.
_MOST_UNASKED = 1_000_000

Cuts = list[tuple[list[Hashable], float | None]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_system_arguments(parser)
    inputs.add_probability_arguments(parser)
    parser.add_argument(
        "--max-order",
        type=outputs.whole_number,
        metavar="K",
        help="only the cuts of at most K elements; 2 gives the N-1 and N-2 failures",
    )
    outputs.add_listing_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    from lvm.report import spreadsheet, strict_json, terminal

    system = inputs.system_from(arguments)
    family = minimal_cuts(system, arguments.max_order)
    orders = family.count_by_order()
    count = sum(orders.values())
    cuts = _listed(system, family, count, arguments)
    if arguments.json:
        records = [
            {"elements": cut, "probability": chance, "labels": list(map(system.labels.get, cut))}
            for cut, chance in cuts
        ]
        counts = {"minimal_cuts": count, "by_order": orders, "max_order": arguments.max_order}
        strict_json.write_object({**counts, "cuts": records}.items(), sys.stdout)
        return
    columns = ["order", "probability", "elements", "labels"]
    rows = [[len(cut), chance, *_in_words(system, cut)] for cut, chance in cuts]
    if arguments.csv:
        spreadsheet.write_csv(columns, rows, sys.stdout)
        return
    limit = "" if arguments.max_order is None else f" up to order {arguments.max_order}"
    facts = {"Minimal cuts": text.count(count) + limit}
    facts |= {f"  of order {order}": text.count(n) for order, n in islice(orders.items(), 8)}
    if higher := sum(islice(orders.values(), 8, None)):
        facts["  of higher"] = text.count(higher)
    terminal.print_listing(inputs.title_from(arguments), facts, columns, rows, count, sys.stdout)


def _listed(system: System, family: SetFamily, count: int, arguments: argparse.Namespace) -> Cuts:
    """The most probable cuts or, where there are no probabilities, the smallest."""
    rows = min(count, outputs.rows_from(arguments))
    if rows > _MOST_UNASKED and arguments.rows is None:
        raise LimitError(
            f"there are {text.count(count)} minimal cuts, and more than {_MOST_UNASKED:,} are "
            "printed only on request. Choose with --rows or --max-order."
        )
    found: Iterable[tuple[frozenset[Hashable], float | None]]
    if inputs.has_probabilities(system, arguments):
        found = family.most_probable(rows, **inputs.probabilities_from(arguments))
    else:
        found = ((cut, None) for cut in islice(family, rows))
    position = roster_of(system).positions.__getitem__
    return [(sorted(cut, key=position), chance) for cut, chance in found]


def _in_words(system: System, cut: list[Hashable]) -> tuple[str, str | None]:
    labels = system.labels
    described = any(name in labels for name in cut)
    meaning = "; ".join(text.name(labels.get(name, name)) for name in cut) if described else None
    return "; ".join(map(spelling, cut)), meaning
