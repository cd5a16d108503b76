"""Reads --costs beside the model. The options for tables serve both, and they may be one file."""

import argparse
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from os.path import realpath
from typing import Any

from lvm.cli import inputs
from lvm.formats.costs import CostTable
from lvm.formats.reading import is_table
from lvm.formats.tables.options import TableOptions
from lvm.model.system import System


def priced_system(
    arguments: argparse.Namespace, resources: list[str]
) -> tuple[System, dict[str, Any]]:
    """The system, and each column of its costs by element."""
    paths = [*arguments.files, *filter(None, [arguments.data])]
    shared = realpath(arguments.costs) in map(realpath, paths)
    options = TableOptions(**inputs.table_options_from(arguments))
    with _read_elsewhere([".*"] if shared else []):
        costs = CostTable(arguments.costs, resources, options)
    rest = copy(arguments)
    if arguments.data or (options.given() and any(is_table(p, options.encoding) for p in paths)):
        rest.column = _columns_left(arguments.column or [], costs, shared) or None
        own = None if shared or costs.sheet is None else costs.sheet.casefold()
        rest.sheet = [name for name in arguments.sheet or () if name.casefold() != own] or None
    else:
        options.check_used()
        rest.column = rest.sheet = rest.decimal = None
        rest.encoding = arguments.encoding if paths else None
    headings = [re.escape(repr(column.heading)) for column in costs.columns.values()]
    with _read_elsewhere(headings if shared else []):
        system = inputs.system_from(rest)
    return system, costs.by_element(system)


def _columns_left(
    given: list[tuple[str, str]], costs: CostTable, shared: bool
) -> list[tuple[str, str]]:
    """Each --column but those that only concern the table of costs."""

    def settled(heading: str, meaning: str) -> bool:
        option = TableOptions({heading: meaning})
        found = {at for at, cell in enumerate(costs.header) if option.meaning(cell, at + 1)}
        if meaning == "ignore":
            return bool(found) and not shared
        return any(column.position in found for column in costs.columns.values())

    return [column for column in given if not settled(*column)]


@contextmanager
def _read_elsewhere(headings: Iterable[str]) -> Iterator[None]:
    """No warning that the columns of these patterns are unused."""
    with warnings.catch_warnings():
        for heading in headings:
            warnings.filterwarnings("ignore", f".*: column {heading} is not used")
        yield
