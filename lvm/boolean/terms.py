"""Conjunctions as bit masks: bit ``2i`` says that element i works, bit ``2i + 1`` that it failed.

A set of variables is a mask too, on the even bits. A list of masks is a DNF.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from lvm.graph.reach import members
from lvm.model.budget import Watch

# Up to here, comparing terms in pairs is quicker than building an index.
_FEW = 48


def letters(term: int) -> Iterator[int]:
    """Yield each literal of `term` as a term of its own."""
    while term:
        lowest = term & -term
        yield lowest
        term ^= lowest


@lru_cache(maxsize=64)
def _even_bits(words: int) -> int:
    return (1 << 64 * (words + 1)) // 3


def opposite(term: int) -> int:
    """Negate each literal. Terms a and b are disjoint when ``a & opposite(b)``."""
    even = _even_bits(term.bit_length() >> 6)
    return (term & even) << 1 | term >> 1 & even


def variables(term: int) -> int:
    return (term | term >> 1) & _even_bits(term.bit_length() >> 6)


def union(terms: Iterable[int]) -> int:
    result = 0
    for term in terms:
        result |= term
    return result


def rank(term: int) -> tuple[int, int, int]:
    """The key that sorts short terms first."""
    return term.bit_count(), term & -term, term


def negate(term: int) -> Iterator[int]:
    """Yield disjoint terms whose sum is the negation: (abc)' = a' + ab' + abc'."""
    before = 0
    for letter in letters(term):
        yield before | opposite(letter)
        before |= letter


def most_frequent(terms: Iterable[int], among: int) -> int:
    """The literal of `among` that most terms hold, the first of equals; 0 if none holds any."""
    counts = Counter(letter for term in terms for letter in letters(term & among))
    return min(counts, key=lambda letter: (-counts[letter], letter), default=0)


def absorb(terms: Iterable[int], watch: Watch) -> list[int]:
    """Drop each term that holds another: a | ab = a. The rest come lowest rank first."""
    ranked = sorted(set(terms), key=rank)
    watch(len(ranked))
    if len(ranked) <= _FEW:
        kept = []
        while ranked:
            shortest = ranked[0]
            kept.append(shortest)
            ranked = [term for term in ranked if term & shortest != shortest]
        return kept
    index = TermIndex(ranked, watch)
    longest = ranked[-1].bit_count()
    absorbed = 0
    for number, term in enumerate(ranked):
        if term.bit_count() == longest:
            break
        watch(1 + len(ranked) // 1024)
        if not absorbed >> number & 1:
            absorbed |= index.holding(term) ^ 1 << number
    flags = f"{absorbed:0{len(ranked)}b}"[::-1]
    return [term for term, flag in zip(ranked, flags, strict=True) if flag == "0"]


def multiply(first: Sequence[int], second: Sequence[int], watch: Watch) -> list[int]:
    """The DNF of the conjunction of two DNFs."""
    products: set[int] = set()
    for term in second:
        watch(len(first))
        against = opposite(term)
        products.update([term | other for other in first if not other & against])
    return absorb(products, watch)


class TermIndex:
    """For each literal, the terms that hold it, as a mask with a bit a term."""

    def __init__(self, terms: Sequence[int], watch: Watch) -> None:
        self._terms = terms
        self._watch = watch
        self._all = (1 << len(terms)) - 1
        rows = {at: bytearray(len(terms) // 8 + 1) for at in members(union(terms))}
        for number, term in enumerate(terms):
            watch()
            for at in members(term):
                rows[at][number >> 3] |= 1 << (number & 7)
        self._holders = {at: int.from_bytes(row, "little") for at, row in rows.items()}

    def holding(self, term: int) -> int:
        """The terms that hold every literal of `term`."""
        found = self._all
        for at in members(term):
            found &= self._holders[at]
        return found

    def disjoint_from(self, term: int) -> int:
        return union(self._holders.get(at, 0) for at in members(opposite(term)))

    def remainders(self, number: int) -> dict[int, int]:
        """What is left of the earlier terms once term `number` is true, and whose each is.

        Terms disjoint from it are skipped, its own literals are stripped from the others, and
        remainders that hold another are absorbed. The shortest come first.
        """
        term = self._terms[number]
        waiting = (1 << number) - 1 & ~self.disjoint_from(term)
        digits = self._lengths_without(term, waiting)
        owners = {}
        while waiting:
            self._watch(1 + number // 1024)
            shortest = waiting
            for digit in reversed(digits):
                shortest = shortest ^ shortest & digit or shortest
            earlier = (shortest & -shortest).bit_length() - 1
            remainder = self._terms[earlier] & ~term
            owners[remainder] = earlier
            waiting ^= waiting & self.holding(remainder)
        return owners

    def _lengths_without(self, term: int, among: int) -> list[int]:
        """Count the other literals of all terms at once: a mask for each binary digit."""
        digits: list[int] = []
        self._watch(len(self._holders) // 8)
        for at, holders in self._holders.items():
            carry = 0 if term >> at & 1 else holders & among
            place = 0
            while carry:
                if place == len(digits):
                    digits.append(0)
                digits[place], carry = digits[place] ^ carry, digits[place] & carry
                place += 1
        return digits
