"""Long work says what it is doing, to whoever listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, str], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def announce(work: str, reached: str = "") -> None:
    """Name the work under way and, if that is known, how far it has come."""
    if listener := _listener.get():
        listener(work, reached)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Pass on what this thread announces inside the block."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
