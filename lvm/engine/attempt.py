"""Work that may be given up, for callers that have another way to go."""

from collections.abc import Callable
from typing import TypeVar

from lvm.engine.guard import guarded
from lvm.model.budget import limits
from lvm.model.errors import LimitError

T = TypeVar("T")


def within(seconds: float, work: Callable[[], T]) -> T | None:
    """The result of `work`, or None if it runs out of these seconds or of the caller's limits."""
    try:
        with limits(seconds=max(seconds, 0)), guarded("an attempt"):
            return work()
    except LimitError:
        return None
