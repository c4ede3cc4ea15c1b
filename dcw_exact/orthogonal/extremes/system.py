"""The system x g' = (pn/2 - x H - L/2) g, whose weighted sum is the cdf. Here x is in units of max(Λ) max(Γ)."""

import math
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
from flint import arb, arb_poly, ctx
from scipy.sparse import csr_array

from ...arith.precision import working_precision
from ...runtime.caching import cached_property
from ...spectra.pair import SpectrumPair
from . import states
from .extended import SCALAR_BITS, Extended, split


class System:
    def __init__(self, pair: SpectrumPair, narrow: bool) -> None:
        self.pair, self.narrow = pair, narrow
        self._sides = sorted((pair.lam, pair.gamma), key=lambda side: len(side.multiplicities))
        self._tables = states.tables(*(side.multiplicities for side in self._sides))
        self.size, self.power = len(self._tables), pair.lam.rank * pair.gamma.rank / 2
        source, target, rate = states.moves(self._tables)
        # L/2 = diag(leaving) - rates.
        self.rates = csr_array((rate / 2, (source.astype(np.int32), target.astype(np.int32))), (self.size, self.size))
        self.leaving = self.rates.sum(1)
        self._balls: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        with working_precision(SCALAR_BITS):
            energies, weights = self.balls()
            self.energies: np.ndarray = np.ldexp(*split(energies))
            self.weights: Extended = split(weights)

    def balls(self) -> tuple[np.ndarray, np.ndarray]:
        """The energies H and the weights w at the ambient precision."""
        if ctx.prec not in self._balls:
            a, b = ([values[-1] / value for value in values] for values in (side.balls() for side in self._sides))
            energies, products = np.full(self.size, arb(0)), np.full(self.size, arb(1))
            state, i, j = np.nonzero(paired := self._tables[:, :-1, :-1])
            np.add.at(energies, state, np.outer(a, b)[i, j] * (paired[state, i, j] / 2))
            state, i, j = np.nonzero(self._tables > 1)
            counts, which = np.unique(self._tables[state, i, j], return_inverse=True)
            np.divide.at(products, state, np.array([arb.fac_ui(int(k)) for k in counts], object)[which])
            self._balls[ctx.prec] = energies, products / products.sum()
        return self._balls[ctx.prec]

    @cached_property
    def _neighbours(self) -> list[list[tuple[arb, list[int]]]]:
        """For each state, the states one move away, grouped by the rate."""
        ends, rates, targets = (part.tolist() for part in (self.rates.indptr, self.rates.data, self.rates.indices))
        balls = {rate: arb(rate) for rate in set(rates)}
        rows = (sorted(zip(rates[lo:hi], targets[lo:hi])) for lo, hi in zip(ends, ends[1:]))
        return [[(balls[rate], [j for _, j in group]) for rate, group in groupby(row, itemgetter(0))] for row in rows]

    def _gathered(self, values: list[Any]) -> list[Any]:
        return [
            sum(sum(map(values.__getitem__, targets)) * rate for rate, targets in groups) for groups in self._neighbours
        ]

    def inflow(self, values: np.ndarray) -> np.ndarray:
        """rates @ values, for floats or for balls."""
        if values.dtype != object:
            return self.rates @ values
        if values.ndim == 1:
            return np.array(self._gathered(values.tolist()), object)
        # As polynomials, whole rows are added in one call.
        result = np.full(values.shape, arb(0))
        for row, total in zip(result, self._gathered([arb_poly(row) for row in values.tolist()])):
            row[: total.length()] = total.coeffs()
        return result

    def slow_coefficients(self, degree: int) -> np.ndarray:
        """Of x^0, x^-1, ... in the solution that g approaches. They end at the degree min(p, n)."""
        energies, weights = self.balls()
        terms = [np.full(self.size, arb(0))]
        terms[0][0] = 1 / weights[0]
        for k in range(degree):
            term = terms[k] * (k + self.power - self.leaving) + self.inflow(terms[k])
            term[1:] /= energies[1:]
            term[0] = -(weights[1:] @ term[1:]) / weights[0]
            terms.append(term)
        return np.array(terms).T

    @cached_property
    def _slow(self) -> tuple[list[arb_poly], int]:
        # A level of the recurrence can cancel by the ratio of the largest energy to the smallest.
        bits = SCALAR_BITS + self.pair.m * math.ceil(math.log2(16 * self.power) + np.log2(self.energies.max() + 1))
        with working_precision(bits):
            return [arb_poly(row) for row in self.slow_coefficients(self.pair.m).tolist()], bits

    def slow_solution(self, x: float) -> Extended:
        polynomials, bits = self._slow
        with working_precision(bits):
            inverse = 1 / arb(x)
            return split([polynomial(inverse) for polynomial in polynomials])
