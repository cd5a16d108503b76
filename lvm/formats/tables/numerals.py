"""Numbers as people write them: with either decimal mark, grouped digits, or a percent sign."""

import re
from collections.abc import Iterable
from decimal import Decimal

from lvm.formats.tables.workbook import Stored

_SIGNS = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_SIGNS |= {ord(sign) + 0xFEE0: sign for sign in "0123456789.,+-"}  # full-width forms
_EXPONENT = r"(?:[eE][+-]?\d{1,3})?"
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d{{1,100}}|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}}){{1,30}})(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+){_EXPONENT}",
        re.A,
    )
    for mark, group in (".,", ",.")
}
_PLAIN = re.compile(r"0\.[0-9]{1,100}|[0-9]{1,100}")


def readings(cell: str) -> dict[str, Decimal]:
    """The cell's value, less any percent sign, under each decimal mark that makes it a number."""
    text = cell.translate(_SIGNS).removesuffix("%").strip()
    found = {
        mark: Decimal(re.sub(f"[{group} ']", "", text).replace(",", "."))
        for mark, group in (".,", ",.")
        if _SPELLINGS[mark].fullmatch(text)
    }
    return dict.fromkeys(".,", found["."]) if isinstance(cell, Stored) and found else found


class Numbers:
    """Reads the numbers of one table, where the clear ones settle those such as ``1,234``."""

    def __init__(self, cells: Iterable[str], decimal: str | None, delimiter: str | None) -> None:
        self._stated = decimal
        self._cells = cells
        self._delimiter = delimiter
        self._marks: set[str] | None = None

    def __call__(self, cell: str, chance: bool = False) -> Decimal:
        """The value, less any percent sign. Raises ValueError with the rest of a sentence."""
        if self._stated != "," and _PLAIN.fullmatch(cell):  # the usual case, met once a row
            return Decimal(cell)
        found = readings(cell)
        if not found:
            raise ValueError(f"must be a number, not {cell!r}")
        if self._stated:
            if self._stated not in found:
                raise ValueError(f"is {cell!r}, but the decimal mark is {self._stated!r}")
            return found[self._stated]
        if chance or len(set(found.values())) == 1:
            return min(found.values(), key=abs)  # no chance runs into thousands
        marks = self._marks_in_use()
        if not marks and "." in cell and self._delimiter != ";":
            return found["."]
        if len(marks) != 1:
            raise ValueError(
                f"is {cell!r}, which could be {' or '.join(map(str, sorted(found.values())))}: "
                "give the decimal mark with --decimal . or --decimal , (decimal= in Python)"
            )
        return found[min(marks)]

    def _marks_in_use(self) -> set[str]:
        if self._marks is None:
            each = map(readings, self._cells)
            self._marks = {mark for found in each if len(found) == 1 for mark in found}
        return self._marks
