"""No peer solves PEGASE 1354 between two far buses, so plain Monte Carlo is the witness."""

import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import lvm
from tests.reference import data_path

ENDS, P, BATCH = (6612, 747), 0.9, 200


def share_apart(path, batches):
    """Of random states, the share in which the two buses are apart. Nothing here uses lvm."""
    table = path.read_text().split("mpc.branch = [")[1].split("];")[0]
    branches = np.loadtxt(table.splitlines(), usecols=(0, 1), dtype=int)
    buses = np.unique(branches)
    tails, heads = np.searchsorted(buses, branches).T
    source, target = np.searchsorted(buses, ENDS)
    random, size, apart = np.random.default_rng(0), BATCH * len(buses), 0
    for _ in range(batches):
        # The states of a batch lie side by side in one graph.
        state, branch = np.nonzero(random.random((BATCH, len(branches))) < P)
        ends = state * len(buses) + tails[branch], state * len(buses) + heads[branch]
        graph = coo_array((np.ones(len(state)), ends), shape=(size, size))
        islands = connected_components(graph, directed=False)[1].reshape(BATCH, -1)
        apart += np.count_nonzero(islands[:, source] != islands[:, target])
    return apart / (batches * BATCH)


def test_two_far_buses():
    path, batches = data_path("pglib", "pglib_opf_case1354_pegase.m"), 40
    exact = lvm.unreliability(lvm.read(path, source=ENDS[0], target=ENDS[1]), P)
    error = math.sqrt(exact * (1 - exact) / (batches * BATCH))
    assert abs(share_apart(path, batches) - exact) < 4 * error
