"""The sums P and K of equation (13) at one z, rounded to floats.

Two exact changes keep the digits when they are rounded.

- Since Σ U_k = 1, R = c + Σ (k - c) U_k for any c, equation (14). With c the mean of k under the terms of P[1], the
  leading parts of the value vanish one by one, and need not cancel. In a tail, c lies outside 0 … m.
- K_1 meets A_i(r₁) Σ A(r₂) - A_i(r₂) Σ A(r₁), whose sum over i is 0. So the mean can be taken off its π_(k,i). That
  removes the term k = m, which near the hard edge is up to 10⁷ times the result.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import acb, acb_poly, arb, arb_poly

from ...arith.precision import log2, working_precision
from .. import tuning
from ..accuracy import Breakdown
from .modular import Moduli, fixed
from .symmetric import SymmetricFunctions


class Gradients(NamedTuple):
    """The π e / 2^E of both sides in a window's bases, as residues. A product has the unit 2^(exponent - 2 bits).

    `left` and `centred` are [prime, row, k - 1], and `right` is [prime, column, k] with k from 0 to top + 1.
    """

    left: np.ndarray
    centred: np.ndarray
    right: np.ndarray
    exponent: int
    bits: int

    @property
    def bytes(self) -> int:
        return 2 * self.left.nbytes + self.right.nbytes


class Kernels(NamedTuple):
    """Over exp(log_size), each for the two weights 1 and k - centre: P, and the K in the order of (4) or (5)."""

    log_size: int
    centre: float
    plain: np.ndarray
    matrices: np.ndarray
    gradients: Gradients


class Constants(NamedTuple):
    """What all z share at one precision. `polynomials[j]` is P[k^j], and `series` has the coefficients of K_0.

    Those of K_σ differ by powers of 2. `steps[σ]` are their residues, as multiples of 2^-spread.
    """

    polynomials: list[arb_poly]
    series: arb_poly
    steps: dict[int, np.ndarray]
    moduli: Moduli


class Sums:
    def __init__(self, psi: SymmetricFunctions, table: SymmetricFunctions, beta: int) -> None:
        self._sides, self._top, self._beta = (psi, table), psi.top, beta
        # The π of the least eigenvalues are small, and still count.
        condition = sum(np.ptp(side.spectrum.logs) for side in self._sides) / math.log(2)
        self._spread = int(np.abs(np.diff(table.exponents)).max()) if beta == 1 else 0
        self._guard = tuning.GUARD_BITS + math.ceil(2 * math.log2(self._top) + condition)
        self._constants = lru_cache(maxsize=16)(self._constants_at)

    def _constants_at(self, bits: int) -> Constants:
        (first, second), factorial = (side.exponents for side in self._sides), arb.fac_ui
        plain = [factorial(k) * a * b for k, a, b in zip(range(self._top), *(side.e(bits) for side in self._sides))]
        polynomials = [arb_poly([term * k**j for k, term in enumerate(plain)]) for j in range(3)]
        orders, kept = range(1, self._top + 1), self._guard + self._spread + tuning.HEADROOM_BITS
        series = arb_poly([factorial(k - 1) * arb(2) ** (first[k] + second[k]) for k in orders])
        moduli, spread = Moduli(2 * bits + self._spread + kept, kept), self._spread
        steps = {
            shift: moduli.residues((1 << spread + second[k + shift] - second[k] for k in orders), 2 * spread + 1)
            for shift in ((0, -1, 1) if self._beta == 1 else (0,))
        }
        return Constants(polynomials, series, steps, moduli)

    def _plain(self, z: acb, least_bits: int = 0) -> tuple[int, Any, list[Any], arb]:
        """A precision that covers the cancellation; u; P[1], P[k] and P[k²]; and the size of P[1] without its zeros.

        The precisions form a fixed ladder, so that neighbouring z share their constants.
        """
        bits = max(64 * math.ceil((self._guard + 24) / 64), least_bits)
        while True:
            with working_precision(bits + 32):
                variable = -self._beta / (z.real if z.imag.is_zero() else z)
                polynomials = self._constants(bits).polynomials
                sums = [polynomial(variable).mid() for polynomial in polynomials]
                size = (abs(sums[0]) + abs(sums[1]) / self._top).mid()
                if log2(polynomials[0](abs(variable))) - log2(size) + self._guard <= bits:
                    return bits, variable, sums, size
            bits = 64 * math.ceil(1.4 * bits / 64)

    def log_size(self, z: acb) -> float:
        """The log of the size of P[1] = E det(1 - X/z), without its zeros."""
        return log2(self._plain(z)[-1]) * math.log(2)

    def gradients(self, left_basis: np.ndarray, right_basis: np.ndarray, bits: int) -> Gradients:
        (psi, table), at = self._sides, (bits, self._constants(bits).moduli)
        (left, exponent), (right, more) = psi.gradients(left_basis, *at), table.gradients(right_basis, *at)
        # The difference of two residues still fits into 16 bits.
        centred = left - psi.gradients(left_basis, *at, of_mean=True)[0] if self._beta == 1 else left
        return Gradients(left, centred, np.pad(right, ((0, 0), (0, 0), (1, 1))), exponent + more, bits)

    def kernels(self, z: acb, bases: tuple[np.ndarray, np.ndarray], known: Gradients | None) -> Kernels:
        """Gradients are dear, so those `known` from an earlier z in these bases are used if they are fine enough."""
        (bits, variable, sums, size), one = self._plain(z, known.bits if known else 0), tuning.CENTRE_GRID
        with working_precision(bits + 32):
            # c = P[k] / P[1], in the sense of least squares with P[k²] / P[k], which serves at the zeros of P[1].
            (p0, p1, p2), mix = (complex(total / size) for total in sums), 1 / self._top**2
            mean = ((p1 * p0.conjugate() + mix * p2 * p1.conjugate()) / (abs(p0) ** 2 + mix * abs(p1) ** 2)).real
            centre = round(min(max(mean, -tuning.MAX_CENTRE), tuning.MAX_CENTRE) * one)
            unit = arb(-(log_size := round(log2(size) * math.log(2)))).exp().mid()
            scalars = [complex(total * unit) for total in (sums[0], sums[1] - sums[0] * centre / one)]
            terms, scale = self._terms(variable, unit, bits)
        sides = known if known and known.bits == bits else self.gradients(*bases, bits)
        # The residues of the weights 1 and k - c, as whole multiples of 1 / one.
        k, (*_, steps, moduli) = np.arange(1.0, self._top + 1)[None], self._constants(bits)
        plain, centred = moduli.reduced(one + 0 * k), moduli.reduced(one * k - centre)

        def matrices(shift: int, *weights: np.ndarray) -> np.ndarray:
            """K_shift[weight, row, column]."""
            stepped = moduli.reduced(terms * steps[shift][:, None])[:, :, None]
            series = moduli.reduced(stepped * np.stack(weights, axis=1)[:, None]).reshape(len(terms), -1, self._top)
            left, right = sides.centred if shift == 1 else sides.left, sides.right[..., 1 + shift :][..., : self._top]
            if np.abs(found := moduli.fraction(series, right, left).swapaxes(1, 2)).max() > tuning.WRAPPED:
                raise Breakdown("the sums over k are larger than expected")
            real, *imaginary = np.split(found * (moduli.ratio / one), terms.shape[1])
            return (real + 1j * sum(imaginary)) * 2.0 ** (tuning.HEADROOM_BITS + scale + sides.exponent)

        if self._beta == 2:
            found = matrices(0, plain, centred)[:, None]
        else:
            same = matrices(0, plain, (k - 1) * plain, centred, (k - 1) * centred)
            down, up = matrices(-1, plain, centred), matrices(1, k * plain, k * (centred + plain))
            found = np.array([[*same[:2], down[0], up[0], same[0]], [*same[2:4], down[1], up[1], same[2] + same[0]]])
        return Kernels(log_size, centre / one, np.array(scalars), found, sides)

    def _terms(self, variable: Any, unit: arb, bits: int) -> tuple[np.ndarray, int]:
        """The terms of K_0 times `unit`, as [prime, real or imaginary part, k]; and log₂ of their size, if negative.

        They are scaled so that a sum is near 1, or under its terms.
        """
        _, series, _, moduli = self._constants(bits)
        scale = math.ceil(max(log2(series(abs(variable)) * abs(variable) * unit), -1e4))
        point, kind = self._guard + self._spread - min(scale, 0), acb_poly if isinstance(variable, acb) else arb_poly
        terms = (kind(series)(kind([0, variable])) * (variable * unit)).coeffs()
        both = terms if kind is arb_poly else [term.real for term in terms] + [term.imag for term in terms]
        whole = moduli.residues((fixed(part, point) for part in both), point + scale + 1)
        return whole.reshape(len(whole), -1, self._top), min(scale, 0)
