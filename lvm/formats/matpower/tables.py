"""The tables of a case. A case is a program, and may change them after it has written them out.

The usual changes are followed. Any other that could reach a column we use is refused.
"""

import math
import re
from typing import NamedTuple

from lvm.formats.graphs import reading_watch
from lvm.formats.matpower.syntax import Code, Script, entries, rows, tail
from lvm.formats.text import TextFile, number
from lvm.model.errors import ModelError

_HEADINGS = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN PC1 PC2 QC1MIN QC1MAX QC2MIN "
    "QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
}
_COLUMN = {name: i for names in _HEADINGS.values() for i, name in enumerate(names.split(), 1)}
_USED = {
    "bus": ("BUS_I", "BUS_TYPE", "PD"),
    "gen": ("GEN_BUS", "GEN_STATUS", "PMAX"),
    "branch": ("F_BUS", "T_BUS", "TAP", "BR_STATUS"),
}
_HEADER = re.compile(r"function\b\s*(?:(\w+|\[[^\]]*\])\s*=\s*)?(\w*)")
_ASSIGNMENT = re.compile(r"(?<![=<>~!])=(?!=)\s*")
_WORD = re.compile(r"\w*")
_LITERAL = re.compile(r"\[[^\[\]]*\]")
_SUBSCRIPTS = re.compile(r"\((.+),\s*(\w+|\[[\w\s,]*\])\s*\)", re.S)
_SCALING = re.compile(r"\.?([*/])([\w.+-]+)")
# An entry such as 1 + 2 or f(1, 2) is split at its spaces, and would shift the columns.
_SPLIT_ENTRY = re.compile(r"[-+*/^(](?:[\s,]|$)|\s[*/^)]|\([^()]*[\s,]|:")
_OPENS_BLOCK = {"if", "for", "parfor", "while", "switch", "try"}
_CLOSES_BLOCK = {"end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction"}
_HARMLESS = {"define_constants", "disp", "fprintf", "warning", "clc", "format", "break", "continue"}


class Row(NamedTuple):
    line: int
    values: dict[str, float]


class Case:
    def __init__(self, file: TextFile) -> None:
        self.file = file
        self.name = ""
        self.bus_names: list[str] = []
        self._script = Script(file)
        self._watch = reading_watch()
        self._tables: dict[str, list[Row]] = {}
        self._variables: dict[str, float | None] = {}
        # Version 1 of the format returns its tables one by one, and has no struct.
        self._struct = "mpc"
        # For each open block, whether it is known not to run.
        self._blocks: list[bool] = []
        self._may_have_returned = False
        self._run()

    def table(self, name: str) -> list[Row]:
        if name not in self._tables:
            struct = f"{self._struct}." if self._struct else ""
            raise self.file.error(f"this is not a whole MATPOWER case: it has no {struct}{name}")
        return self._tables[name]

    def _run(self) -> None:
        for index, statement in enumerate(self._script.statements()):
            self._watch()
            word = _first_word(statement.text)
            if header := _HEADER.match(statement.text):
                if index:
                    return  # a local function runs only if called, and calls are refused
                result, self.name = header[1] or "mpc", header[2]
                self._struct = "" if "bus" in entries(result.strip("[]")) else result.strip("[ ]")
            elif word == "return" and not self._blocks:
                return
            elif not self._follow_blocks(word, statement) and not any(self._blocks):
                self._execute(word, statement)

    def _follow_blocks(self, word: str, statement: Code) -> bool:
        """Keep track of control flow. Returns whether the statement was nothing else."""
        rest = statement.text[len(word) :].strip()
        if word in _OPENS_BLOCK:
            self._blocks.append(word == "if" and self._scalar(rest.strip("()")) == 0)
        elif word in ("else", "elseif", "case", "otherwise", "catch"):
            self._blocks[-1:] = [False]
        elif word in _CLOSES_BLOCK:
            del self._blocks[-1:]
        else:
            return False
        if word in ("for", "parfor"):
            self._variables[_first_word(rest.lstrip("( "))] = None
        elif _ASSIGNMENT.search(rest):
            raise self._refusal(statement)
        return True

    def _execute(self, word: str, statement: Code) -> None:
        if word == "return":
            self._may_have_returned = True
        elif sign := _ASSIGNMENT.search(statement.text):
            self._assign(statement.text[: sign.start()].strip(), tail(statement, sign.end()))
        elif word not in _HARMLESS and word != self._struct:
            raise self._refusal(statement)

    def _assign(self, target: str, value: Code) -> None:
        word = _first_word(target)
        if not word:
            self._assign_several(entries(target.strip("[]")), value)
        elif self._struct and word != self._struct:
            self._assign_variable(word, value, whole=word == target)
        elif field := re.match(rf"{self._struct}\s*\.?\s*\b(\w+)\s*", target):
            self._assign_field(field[1], target, target[field.end() :], value)
        elif self._tables or not re.fullmatch(r"struct(\(\s*\))?|\[\s*\]", value.text):
            raise self._refusal(value)

    def _assign_several(self, targets: list[str], value: Code) -> None:
        names = [_first_word(target) for target in targets]
        if any(name == self._struct if self._struct else name in _USED for name in names):
            raise self._refusal(value)
        if not value.text.startswith("idx_"):  # these give the columns their usual names
            self._variables |= dict.fromkeys(names)

    def _assign_variable(self, name: str, value: Code, whole: bool) -> None:
        self._variables[name] = self._scalar(value.text) if whole and self._certain() else None

    def _assign_field(self, name: str, target: str, subscripts: str, value: Code) -> None:
        if name == "bus_name" and not subscripts:
            names = (self._script.string(e) for row in rows(value) for e in entries(row.text))
            self.bus_names = [" ".join(name.split()) for name in names if name is not None]
        elif name == "bus3p" and _compact(value.text) != "[]":
            raise self.file.error("three-phase buses (bus3p) are not supported", value.line)
        elif name not in _USED:
            if not self._struct:
                self._assign_variable(name, value, whole=not subscripts)
        elif subscripts:
            self._change(name, target, subscripts, value)
        elif self._certain() and _LITERAL.fullmatch(value.text):
            self._tables[name] = self._literal(name, value)
        else:
            raise self._refusal(value)

    def _literal(self, name: str, table: Code) -> list[Row]:
        result, width = [], 0
        needed = max(_COLUMN[column] for column in _USED[name])
        for text, line in rows(table):
            self._watch()
            cells = entries(text)
            if len(cells) == 1 and number(text) is None:
                raise self._refusal(Code(text, line))  # another table is spliced in
            width = width or len(cells)
            if _SPLIT_ENTRY.search(text):
                raise self.file.error(f"write this row of the {name} table as numbers", line)
            if len(cells) != width or width < needed:
                expected = f"at least {needed}" if width < needed else f"{width}, as in the first"
                message = f"this row of the {name} table has {len(cells)} columns"
                raise self.file.error(f"{message}: expected {expected}", line)
            values = {c: self._entry(c, cells[_COLUMN[c] - 1], line) for c in _USED[name]}
            result.append(Row(line, values))
        return result

    def _entry(self, column: str, text: str, line: int) -> float:
        above, slash, below = text.partition("/")
        value = self._scalar(above)
        if slash and value is not None:
            divisor = self._scalar(below)
            value = value / divisor if divisor and math.isfinite(divisor) else None
        if value is None:
            shown = self._script.string(text) or text
            raise self.file.error(f"{column} must be a number, not {shown!r}", line)
        return value

    def _change(self, name: str, target: str, subscripts: str, value: Code) -> None:
        """Follow ``table(rows, columns) = number``, and the scaling of those same cells."""
        parts = _SUBSCRIPTS.fullmatch(subscripts)
        columns = self._indices(parts[2]) if parts else None
        if not parts or columns is None or _compact(value.text) == "[]":
            raise self._refusal(value)
        touched = [column for column in _USED[name] if _COLUMN[column] in columns]
        if not touched:
            return
        table = self._tables.get(name, [])
        chosen = range(1, len(table) + 1) if parts[1].strip() == ":" else self._indices(parts[1])
        if not self._certain() or not chosen or min(chosen) < 1 or max(chosen) > len(table):
            raise self._refusal(value)
        operator, operand = self._operation(target, value)
        for cells in (table[index - 1].values for index in set(chosen)):
            for column in touched:
                scaled = cells[column] / operand if operator == "/" else cells[column] * operand
                cells[column] = operand if operator == "=" else scaled

    def _operation(self, target: str, value: Code) -> tuple[str, float]:
        if (constant := self._scalar(value.text)) is not None:
            return "=", constant
        same, text = _compact(target), _compact(value.text)
        scaling = _SCALING.fullmatch(text, len(same)) if text.startswith(same) else None
        factor = self._scalar(scaling[2]) if scaling else None
        if not scaling or factor is None or math.isinf(factor) or (scaling[1], factor) == ("/", 0):
            raise self._refusal(value)
        return scaling[1], factor

    def _indices(self, text: str) -> list[int] | None:
        if not re.fullmatch(r"\w+|\[[\w\s,]*\]", text.strip()):
            return None
        values = [self._scalar(entry) for entry in entries(text.strip().strip("[]"))]
        whole = [int(value) for value in values if value is not None and value.is_integer()]
        return whole if len(whole) == len(values) else None

    def _scalar(self, text: str) -> float | None:
        if text in self._variables:
            return self._variables[text]
        value = float(_COLUMN[text]) if text in _COLUMN else number(text)
        return None if value is None or math.isnan(value) else value

    def _certain(self) -> bool:
        return not self._blocks and not self._may_have_returned

    def _refusal(self, code: Code) -> ModelError:
        return self.file.error(
            "this code may change the buses, generators or branches, and lvm does not run it. "
            "Write the case out as plain tables with MATPOWER: savecase('new.m', loadcase(...))",
            code.line,
        )


def _first_word(text: str) -> str:
    return found[0] if (found := _WORD.match(text)) else ""


def _compact(text: str) -> str:
    """One spelling for code that differs in white space, or in commas between entries."""
    return re.sub(r" ?([^\w ]) ?", r"\1", " ".join(entries(text)))
