"""Boolean sums of products with absorption: the arithmetic of the graph layer.

A term is a bit mask. With n elements, bit i says that element i works, and bit n + i that it has
failed. A sum is a list of terms, shortest first, of which none absorbs another.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby

from lvm.graph.reach import transposed
from lvm.model.budget import Watch

Sum = Sequence[int]
ZERO: Sum = ()
ONE: Sum = (0,)

# Up to this many terms, trying each is quicker than building an index.
_FEW = 24
_BATCH = 4096


class Algebra:
    """OR and AND of sums over `count` elements, held to the limits in force."""

    def __init__(self, count: int, work: str, advice: str) -> None:
        self.count = count
        self.watch = Watch(work, advice, every=8192)

    def absorb(self, terms: Iterable[int]) -> Sum:
        """The sum of the terms: x | x & y = x."""
        kept: list[int] = []
        index = Index()
        for _, rank in groupby(sorted(set(terms), key=int.bit_count), key=int.bit_count):
            if len(kept) <= _FEW:
                kept += [t for t in self._watched(rank) if all(k & ~t for k in kept)]
            else:
                index.extend(kept[index.size :], self.watch)
                kept += [t for t in self._watched(rank) if not index.absorbs(t)]
        return kept

    def either(self, sums: Iterable[Sum]) -> Sum:
        parts = [part for part in sums if part]
        return parts[0] if len(parts) == 1 else self.absorb(chain.from_iterable(parts))

    def both(self, first: Sum, second: Sum) -> Sum:
        return self.absorb(self.products(first, second))

    def every(self, sums: Iterable[Sum]) -> Sum:
        common, factors = 0, []
        for part in sums:
            if len(part) == 1:
                common |= part[0]
            else:
                factors.append(part)
        result = ZERO if common & common >> self.count else (common,)
        for factor in sorted(factors, key=len):
            result = self.both(result, factor)
        return result

    def at_least(self, k: int, sums: Sequence[Sum]) -> Sum:
        if k == 1 or k == len(sums):
            return self.either(sums) if k == 1 else self.every(sums)
        tally = [ONE] + [ZERO] * k  # tally[j]: at least j of the sums so far
        for done, part in enumerate(sums, 1):
            still_useful = max(1, k - (len(sums) - done))
            for j in range(min(k, done), still_useful - 1, -1):
                tally[j] = self.absorb(chain(tally[j], self.products(tally[j - 1], part)))
        return tally[k]

    def dot(self, pairs: Iterable[tuple[Sum, Sum]]) -> Sum:
        """The OR of the ANDs of the pairs."""
        return self.absorb(chain.from_iterable(self.products(*pair) for pair in pairs))

    def products(self, first: Sum, second: Sum) -> Iterator[int]:
        """Multiply out, without absorption; x & ~x = 0."""
        for left in first:
            self.watch(len(second))
            for right in second:
                term = left | right
                if not term & term >> self.count:
                    yield term

    def _watched(self, terms: Iterable[int]) -> Iterator[int]:
        for term in terms:
            self.watch(8)
            yield term


class Index:
    """For each literal, the terms that hold it, as a bit mask over the terms."""

    def __init__(self) -> None:
        self.size = 0
        self.holders: dict[int, int] = {}

    def extend(self, terms: Sum, watch: Watch) -> None:
        for start in range(0, len(terms), _BATCH):
            batch = terms[start : start + _BATCH]
            watch(len(batch))
            for literal, holders in transposed(batch).items():
                self.holders[literal] = self.holders.get(literal, 0) | holders << self.size
            self.size += len(batch)

    def absorbs(self, term: int) -> bool:
        """Whether some term has no literal outside `term`."""
        outside = 0
        for literal, holders in self.holders.items():
            if not term >> literal & 1:
                outside |= holders
        return outside.bit_count() < self.size
