"""Sets as bit masks, and reachability over them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import or_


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


def transposed(masks: Sequence[int]) -> dict[int, int]:
    """For each position in use, the masks that hold it, as a mask over their numbers."""
    used = reduce(or_, masks, 0)
    width = used.bit_length()
    # Slicing a string of digits is many times quicker than moving the bits one by one.
    digits = "".join(f"{mask:0{width}b}" for mask in reversed(masks))
    return {bit: int(digits[width - 1 - bit :: width], 2) for bit in members(used)}
