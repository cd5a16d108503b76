"""Measures the most memory that a block of code takes."""

import threading
import tracemalloc
from collections.abc import Iterator
from contextlib import contextmanager

import psutil


@contextmanager
def traced_peak() -> Iterator[list[int]]:
    """The list gets the most bytes that Python and NumPy held at once."""
    ours, peak = not tracemalloc.is_tracing(), list[int]()
    tracemalloc.start()
    tracemalloc.reset_peak()
    before, _ = tracemalloc.get_traced_memory()
    try:
        yield peak
        peak.append(tracemalloc.get_traced_memory()[1] - before)
    finally:
        if ours:
            tracemalloc.stop()


@contextmanager
def process_growth() -> Iterator[list[int]]:
    """The list gets samples of how far the process has grown: tracing cannot see into C++."""
    process, done, samples = psutil.Process(), threading.Event(), list[int]()
    before = process.memory_info().rss

    def sample() -> None:
        while not done.wait(0.002):
            samples[:] = [max([*samples, process.memory_info().rss - before])]

    sampler = threading.Thread(target=sample)
    sampler.start()
    try:
        yield samples
    finally:
        done.set()
        sampler.join()
