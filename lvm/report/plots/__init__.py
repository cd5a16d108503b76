"""Pictures. Each takes a Matplotlib axis as `ax`, or makes one, and returns it.

This package is `lvm.plot`. Matplotlib is imported when a picture is first drawn.
"""

from lvm.report.plots.curves import over_time
from lvm.report.plots.network_map import network

__all__ = [
    "network",
    "over_time",
]
