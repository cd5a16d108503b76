"""Time the disjoint-products method beside the `sdp` algorithm of pyrbd3.

    pip install -e '.[benchmark]'
    LVM_DATA=path/to/reference python benchmarks/disjoint_products.py

Both tools go from a networkx graph whose links fail to its two-terminal reliability, the search
for paths included. Times are the process's CPU time, the best of `--repeat` runs. IEEE 30 needs
LVM_DATA. Prints a Markdown table. The exit status is 1 if the two values differ.
"""

import argparse
import json
import math
import multiprocessing
import os
import resource
import signal
import sys
import time
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from multiprocessing.connection import Connection
from pathlib import Path

import networkx as nx

import lvm

P = 0.9
# A graph on the nodes 0, 1, ..., as pyrbd3 needs, with its source and its target.
Network = tuple[nx.Graph, int, int]
# The reliability, and the number of terms where the tool tells it.
Answer = tuple[float, int | None]
Solver = Callable[[nx.Graph, int, int], Answer]


def numbered(G: nx.Graph, source: object, target: object) -> Network:
    numbers = {node: number for number, node in enumerate(G)}
    return nx.relabel_nodes(G, numbers), numbers[source], numbers[target]


def networks() -> Iterator[tuple[str, Network]]:
    yield "4 x 4 grid", numbered(nx.grid_2d_graph(4, 4), (0, 0), (3, 3))
    if root := os.environ.get("LVM_DATA"):
        cases = json.loads(Path(root, "cases", "networks.json").read_text())["cases"]
        case = next(case for case in cases if case["name"] == "ieee30_2t")
        yield "IEEE 30", numbered(nx.Graph(case["edges"]), *case["terminals"])
    yield "5 x 5 grid", numbered(nx.grid_2d_graph(5, 5), (0, 0), (4, 4))


def by_lvm(G: nx.Graph, source: int, target: int) -> Answer:
    result = lvm.decompose(lvm.from_graph(G, source, target), "disjoint-products")
    return result.reliability(P), result.size.terms


def by_pyrbd3(G: nx.Graph, source: int, target: int) -> Answer:
    from pyrbd3 import evaluate_availability

    nodes, links = dict.fromkeys(G, 1.0), dict.fromkeys(G.edges, P)
    answer = evaluate_availability(
        G, nodes, source, target, "sdp", count_link=True, edge_prob=links
    )
    return answer[2], None


def measure(solve: Solver, network: Network, repeat: int, seconds: int, pipe: Connection) -> None:
    """Runs in a child, which the system ends when it has used up its CPU time."""
    solve(nx.path_graph(3), 0, 2)  # imports are not timed
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    deadline = math.ceil(time.process_time()) + seconds
    resource.setrlimit(resource.RLIMIT_CPU, (deadline, deadline + 1))
    best = math.inf
    for _ in range(repeat):
        start = time.process_time()
        answer = solve(*network)
        best = min(best, time.process_time() - start)
        if time.process_time() + 2 * best > deadline or best > 5:
            break
    pipe.send((best, answer))


def timed(solve: Solver, network: Network, repeat: int, seconds: int) -> tuple[str, Answer | None]:
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.Process(target=measure, args=(solve, network, repeat, seconds, theirs))
    child.start()
    child.join()
    if child.exitcode:
        return f"over {seconds} s" if child.exitcode == -signal.SIGXCPU else "failed", None
    best, answer = ours.recv()
    return f"{best:.3g} s", answer


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=int, default=60, help="CPU time for each tool and case")
    parser.add_argument("--repeat", type=int, default=5)
    arguments = parser.parse_args()
    if not find_spec("pyrbd3"):
        parser.error("pyrbd3 is not installed")
    print("| Network | Paths | Terms | lvm | pyrbd3 | Reliability | Agree |")
    print("|---|--:|--:|--:|--:|--:|---|")
    differ = False
    for name, network in networks():
        paths = lvm.minimal_paths(lvm.from_graph(*network)).count()
        our_time, ours = timed(by_lvm, network, arguments.repeat, arguments.seconds)
        their_time, theirs = timed(by_pyrbd3, network, arguments.repeat, arguments.seconds)
        agree = ""
        if ours and theirs:
            agree = "yes" if math.isclose(ours[0], theirs[0], rel_tol=1e-10) else "NO"
        differ |= agree == "NO"
        terms, value = (f"{ours[1]:,}", f"{ours[0]:.10f}") if ours else ("", "")
        row = [name, f"{paths:,}", terms, our_time, their_time, value, agree]
        print(f"| {' | '.join(row)} |", flush=True)
    return int(differ)


if __name__ == "__main__":
    sys.exit(main())
