"""Places a network's nodes so that distances on paper follow distances in hops.

Classical scaling gives the outline, and stress majorization the detail. A place is a complex
number.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lvm.model.budget import Watch

Places: TypeAlias = NDArray[np.complex128]

# Each node is held by all others up to this many pairs, and by a sample of them beyond.
_PAIRS = 2_000_000
_OUTLINE_PIVOTS = 50
_ROUNDS = 60


def arrange(count: int, links: Sequence[tuple[int, int]]) -> Places:
    """The place of each of `count` nodes, with the longer side level. The same on every run."""
    if count < 3:
        return np.arange(count).astype(complex)
    random = np.random.default_rng(0)
    ends = np.array([link for link in links if link[0] != link[1]], int).reshape(-1, 2).T
    pivots = random.permutation(count)[: max(_OUTLINE_PIVOTS, _PAIRS // count)]
    hops = _hops(count, ends, pivots)
    # A nudge parts the nodes that are equally far from all others.
    places = _outline(hops[:, :_OUTLINE_PIVOTS]) + random.normal(0, 0.1, (count, 2)) @ [1, 1j]
    places = _relaxed(places, pivots, hops, ends)
    places -= places.mean()
    level: Places = places * np.exp(-0.5j * np.angle((places**2).sum()))
    return level


def _hops(count: int, ends: NDArray[Any], pivots: NDArray[Any]) -> NDArray[Any]:
    """A row a node and a column a pivot. Islands lie a little beyond the usual distance."""
    from scipy.sparse import coo_matrix, csgraph

    graph = coo_matrix((np.ones(ends.shape[1]), tuple(ends)), (count, count)).tocsr()
    hops = csgraph.dijkstra(graph, directed=False, unweighted=True, indices=pivots).T
    apart = np.isinf(hops)
    hops[apart] = 0.75 * hops[~apart].max() + 1
    return np.ascontiguousarray(hops, np.float32)


def _outline(hops: NDArray[Any]) -> Places:
    squares = hops.astype(float) ** 2
    squares -= squares.mean(0)
    squares -= squares.mean(1, keepdims=True)
    directions, sizes, _ = np.linalg.svd(squares, full_matrices=False)
    places: Places = (directions[:, :2] * np.sqrt(sizes[:2])) @ np.array([1, 1j])
    return places * float(hops.max() / (2 * abs(places).max()))


def _relaxed(
    places: Places, pivots: NDArray[Any], hops: NDArray[Any], ends: NDArray[Any]
) -> Places:
    """Move each node to the mean of where the pivots and its neighbours would have it."""
    watch = Watch("laying out the network", "give the places, as pos", every=1)
    pull = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    push = pull * hops
    near, far = np.concatenate([ends, ends[::-1]], axis=1)
    total = pull.sum(1) + np.bincount(near, minlength=len(places))
    for _ in range(_ROUNDS):
        points = np.stack([places.real, places.imag], 1).astype(np.float32)
        dx, dy = (side[:, None] - side[pivots] for side in points.T)
        away = push / (np.sqrt(dx * dx + dy * dy) + 1e-6)
        moved = (pull - away) @ points[pivots] + away.sum(1)[:, None] * points
        wanted = moved @ np.array([1, 1j])
        np.add.at(wanted, near, places[far] + np.exp(1j * np.angle(places[near] - places[far])))
        places = 0.1 * places + 0.9 * wanted / total
        watch()
    return places
