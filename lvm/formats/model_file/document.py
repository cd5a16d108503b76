"""A TOML file as entries that know their place, so that an error can name the line."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections.abc import Collection, Hashable, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from lvm.formats.model_file.notation import EXACT_ABOVE, key_text
from lvm.formats.text import MOST_NESTING, TextFile
from lvm.model.budget import Watch
from lvm.model.errors import LimitError, ModelError, suggestion

Path = tuple[str | int, ...]

# Unclosed strings match too, so that no character is tried twice.
_SHORT = r""""(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?"""
_LONG = r'''"""(?:[^"\\]|\\(?s:.)|"(?!""))*+"{0,5}|''' + r"""'''(?:[^']|'(?!''))*+'{0,5}"""
_WORD = rf"""(?:{_SHORT}|[^\s\[\]{{}}=,#"'.]++)"""
_TEXT = re.compile(rf"#.*|{_LONG}|{_SHORT}")
_TOKEN = re.compile(rf"#.*|{_LONG}|{_WORD}(?:[ \t]*\.[ \t]*{_WORD})*+|[\[\]{{}}=,\n]")
_DOTTED = re.compile(rf"(?:\.[^.=,\n]*+){{{MOST_NESTING}}}")
_SYNTAX = re.compile(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", re.S)
# What word processors put in place of spaces, quotes and minus signs.
_TYPESET = re.compile(r"[\u00a0\u2000-\u200b\u202f\u2013\u2018-\u201e\u2212]")
_KINDS = {
    dict: "a table",
    list: "a list",
    str: "text",
    int: "a whole number",
    bool: "true or false",
}


class Entry(NamedTuple):
    """A value, with the keys and positions that lead to it."""

    file: TextFile
    path: Path
    value: Any

    def at(self, key: str | int) -> Entry:
        return Entry(self.file, (*self.path, key), self.value[key])

    def get(self, key: str, default: Any = None) -> Entry:
        return Entry(self.file, (*self.path, key), self.value.get(key, default))

    def of(self, kind: type) -> Any:
        if type(self.value) is not kind:
            raise self.instead_of(_KINDS[kind])
        return self.value

    def number(self) -> Any:
        if type(self.value) not in (int, float, Decimal):
            raise self.instead_of("a number")
        return self.value

    def amount(self) -> Any:
        if not 0 <= self.number() < 1e300:
            raise self.instead_of("a finite number, zero or more")
        return self.value

    def members(self) -> Iterator[tuple[str, Entry]]:
        return ((key, self.at(key)) for key in self.of(dict))

    def items(self) -> Iterator[Entry]:
        return map(self.at, range(len(self.of(list))))

    def check_keys(self, known: Collection[str], needed: Collection[str] = ()) -> None:
        for key in self.of(dict):
            if key not in known:
                hint = suggestion(key, known) or f" (the keys here are {', '.join(known)})"
                raise self.at(key).error(f"unknown key{hint}")
        for key in needed:
            if key not in self.value:
                raise self.error(f"{key} is missing")

    def name(self) -> Hashable:
        """The value as the name of an element or a node."""
        value = self.value
        if type(value) in (str, int, bool) or isinstance(value, date):
            return value  # type: ignore[no-any-return]
        if isinstance(value, float | Decimal) and value == value:
            return float(value)
        if isinstance(value, list):
            return tuple(item.name() for item in self.items())
        if isinstance(value, dict) and value.keys() == {"set"}:
            return frozenset(item.name() for item in self.at("set").items())
        raise self.instead_of("a name: text, a number, or a list of names")

    def instead_of(self, expected: str) -> ModelError:
        found = repr(self.value) if isinstance(self.value, str) else str(self.value).lower()
        if isinstance(self.value, dict | list):
            found = _KINDS[type(self.value)]
        return self.error(f"expected {expected}, found {found[:60]}")

    def error(self, message: str) -> ModelError:
        return ModelError(f"{self.place()}: {message}")

    def place(self) -> str:
        if not self.path:
            return self.file.name
        steps = (f"[{s + 1}]" if isinstance(s, int) else f".{key_text(s)}" for s in self.path)
        line = self.file.text.count("\n", 0, self.offset()) + 1
        return f"{self.file.place(line)}: {''.join(steps)[1:]}"

    def offset(self) -> int:
        """Where the value starts; or, for one that is not there, the nearest table around it."""
        best = 0, 0
        for path, offset in _places(self.file.text):
            if path[: len(self.path)] == self.path:
                return offset
            if len(path) > best[0] and path == self.path[: len(path)]:
                best = len(path), offset
        return best[1]

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this place before the errors of code that knows nothing of files."""
        try:
            yield
        except ModelError as error:
            raise self.error(str(error)) from None
        except LimitError as error:
            raise LimitError(f"{self.place()}: {error}") from None


def load_document(file: TextFile) -> Entry:
    _check_nesting(file)
    watch = Watch("reading the model file", "use a smaller model")

    def number(digits: str) -> float | Decimal:
        watch()
        value = float(digits)
        return min(Decimal(digits), Decimal(1)) if EXACT_ABOVE < value <= 1 else value

    try:
        return Entry(file, (), tomllib.loads(file.text, parse_float=number))
    except ValueError as error:
        if not (found := _SYNTAX.fullmatch(str(error))):
            raise file.error("a number has too many digits") from None
        line = int(found[2] or file.text.rstrip().count("\n") + 1)
        problem = found[1][:1].lower() + found[1][1:]
        if typeset := _TYPESET.search(_TEXT.sub("", file.text.split("\n")[line - 1])):
            problem += f" (retype the {unicodedata.name(typeset[0]).lower()} as a plain character)"
        elif problem == "invalid value":
            problem += " (text needs quotes, and a number is written like 0.5 or 1e-4)"
        raise file.error(f"this is not valid TOML: {problem}", line) from None


def _check_nesting(file: TextFile) -> None:
    """Before parsing, which recurses into brackets, and is quadratic in a dotted key."""
    bare = _TEXT.sub(lambda text: "\n" * text[0].count("\n"), file.text)
    brackets = np.frombuffer(re.sub(r"[^\[\]{}\n]+", "", bare).encode(), np.uint8)
    steps = np.isin(brackets, list(b"[{")).astype(np.int8) - np.isin(brackets, list(b"]}"))
    deep = np.cumsum(steps, dtype=np.int32) > MOST_NESTING
    if deep.any():
        line = int(np.count_nonzero(brackets[: deep.argmax()] == ord("\n"))) + 1
    elif dotted := _DOTTED.search(bare):
        line = bare.count("\n", 0, dotted.start()) + 1
    else:
        return
    raise file.too_large(f"tables and lists nest more than {MOST_NESTING} deep", line)


def _places(text: str) -> Iterator[tuple[Path, int]]:
    """Each table and value of a valid file, with its offset. tomllib does not tell."""
    table: Path = ()
    repeats: dict[Path, int] = {}
    # For each open bracket: its path, and in a list the position reached.
    brackets: list[tuple[Path, int | None]] = []
    expected: Path | None = None
    header = 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#" or token in "=\n":
            continue
        if token in "]}":
            expected, brackets = None, brackets[:-1]
        elif token == ",":
            path, position = brackets[-1]
            if position is not None:
                brackets[-1], expected = (path, position + 1), (*path, position + 1)
        elif expected is not None:
            yield expected, match.start()
            if token in "[{":
                brackets.append((expected, 0 if token == "[" else None))
            expected = (*expected, 0) if token == "[" else None
        elif token == "[":
            header += 1
        elif header:
            table, header = _table(_keys(token), repeats, again=header > 1), 0
            yield table, match.start()
        elif text[match.end() : match.end() + 200].lstrip().startswith("="):
            expected = (*(brackets[-1][0] if brackets else table), *_keys(token))


def _table(keys: list[str], repeats: dict[Path, int], again: bool) -> Path:
    """The path that a header opens, through the last of each list of tables."""
    path: Path = ()
    for count, key in enumerate(keys, 1):
        path = (*path, key)
        if again and count == len(keys):
            repeats[path] = repeats.get(path, -1) + 1
        if path in repeats:
            path = (*path, repeats[path])
    return path


def _keys(token: str) -> list[str]:
    if "'" not in token and '"' not in token:
        return [key.strip() for key in token.split(".")]
    keys, table = [], tomllib.loads(f"{token} = 0")
    while isinstance(table, dict):
        ((key, table),) = table.items()
        keys.append(key)
    return keys
