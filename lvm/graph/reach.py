"""Reachability, with sets of vertices as bit masks."""

from collections.abc import Iterable, Iterator, Sequence


def mask_of(positions: Iterable[int]) -> int:
    return sum(1 << position for position in set(positions))


def members(mask: int) -> Iterator[int]:
    """Yield the positions of the set bits, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def flood(start: int, neighbours: Sequence[int], allowed: int) -> tuple[int, int]:
    """Spread from `start` over the allowed vertices.

    Returns the vertices reached, and all that are in `start` or one step from a reached one.
    """
    reached, touched = 0, start
    while wave := touched & allowed & ~reached:
        reached |= wave
        while wave:
            last = wave.bit_length() - 1
            touched |= neighbours[last]
            wave ^= 1 << last
    return reached, touched
