"""Runs the command line as ``python -m lvm``."""

import sys

from lvm.cli import main

if __name__ == "__main__":
    sys.exit(main())
