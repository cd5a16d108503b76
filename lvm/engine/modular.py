"""Exact integers of any size from the kernel's word-sized residues."""

import math
from collections.abc import Sequence

# Descending from 2**31, found as they are needed.
_primes = [2**31 - 1]


def primes(bits: float) -> list[int]:
    """Primes whose product exceeds ``2 ** bits``."""
    count = int(max(bits, 0) // 30) + 1
    found = list(_primes)
    candidate = found[-1]
    while len(found) < count:
        candidate -= 2
        if _is_prime(candidate):
            found.append(candidate)
    _primes[:] = found
    return found[:count]


def _is_prime(odd: int) -> bool:
    """Miller and Rabin's test, whose bases 2, 7 and 61 decide every 32-bit number."""
    twos = ((odd - 1) & (1 - odd)).bit_length() - 1
    for base in (2, 7, 61):
        powers = [pow(base, (odd - 1) >> shift, odd) for shift in range(1, twos + 1)]
        if powers[-1] != 1 and odd - 1 not in powers:
            return False
    return True


def recombine(moduli: Sequence[int], residues: Sequence[Sequence[int]], signed: bool) -> list[int]:
    """By the Chinese remainder theorem, the numbers that have a row of residues a modulus."""
    whole = math.prod(moduli)
    units = [whole // modulus * pow(whole // modulus, -1, modulus) for modulus in moduli]
    numbers = [
        sum(unit * residue for unit, residue in zip(units, column, strict=True)) % whole
        for column in zip(*residues, strict=True)
    ]
    return [number - whole if signed and 2 * number > whole else number for number in numbers]
