"""Time `allocate_redundancy`, the whole trade-off curve included.

    python benchmarks/redundancy.py

Unit data are seeded: q from 0.01 to 0.3 and costs from 1 to 10. A budget is a multiple of what the
plain system costs. Times are the process's CPU time, compiling included. Prints a Markdown table.
The exit status is 1 if a case misses its target.
"""

import random
import sys
import time
from collections.abc import Iterator
from typing import Any

import lvm

SHIP = "ship-both-ties-full"


def problem(system: lvm.System, multiple: float, resources: int = 1, digits: int = 0) -> Any:
    rng = random.Random(0)
    q = {element: rng.uniform(0.01, 0.3) for element in system.elements}
    cost = {r: {e: round(rng.uniform(1, 10), digits) for e in q} for r in range(resources)}
    budget = {r: multiple * sum(cost[r].values()) for r in cost}
    return system, {"q": q, "cost": cost, "budget": budget}


def series() -> lvm.System:
    return lvm.from_paths([range(50)])


def cases() -> Iterator[tuple[str, Any, float | None]]:
    yield "50 series blocks, budget x 4", problem(series(), 4), 1
    yield "50 series blocks, costs to 6 decimals", problem(series(), 4, digits=6), 1
    yield "50 series blocks, two budgets x 2", problem(series(), 2, resources=2), None
    for multiple in 2, 3, 5:
        yield f"Ship, budget x {multiple}", problem(lvm.example(SHIP), multiple), 10
    yield "Ship, costs to 6 decimals, x 3", problem(lvm.example(SHIP), 3, digits=6), 10
    yield "Ship, two budgets x 2", problem(lvm.example(SHIP), 2, resources=2), 10
    system, data = problem(lvm.example(SHIP), 1)
    yield "Ship, target 0.999999", (system, data | {"budget": None, "target": 0.999999}), 10
    yield "Ring of three, budget x 2", problem(lvm.example("ring-of-three"), 2), None


def main() -> int:
    print("| Case | Designs on the curve | Seconds | Target | Ratio |\n|---|--:|--:|--:|--:|")
    missed = False
    for name, (system, arguments), target in cases():
        start = time.process_time()
        design = lvm.allocate_redundancy(system, **arguments)
        seconds = time.process_time() - start
        against = f"{target} | {seconds / target:.2f}" if target else " | "
        print(f"| {name} | {len(design.frontier)} | {seconds:.2f} | {against} |", flush=True)
        missed |= target is not None and seconds > target
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
