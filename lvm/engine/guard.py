"""Hands the caller's budget to the kernel, and turns its refusals into `LimitError`."""

import math
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from lvm.engine import _kernel
from lvm.engine.foresight import Hopeless
from lvm.model.budget import current_budget
from lvm.model.errors import LimitError
from lvm.model.progress import announce

SIMPLIFY = "call enclose for guaranteed bounds, or simulate for an estimate"

_thread = threading.local()


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def guarded(work: str, advice: str = SIMPLIFY) -> Iterator[None]:
    """Run kernel calls under `limits`. The outermost guard names the work."""
    if getattr(_thread, "guarded", False):
        yield
        return
    budget = current_budget()
    if budget.seconds_left() <= 0:
        raise budget.out_of_time(work, advice)
    announce(work)
    _kernel.set_budget(budget.seconds_left(), budget.bytes_left())
    try:
        _thread.guarded = True
        yield
    except Hopeless as reason:
        raise LimitError(f"{work} is out of reach: {reason}. Instead, {advice}.") from None
    except TimeoutError:
        raise budget.out_of_time(work, advice) from None
    except MemoryError:
        raise budget.out_of_memory(work, advice) from None
    finally:
        _thread.guarded = False
        _kernel.set_budget(math.inf, math.inf)
