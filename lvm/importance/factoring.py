"""Groups minimal cuts into the links of a scheme.

The cuts of a link are all the ways to take an element from each of its chains. So two links
that differ in one chain only are together one link, with those chains joined, and joining never
loosens the bound. Which joins to make is a search: greedy at first, then by remaking a few
neighbouring links at a time, with noise, and keeping what is better.
"""

import heapq
import math
import random
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import count, product

from lvm.model.budget import Watch

# Elements by position. Both are sorted, so that equal links are equal tuples.
Chain = tuple[int, ...]
Chains = tuple[Chain, ...]

# The search is bounded by work and not by time, so that it finds the same links on every run.
_CUTS_REMADE = 30_000
_ROUNDS_A_LINK = 30
_MOST_NEIGHBOURS = 8


def factor(cuts: Iterable[Sequence[int]], q: Sequence[float]) -> list[Chains]:
    """Links that hold each cut once, chosen to be tight when elements fail with chances `q`."""
    search = _Search(q)
    by_order = defaultdict(list)
    for cut in cuts:
        by_order[len(cut)].append(_plain(cut))
    links: list[Chains] = []
    for order, plain in sorted(by_order.items()):
        # Single elements gain nothing by joining, and say more as weak spots apart.
        if order > 1:
            plain = search.improved(search.joined(sorted(plain)), _CUTS_REMADE // order)
        links += sorted(plain)
    return links


class _Search:
    def __init__(self, q: Sequence[float]) -> None:
        hazards = [-math.log1p(-chance) for chance in q]
        self._hazard = cache(lambda chain: sum(hazards[at] for at in chain))
        self._random = random.Random(0)
        self._watch = Watch("factoring the cuts into links", "keep the small cuts, with max_order")

    def improved(self, links: list[Chains], effort: int) -> list[Chains]:
        for _ in range(_ROUNDS_A_LINK * len(links) if len(links) > 1 else 0):
            old = self._neighbours(links)
            effort -= len(links) // 50 + sum(math.prod(map(len, link)) for link in old)
            if effort < 0:
                break
            cuts = [_plain(cut) for link in old for cut in product(*link)]
            new = self.joined(cuts, noisy=True)
            if self._loss(new) <= self._loss(old):
                links = [link for link in links if link not in old] + new
        return links

    def joined(self, links: list[Chains], noisy: bool = False) -> list[Chains]:
        """Make the join that gains most, until none is left."""
        # For what is left of a link without one chain: the chains that complete it.
        groups: dict[Chains, dict[Chain, None]] = defaultdict(dict)
        heap: list[tuple[float, int, float, Chains]] = []
        turn = count()

        def offer(rest: Chains) -> None:
            if len(groups[rest]) > 1:
                gain = self._gain(rest, groups[rest])
                noise = self._random.lognormvariate(0, 1) if noisy else 1
                heapq.heappush(heap, (-gain * noise, next(turn), gain, rest))

        for link in links:
            self._watch(len(link))
            for rest, chain in _splits(link):
                groups[rest][chain] = None
        for rest in groups:
            offer(rest)
        alive = dict.fromkeys(links)
        while heap:
            *_, gain, rest = heapq.heappop(heap)
            chains = list(groups[rest])
            if len(chains) > 1 and gain == self._gain(rest, chains):
                if noisy and self._random.random() < 0.5:
                    chains = self._random.sample(chains, self._random.randint(2, len(chains)))
                for old in (_completed(rest, chain) for chain in chains):
                    del alive[old]
                    for other, chain in _splits(old):
                        del groups[other][chain]
                new = _completed(rest, tuple(sorted(at for chain in chains for at in chain)))
                alive[new] = None
                for other, chain in _splits(new):
                    groups[other][chain] = None
                    offer(other)
            else:
                offer(rest)
            self._watch(1 + len(chains))
        return list(alive)

    def _neighbours(self, links: list[Chains]) -> list[Chains]:
        """A random link, and a few that share many elements with it."""
        centre = {at for chain in self._random.choice(links) for at in chain}
        sample = self._random.sample(links, min(len(links), 200))
        sample.sort(key=lambda link: -sum(not centre.isdisjoint(chain) for chain in link))
        return sample[: self._random.randint(2, _MOST_NEIGHBOURS)]

    def _fails(self, chains: Iterable[Chain]) -> float:
        return math.prod(-math.expm1(-self._hazard(chain)) for chain in chains)

    def _loss(self, links: Iterable[Chains]) -> float:
        return math.fsum(_log_loss(self._fails(link)) for link in links)

    def _gain(self, rest: Chains, chains: Iterable[Chain]) -> float:
        common, hazards = self._fails(rest), list(map(self._hazard, chains))
        apart = sum(_log_loss(-common * math.expm1(-hazard)) for hazard in hazards)
        return apart - _log_loss(-common * math.expm1(-sum(hazards)))


def _log_loss(fails: float) -> float:
    return -math.log1p(-min(fails, 1 - 1e-16))


def _plain(cut: Sequence[int]) -> Chains:
    return tuple((at,) for at in sorted(cut))


def _splits(link: Chains) -> list[tuple[Chains, Chain]]:
    return [(link[:at] + link[at + 1 :], chain) for at, chain in enumerate(link)]


def _completed(rest: Chains, chain: Chain) -> Chains:
    return tuple(sorted((*rest, chain)))
