"""Minimal cuts by dualizing the minimal paths.

A minimal cut meets every path, and each of its elements is alone in meeting some path.
Multiplying out the AND of the paths' ORs finds these sets, but through far larger sums. So the
product is taken depth first, and a branch is dropped once one of its elements is no longer
alone on any path (the MMCS algorithm of Murakami and Uno).
"""

from collections.abc import Iterator, Sequence

from lvm.graph.reach import mask_of, members
from lvm.graph.sums import Index
from lvm.model.budget import Watch


def dualize(paths: Sequence[int], watch: Watch) -> Iterator[int]:
    """Yield the minimal sets that meet all the paths. Paths and sets are bit masks."""
    index = Index()
    index.extend(paths, watch)
    through = index.holders
    # The cut so far, the paths that each of its elements meets alone, those unmet, the choice.
    stack = [(0, list[int](), (1 << len(paths)) - 1, mask_of(through))]
    while stack:
        cut, alone, unmet, choice = stack.pop()
        watch(1 + len(through))
        if not unmet:
            yield cut
            continue
        path = paths[_narrowest(unmet, [through[element] for element in members(choice)])]
        branches, choice = path & choice, choice & ~path
        for element in members(branches):
            elsewhere = ~through[element]
            still_alone = [own & elsewhere for own in alone]
            if all(still_alone):
                still_alone.append(unmet & through[element])
                stack.append((cut | 1 << element, still_alone, unmet & elsewhere, choice))
            choice |= 1 << element


def _narrowest(unmet: int, columns: list[int]) -> int:
    """The number of an unmet path that is in the fewest columns, and so branches least."""
    digits = [0] * len(columns).bit_length()  # a binary counter for each path, side by side
    for column in columns:
        carry, place = column & unmet, 0
        while carry:
            digits[place], carry = digits[place] ^ carry, digits[place] & carry
            place += 1
    for digit in reversed(digits):
        unmet = unmet & ~digit or unmet
    return unmet.bit_length() - 1
