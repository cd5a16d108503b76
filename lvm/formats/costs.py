"""A table of what one unit of each element costs, and of how many units it may have."""

from collections.abc import Hashable, Sequence

from lvm.formats.records import Record, heading, read_records
from lvm.formats.text import FilePath, load
from lvm.model.errors import suggestion
from lvm.model.system import System, roster_of

COUNTS = ("min_units", "max_units")


def read_costs(
    path: FilePath, system: System, resources: Sequence[str]
) -> dict[str, dict[Hashable, float]]:
    """The filled cells, by element, under each of `resources` and `COUNTS` that has some."""
    file, roster = load(path), roster_of(system)
    names: dict[str, set[Hashable]] = {}
    for name, element in [*roster.aliases.items(), *zip(roster.names, roster.names, strict=True)]:
        names.setdefault(_spelled(name), set()).add(element)
    columns: dict[str, dict[Hashable, float]] = {}
    seen: set[Hashable] = set()
    for record in read_records(file, ["element", "from", "to", *resources, *COUNTS]):
        if (element := _element(record, names)) in seen:
            raise record.error(f"element {element!r} has a second row")
        seen.add(element)
        for column in (*resources, *COUNTS):
            if heading(column) in record.cells:
                columns.setdefault(column, {})[element] = _value(record, column)
    if not columns:
        raise file.error(f"there is nothing under {', '.join([*resources, *COUNTS])}")
    return columns


def _element(record: Record, names: dict[str, set[Hashable]]) -> Hashable:
    by_ends = "element" not in record.cells and "from" in record.cells
    name = (record.cell("from"), record.cell("to")) if by_ends else record.cell("element")
    found = names.get(_spelled(name), set())
    if len(found) > 1:
        raise record.error(f"{name!r} could be any of {len(found)} elements")
    if not found:
        raise record.error(f"the system has no element {name!r}{suggestion(name, names)}")
    return next(iter(found))


def _spelled(name: object) -> str:
    """One spelling for a link as Python, a report or a person writes it."""
    text = f"({','.join(map(_spelled, name))})" if isinstance(name, tuple) else str(name)
    return text.replace(", ", ",").replace("'", "") if text.startswith("(") else text


def _value(record: Record, column: str) -> float:
    value = record.number(column, least=0)
    if column in COUNTS and not value.is_integer():
        raise record.error(f"{column} must be a whole number, not {value:g}")
    return int(value) if column in COUNTS else value
