"""Time lvm beside Graphillion, RePyability and SCRAM, and check that their values agree.

    pip install -e '.[benchmark]'; apt-get install scram
    LVM_DATA=path/to/reference python benchmarks/peers.py --cases 'grid*' 'das*'

Prints a Markdown table. The exit status is 1 if any two values differ.
"""

import argparse
import math
import os
import shutil
import sys
import tempfile
from fnmatch import fnmatch
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path

from cases import Case, all_cases
from runs import Limits, NoAnswer, Run, run

NETWORKS = ("two-terminal", "all-terminal")
# Each tool, and the kinds of case it takes.
TOOLS = {
    "lvm": (*NETWORKS, "fault tree"),
    "graphillion": NETWORKS,
    "graphillion-bfs": NETWORKS,
    "repyability": ("two-terminal",),
    "scram": ("fault tree",),
}


def main() -> int:
    cases, arguments = _choices()
    limits = Limits(arguments.seconds, arguments.memory_mb)
    tools = [tool for tool in arguments.tools if any(case.kind in TOOLS[tool] for case in cases)]
    _print_row(["Case", "Elements", *tools, "Value", "Agree"])
    _print_row(["---", *["--:"] * (len(tools) + 2), "---"])
    differing = []
    with tempfile.TemporaryDirectory() as folder:
        for case in cases:
            path = case.write(Path(folder), arguments.seed)
            runs, cells = _run_all(case, path, tools, limits)
            agree = _agree(runs)
            if not agree:
                differing.append(case.name)
                print(case.name, {tool: runs[tool].value for tool in runs}, file=sys.stderr)
            value = f"{next(iter(runs.values())).value:.10g}" if runs else ""
            verdict = "" if len(runs) < 2 else "yes" if agree else "**no**"
            _print_row([case.name, str(case.size), *cells, value, verdict])
    return 1 if differing else 0


def _choices() -> tuple[list[Case], argparse.Namespace]:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--cases", nargs="+", default=["*"], metavar="GLOB", help="default: all")
    parser.add_argument("--tools", nargs="+", default=list(TOOLS), choices=TOOLS)
    parser.add_argument("--seconds", type=float, default=60, help="for each run (default: 60)")
    parser.add_argument("--memory-mb", type=float, default=4096, help="likewise (default: 4096)")
    parser.add_argument("--seed", type=int, default=1, help="of the disguise (default: 1)")
    arguments = parser.parse_args()
    data = Path(os.environ.get("LVM_DATA", ""))
    if not (data / "cases").is_dir():
        parser.error("set LVM_DATA to the folder that holds cases/ and data/")
    if missing := [tool for tool in arguments.tools if not _is_installed(tool)]:
        parser.error(f"not installed: {', '.join(missing)}; install, or choose with --tools")
    cases = [
        case
        for case in all_cases(data)
        if any(fnmatch(case.name, pattern) for pattern in arguments.cases)
        and any(case.kind in TOOLS[tool] for tool in arguments.tools)
    ]
    if not cases:
        parser.error("no case has such a name and suits these tools")
    return cases, arguments


def _is_installed(tool: str) -> bool:
    return bool(shutil.which(tool) if tool == "scram" else find_spec(tool.partition("-")[0]))


def _run_all(
    case: Case, path: Path, tools: list[str], limits: Limits
) -> tuple[dict[str, Run], list[str]]:
    """The runs that gave a value, and a cell for each tool."""
    runs, cells = {}, dict.fromkeys(tools, "")
    for tool in (tool for tool in tools if case.kind in TOOLS[tool]):
        try:
            runs[tool] = run(tool, path, limits)
            cells[tool] = f"{runs[tool].seconds:.3f} s, {runs[tool].memory_mb:.0f} MB"
        except NoAnswer as reason:
            cells[tool], *said = reason.args
            if said:
                print(f"{case.name}, {tool}:", *said, file=sys.stderr)
    return runs, list(cells.values())


def _agree(runs: dict[str, Run]) -> bool:
    # SCRAM prints six digits.
    tolerance = 1e-5 if "scram" in runs else 1e-10
    pairs = combinations(runs.values(), 2)
    return all(math.isclose(a.value, b.value, rel_tol=tolerance) for a, b in pairs)


def _print_row(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    sys.exit(main())
