"""Run every method over growing families of systems, and write tables and a plot.

    LVM_DATA=path/to/reference python benchmarks/methods.py --plot docs/methods.png

Prints Markdown tables. The IEEE cases need LVM_DATA. The exit status is 1 if any answers differ.
"""

import argparse
import json
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import pandas as pd

import lvm

Family = dict[str, lvm.System]
SHIPS = [
    f"ship-{ties}-{power}"
    for power in ("full", "limited")
    for ties in ("both-ties", "no-x17", "no-x16")
]
# Tracing memory is slow, so it is done on these alone.
TRACED = ("ladder 8", "grid 4 x 4", "complete 6", "5 of 10", SHIPS[0], "IEEE 14", "IEEE 30")


def growing_families() -> dict[str, Family]:
    grids = [(2, 2), (3, 3), (3, 4), (4, 4), (4, 5), (5, 5)]
    return {
        "Ladders": {f"ladder {n}": _grid(2, n) for n in (2, 4, 6, 8, 10, 12, 16)},
        "Grids": {f"grid {m} x {n}": _grid(m, n) for m, n in grids},
        "Complete graphs": {
            f"complete {n}": lvm.from_graph(nx.complete_graph(n), 0, 1) for n in range(4, 10)
        },
        "k out of n": {
            f"{n // 2} of {n}": lvm.atleast(n // 2, [lvm.parse(f"x{i}") for i in range(n)])
            for n in (4, 6, 8, 10, 12, 14, 18)
        },
    }


def real_systems() -> Family:
    systems = {name: lvm.example(name) for name in SHIPS}
    if data := os.environ.get("LVM_DATA"):
        cases = json.loads(Path(data, "cases", "networks.json").read_text(encoding="utf-8"))
        by_name = {case["name"]: case for case in cases["cases"]}
        for buses in (14, 30):
            case = by_name[f"ieee{buses}_2t"]
            graph = nx.MultiGraph(list(map(tuple, case["edges"])))
            systems[f"IEEE {buses}"] = lvm.from_graph(graph, *case["terminals"])
    return systems


def _grid(rows: int, columns: int) -> lvm.System:
    return lvm.from_graph(nx.grid_2d_graph(rows, columns), (0, 0), (rows - 1, columns - 1))


def measure(family: Family, find: str, seconds: float, growing: bool) -> Iterator[pd.DataFrame]:
    """In a growing family, a method that has passed the limit is not tried again."""
    methods = None
    for name, system in family.items():
        print(f"{find}: {name}", file=sys.stderr, flush=True)
        memory = find == "reliability" and name in TRACED
        allowed = seconds * _slowdown()
        table = lvm.compare({name: system}, methods, find=find, seconds=allowed, memory=memory)
        finished = table.seconds <= seconds
        table.loc[~finished, ["seconds", "memory_mb", "terms"]] = None
        yield table.assign(elements=len(system.elements))
        if growing and not (methods := [method for _, method in table.index[finished]]):
            return


def _slowdown() -> float:
    """Clock seconds to a processor second. Limits go by the clock, and the tables must not."""
    clock, processor = time.perf_counter(), time.process_time()
    while time.process_time() - processor < 0.1:
        pass
    return 1.1 * (time.perf_counter() - clock) / 0.1


def markdown(results: pd.DataFrame, column: str, scale: float = 1) -> str:
    """A row a system and a column a method. A dash stands for no answer within the limit."""
    methods = list(results.index.unique("method"))
    if column == "terms":
        methods.remove("engine")
    lines = [["System", "Elements", *methods], ["---", *["--:"] * (len(methods) + 1)]]
    for name, rows in results.groupby("system", sort=False):
        values = rows[column].droplevel("system").reindex(methods)
        if values.notna().any():
            cells = ["–" if pd.isna(value) else _figure(value * scale) for value in values]
            lines.append([str(name), str(rows.elements.iloc[0]), *cells])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def plot(results: dict[str, pd.DataFrame], seconds: float, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 6.5), layout="constrained")
    axes = figure.subplots(2, len(results), sharex="col", sharey="row")
    for (title, table), (times, terms) in zip(results.items(), axes.T, strict=True):
        for number, (method, rows) in enumerate(table.groupby("method", sort=False)):
            color = "black" if method == "engine" else f"C{number - 1}"
            style = {"color": color, "marker": "os^vDPX*"[number % 8], "markersize": 4.5}
            times.semilogy(rows.elements, rows.seconds, label=method, **style)
            terms.semilogy(rows.elements, rows.terms.astype("Float64").astype(float), **style)
        times.axhline(seconds, color="grey", linestyle=":")
        times.set_title(title)
        terms.set_xlabel("elements")
    for panel in axes.flat:
        panel.grid(alpha=0.25)
    axes[0, 0].set_ylabel("processor seconds (dotted: the limit)")
    axes[1, 0].set_ylabel("terms")
    handles, labels = axes[0, 0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), frameon=False)
    figure.savefig(path, dpi=90)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seconds", type=float, default=1, help="processor time for a run")
    parser.add_argument("--plot", type=Path, default=Path("methods.png"), metavar="FILE")
    finds = ["reliability", "paths", "cuts"]
    parser.add_argument("--find", nargs="+", choices=finds, default=finds)
    arguments = parser.parse_args()
    agree = True
    for find in arguments.find:
        families, real = growing_families(), real_systems()
        if find != "reliability":  # the graph methods need a network
            del families["k out of n"]
            real = {name: system for name, system in real.items() if name not in SHIPS}
        results = {
            title: pd.concat(measure(family, find, arguments.seconds, growing=True))
            for title, family in families.items()
        }
        table = pd.concat([*results.values(), *measure(real, find, arguments.seconds, False)])
        agree &= bool(table.agrees.all())
        print(f"### Milliseconds to find the {find}\n\n{markdown(table, 'seconds', 1000)}\n")
        if find == "reliability":
            plot(results, arguments.seconds, arguments.plot)
            print(f"### Terms\n\n{markdown(table, 'terms')}\n")
            print(f"### Peak megabytes\n\n{markdown(table, 'memory_mb')}\n")
    print("All answers agree." if agree else "Some answers DISAGREE.")
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
