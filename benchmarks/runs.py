"""Runs one tool on one case in a process of its own, within a time and a memory limit."""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import psutil

_SOLVERS = Path(__file__).with_name("solvers.py")
# On few cores Graphillion's OpenMP threads slow it down. Set the variable to give it more.
_ENVIRONMENT = {"OMP_NUM_THREADS": "1", **os.environ}
_MB = 2**20
_BYTES_IN_MAXRSS = 1 if sys.platform == "darwin" else 1024


class Limits(NamedTuple):
    seconds: float
    memory_mb: float


class Run(NamedTuple):
    """`memory_mb` is the peak of the whole process, the interpreter and imports included."""

    seconds: float
    memory_mb: float
    value: float


class NoAnswer(Exception):
    """Its arguments are a few words for the table, and what the tool said, if it failed."""


def run(tool: str, path: Path, limits: Limits) -> Run:
    if tool == "scram":
        # SCRAM is a program, so its time includes starting it. `-l 1` spares it listing cuts.
        command = ["scram", "--bdd", "--probability", "true", "-l", "1", str(path)]
        report, seconds, memory_mb = _supervise(command, limits, imports_first=False)
        result = ElementTree.fromstring(report).findall("results/sum-of-products")[0]
        return Run(seconds, memory_mb, float(result.attrib["probability"]))
    command = [sys.executable, str(_SOLVERS), tool, str(path)]
    report, _, memory_mb = _supervise(command, limits, imports_first=True)
    seconds, value = map(float, report.split()[-2:])
    return Run(seconds, memory_mb, value)


def _supervise(command: list[str], limits: Limits, imports_first: bool) -> tuple[str, float, float]:
    """The command's output, seconds and peak megabytes."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = psutil.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, env=_ENVIRONMENT
        )
        with ThreadPoolExecutor(1) as pool:
            ending = pool.submit(lambda: (os.wait4(process.pid, 0), time.perf_counter()))
            try:
                while not wait([ending], timeout=0.05).done:
                    if imports_first and not os.fstat(output.fileno()).st_size:
                        start = time.perf_counter()
                    _enforce(limits, process, time.perf_counter() - start)
            finally:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        (_, status, usage), end = ending.result()
        output.seek(0)
        errors.seek(0)
        if status:
            said = errors.read().strip().splitlines() or [f"wait status {status}"]
            raise NoAnswer("failed", said[-1])
        return output.read(), end - start, usage.ru_maxrss * _BYTES_IN_MAXRSS / _MB


def _enforce(limits: Limits, process: psutil.Process, seconds: float) -> None:
    if seconds > limits.seconds:
        raise NoAnswer(f"over {limits.seconds:g} s")
    with suppress(psutil.NoSuchProcess):
        if process.memory_info().rss > limits.memory_mb * _MB:
            raise NoAnswer(f"over {limits.memory_mb:g} MB")
