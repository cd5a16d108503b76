"""A plain CSV table, as one record a row."""

import csv
import io
import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from lvm.formats.graphs import reading_watch
from lvm.formats.text import TextFile, number
from lvm.model.errors import ModelError

_DELIMITERS = ",;\t|"
# The lines in which the header is sought: a title may stand above it.
_TOP = 20
_DECIMAL = re.compile(r"[+-]?\d*([.,])\d+(?:[eE][+-]?\d+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


@dataclass(frozen=True)
class Record:
    """The cells that are not empty, by their headings as `heading` spells them."""

    place: str
    cells: dict[str, object]
    # The marks that the table is known to use for decimals.
    marks: str = "."

    def error(self, message: str) -> ModelError:
        return ModelError(f"{self.place}: {message}")

    def cell(self, column: str) -> object:
        if heading(column) not in self.cells:
            raise self.error(f"{column} is missing")
        return self.cells[heading(column)]

    def number(self, column: str, least: float = -math.inf) -> float:
        cell = self.cell(column)
        if (doubt := _MAYBE_THOUSANDS.fullmatch(text := str(cell))) and doubt[1] != self.marks:
            raise self.error(
                f"{column} {text} could be thousands or a decimal: "
                "leave out the separator, or add a zero after the decimals"
            )
        value = number(text.replace(",", ".") if "," in self.marks else text)
        if value is None or not math.isfinite(value):
            raise self.error(f"{column} must be a number, not {cell!r}")
        if value < least:
            raise self.error(f"{column} must be at least {least:g}, not {cell}")
        return value


def heading(text: object) -> str:
    """One spelling for ``From Bus``, ``from_bus`` and ``FROM-BUS``."""
    return re.sub(r"[\s_-]+", "_", str(text).strip().casefold())


def read_records(file: TextFile, known: Collection[str]) -> list[Record]:
    """The rows under the header, which is the early line with the most `known` headings."""
    wanted = set(map(heading, known))
    top = TextFile(file.name, "\n".join(file.text.split("\n", _TOP)[:_TOP]))
    found, header_line, delimiter = max(
        (
            (len(wanted.intersection(map(heading, cells))), -line, delimiter)
            for delimiter in _DELIMITERS
            for line, cells in _rows(top, delimiter, strict=False)
        ),
        key=lambda candidate: candidate[:2],
        default=(0, 0, ","),
    )
    if not found:
        raise file.error(f"there is no header with any of the columns {', '.join(known)}")
    (line, cells), *rows = (row for row in _rows(file, delimiter) if row[0] >= -header_line)
    headings = list(map(heading, cells))
    if twice := [name for name in wanted if headings.count(name) > 1]:
        raise file.error(f"there are two columns {min(twice)!r}", line)
    if not rows:
        raise file.error("the table is empty: it has only a header")
    marks = "." if delimiter == "," else _decimal_marks(rows, "" if delimiter == ";" else ".")
    return [_record(file.place(line), headings, cells, marks) for line, cells in rows]


def _decimal_marks(rows: list[tuple[int, list[str]]], default: str) -> str:
    clear = (cell for _, cells in rows for cell in cells if not _MAYBE_THOUSANDS.fullmatch(cell))
    return "".join({found[1] for cell in clear if (found := _DECIMAL.fullmatch(cell))}) or default


def _record(place: str, headings: list[str], cells: list[str], marks: str) -> Record:
    record = Record(place, {}, marks)
    for column, cell in enumerate(cells):
        if cell and not (column < len(headings) and headings[column]):
            raise record.error(f"{cell!r} stands in column {column + 1}, which has no heading")
        if cell:
            record.cells[headings[column]] = cell
    return record


def _rows(file: TextFile, delimiter: str, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(file.text), delimiter=delimiter, skipinitialspace=True)
    watch = reading_watch()
    try:
        for cells in reader:
            watch()
            if any(stripped := [cell.strip() for cell in cells]):
                yield reader.line_num, stripped
    except csv.Error as error:
        if strict:
            raise file.error(f"this is not a CSV table: {error}", reader.line_num) from None
