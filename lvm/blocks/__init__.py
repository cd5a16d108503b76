"""Blocks: small models with dependence inside, each of which serves as one element's data."""

from lvm.blocks.channel import Channel
from lvm.blocks.hidden_wear import HiddenWear
from lvm.blocks.inspected import Inspected
from lvm.blocks.markov import Markov
from lvm.blocks.monitored import Monitored
from lvm.blocks.standby import Standby
from lvm.blocks.tolerated_outage import ToleratedOutage

__all__ = [
    "Channel",
    "HiddenWear",
    "Inspected",
    "Markov",
    "Monitored",
    "Standby",
    "ToleratedOutage",
]
