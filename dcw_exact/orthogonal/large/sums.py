"""The sums over k. They alternate and cancel by about two bits for each eigenvalue, so they are done in integers."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import accumulate
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb, arb_poly, fmpz, fmpz_mat

from ...arith.precision import log2, working_precision
from ...runtime.progress import tracked
from .poles import Poles, exact, extended

_GUARD_BITS = 100
_BASIS_BITS = 62


def _fixed(ball: arb, bits: int) -> fmpz:
    mantissa, exponent = ball.mid().man_exp()
    shift = int(exponent) + bits
    return mantissa << shift if shift >= 0 else mantissa >> -shift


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
            values, inverses = (_objects([_fixed(v**sign, bits + extra) for v in self._values]) for sign in (1, -1))
            share = np.full(len(values), fmpz(0), object)
            for k in tracked(range(min(top, rank)), min(top, rank), "sums"):
                part = (one - share[: stable[k]]) * values[: stable[k]] >> bits
                shares[: stable[k], k] = share = part * _fixed(ratios[k], bits + extra) >> bits + 2 * extra
            first = stable[min(top, rank) - 1]
            share = np.full(len(values) - first, one, object)
            for k in range(rank - 1, -1, -1):
                if (start := max(first, stable[k])) == len(values):
                    break
                share = share[len(share) - len(values) + start :]
                if k < top:
                    shares[start:, k] = share
                part = share * inverses[start:] >> bits
                share = one - (part * _fixed(1 / ratios[k], bits + extra) >> bits + 2 * extra)
        return _matrix(shares * _objects(list(map(fmpz, self._poles.spectrum.multiplicities)))[:, None])

    def projected(self, basis: np.ndarray) -> np.ndarray:
        """basisᵀ times the shares of all the eigenvalues, in fixed point."""
        if self._shares is None:
            self._shares = self._table()
        shift = _BASIS_BITS - math.frexp(np.abs(basis).min(initial=1, where=basis != 0) ** 0.5)[1]
        whole = fmpz_mat([[int(entry) for entry in row] for row in np.ldexp(basis.T, shift).tolist()])
        return (_objects((whole * self._shares).entries()) >> shift).reshape(basis.shape[1], self._top)


class Kernels(NamedTuple):
    """Over exp(log_size), each for the weights 1 and k - centre: the plain sum, and five matrices between two bases."""

    log_size: np.longdouble
    centre: float
    plain: np.ndarray
    matrices: np.ndarray


class Sums:
    def __init__(self, psi: Poles, table: Poles) -> None:
        self.top = min(psi.rank, table.rank) + 1
        # Shares of the least eigenvalues are small, and still count.
        self._guard = _GUARD_BITS + math.ceil(math.log2(self.top**2 * (1 - psi.places[0]) * (1 - table.places[0])))
        self.shares = lru_cache(maxsize=4)(lambda bits: (Shares(psi, self.top, bits), Shares(table, self.top, bits)))
        self._products = lru_cache(maxsize=8)(self._products_at)

    def _products_at(self, bits: int) -> list[list[arb]]:
        """(k-1)! e_k(ψ side) e_(k+shift)(table side) for k = 1 … top and three shifts; then the plain k! e_k e_k."""
        first, second = ([*side.e, arb(0)] for side in self.shares(bits))
        factorials = [arb.fac_ui(k) for k in range(self.top + 1)]
        ks = range(1, self.top + 1)
        shifted = [[factorials[k - 1] * first[k] * second[k + shift] for k in ks] for shift in (0, -1, 1)]
        return [*shifted, [factorials[k] * first[k] * second[k] for k in range(self.top)]]

    def _plain(self, z: Any, bits: int) -> tuple[list[Any], list[Any], int]:
        """The powers of -1/z, the sums of the plain terms times 1, k and k², and the bits that these lose."""
        powers = list(accumulate([-1 / z] * self.top, mul, initial=z**0))
        terms = [product * power for product, power in zip(self._products(bits)[3], powers)]
        sums = [sum(term * k**j for k, term in enumerate(terms)) for j in range(3)]
        return powers, sums, math.ceil(log2(sum(map(abs, terms))) - log2(abs(sums[0]) + abs(sums[1]) / self.top))

    def _settled(self, z: np.clongdouble) -> tuple[list[Any], list[Any], int, int]:
        """The same at a precision that is enough, with that precision and the bits that it keeps."""
        bits = 64 * math.ceil((self._guard + 24) / 64)
        while True:
            with working_precision(bits + 32):
                powers, sums, lost = self._plain(acb(exact(z.real), exact(z.imag)) if z.imag else exact(z.real), bits)
            if lost + self._guard <= bits:
                return powers, sums, bits, bits - lost
            bits = 64 * math.ceil(1.4 * bits / 64)

    def log_size(self, z: np.clongdouble) -> float:
        """The log of the size of E det(1 - X/z), without its zeros."""
        sums = self._settled(z)[1]
        with working_precision(64):
            return float((abs(sums[0]) + abs(sums[1]) / self.top).log())

    def kernels(self, z: np.clongdouble, projections: Callable[[int], list[np.ndarray]]) -> Kernels:
        """`projections(bits)` are the two sides' projected shares."""
        powers, sums, bits, kept = self._settled(z)
        with working_precision(bits + 32):
            return self._kernels(powers, sums, bits, kept, *projections(bits))

    def _kernels(self, powers: list[Any], sums: list[Any], bits: int, kept: int, left: Any, right: Any) -> Kernels:
        size = (abs(sums[0]) + abs(sums[1]) / self.top).mid()
        p0, p1, p2 = (complex(total / size) for total in sums)
        # With this taken off k the leading terms of the value vanish one by one, and do not have to cancel.
        mix = 1 / self.top**2
        centre = ((p1 * p0.conjugate() + mix * p2 * p1.conjugate()) / (abs(p0) ** 2 + mix * abs(p1) ** 2)).real
        centre = round(min(max(centre, 0), self.top) * 1024) / 1024
        ks = _objects(list(map(fmpz, range(1, self.top + 1))))
        weight = 1024 * ks - int(1024 * centre)
        padded = np.pad(right, ((0, 0), (1, 1)), constant_values=fmpz(0))
        families = (
            (padded[:, 1:-1], (1024, weight, weight * (ks - 1))),
            (padded[:, :-2], (1024, weight)),
            (padded[:, 2:], (1024 * ks, (weight + 1024) * ks)),
        )
        first, found = _matrix(left), []
        for products, (shares, weights) in zip(self._products(bits), families):
            terms = [product * power / size for product, power in zip(products, powers[1:])]
            scale = math.ceil(max(log2(sum(map(abs, terms))), -1e4))
            parts = [terms] if isinstance(size * powers[1], arb) else zip(*((t.real, t.imag) for t in terms))
            total = np.zeros(1)
            for unit, part in zip((1, 1j), parts):
                scaled = shares * _objects([_fixed(term, bits - scale) for term in part]) >> bits
                product = first * _matrix(np.vstack([scaled * w for w in weights]).T)
                drop = max(bits + kept - 256, 0)
                floats = (_objects(product.entries()) >> drop).astype(float)
                total = total + unit * np.ldexp(floats, scale + drop - 2 * bits - 10)
            found += np.split(total.reshape(len(left), -1), len(weights), axis=1)
        same, same_w, same_wk, down, down_w, up, up_w = found
        matrices = [
            [same, same_w + (centre - 1) * same, down, up, same],
            [same_w, same_wk, down_w, up_w, same_w + same],
        ]
        plain = np.array([p0, complex((sums[1] - centre * sums[0]) / size)])
        return Kernels(extended(size.log()), centre, plain, np.array(matrices))
