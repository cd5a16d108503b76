"""A file as text, however it was saved, and errors that point into it."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from lvm.model.errors import ModelError, suggestion

FilePath: TypeAlias = str | os.PathLike[str]

# UTF-32 comes first, as its mark begins like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_NOT_UTF8 = re.compile(r"[\udc80-\udcff]")
_PACKED = (b"\x1f\x8b", b"PK\x03\x04", b"\xfd7zXZ", b"BZh91AY")
# Float syntax without Python's extras: underscores and the digits of other scripts.
_NUMBER = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan)", re.A | re.I)


@dataclass(frozen=True)
class TextFile:
    """A file's name and its text, in which every line ends with a line feed."""

    name: str
    text: str

    def place(self, line: int | None = None) -> str:
        return self.name if line is None else f"{self.name}, line {line}"

    def error(self, message: str, line: int | None = None) -> ModelError:
        return ModelError(f"{self.place(line)}: {message}")

    def error_at(self, offset: int, message: str) -> ModelError:
        return self.error(message, self.text.count("\n", 0, offset) + 1)

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """Put the file's name before the errors of code that knows nothing of files."""
        try:
            yield
        except ModelError as error:
            joint = ", " if str(error).startswith("line ") else ": "
            raise ModelError(f"{self.name}{joint}{error}") from None


def path_name(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"expected the path of a file, not a {type(path).__name__}")
    name = os.fsdecode(path)
    if not name or "\0" in name:
        raise ModelError(f"{name!r} cannot be the path of a file")
    return name


def load(path: FilePath) -> TextFile:
    """Read and decode a file that holds some text."""
    name = path_name(path)
    content = _content(name)
    if content.startswith(_PACKED):
        raise ModelError(f"{name}: this is a compressed file or an archive, not text")
    # Some editors add a second mark, and DOS tools end a file with Ctrl-Z.
    text = _decode(name, content).lstrip("\ufeff").rstrip("\x1a")
    file = TextFile(name, text.replace("\r\n", "\n").replace("\r", "\n"))
    if control := _CONTROL.search(file.text):
        raise file.error_at(control.start(), f"this is not a text file: it holds {control[0]!r}")
    if not text.strip():
        raise file.error("the file is empty")
    return file


def number(text: str) -> float | None:
    """The number that `text` spells, if any."""
    return float(text) if _NUMBER.fullmatch(text.strip()) else None


def _content(name: str) -> bytes:
    path = Path(os.path.expanduser(name))
    try:
        if path.is_dir():
            raise ModelError(f"{name}: this is a folder, not a file")
        return path.read_bytes()
    except FileNotFoundError:
        hint = ""
        with suppress(OSError):
            hint = suggestion(path.name, os.listdir(path.parent))
        raise ModelError(f"{name}: there is no such file{hint}") from None
    except OSError as error:
        raise ModelError(f"{name}: the file cannot be read: {error.strerror}") from None


def _decode(name: str, content: bytes) -> str:
    encoding = _marked_encoding(content)
    if encoding is None:
        # Byte by byte, so that one stray byte does not garble the rest of a UTF-8 file.
        return _NOT_UTF8.sub(_as_western, content.decode("utf-8", "surrogateescape"))
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ModelError(
            f"{name}, line {line}: the file is marked as {encoding}, but is not: save it as UTF-8"
        ) from None
    except (LookupError, UnicodeError):
        raise ModelError(f"{name}, line 1: unknown encoding {encoding!r}") from None


def _as_western(stray: re.Match[str]) -> str:
    byte = stray[0].encode("utf-8", "surrogateescape")
    return byte.decode("windows-1252", "ignore") or byte.decode("latin-1")


def _marked_encoding(content: bytes) -> str | None:
    """The encoding that a mark, the zero bytes of UTF-16 or an XML declaration gives away."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    for zeros, encoding in ((content[1:200:2], "utf-16-le"), (content[:200:2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    declared = _DECLARED.match(content)
    # Editors save in another encoding and leave "UTF-8" or "UTF-16" standing.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None
