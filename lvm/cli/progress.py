"""One line on a terminal that says what long work is doing, and goes when the work is done."""

import shutil
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO, cast

from lvm.model.progress import listening

# Seconds of silence before the line appears, and between its updates.
DELAY = 1.0
TICK = 0.2


@contextmanager
def progress() -> Iterator[None]:
    """Show progress on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    line = _Line(sys.stderr)
    # Not Rich's Live: it would print standard output through its own console, on standard error.
    with ExitStack() as stack:
        stack.enter_context(listening(line.hear))
        stack.enter_context(redirect_stderr(cast(TextIO, _Sharing(sys.stderr, line))))
        if sys.stdout.isatty():
            stack.enter_context(redirect_stdout(cast(TextIO, _Sharing(sys.stdout, line))))
        line.start()
        stack.callback(line.stop)
        yield


class _Line(threading.Thread):
    def __init__(self, terminal: TextIO) -> None:
        super().__init__(daemon=True)
        self._terminal = terminal
        self._lock, self._over = threading.RLock(), threading.Event()
        self._began = self._last_output = time.monotonic()
        self._work, self._reached = "working", ""
        self._width = 0
        self._in_mid_line = False

    def hear(self, work: str, reached: str) -> None:
        if reached or work != self._work:
            self._work, self._reached = work, reached

    def run(self) -> None:
        while not self._over.wait(TICK):
            with self._lock:
                now = time.monotonic()
                if now - self._last_output >= DELAY and not self._in_mid_line:
                    parts = self._work, self._reached, f"{now - self._began:.0f} s"
                    self._show(", ".join(filter(None, parts)))

    def stop(self) -> None:
        self._over.set()
        self.join()
        self._show("")

    def give_way(self, stream: TextIO, text: str) -> int:
        with self._lock:
            if text:
                self._show("")
                self._last_output, self._in_mid_line = time.monotonic(), not text.endswith("\n")
            count = stream.write(text)
            stream.flush()
            return count

    def _show(self, text: str) -> None:
        # A line that wrapped could not be overwritten.
        text = text[: shutil.get_terminal_size().columns - 1]
        if text or self._width:
            self._terminal.write(f"\r{text:{self._width}}\r")
            self._terminal.flush()
        self._width = len(text)


class _Sharing:
    """A stream to the same terminal, which wipes the line before it writes."""

    def __init__(self, stream: TextIO, line: _Line) -> None:
        self._stream, self._line = stream, line

    def write(self, text: str) -> int:
        return self._line.give_way(self._stream, text)

    def writelines(self, lines: Iterable[str]) -> None:
        self.write("".join(lines))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
