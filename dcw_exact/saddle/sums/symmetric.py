"""The elementary symmetric functions e_k of one spectrum, and their logarithmic gradients, equation (12):

    π_(k,j) = v_j e_(k-1)(the others) / e_k = v_j ρ_k (1 - π_(k-1,j)),        ρ_k = e_(k-1) / e_k.

π_(k,j) is the share of e_k that has the factor v_j, so it lies in [0, 1] and Σ_j π_(k,j) = k. The recurrence multiplies
an error by v_j ρ_k, which rises with k. So it is run upward from π_(0,j) = 0 while that factor is at most 1, and
downward from π_(rank,j) = 1 for the rest. Neither way amplifies rounding.

It is run in fixed point, on π e_k / 2^E_k, where 2^E_k is the power of 2 above e_k. A step is then one product and one
shift. Only a few combinations Σ_j w_j π_(k,j) are needed, but each window has its own w.
"""

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import accumulate
from operator import mul

import numpy as np
from flint import arb, arb_poly
from gmpy2 import mpz

from ...arith.precision import log2, working_precision
from ...runtime.progress import tracked
from ...spectra.spectrum import Spectrum
from ..tuning import GRADIENT_BYTES
from .modular import BLOCK, Block, Moduli, digits, fixed, limbs

# The v_j and their inverses have this many more bits, which covers the greatest condition that the route takes.
_SPARE_BITS = 96
# Most sums need this precision at least.
_FIRST_BITS = 192


class SymmetricFunctions:
    """For k up to `top`. The spectrum is scaled so that its greatest value is 1.

    The e_k and the π are kept at the highest precision so far, and are cut short for a lower one. `exponents` are the
    E_k; beyond the rank, where π e is 0, the last is repeated.
    """

    def __init__(self, spectrum: Spectrum, top: int) -> None:
        self.spectrum, self.top, self._last = spectrum, top, min(top, spectrum.rank)
        self._e: tuple[int, list[arb]] = 0, []
        self._kept: np.ndarray = np.empty((0, 0, 0))
        self._mean = lru_cache(maxsize=4)(self._mean_at)
        self.exponents = [math.ceil(log2(e)) for e in self.e(_FIRST_BITS)]
        self.exponents += self.exponents[-1:] * 2

    def _values(self) -> list[arb]:
        balls = self.spectrum.balls()
        return [(ball / balls[-1]).mid() for ball in balls]

    def e(self, bits: int) -> list[arb]:
        with working_precision(bits + 32):
            if (known := self._e)[0] < bits:
                self._e = known = bits, self._elementary(self.top + 1)
            return [+e for e in known[1]]

    def _elementary(self, degree: int) -> list[arb]:
        """The coefficients of Π (1 + v u) up to that degree or the rank, by products in pairs."""
        factors = []
        for v, count in zip(self._values(), self.spectrum.multiplicities):
            ratios = (v * (count - k) / (k + 1) for k in range(min(count, degree)))
            factors.append(arb_poly(list(accumulate(ratios, mul, initial=arb(1)))))
        while len(factors) > 1:
            products = [(a * b).truncate(degree + 1) for a, b in zip(factors[::2], factors[1::2])]
            factors = products + factors[2 * len(products) :]
        return list(factors[0].coeffs())

    def _start(self, log_factor: float, bits: int) -> int:
        """A k from which a wrong π is forgotten on the way down to `top`, where v ρ is at least 2^log_factor.

        This is Miller's algorithm (DLMF §3.6(iii)). By Newton's inequalities, ρ_k is at least ρ_top k / top.
        """
        k, damping = self._last, 0.0
        while k < self.spectrum.rank and damping < bits:
            k += 1
            damping += log_factor + math.log2(k / self._last)
        return k

    def _blocks(self, bits: int) -> Iterator[Block]:
        """For each k, the entries that come from below; and then for each k, those that come from above."""
        last, point, balls = self._last, bits + _SPARE_BITS, self.e(bits)
        with working_precision(point + 32):
            scaled = self._values()
            log_values, log_ratios = np.array([*map(log2, scaled)]), -np.diff([*map(log2, balls)], prepend=0)
            # At k, the values before cuts[k] come from below.
            cuts = np.searchsorted(log_values, -log_ratios[: last + 1], "right").tolist()
            start = self._start(log_values[cuts[last]] + log_ratios[last], bits) if cuts[last] < len(scaled) else last
            more = self._elementary(start)[len(balls) :] if start >= len(balls) else []
            exponents = self.exponents[: len(balls)] + [math.ceil(log2(ball)) for ball in more]
            e = [mpz(fixed(ball, bits - exponent)) for ball, exponent in zip(balls + more, exponents)]
            values, inverses = (np.array([mpz(fixed(v**s, point)) for v in scaled], object) for s in (1, -1))
        row, shifts = 0 * values, np.diff(exponents, prepend=0).tolist()
        for k, cut in enumerate(cuts[1:], 1):
            row = values[:cut] * (e[k - 1] - row[:cut]) >> point + shifts[k]
            yield Block(slice(k - 1, k), slice(cut), digits(row, bits)[None])
        row = 0 * values + e[start]
        for k in range(start, 0, -1):
            cut = cuts[min(k, last)]
            if k <= last:
                yield Block(slice(k - 1, k), slice(cut, None), digits(row[cut:], bits)[None])
            row[cut:] = e[k - 1] - (inverses[cut:] * row[cut:] >> point - shifts[k])

    def _table(self, bits: int) -> Iterable[Block]:
        """All the entries: from memory if they fit there, in blocks that stay in the processor's cache as floats."""
        shape, blocks = (self.top, len(self.spectrum.multiplicities), bits // 16 + 1), self._blocks(bits)
        if 2 * math.prod(shape) > GRADIENT_BYTES:
            return tracked(blocks, 2 * self._last, "sums")
        if (whole := self._kept).shape[2] < shape[2]:
            self._kept = whole = np.empty((0, 0, 0))  # Its memory is wanted for the next.
            whole = np.zeros(shape, np.uint16)
            for k, j, found in tracked(blocks, 2 * self._last, "sums"):
                whole[k, j] = found
            self._kept = whole
        step = 1 + BLOCK // (shape[1] * shape[2])
        rows = (slice(k, k + step) for k in range(0, self.top, step))
        return (Block(k, slice(None), whole[k, :, -shape[2] :]) for k in rows)

    def _mean_at(self, bits: int) -> Block:
        with working_precision(bits + 32):
            means = [fixed(e * k / self.spectrum.rank, bits - self.exponents[k]) for k, e in enumerate(self.e(bits))]
        return Block(slice(self._last), slice(1), digits(means[1 : self._last + 1], bits)[:, None])

    def gradients(self, basis: np.ndarray, bits: int, moduli: Moduli, of_mean: bool = False) -> tuple[np.ndarray, int]:
        """Σ_j basis[j, b] π_(k,j) e_k / 2^E_k as residues [prime, b, k - 1], and an exponent.

        The integers are in units of 2^(exponent - bits), and 16 divides `bits`. j runs over all the eigenvalues,
        repeats included. If `of_mean`, each π is replaced by their mean k / rank.
        """
        weights, exponent = limbs(basis.T)
        weights *= self.spectrum.multiplicities
        if of_mean:
            return moduli.combinations(weights.sum(2, keepdims=True), [self._mean(bits)], self.top, bits), exponent
        return moduli.combinations(weights, self._table(bits), self.top, bits), exponent
