"""Long work says what it is doing, to whoever listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def announce(work: str) -> None:
    if listener := _listener.get():
        listener(work)


@contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    """Pass on what this thread announces inside the block."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
