"""A file as rows of text, and the search for the header among them."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from lvm.formats.graphs import reading_watch
from lvm.formats.tables.options import TableOptions
from lvm.formats.tables.workbook import MOST_CELLS, column_letters, worksheets
from lvm.formats.text import TextFile, shortened
from lvm.model.errors import ModelError, listing

# The rows in which the header is sought, as a title may stand above it.
TOP = 50
_DELIMITERS = "\t;,| "
_DECLARED = re.compile(r'"?sep=([^\w"\n])"?[^\w\n]*\n', re.I)
_END = "\0"


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty. A worksheet has a title, and a text file a delimiter."""

    file: TextFile
    rows: list[Row]
    title: str | None = None
    delimiter: str | None = None

    def place(self, row: Row, column: int | None = None) -> str:
        if self.title is None:
            return self.file.place(row.line) + ("" if column is None else f", column {column + 1}")
        spot = f"row {row.line}" if column is None else f"cell {column_letters(column)}{row.line}"
        return f"{self.file.name}, sheet {self.title!r}, {spot}"

    def error(self, message: str, row: Row, column: int | None = None) -> ModelError:
        return ModelError(f"{self.place(row, column)}: {shortened(message)}")


# How well a row would do as the header: 0 for not at all.
Score = Callable[[list[str]], int]


def find_sheet(file: TextFile, options: TableOptions, score: Score) -> tuple[Sheet, int | None]:
    """The table in a file, and the position of its header among the rows if it has one."""
    if file.workbook is None:
        sheet = _split(file, _delimiter(file, score))
    else:
        sheet = _worksheet(file, options, score)
    if not sheet.rows:
        raise file.error("the table is empty")
    if len(sheet.rows) * max(len(row.cells) for row in sheet.rows) > MOST_CELLS:
        raise file.too_large(f"the table spans over {MOST_CELLS:,} cells")
    best, position = _best_header(sheet.rows, score)
    return sheet, position if best else None


def has_header(file: TextFile, score: Score) -> bool:
    return any(_best_header(_top(file, mark), score)[0] for mark in _DELIMITERS[:3])


def _best_header(rows: list[Row], score: Score) -> tuple[int, int]:
    scores = [score(row.cells) for row in rows[:TOP]] or [0]
    return max(scores), scores.index(max(scores))


def _worksheet(file: TextFile, options: TableOptions, score: Score) -> Sheet:
    found = worksheets(file, options.names)
    options.meet("sheet", found)
    sheets = [Sheet(file, [Row(*row) for row in rows], title) for title, rows in found.items()]
    sheets = [sheet for sheet in sheets if sheet.rows] or [Sheet(file, [])]
    named = [sheet for sheet in sheets if options.names(str(sheet.title))]
    sheets = named or sheets
    sheets = [sheet for sheet in sheets if _best_header(sheet.rows, score)[0]] or sheets
    if len(sheets) > 1:
        raise file.error(
            f"the table could be on the sheets {listing([sheet.title for sheet in sheets], 10)}: "
            "choose one with --sheet (sheet= in Python)"
        )
    return sheets[0]


def _delimiter(file: TextFile, score: Score) -> str:
    """The one that gives the best header, or else the first that splits most of the rows."""
    if declared := _DECLARED.match(file.text):
        return declared[1]
    tops = {mark: _top(file, mark) for mark in _DELIMITERS}
    scores = {mark: _best_header(rows, score)[0] for mark, rows in tops.items()}
    # Spaces also stand within headings and titles, so they are the last resort.
    if any(scores[mark] for mark in _DELIMITERS[:-1]):
        return max(_DELIMITERS[:-1], key=scores.__getitem__)
    for mark, rows in tops.items():
        if 2 * sum(len(row.cells) > 1 for row in rows) > len(rows):
            return mark
    return ","


def _top(file: TextFile, delimiter: str) -> list[Row]:
    start = replace(file, text=file.text[:200_000])
    try:
        return list(islice(_rows(start, delimiter, strict=False), TOP))
    except ModelError:
        return []


def _split(file: TextFile, delimiter: str) -> Sheet:
    return Sheet(file, list(_rows(file, delimiter, strict=True)), delimiter=delimiter)


def _rows(file: TextFile, delimiter: str, strict: bool) -> Iterator[Row]:
    lines = [f"{line}\n" for line in file.text.split("\n")]
    if _DECLARED.match(file.text):
        lines[0] = "\n"
    # A last line of our own shows whether a quote was left open.
    reader = csv.reader([*lines, _END], delimiter=delimiter, skipinitialspace=True)
    watch, start = reading_watch(), 0
    try:
        for cells in reader:
            watch(1 + len(cells) // 8)
            if strict and reader.line_num > start + 1:
                # The lenient reader would let a stray quote swallow rows.
                piece = lines[start : reader.line_num]
                list(csv.reader(piece, delimiter=delimiter, skipinitialspace=True, strict=True))
            cells = [cell.strip() for cell in cells]
            if delimiter == " " and cells[:1] == ["#"]:
                cells = cells[1:] if start == 0 and len(cells) > 2 and _is_header(cells) else []
            if any(cells) and start < len(lines):
                yield Row(start + 1, cells)
            start = reader.line_num
    except csv.Error as error:
        long = "field limit" in str(error)
        cause = "a cell is too long, or its quote" if long else "a quote that opens here"
        raise file.error(f"{cause} is not closed", start + 1) from None


def _is_header(cells: list[str]) -> bool:
    """NumPy writes a header as a comment."""
    return cells[1].casefold() in ("from", "source", "element", "name", "node")
