"""Tables as CSV in which users' text stays text."""

import csv
import math
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import TextIO

from lvm.report import text


def write_csv(columns: Sequence[str], rows: Iterable[Sequence[object]], stream: TextIO) -> None:
    """Numbers keep every digit. Infinity is ``inf``, and what is undefined is an empty cell."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> str:
    if value is None or isinstance(value, Real):
        return (
            "" if value is None or (isinstance(value, float) and math.isnan(value)) else str(value)
        )
    words = text.name(value)
    # A spreadsheet would run it as a formula.
    return f"'{words}" if words.lstrip().startswith(("=", "+", "-", "@")) else words
