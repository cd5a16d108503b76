"""The cells of an xlsx workbook as text, with what a text file could not say about them."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing
from decimal import Decimal
from typing import Any, Self, TypeAlias

from lvm.formats.graphs import reading_watch
from lvm.formats.text import MOST_BYTES, TextFile
from lvm.model.errors import LvmError

_MOST_ROWS = 2**20  # as in Excel
MOST_CELLS = 50_000_000

Rows: TypeAlias = list[tuple[int, list[str]]]


class Stored(str):
    """A number that the workbook holds as one: its point is a decimal point in any country."""


class Unusable(str):
    """A cell that can be neither a name nor a number."""

    cause: str

    def __new__(cls, text: object, cause: str) -> Self:
        cell = super().__new__(cls, text)
        cell.cause = cause
        return cell


def column_letters(column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return letters


def worksheets(file: TextFile, named: Callable[[str], bool]) -> dict[str, Rows]:
    """The rows of each sheet by its title. A hidden sheet counts only if it is `named`."""
    try:
        with zipfile.ZipFile(io.BytesIO(file.workbook or b"")) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
                raise file.too_large(f"the workbook unpacks to more than {MOST_BYTES >> 20} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no data
            sheets = _read(file, named, values=False)
            if any(isinstance(cell, Unusable) for _, _, cell in _cells(sheets)):
                _put_results(sheets, _read(file, named, values=True))
    except (LvmError, MemoryError):
        raise
    except Exception as error:  # openpyxl raises whatever its parts do
        raise file.error(f"the workbook is damaged: {error or type(error).__name__}") from None
    return {title: [row for row in rows if any(row[1])] for title, rows in sheets.items()}


def _read(file: TextFile, named: Callable[[str], bool], values: bool) -> dict[str, Rows]:
    from openpyxl import load_workbook

    stream = io.BytesIO(file.workbook or b"")
    with closing(load_workbook(stream, read_only=True, data_only=values, keep_links=False)) as book:
        shown = [s for s in book.worksheets if s.sheet_state == "visible" or named(s.title)]
        return {sheet.title: list(_rows(file, sheet, values)) for sheet in shown}


def _rows(file: TextFile, sheet: Any, values: bool) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some writers state too few rows
    watch, count = reading_watch(), 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        watch(1 + len(cells))
        count += len(cells)
        if line > _MOST_ROWS or count > MOST_CELLS:
            raise file.too_large(f"a sheet has over {_MOST_ROWS:,} rows or {MOST_CELLS:,} cells")
        if cells:
            yield line, [_text(cell, values) for cell in cells]


def _text(cell: Any, values: bool) -> str:
    value = cell.value
    if value is None:
        # A formula that gave an empty text has a result all the same.
        return Stored() if values and cell.data_type in ("s", "str") else ""
    if cell.data_type == "f":
        return Unusable(value, "a formula with no saved result: open the workbook and save it")
    if cell.data_type == "e":
        return Unusable(value, "an error of the spreadsheet")
    if isinstance(value, str | bool):
        return str(value).strip()
    if not isinstance(value, int | float):
        return Unusable(value, "a date or a time: format the cell as text or as a number")
    # A quoted or escaped sign is only decoration: it does not scale the number.
    if "%" in cell.number_format.replace('"%"', "").replace('" %"', "").replace("\\%", ""):
        return Stored(f"{Decimal(repr(value)).scaleb(2)}%")
    return Stored(repr(value))


def _cells(sheets: dict[str, Rows]) -> Iterator[tuple[list[str], int, str]]:
    for rows in sheets.values():
        for _, cells in rows:
            yield from ((cells, column, cell) for column, cell in enumerate(cells))


def _put_results(sheets: dict[str, Rows], results: dict[str, Rows]) -> None:
    for (cells, column, _), (_, _, result) in zip(_cells(sheets), _cells(results), strict=True):
        if result or isinstance(result, Stored):
            cells[column] = result
