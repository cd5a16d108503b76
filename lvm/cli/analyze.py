"""Print a system's reliability, its paths and cuts, and its most important elements."""

import argparse
import sys

from lvm.cli import inputs, methods
from lvm.report.summary import Summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_system_arguments(parser)
    inputs.add_probability_arguments(parser)
    methods.add_arguments(parser)
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print JSON, for scripts")
    output.add_argument(
        "--sets",
        action="store_true",
        help="wait for the paths, cuts and importance, however long they take",
    )


def run(arguments: argparse.Namespace) -> None:
    methods.check(arguments)
    system = inputs.system_from(arguments)
    if arguments.method != "exact":
        methods.approximate(system, arguments)
        return
    summary = Summary(system, inputs.probabilities_from(arguments), patient=arguments.sets)
    if arguments.json:
        from lvm.report.strict_json import write_summary

        write_summary(summary, sys.stdout)
    else:
        from lvm.report.terminal import print_summary

        print_summary(summary, inputs.title_from(arguments), sys.stdout)
