"""The exact engine's speed targets, each a ratio of runs made side by side."""

import math
import sys
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from cases import Case, all_cases, grid, pegase_two_terminal, series_parallel
from peers import LIMITS, TOOLS, Runs, duration, measure
from runs import Limits, Run

Results = dict[str, Runs]
LARGE_GRIDS = ("grid10_2t", "grid11_2t")
SMALL_SECONDS = 0.005
SIZES = {"ladder": lambda size: grid(2, size), "series-parallel system": series_parallel}


class Survey(NamedTuple):
    networks: Results
    trees: Results
    tree_cuts: Results
    grid_sets: Results
    batches: Results
    sizes: Results
    unsolved: Results


class Verdict(NamedTuple):
    work: str
    measured: str
    target: str
    met: bool


def survey() -> Survey:
    found = Survey(*({} for _ in Survey._fields))

    def add(results: Results, name: str, case: Case, tools: Iterable[str], **options) -> None:
        print(name, *tools, file=sys.stderr, flush=True)
        results[name] = measure(case, tools, **options)

    cases = {case.name: case for case in all_cases()}
    unsolved = [cases.pop("nus9601"), pegase_two_terminal()]
    for name, case in cases.items():
        if case.kind == "fault tree":
            add(found.trees, name, case, TOOLS[case.kind])
            patience = LIMITS._replace(seconds=30)
            add(found.tree_cuts, name, case, ["lvm-cuts", "scram-cuts"], limits=patience)
        else:
            add(found.networks, name, case, TOOLS[case.kind], lead=4)
    for name in LARGE_GRIDS:
        found.networks[name] |= measure(cases[name], ["graphillion-bfs", "repyability"])
    for size in (6, 7):
        for sets in ("paths", "cuts"):
            tools = [f"lvm-{sets}", f"graphillion-{sets}"]
            add(found.grid_sets, f"{sets} of the {size} x {size} grid", grid(size, size), tools)
    for name in ("ieee118_2t", "baobab1"):
        add(found.batches, name, cases[name], ["lvm-batch", "lvm-singles"])
    for name, make in SIZES.items():
        for size in (2_000, 20_000):
            # A ratio of two single runs is too noisy to hold against 15.
            tries = [measure(make(size), ["lvm"]) for _ in range(3)]
            found.sizes[f"{name} {size}"] = min(tries, key=lambda runs: runs["lvm"].seconds)
    for case in unsolved:
        add(found.unsolved, case.name, case, TOOLS[case.kind], limits=Limits(180, 8192), lead=1)
    return found


def best_peer(runs: Runs) -> tuple[str, Run]:
    """The fastest peer that answered, else the one that was stopped first."""
    peers = [(tool, run) for tool, run in runs.items() if not tool.startswith("lvm")]
    return min(peers, key=lambda peer: (bool(peer[1].failure), peer[1].seconds))


def lead(runs: Runs) -> float:
    """How many times faster lvm is than the best peer; a lower bound where that was stopped."""
    ours = next(iter(runs.values()))
    return 0 if ours.failure else best_peer(runs)[1].seconds / ours.seconds


def verdicts(found: Survey) -> Iterator[Verdict]:
    yield from _large_grids(found.networks)
    yield from _other_networks(found.networks)
    yield from _beyond_peers(found.networks)
    yield from _fault_trees(found.trees, found.tree_cuts)
    for name, runs in found.grid_sets.items():
        yield _faster(f"Counting the {name}, beside Graphillion", *runs.values(), 1)
    for name, runs in found.batches.items():
        yield _faster(f"10,000 vectors on {name}, beside single calls", *runs.values(), 20)
    for name in SIZES:
        small, large = (runs["lvm"] for key, runs in found.sizes.items() if key.startswith(name))
        time, memory = large.seconds / small.seconds, large.work_mb / small.work_mb
        yield Verdict(
            f"A {name} of 20,000 blocks, beside 2,000",
            f"{time:.1f} times the time ({duration(large.seconds)}), {memory:.1f} times the memory",
            "at most 15 times",
            max(time, memory) <= 15 and not large.failure,
        )


def _faster(work: str, ours: Run, theirs: Run, times: float) -> Verdict:
    ratio = theirs.seconds / ours.seconds
    measured = f"{ratio:.1f} times faster: {duration(ours.seconds)} beside "
    measured += duration(theirs.seconds)
    if theirs.failure:
        measured = f"over {measured}, with a run of the peer unfinished"
    target = f"{times:g} times faster" if times > 1 else "no slower"
    return Verdict(work, measured, target, ratio >= times and not ours.failure)


def _large_grids(networks: Results) -> Iterator[Verdict]:
    for name in LARGE_GRIDS:
        ours, theirs = networks[name]["lvm"], networks[name]["graphillion-bfs"]
        yield _faster(f"{name}, beside Graphillion's `bfs` order", ours, theirs, 10)
        yield Verdict(
            f"{name}, memory beside the same",
            f"{ours.work_mb:.0f} MB beside {theirs.work_mb:.0f} MB; with Python and the imports, "
            f"{ours.peak_mb:.0f} MB beside {theirs.peak_mb:.0f} MB",
            "a tenth",
            10 * ours.work_mb <= theirs.work_mb,
        )
        yield _faster(f"{name}, beside RePyability", ours, networks[name]["repyability"], 5)


def _other_networks(networks: Results) -> Iterator[Verdict]:
    hard = {name: runs for name, runs in networks.items() if best_peer(runs)[1].seconds > 0.1}
    solved = [name for name, runs in hard.items() if not best_peer(runs)[1].failure]
    closest = min(solved, key=lambda name: lead(hard[name]))
    yield Verdict(
        f"The {len(hard)} networks that take the best peer over 0.1 s",
        f"at least {lead(hard[closest]):.1f} times faster ({closest}) on the {len(solved)} that a "
        "peer finished; on the rest all peers were stopped",
        "3 times faster",
        all(lead(hard[name]) >= 3 for name in solved)
        and not any(runs["lvm"].failure for runs in hard.values()),
    )
    easy = {
        name: runs["lvm"].seconds
        for name, runs in networks.items()
        if best_peer(runs)[1].seconds < SMALL_SECONDS
    }
    slowest = max(easy, key=easy.__getitem__)
    yield Verdict(
        f"The {len(easy)} networks that a peer does in under 5 ms",
        f"at most {duration(easy[slowest])} ({slowest})",
        "under 5 ms",
        easy[slowest] < SMALL_SECONDS,
    )


def _beyond_peers(networks: Results) -> Iterator[Verdict]:
    yardstick = networks["grid10_2t"]["graphillion-bfs"].seconds
    shares = {"ieee300_2t": 0.1, "kdl_2t": 0.1, "grid12_2t": 3, "pegase1354_all": 3}
    for name, share in shares.items():
        ours = networks[name]["lvm"]
        yield Verdict(
            f"{name}, beside Graphillion's time for grid10_2t",
            f"{ours.seconds / yardstick:.2g} of it: {duration(ours.seconds)}, "
            f"{ours.peak_mb:.0f} MB",
            f"at most {share:g}, and 2 GB",
            ours.seconds <= share * yardstick and ours.peak_mb <= 2048 and not ours.failure,
        )


def _sum(results: Results, tool: str) -> Run:
    runs = [runs[tool] for runs in results.values()]
    failure = next((run.failure for run in runs if run.failure), "")
    return Run(math.fsum(run.seconds for run in runs), 0, failure=failure)


def _fault_trees(trees: Results, cuts: Results) -> Iterator[Verdict]:
    work = f"Probability of the {len(trees)} Aralia trees, beside SCRAM"
    yield _faster(f"{work}, in sum", _sum(trees, "lvm"), _sum(trees, "scram"), 5)
    closest = min(trees, key=lambda name: lead(trees[name]))
    runs = trees[closest]
    yield _faster(f"The same, the closest tree ({closest})", runs["lvm"], runs["scram"], 1)
    counted = {name: runs for name, runs in cuts.items() if not runs["scram-cuts"].failure}
    work = f"Counting the minimal cuts of the {len(counted)} that SCRAM counts, in sum"
    yield _faster(work, _sum(counted, "lvm-cuts"), _sum(counted, "scram-cuts"), 5)
    ours = cuts["das9701"]["lvm-cuts"]
    measured = ours.failure or f"{ours.value:,.0f} in {duration(ours.seconds)}"
    yield Verdict("Counting the minimal cuts of das9701", measured, "a count", not ours.failure)
