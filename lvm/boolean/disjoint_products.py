"""A sum of disjoint products with multiple-variable inversion.

As in orthogonalization each term is multiplied by the negations of the earlier ones, but a
group of variables is negated as a whole: ``(abc)'`` is one factor, not three terms.
"""

from lvm.boolean.orthogonalization import note_remainder, note_result, note_term
from lvm.boolean.pieces import Joined, Term
from lvm.boolean.recursion import Call, unwind
from lvm.boolean.sums import Product, Sum
from lvm.boolean.terms import TermIndex, absorb, opposite, union
from lvm.boolean.work import Work

# Remainders, none holding another, that must all be false.
Family = tuple[int, ...]


def disjoint_products(
    work: Work, over: str = "paths", order: tuple[int | frozenset[int], ...] = ()
) -> Sum:
    terms = work.terms(over, order)
    index = TermIndex(terms, work.watch)
    inversion = _Inversion(work, union(terms))
    products = []
    for number, term in enumerate(terms):
        remainders = index.remainders(number)
        products.append(unwind(inversion.times_negations(term, list(remainders), 1)))
        if work.recording:
            note_term(work, terms, index, number, remainders)
            for remainder, owner in remainders.items():
                note_remainder(work, owner, remainder, _joined(work, _product(0, [remainder])))
            if number:
                note_result(work, number, _joined(work, products[-1]))
    return Sum(products)


class _Inversion:
    def __init__(self, work: Work, literals: int) -> None:
        self._work = work
        self._both_signs = literals & opposite(literals)
        # Different terms leave the same remainders again and again.
        self._solved: dict[Family, Sum] = {}

    def times_negations(
        self, term: int, family: list[int], depth: int, inverted: tuple[int, ...] = ()
    ) -> Call[Product]:
        """`term`, times the negation of each group of `inverted` and of each set of `family`."""
        if 0 in family:
            return Product(rest=Sum([]))
        seen = shared = 0
        for member in family:
            shared |= seen & member
            seen |= member
        if self._both_signs:
            shared |= seen & opposite(seen)
        alone = [member for member in family if not member & shared]
        tangled = tuple(sorted([member for member in family if member & shared]))
        if tangled and tangled not in self._solved:
            self._solved[tangled] = yield from self._split(tangled, seen, depth)
        return _product(term, [*inverted, *alone], self._solved.get(tangled))

    def _split(self, family: Family, literals: int, depth: int) -> Call[Sum]:
        """Either a shared group of variables is not all true, or it is."""
        self._work.expand(depth)
        self._work.watch(len(family))
        if both := self._both_signs and literals & opposite(literals):
            group = both & -both
            false = self._given(family, opposite(group))
            true = self._given(family, group)
        else:
            group = _shared_group(family)
            false = [member for member in family if not member & group]
            stripped = [member ^ group for member in family if member & group]
            true = false
            for shorter in stripped:
                true = [member for member in true if member & shorter != shorter]
            true = stripped + true
        first = yield self.times_negations(0, false, depth + 1, (group,))
        second = yield self.times_negations(group, true, depth + 1)
        return Sum([first, second])

    def _given(self, family: Family, literal: int) -> list[int]:
        against = opposite(literal)
        return absorb((m & ~literal for m in family if not m & against), self._work.watch)


def _shared_group(family: Family) -> int:
    """A much shared literal of the shortest member, and all that stand in just the same members."""
    once = twice = thrice = often = 0
    for member in family:
        often |= thrice & member
        thrice |= twice & member
        twice |= once & member
        once |= member
    shortest = min(family, key=int.bit_count)
    candidates = shortest & often or shortest & thrice or shortest & twice
    literal = candidates & -candidates
    group = shortest
    for member in family:
        group &= member if member & literal else ~member
    return group


def _product(term: int, negated: list[int], rest: Sum | None = None) -> Product:
    groups = tuple([group for group in negated if group & group - 1])
    single = union([group for group in negated if not group & group - 1])
    return Product(term | opposite(single), groups, rest=rest)


def _joined(work: Work, product: Product) -> Joined:
    terms = []
    for term in Sum([product]).terms():
        work.watch()
        terms.append(Term(term, work.alphabet))
    return Joined(tuple(terms), "or")
