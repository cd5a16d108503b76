"""Solves one case with one Python tool: ``python solvers.py TOOL FILE``.

Prints a line when the imports are done, then the seconds from graph or file to number, and the
number: a network's reliability, or a fault tree's top-event probability.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

Solve = Callable[[], float]


def with_lvm(path: Path) -> Solve:
    import networkx as nx

    import lvm

    if path.suffix == ".xml":
        return lambda: lvm.unreliability(lvm.read(path))
    network = json.loads(path.read_text())
    G = nx.MultiGraph([(tail, head, {"p": p}) for tail, head, p in network["links"]])
    return lambda: lvm.reliability(lvm.from_graph(G, terminals=network["terminals"]))


def with_graphillion(path: Path, **order: str) -> Solve:
    from graphillion import GraphSet

    network = json.loads(path.read_text())
    # Graphillion takes neither parallel links nor loops.
    merged: dict[tuple[int, int], float] = {}
    for tail, head, p in network["links"]:
        if tail != head:
            ends = (head, tail) if (head, tail) in merged else (tail, head)
            merged[ends] = 1 - (1 - merged.get(ends, 0)) * (1 - p)

    def solve() -> float:
        GraphSet.set_universe(list(merged), **order)
        return GraphSet.reliability(merged, network["terminals"])

    return solve


def with_repyability(path: Path) -> Solve:
    from repyability.network import Network

    network = json.loads(path.read_text())
    links = {
        f"link {index}": (tail, head, 1 - p)
        for index, (tail, head, p) in enumerate(network["links"])
        if tail != head
    }
    return lambda: Network(links, *network["terminals"]).sf()


SOLVERS: dict[str, Callable[[Path], Solve]] = {
    "lvm": with_lvm,
    "graphillion": with_graphillion,
    "graphillion-bfs": partial(with_graphillion, traversal="bfs"),
    "repyability": with_repyability,
}


def main(tool: str, file: str) -> None:
    solve = SOLVERS[tool](Path(file))
    print("ready", flush=True)
    start = time.perf_counter()
    value = float(solve())
    print(time.perf_counter() - start, value)


if __name__ == "__main__":
    main(*sys.argv[1:])
