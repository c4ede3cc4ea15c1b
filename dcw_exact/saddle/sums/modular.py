"""Exact sums of products of long integers, modulo many small primes, so that BLAS does the work.

An integer is held as its residues: one float for each prime q, between -q/2 and q/2. The primes are below 2^15, so a
product of three residues has 42 bits, and a float holds the sum of a thousand of those exactly.

By the Chinese remainder theorem an integer N with the residues N_q satisfies

    N / Q = Σ_q N_q y_q / q   (mod 1),        Q = Π q,        y_q = (Q / q)^-1 mod q.                              (15)

So Q has to exceed only the *sum*, not its terms: the digits that cancel are never formed. And since a float needs only
the leading digits of N / Q, a few digits of each y_q / q suffice.
"""

import math
from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from flint import arb, fmpz

from ..accuracy import Breakdown

_BASE = 2**16
# Floats in a block of work that stays in the processor's cache.
BLOCK = 50_000


def fixed(ball: arb, bits: int) -> int:
    """The midpoint times 2^bits, rounded down."""
    mantissa, exponent = ball.mid().man_exp()
    shift = int(exponent) + bits
    return int(mantissa << shift if shift >= 0 else mantissa >> -shift)


def digits(integers: Iterable[Any], bits: int) -> np.ndarray:
    """[integer, digit] in base 2^16 and two's complement, for moduli under 2^bits. The lowest digit is first."""
    count = bits // 16 + 1
    packed = b"".join([integer.to_bytes(2 * count, "little", signed=True) for integer in integers])
    return np.frombuffer(packed, "<u2").reshape(-1, count)


def _signed(packed: np.ndarray) -> np.ndarray:
    """`digits` as floats, of which the last has the sign."""
    found = packed.astype(float)
    found[..., -1] = packed[..., -1].astype(np.int16)
    return found


def limbs(floats: np.ndarray) -> tuple[np.ndarray, int]:
    """Signed digits [digit, row, column] and an exponent, with floats = 2^exponent Σ_d digit_d 2^(16 (d - count)).

    There are enough to give each column to a float's accuracy of its greatest entry.
    """
    exponents = np.frexp(np.abs(floats).max(0))[1]
    rest, found = np.ldexp(floats, -exponents.max()), []
    for _ in range((exponents.max() - exponents.min() + 56) // 16 + 1):
        found.append(np.rint(rest * _BASE))
        rest = rest * _BASE - found[-1]
    return np.array(found[::-1]), int(exponents.max())


class Block(NamedTuple):
    """The entries [k, j] of a matrix of long integers, as digits[k, j, digit]."""

    k: slice
    j: slice
    digits: np.ndarray


@cache
def _primes() -> list[int]:
    return [q for q in range(2**15 - 1, 2**8, -2) if fmpz(q).is_prime()]


class Moduli:
    """Enough primes for Q = ratio 2^bits, with ratio ≥ 1. They run along the first axis of every array.

    `fraction` is right to 2^-fraction_bits.
    """

    def __init__(self, bits: int, fraction_bits: int) -> None:
        primes = _primes()[: np.searchsorted(np.cumsum(np.log2(_primes())), bits) + 1]
        if (modulus := math.prod(primes)).bit_length() <= bits:
            raise Breakdown("too many digits cancel in the sums over k")
        self._primes, self.ratio = np.array(primes, float), modulus / 2**bits
        count = fraction_bits // 16 + 3
        inverses = ((pow(modulus // q, -1, q) << 16 * count) // q for q in primes)
        self._inverses = _signed(digits(inverses, 16 * count)).T[:-1]
        self._powers = cache(self._powers_of_base)

    def reduced(self, values: np.ndarray) -> np.ndarray:
        """The residues of whole floats."""
        primes = self._primes.reshape(-1, *[1] * (values.ndim - 1))
        return np.asarray(values - primes * np.rint(values * (1 / primes)))

    def _powers_of_base(self, count: int) -> np.ndarray:
        powers = np.ones((len(self._primes), 1))
        while powers.shape[1] < count:
            powers = np.hstack([powers, self.reduced(powers * powers[:, -1:] * _BASE)])
        return powers[:, :count]

    def residues(self, integers: Iterable[Any], bits: int) -> np.ndarray:
        """[prime, integer], for integers of modulus under 2^bits."""
        return self.reduced(self._powers(bits // 16 + 1) @ _signed(digits(integers, bits)).T)

    def combinations(self, weights: np.ndarray, blocks: Iterable[Block], length: int, bits: int) -> np.ndarray:
        """[prime, b, k] of Σ_j w[b, j] N[k, j], to within a unit. w comes as `limbs`, and |N| < 2^bits.

        This is long multiplication with the carries put off. Floats hold its sums exactly for 2^17 values of j.
        """
        count, (places, height, _) = bits // 16 + 1, weights.shape
        sums, flat = np.zeros((length, height, places + count + 3)), weights.reshape(places * height, -1)
        for k, j, found in blocks:
            products = (flat[:, j] @ _signed(found)).reshape(-1, places, height, count)
            for place in range(places):
                sums[k, :, place : place + count] += products[:, place]
        for _ in range(3):
            carry = np.rint(sums[..., :-1] / _BASE)
            sums[..., :-1] -= carry * _BASE
            sums[..., 1:] += carry
        return self.reduced(np.tensordot(self._powers(count + 3), sums[..., places:].T, 1)).astype(np.int16)

    def fraction(self, terms: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """[series, row, column]: N / Q between -1/2 and 1/2.

        N = Σ_k terms[series, k] left[row, k] right[column, k].
        """
        count, series, length = terms.shape
        sums = np.empty((count, series * left.shape[1], right.shape[1]))
        step = -(-BLOCK // (series * left[0].size))
        for some in (slice(first, first + step) for first in range(0, count, step)):
            scaled = terms[some, :, None] * left[some, None]
            np.matmul(scaled.reshape(len(scaled), -1, length), right[some].astype(float).swapaxes(1, 2), out=sums[some])
        # From the lowest digit up. Each is brought near 0, so that a small negative sum does not end as 1 - ε.
        total = carry = 0.0
        for digit in self._inverses @ self.reduced(sums.reshape(count, -1)):
            digit += carry
            carry = np.rint(digit / _BASE)
            total = (total + (digit - carry * _BASE)) / _BASE
        return np.reshape(total, (series, left.shape[1], -1))
