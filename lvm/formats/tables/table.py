"""A sheet with a header: which column holds what, and a row's names and element data."""

import re
import unicodedata
from collections.abc import Collection, Hashable, Iterator
from fractions import Fraction

from lvm.formats.graphs import Attributes, name_of, reading_watch
from lvm.formats.tables.columns import Column, Columns
from lvm.formats.tables.headings import (
    DATA,
    DIMENSIONS,
    Heading,
    close_to_data,
    heading_of,
    names_shared_risk,
    words_of,
)
from lvm.formats.tables.numerals import Numbers, readings
from lvm.formats.tables.options import TableOptions, column_option
from lvm.formats.tables.sheets import Row, Sheet
from lvm.formats.tables.units import is_unit_word
from lvm.formats.tables.workbook import Unusable
from lvm.model.attributes import from_parameters
from lvm.model.data import HOURS_PER_YEAR
from lvm.model.errors import ModelError, listing, warn

_BLANK = frozenset(("", "-", "–", "—", "n/a", "na", "nan", "null", "none"))
_NO_UNIT = ("", "-", "[-]")
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "итого", "всего")
YES = frozenset(("1", "1.0", "true", "yes", "y", "x", "да"))
NO = frozenset(("0", "0.0", "false", "no", "n", "нет"))
_STATES = YES | NO | {"open", "closed", "on", "off", "in", "out", "directed", "one-way"}
_WHOLE = re.compile(r"(-?\d+)\.0+")
# Above this, 1 - p in floating point would lose digits that the file has.
_NEAR_ONE = Fraction(9_999, 10_000)
# About 1e-300 to 1e300.
_MOST_BITS = 997


def name_in(cell: str) -> Hashable:
    """The name in a cell, freed of what spreadsheets do to names."""
    text = unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip("\u200b\ufeff")
    if whole := _WHOLE.fullmatch(text):
        text = whole[1]
    return name_of(text[1:] if re.match("'[=+@-]", text) else text)


class Table:
    """The rows under a header. Columns of a meaning that is not `wanted` count as unknown."""

    def __init__(
        self,
        sheet: Sheet,
        header: Row,
        rows: list[Row],
        options: TableOptions,
        wanted: Collection[str],
    ) -> None:
        self.sheet, self.header = sheet, header
        if rows and _holds_units(header, rows[0], options):
            cells = [_with_unit(text, rows[0].cell(at)) for at, text in enumerate(header.cells)]
            self.header, rows = Row(header.line, cells), rows[1:]
        self.rows = body(sheet, header, rows)
        spare = max((len(row.cells) for row in self.rows), default=0) - len(self.header.cells)
        self.header = Row(header.line, self.header.cells + [""] * spare)
        found = Columns(sheet, self.header, options, wanted)
        self.columns, self.unknown = found.columns, found.unknown
        self._check_widths(options)
        measured = [column.position for key, column in self.columns.items() if key in DIMENSIONS]
        numbers = (row.cell(position) for position in measured for row in self.rows)
        self.numbers = Numbers(numbers, options.decimal, sheet.delimiter)
        self._data_columns = [(key, self.columns[key]) for key in DATA if key in self.columns]
        self._known: dict[tuple[object, ...], Attributes] = {}

    def __iter__(self) -> Iterator[Row]:
        watch = reading_watch()
        for row in self.rows:
            watch()
            yield row

    def error(self, message: str, row: Row, meaning: str | None = None) -> ModelError:
        return self.sheet.error(message, row, self.columns[meaning].position if meaning else None)

    def text(self, row: Row, meaning: str) -> str:
        """The cell of that meaning; empty if the table has no such column."""
        cell = row.cell(self.columns[meaning].position) if meaning in self.columns else ""
        if isinstance(cell, Unusable):
            raise self.error(f"{str(cell)!r} is {cell.cause}", row, meaning)
        return cell

    def name(self, row: Row, meaning: str) -> Hashable:
        """The name in a cell that must have one."""
        if not (cell := self.text(row, meaning)):
            raise self.error(f"{self.columns[meaning].heading!r} is empty", row, meaning)
        return name_in(cell)

    def value(self, row: Row, meaning: str) -> Fraction | None:
        """The number in a cell, as a fraction of one or in hours or kilometres."""
        if (cell := self.text(row, meaning)).casefold() in _BLANK:
            return None
        column, chance = self.columns[meaning], DIMENSIONS.get(meaning) == "chance"
        try:
            value = Fraction(self.numbers(cell, chance))
            if column.unit.size != 1:
                value *= column.unit.size
            if cell.endswith("%") and not column.unit.percent:
                if not chance:
                    raise ValueError(f"cannot be a percentage, as {cell!r} is")
                value /= 100
            top, bottom = value.as_integer_ratio()  # integers compare much faster
            if top < 0 or abs(top.bit_length() - bottom.bit_length()) > _MOST_BITS:
                raise ValueError(f"cannot be {cell}")
            if chance and top > bottom:
                percent = column_option(column.heading, f"{meaning} (%)")
                hint = f"; for percent, give {percent}" * (value <= 100 and not column.unit.percent)
                raise ValueError(f"is {cell}, which is not a probability between 0 and 1{hint}")
        except ValueError as error:
            raise self.error(f"{column.heading!r} {error}", row, meaning) from None
        return value

    def _is_blank(self, row: Row, meaning: str) -> bool:
        return row.cell(self.columns[meaning].position).casefold() in _BLANK

    def length_km(self, row: Row) -> float | None:
        stated = "length" in self.columns and self.columns["length"].unit.per_km
        value = self.value(row, "length") if stated else None
        return None if value is None else float(value)

    def data(self, row: Row, length_km: float | None = None) -> Attributes:
        """The row's element data, checked, as the attributes of a graph."""
        cells = [row.cell(column.position) for _, column in self._data_columns]
        key = (*cells, *map(type, cells), length_km)
        if key not in self._known:
            values = {meaning: self.value(row, meaning) for meaning, _ in self._data_columns}
            given = {meaning: value for meaning, value in values.items() if value is not None}
            self._known[key] = self._attributes(row, given, length_km) if given else {}
        return dict(self._known[key])

    def _attributes(self, row: Row, given: dict[str, Fraction], length: float | None) -> Attributes:
        in_hours = any(self.columns[meaning].unit.hours for meaning in given)
        self._check_one_kind(row, given)
        if "rate_per_km" in given:
            if "failure_rate" in given:
                raise self.error("give a failure rate or a rate per km, not both", row)
            if length is None:
                raise self.error("a rate per km needs a length, as in a column 'length (km)'", row)
            given["failure_rate"] = given.pop("rate_per_km") * Fraction(length)
        if "repair_rate" in given:
            if "mttr" in given or not given["repair_rate"]:
                raise self.error("give a repair rate above 0 or a repair time, not both", row)
            given["mttr"] = 1 / given.pop("repair_rate")
        if given.keys() == {"p"} and _NEAR_ONE < given["p"] != 1:
            given["q"] = 1 - given["p"]
        try:
            data = {meaning: float(value) for meaning, value in given.items()}
            from_parameters(self.sheet.place(row) + ": this row", data)
            if in_hours and "mttr" in given:
                rate = given["failure_rate"] if "failure_rate" in given else 1 / given["mttf"]
                yearly = float(rate * Fraction(HOURS_PER_YEAR))
                return {"outages_per_year": yearly, "repair_hours": data["mttr"]}
        except OverflowError:
            raise self.error("the failure rate is too large", row) from None
        return data

    def _check_one_kind(self, row: Row, given: Collection[str]) -> None:
        """Planners' sheets often state an availability beside the times that it comes from."""
        chances = [self.columns[key].heading for key in given if key in ("p", "q")]
        times = [self.columns[key].heading for key in given if key not in ("p", "q")]
        if chances and times:
            raise self.error(
                f"this row has {chances[0]!r} beside {listing(times)}: keep one kind of data, "
                f"as with {column_option(chances[0], 'ignore')}",
                row,
            )

    def _check_widths(self, options: TableOptions) -> None:
        """Nothing may stand past the last heading, as the cells before it may have slipped."""
        named = [at for at, cell in enumerate(self.header.cells) if cell]
        width = 1 + max([0, *named, *(column.position for column in self.columns.values())])
        numeric = [column.position for key, column in self.columns.items() if key in DATA]
        remarks = [at for at in numeric if _is_remark(self.header.cell(at + 1))]
        for row in self:
            for at in remarks if self.sheet.delimiter == "," else ():
                if row.cell(at) == "0" and _is_split(row, at):
                    message = (
                        f"0,{row.cell(at + 1)} is two cells: write it with a point or in quotes"
                    )
                    raise self.sheet.error(message, row, at)
            for at in range(width, len(row.cells)):
                if row.cells[at] and not options.meaning("", at + 1):
                    hint = f"give {column_option(at + 1, 'MEANING', 'ignore')}"
                    if self.sheet.delimiter == "," and any(_is_split(row, i) for i in numeric):
                        hint = "among commas, a number with a decimal comma needs quotes"
                    raise self.sheet.error(f"{row.cells[at]!r} has no heading: {hint}", row, at)

    def _warn(self, message: str, column: Column) -> None:
        warn(f"{self.sheet.place(self.header, column.position)}: {message}")

    def warn_of_doubts(self, unused: Collection[str] = ()) -> None:
        """Point out columns that play no part, such as the `unused` meanings, and odd units."""
        self._warn_of_unknown([self.columns[key] for key in unused if key in self.columns])
        self._warn_of_units()

    def _warn_of_unknown(self, unused: list[Column]) -> None:
        for column in self.unknown + unused:
            cells = [cell for row in self if (cell := row.cell(column.position))]
            counts = [str(n) for n in range(len(cells) + 1)]
            if not cells or (column.position == 0 and cells in (counts[1:], counts[:-1])):
                continue  # empty, or the numbers of the rows
            hint = close_to_data(column.heading)
            if names_shared_risk(column.heading):
                self._warn(
                    f"column {column.heading!r} is not used, so these parts fail independently. "
                    "Make what they share an element (see 'Shared ducts' in the manual), "
                    f"or give {column_option(column.heading, 'ignore')}",
                    column,
                )
            elif hint or any(map(_looks_like_data, cells)):
                choice = column_option(column.heading, "MEANING", "ignore")
                self._warn(f"column {column.heading!r} is not used{hint}: give {choice}", column)

    def _warn_of_units(self) -> None:
        repaired = "mttr" in self.columns or "repair_rate" in self.columns
        for row in self if repaired else ():
            given = {key for key, _ in self._data_columns if not self._is_blank(row, key)}
            if given and given.isdisjoint(("p", "q", "mttr", "repair_rate")):
                message = "this row has no repair time, so its element is never repaired"
                warn(f"{self.sheet.place(row)}: {message}")
                break
        for meaning, column in self._data_columns:
            if column.unit.hours not in (None, 1) and not repaired:
                self._warn(f"{column.heading!r} is converted to hours: give times in hours", column)
            if meaning == "p" and column.unit.percent:
                low = (row for row in self if 0 < (self.value(row, "p") or 0) <= Fraction(1, 100))
                if first := next(low, None):
                    message = f"is read in percent, so {self.text(first, 'p')} is 1% or less"
                    warn(f"{self.sheet.place(first)}: {column.heading!r} {message}")


def rows_below(sheet: Sheet, position: int) -> list[Row]:
    """The rows under the header. What stands above it is a title, unless it is as wide."""
    header = sheet.rows[position]
    for row in sheet.rows[:position]:
        if row.filled() >= header.filled() and not row.cells[0].startswith("#"):
            message = f"this is taken for a title, as the header is at line {header.line}"
            warn(f"{sheet.place(row)}: {message}")
            break
    return sheet.rows[position + 1 :]


def body(sheet: Sheet, header: Row, rows: list[Row]) -> list[Row]:
    """The rows less comments, rules, repeats of the header, and totals at the foot."""
    rows = [row for row in rows if row.cells != header.cells and not is_comment(row)]
    if len(rows) > 2:
        word, *sums = filter(None, rows[-1].cells)
        is_total = word.casefold().rstrip(":") in _TOTALS and all(map(readings, sums))
        if is_total and not any(word in row.cells for row in rows[:-1]):
            warn(f"{sheet.place(rows.pop())}: left out as a row of totals")
    return rows


def is_comment(row: Row) -> bool:
    first = row.cells[0]
    if first.startswith("#"):
        return first.startswith("# ") or row.filled() == 1
    return not any(cell.strip("-–—=:[]") for cell in row.cells)


def _with_unit(text: str, unit: str) -> str:
    """A heading with the unit from the row below it, unless it has that unit already."""
    bare = re.sub(r"[(\[].*", "", text)
    if unit in _NO_UNIT or (bare != text and heading_of(f"{bare} ({unit})") == heading_of(text)):
        return text
    return f"{text} ({unit})"


def _holds_units(header: Row, row: Row, options: TableOptions) -> bool:
    """Whether `row` is a second line of the header, such as ``,,1/yr,h``."""
    found = False
    for at, cell in enumerate(row.cells):
        if cell in _NO_UNIT:
            continue
        heading = heading_of(options.meaning(header.cell(at), at + 1) or header.cell(at))
        if readings(cell) or (heading and heading.meaning not in DIMENSIONS):
            return False
        found |= bool(heading) and any(map(is_unit_word, words_of(cell)))
    return found


def _is_remark(text: str) -> bool:
    return heading_of(text) in (Heading("ignore"), Heading("label"))


def _is_split(row: Row, position: int) -> bool:
    return row.cell(position).isdigit() and row.cell(position + 1)[:1].isdigit()


def _looks_like_data(cell: str) -> bool:
    return cell.casefold() in _STATES or bool(re.match(r"[-+<~]?[.,]?\d", cell))
