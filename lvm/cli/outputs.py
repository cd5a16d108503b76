"""The options by which a command that prints one long table is told its form and length."""

import argparse
import sys

# What a terminal is shown unless told otherwise.
SCREENFUL = 20


def add_listing_arguments(parser: argparse.ArgumentParser) -> None:
    output = parser.add_argument_group("output")
    form = output.add_mutually_exclusive_group()
    form.add_argument("--csv", action="store_true", help="print CSV, for spreadsheets")
    form.add_argument("--json", action="store_true", help="print JSON, for scripts")
    output.add_argument(
        "--rows",
        type=_rows,
        metavar="N|all",
        help=f"how many rows to print (default: {SCREENFUL}; all as CSV or JSON)",
    )


def rows_from(arguments: argparse.Namespace) -> int:
    if arguments.rows is not None:
        return int(arguments.rows)
    return sys.maxsize if arguments.csv or arguments.json else SCREENFUL


def whole_number(text: str) -> int:
    if not text.isascii() or not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number, zero or more, not {text!r}")
    return min(int(text), sys.maxsize)


def _rows(text: str) -> int:
    return sys.maxsize if text == "all" else whole_number(text)
