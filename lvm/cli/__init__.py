"""The command line: a module a command, gathered in `program`."""

from lvm.cli.program import main

__all__ = ["main"]
