"""Which column of a header holds what, and in which unit."""

import re
from collections.abc import Collection
from typing import NamedTuple

from lvm.formats.tables.headings import DIMENSIONS, MEANINGS, Heading, heading_of, words_of
from lvm.formats.tables.options import TableOptions, column_option
from lvm.formats.tables.sheets import Row, Sheet
from lvm.formats.tables.units import Unit, is_unit_word

_TIMES = ("failure_rate", "rate_per_km", "repair_rate", "mttf", "mttr")


class Column(NamedTuple):
    position: int
    heading: str
    unit: Unit


def meanings_in(cells: list[str], options: TableOptions) -> set[str]:
    """What the cells would mean as headings. A column's number does not make a row the header."""
    found = (heading_of(options.meaning(cell) or cell) for cell in cells[:500] if cell)
    return {heading.meaning for heading in found if heading}


class Columns:
    """The `columns` by their meaning, and the `unknown`, whose meaning is none of the `wanted`."""

    def __init__(
        self, sheet: Sheet, header: Row, options: TableOptions, wanted: Collection[str]
    ) -> None:
        self.sheet, self.header = sheet, header
        self.columns: dict[str, Column] = {}
        self.unknown: list[Column] = []
        self._assign(options, wanted)
        self._check_times()

    def _assign(self, options: TableOptions, wanted: Collection[str]) -> None:
        options.meet("column", [*self.header.cells, *range(1, len(self.header.cells) + 1)])
        for position, text in enumerate(self.header.cells):
            heading, text = self._heading(position, text, options), text or str(position + 1)
            meaning = heading.meaning if heading else None
            if meaning == "name" and "name" in self.columns and "label" not in self.columns:
                meaning = self._second_name()
            if meaning == "failure_rate" and heading and heading.unit and heading.unit.per_km:
                meaning = "rate_per_km"
            if heading is None or heading.unit is None or meaning not in wanted:
                if meaning != "ignore":
                    self.unknown.append(Column(position, text, Unit()))
            elif meaning not in self.columns:
                self.columns[str(meaning)] = Column(position, text, heading.unit)
            elif meaning != "label":
                other = self.columns[str(meaning)].heading
                drop = column_option(position + 1 if text == other else text, "ignore")
                message = (
                    f"{other!r} and {text!r} both mean {meaning}: leave one out, as with {drop}"
                )
                raise self.sheet.error(message, self.header, position)

    def _second_name(self) -> str:
        """Of an id and a name, the id names the element and the name describes it."""
        if "id" in self.columns["name"].heading.casefold():
            return "label"
        self.columns["label"] = self.columns.pop("name")
        return "name"

    def _heading(self, position: int, text: str, options: TableOptions) -> Heading | None:
        stated = options.meaning(text, position + 1)
        heading = heading_of(stated or text)
        if stated and heading is None:
            problem = f"{stated!r} is not a meaning: choose from {', '.join(MEANINGS)}"
        elif heading and heading.meaning == "probability":
            choice = column_option(text, "p", "q")
            problem = f"{text!r} could be the chance of working or of failing: give {choice}"
        elif heading and heading.unit is None and heading.meaning != "length":
            example = {"chance": "%", "rate": "1/year", "time": "h"}[DIMENSIONS[heading.meaning]]
            choice = column_option(text, f"{heading.meaning} ({example})", "ignore")
            problem = f"the unit of {stated or text!r} is not understood: say it as in {choice}"
        elif heading and stated and heading.meaning in DIMENSIONS and heading.unit == Unit():
            return self._with_own_unit(heading, stated, text)
        else:
            return heading
        raise self.sheet.error(problem, self.header, position)

    def _with_own_unit(self, heading: Heading, stated: str, text: str) -> Heading:
        """A meaning that was given without a unit keeps the unit of the heading."""
        words = words_of(text)
        first = next((i for i, word in enumerate(words) if i and is_unit_word(word)), None)
        if "%" not in words and first is None:
            return heading
        aside = re.search(r"[(\[,].*", text)
        unit = aside[0] if aside else " ".join(words[first:] if first else "%")
        own = heading_of(f"{heading.meaning} ({unit})")
        if own is None or own.unit is None:
            message = f"{text!r} has a unit that does not suit {stated}: add the unit in brackets"
            raise self.sheet.error(message, self.header)
        return own

    def _check_times(self) -> None:
        times = {key: self.columns[key] for key in _TIMES if key in self.columns}
        stated = [column for column in times.values() if column.unit.hours]
        for meaning, column in times.items():
            if stated and not column.unit.hours:
                per = "1/" * (DIMENSIONS[meaning] == "rate")
                choice = column_option(
                    column.heading, *(f"{meaning} ({per}{u})" for u in ("h", "year"))
                )
                message = f"{stated[0].heading!r} has a unit, but {column.heading!r} has none"
                raise self.sheet.error(f"{message}: give {choice}", self.header, column.position)
