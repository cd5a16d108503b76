"""lvm's own model file: TOML that holds any system with its element data.

Files are kept for good, so what a version means never changes. A release may add a key or a
kind, which older releases refuse by name; any other change needs a new version.
"""

from lvm.formats.model_file.reader import read_model, read_model_graph
from lvm.formats.model_file.writer import write_model

# No formula begins so, as a bare number is no operand.
SIGNATURE = r"(?>\s+|#.*)*+version[ \t]*=[ \t]*[0-9]+[ \t]*(?:#|\n|$)"

__all__ = ["SIGNATURE", "read_model", "read_model_graph", "write_model"]
