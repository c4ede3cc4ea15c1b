"""The symmetric functions of one spectrum, and each eigenvalue's share in them, in fixed point."""

import math
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_poly, fmpz, fmpz_mat

from ...arith.precision import working_precision
from ...runtime.progress import tracked
from .limbs import LIMB, fixed, split
from .poles import Poles

_BASIS_BITS = 62
# The shares in e_k add up to k, and are multiplied by k² later.
_WHOLE_LIMBS = 2


class Projection(NamedTuple):
    """limbs[vector of the basis, k - 1, limb], times 2^exponent. In `centred`, each share has had their mean k / rank taken off."""

    limbs: np.ndarray
    centred: np.ndarray
    exponent: int


def _objects(entries: list[Any]) -> np.ndarray:
    return np.fromiter(entries, object, len(entries))


def _matrix(entries: np.ndarray) -> fmpz_mat:
    return fmpz_mat(*entries.shape, entries.ravel().tolist())


class Shares:
    """e_k of a spectrum, and the share v_j e_(k-1)(without j) / e_k that each distinct value has in it, k ≤ top."""

    def __init__(self, poles: Poles, top: int, bits: int) -> None:
        self._poles, self._top, self._bits = poles, top, bits
        with working_precision(bits + 32):
            balls = poles.spectrum.balls()
            self._values = [(ball / balls[-1]).mid() for ball in balls]
            factors = [arb_poly([1, v]) ** count for v, count in zip(self._values, poles.spectrum.multiplicities)]
            while len(factors) > 1:
                factors = [math.prod(factors[k : k + 2]) for k in range(0, len(factors), 2)]
            self.e = [*factors[0].coeffs(), arb(0)]
        self._shares: fmpz_mat | None = None

    def _table(self) -> fmpz_mat:
        """share_(k+1) = v (1 - share_k) e_k / e_(k+1), run upward while that is stable and downward from 1 beyond."""
        rank, bits, top = self._poles.rank, self._bits, self._top
        extra = math.ceil(math.log2(rank * (1 - self._poles.places[0])))
        one, shares = fmpz(1) << bits, np.full((len(self._values), top), fmpz(0), object)
        with working_precision(bits + 32):
            ratios = [self.e[k] / self.e[k + 1] for k in range(rank)]
            stable = np.searchsorted(-np.log1p(-self._poles.places), [-float(ratio.log()) for ratio in ratios])
            values, inverses = (_objects([fixed(v**sign, bits + extra) for v in self._values]) for sign in (1, -1))
            share = np.full(len(values), fmpz(0), object)
            for k in tracked(range(min(top, rank)), min(top, rank), "sums"):
                part = (one - share[: stable[k]]) * values[: stable[k]] >> bits
                shares[: stable[k], k] = share = part * fixed(ratios[k], bits + extra) >> bits + 2 * extra
            first = stable[min(top, rank) - 1]
            share = np.full(len(values) - first, one, object)
            for k in range(rank - 1, -1, -1):
                if (start := max(first, stable[k])) == len(values):
                    break
                share = share[len(share) - len(values) + start :]
                if k < top:
                    shares[start:, k] = share
                part = share * inverses[start:] >> bits
                share = one - (part * fixed(1 / ratios[k], bits + extra) >> bits + 2 * extra)
        return _matrix(shares * _objects(list(map(fmpz, self._poles.spectrum.multiplicities)))[:, None])

    def projected(self, basis: np.ndarray) -> Projection:
        """basisᵀ times the shares of all the eigenvalues."""
        if self._shares is None:
            self._shares = self._table()
        exponent = math.frexp(np.abs(basis).max())[1]
        basis = np.ldexp(basis, -exponent)
        shift = _BASIS_BITS - math.frexp(np.abs(basis).min(initial=1, where=basis != 0) ** 0.5)[1]
        whole = fmpz_mat([[int(entry) for entry in row] for row in np.ldexp(basis.T, shift).tolist()])
        shares = _objects((whole * self._shares).entries()).reshape(basis.shape[1], self._top)
        totals = _objects((whole * fmpz_mat([[count] for count in self._poles.spectrum.multiplicities])).entries())
        means = np.outer((totals << self._bits) // self._poles.rank, _objects(list(map(fmpz, range(1, self._top + 1)))))
        limbs, centred = (
            split(part.ravel() >> shift, self._bits // LIMB + _WHOLE_LIMBS).reshape(*shares.shape, -1)
            for part in (shares, shares - means)
        )
        return Projection(limbs, centred, exponent)
